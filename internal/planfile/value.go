package planfile

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/catalog"
	"github.com/tenantry/tenantry/internal/size"
)

// maxEntries bounds what aliases can make of a small file.
const maxEntries = 200_000

// value is one node of a file. Its methods read it as some type, or note an error in the file.
type value struct {
	file *File
	path string
	node *yaml.Node
}

func (v value) fail(format string, args ...any) {
	if v.file.err == nil {
		v.file.err = fmt.Errorf("line %d: %s %s", v.node.Line, cmp.Or(v.path, "the file"), fmt.Sprintf(format, args...))
	}
}

func (v value) at(node *yaml.Node) value { return value{v.file, v.path, cmp.Or(node.Alias, node)} }

func (v value) null() bool { return v.node.Tag == "!!null" }

// entries calls fn for each entry of a mapping, and then for those that it takes over with <<.
func (v value) entries(fn func(name string, v value)) {
	taken, visited := map[string]bool{}, map[*yaml.Node]bool{}
	var walk func(value)
	walk = func(mapping value) {
		if mapping.null() || visited[mapping.node] {
			return
		}
		visited[mapping.node] = true
		if mapping.node.Kind != yaml.MappingNode {
			mapping.fail("must be a mapping of names to values")
			return
		}
		var merged []*yaml.Node
		lines := map[string]int{}
		for pair := range slices.Chunk(mapping.node.Content, 2) {
			name := v.at(pair[0]).text()
			path := strings.TrimPrefix(v.path+"."+name, ".")
			switch key := (value{v.file, path, pair[0]}); {
			case v.file.err != nil:
				return
			case len(v.file.lines) > maxEntries:
				key.fail("is past the %d entries that a file may have", maxEntries)
			case lines[name] != 0:
				key.fail("is given twice, first on line %d", lines[name])
			case pair[0].Tag == "!!merge":
				merged = v.at(pair[1]).items()
			case !taken[name]:
				taken[name], v.file.lines[path] = true, pair[0].Line
				fn(name, key.at(pair[1]))
			}
			lines[name] = pair[0].Line
		}
		for _, node := range merged {
			walk(v.at(node))
		}
	}
	walk(v)
}

// fields reads a mapping whose names are fixed. A field that is null is one that is left out.
func (v value) fields(readers map[string]func(value)) {
	v.entries(func(name string, field value) {
		if read := readers[name]; read == nil {
			field.node = &yaml.Node{Line: v.file.lines[field.path]}
			field.fail("is not a field; those here are %s", strings.Join(slices.Sorted(maps.Keys(readers)), ", "))
		} else if !field.null() {
			read(field)
		}
	})
}

// items returns the nodes of a sequence. Anything else is a sequence of one.
func (v value) items() []*yaml.Node {
	if v.node.Kind == yaml.SequenceNode {
		return v.node.Content
	}
	return []*yaml.Node{v.node}
}

func list[S ~string](v value, read func(value) string) []S {
	all := []S{}
	for _, node := range v.items() {
		all = append(all, S(read(v.at(node))))
	}
	return all
}

// text returns a scalar as it is written, whatever type YAML would give it.
func (v value) text() string {
	if v.node.Kind != yaml.ScalarNode {
		v.fail("must be a single value")
	}
	text := strings.TrimSpace(v.node.Value)
	if strings.ContainsFunc(text, unicode.IsControl) {
		v.fail("must not contain control characters")
	}
	return text
}

// word returns one of a fixed set of words, which may be written in any case.
func (v value) word() string { return strings.ToLower(v.text()) }

func (v value) flag() bool {
	switch v.word() {
	case "true", "yes", "on":
		return true
	case "false", "no", "off":
	default:
		v.fail("must be true or false, not %q", v.text())
	}
	return false
}

// digits has no leading zero, which some YAML readers take for octal, and no other separator than
// the underscore, since 1,000 and 1.000 mean different things in different countries.
var digits = regexp.MustCompile(`^(0|[1-9]\d*(_\d+)*)$`)

func (v value) integer() int64 {
	text := v.text()
	n, err := strconv.ParseInt(strings.ReplaceAll(text, "_", ""), 10, 64)
	if !digits.MatchString(text) || err != nil || n > api.MaxAmount {
		v.fail("must be a whole number from 0 to %d, written like 25000 or 25_000, not %q", int64(api.MaxAmount), text)
	}
	return n
}

// limits reads a mapping of limits by name, such as credits or credits/day.
func (v value) limits() map[api.Key]api.Limit {
	limits := map[api.Key]api.Limit{}
	v.entries(func(name string, v value) {
		key, _ := api.Key(name).Split()
		limits[api.Key(name)] = v.limit(string(key))
	})
	return limits
}

// countsThings reports whether a size must be a mistake for a key: it is not counted in bytes, and is built in, or
// the file gives it an entitlement or another unit.
func (f *File) countsThings(name api.Key) bool {
	key := f.QuotaKeys[name]
	unit := strings.ToLower(key.Unit.Or(""))
	if size.Counts(name) || strings.Contains(unit, "byte") || unit == "b" {
		return false
	}
	return catalog.BuiltIn(name) || unit != "" || key.Entitlement.Or("") != ""
}

// sizedLimit is a limit that is written as a size.
type sizedLimit struct {
	value
	key api.Key
}

// checkSizes runs once the whole file has been read, since a key may be defined below its limits.
func (f *File) checkSizes() {
	for _, v := range f.sized {
		if f.countsThings(v.key) {
			v.fail("is a size, but %s is not counted in bytes; write a whole number, not %q", v.key, v.text())
		}
	}
}

// limit reads a number, a size, "unlimited" or null.
func (v value) limit(key string) api.Limit {
	switch text := v.text(); {
	case v.null() && text == "":
		v.fail("has no value; give a number, or unlimited")
	case v.null():
	case strings.EqualFold(text, "unlimited"):
		return api.Unlimited()
	case !strings.ContainsFunc(text, unicode.IsLetter) ||
		(!strings.HasSuffix(key, "bytes") && !inLargeUnit.MatchString(text)):
		return api.LimitOf(v.integer())
	default:
		v.file.sized = append(v.file.sized, sizedLimit{v, api.Key(key)})
		n, err := size.Parse(text)
		if err != nil {
			v.fail("is wrong: %v", err)
		}
		return api.LimitOf(n)
	}
	return api.Inherit()
}

// inLargeUnit matches a size that is one whatever its key is called. 5B could mean five billion.
var inLargeUnit = regexp.MustCompile(`(?i)[kmgtp]i?b$`)
