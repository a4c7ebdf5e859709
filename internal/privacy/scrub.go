package privacy

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/tenantry/tenantry/api"
)

// erased takes the place of a detail in a text.
const erased = "[erased]"

// idField matches the names of JSON fields that hold ids, which stay.
const idField = `(?:\w*(?:_id|Id|ID|_by|By)|id|User|Impersonator)`

var (
	isIDField     = regexp.MustCompile(`^` + idField + `$`).MatchString
	isClientField = regexp.MustCompile(`^(Address|(?i:((client|user)_?)?ip(_?address)?|user_?agent))$`).MatchString
	isNameField   = regexp.MustCompile(`^(?i:((user|full|display|first|last)_?)?name)$`).MatchString

	jsonString = regexp.MustCompile(`("(?:[^"\\]|\\.)*")(\s*:)?`)
	anyAddress = regexp.MustCompile(`[^\s"<>()\[\],;:@]+@[\pL\pM\pN-]+(\.[\pL\pM\pN-]+)+`)
	// lockOutAddress is where the refusal WOULD_LOCK_OUT quotes its caller's network address.
	lockOutAddress = regexp.MustCompile(`(your address, )[0-9A-Fa-f.:]+`)
)

// scrubber erases a target from the values of one row.
type scrubber struct {
	addresses []*regexp.Regexp
	// aboutTarget is set if the row is about the target. Names and clients are erased only then, since other people
	// may have the same.
	aboutTarget bool
	names       names
	// inOwnOrganization is set if the row is in an organization that the target belongs to.
	inOwnOrganization bool
}

// scrubberFor returns the scrubber of a row, given when it was written, whose ids it has, and its texts.
func (t *target) scrubberFor(organization api.OrganizationID, at time.Time, ids, values []string) *scrubber {
	s := &scrubber{inOwnOrganization: t.memberOf[organization]}
	if t.wholeOrganization() {
		s.aboutTarget, s.addresses, s.names = true, []*regexp.Regexp{anyAddress}, t.names
		return s
	}
	named := slices.Contains(ids, string(t.user)) || slices.ContainsFunc(values, t.mention.MatchString)
	for _, a := range t.addresses {
		if named || !a.shared || at.Before(a.until) {
			s.addresses = append(s.addresses, a.pattern)
		}
	}
	s.aboutTarget = named || slices.ContainsFunc(values, func(value string) bool {
		return s.hasAddress(value) ||
			rewriteJSON(value, func(_, text string) string { return s.hideAddresses(text) }) != value
	})
	if s.aboutTarget {
		s.names = t.names
	}
	return s
}

func (s *scrubber) hasAddress(text string) bool { return s.hideAddresses(text) != text }

// hideAddresses erases the addresses in a text.
func (s *scrubber) hideAddresses(text string) string {
	if !strings.Contains(text, "@") {
		return text
	}
	for _, pattern := range s.addresses {
		whole := wholeAddress
		if pattern == anyAddress {
			whole = func(string, string) bool { return true }
		}
		text = replace(text, pattern.FindAllStringIndex(text, -1), whole)
	}
	return text
}

// text erases from prose.
func (s *scrubber) text(text string) string {
	text = s.hideAddresses(text)
	if s.inOwnOrganization {
		text = lockOutAddress.ReplaceAllString(text, "${1}"+erased)
	}
	return s.names.hide(text)
}

// json erases from a document, and leaves all else in it byte for byte.
func (s *scrubber) json(document string) string {
	return rewriteJSON(document, func(field, text string) string {
		switch {
		case isIDField(field):
			return text
		case s.aboutTarget && isClientField(field):
			return ""
		case isNameField(field) && s.names.all[text]:
			return erased
		}
		return s.text(text)
	})
}

// rewriteJSON passes each string of a document through fn, with the name of the last field before it. For a
// field's own name, that is "".
func rewriteJSON(document string, fn func(field, text string) string) string {
	var field string
	return jsonString.ReplaceAllStringFunc(document, func(match string) string {
		end := strings.LastIndexByte(match, '"') + 1
		var text string
		if json.Unmarshal([]byte(match[:end]), &text) != nil {
			return match
		}
		within := field
		if isName := end < len(match); isName {
			field, within = text, ""
		}
		if changed := fn(within, text); changed != text {
			return quote(changed) + match[end:]
		}
		return match
	})
}

func quote(text string) string {
	quoted, _ := json.Marshal(text) // a string always encodes
	return string(quoted)
}

// replace erases the ranges of a text that are whole, judged by what comes before and after each.
func replace(text string, ranges [][]int, whole func(before, after string) bool) string {
	var out strings.Builder
	done := 0
	for _, r := range ranges {
		if whole(text[:r[0]], text[r[1]:]) {
			out.WriteString(text[done:r[0]] + erased)
			done = r[1]
		}
	}
	if done == 0 {
		return text
	}
	return out.String() + text[done:]
}

func inWord(r rune) bool { return unicode.In(r, unicode.L, unicode.M, unicode.N) }

func wholeWords(before, after string) bool {
	last, _ := utf8.DecodeLastRuneInString(before)
	first, _ := utf8.DecodeRuneInString(after)
	return !inWord(last) && !inWord(first)
}

// wholeAddress tells ann@a.example from jo.ann@a.example and from ann@a.example.org, which are other people's.
func wholeAddress(before, after string) bool {
	return wholeWords(strings.TrimRight(before, ".!#$%'*+^_`{|}~-"), strings.TrimLeft(after, ".-"))
}
