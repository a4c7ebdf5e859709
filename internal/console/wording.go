package console

import (
	"cmp"
	"fmt"
	"html/template"
	"reflect"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/phrase"
	"github.com/tenantry/tenantry/internal/size"
)

// wording is the template functions that format values.
var wording = template.FuncMap{
	"words": words, "capitalize": capitalize, "sentence": sentence, "count": count, "amount": amount, "exact": exact,
	"exactLimit": exactLimit, "per": phrase.Per, "counted": phrase.Counted,
	"plural":   func(value any, noun string) string { n, _ := integer(value); return phrase.Plural(n, noun) },
	"initials": initials, "date": date, "instant": instant, "dollars": dollars, "tone": tone,
	"source": source, "browser": browser, "lower": strings.ToLower, "join": strings.Join,
	"text": inputText, "separator": separator,
}

func capitalize(text string) string {
	first, width := utf8.DecodeRuneInString(text)
	if width == 0 {
		return ""
	}
	return string(unicode.ToUpper(first)) + text[width:]
}

var separators = strings.NewReplacer(string(api.SharingReadWrite), "read and write", "_", " ", ".", " ")

// words makes "Read only" of read_only.
func words(value any) string { return capitalize(separators.Replace(inputText(value))) }

// separator goes before the item at i in a choice of n: "A, B or C".
func separator(i, n int) string {
	switch i {
	case 0:
		return ""
	case n - 1:
		return " or "
	}
	return ", "
}

func sentence(text string) string { return capitalize(strings.TrimSuffix(text, ".")) + "." }

// integer reads any signed integer or float, or a pointer to one. It reports false for nil.
func integer(value any) (n int64, ok bool) {
	v := reflect.Indirect(reflect.ValueOf(value))
	switch {
	case v.CanInt():
		return v.Int(), true
	case v.CanFloat():
		return int64(v.Float()), true
	}
	return 0, false
}

func count(value any) string {
	n, _ := integer(value)
	return phrase.Count(n)
}

// amount writes an amount of a key for reading. A nil amount means no limit.
func amount(key api.Key, value any) string {
	if n, limited := integer(value); limited {
		return phrase.Amount(key, n)
	}
	return "Unlimited"
}

// exact writes an amount for editing: typed back, it is the same amount.
func exact(key api.Key, value any) string {
	n, set := integer(value)
	switch {
	case !set:
		return ""
	case size.Counts(key):
		text := size.Format(n)
		unit := strings.IndexFunc(text, unicode.IsLetter)
		return text[:unit] + " " + text[unit:]
	}
	return count(n)
}

// exactLimit is exact for a limit that may be "unlimited".
func exactLimit(key api.Key, limit api.Limit) string {
	if n, isNumber := limit.Amount(); isNumber {
		return exact(key, n)
	}
	if limit.IsUnlimited() {
		return "unlimited"
	}
	return ""
}

var sources = map[api.Level]string{
	api.LevelPlatform: "platform maximum", api.LevelPlan: "plan", api.LevelTenant: "custom limit",
	api.LevelCap: "organization's own cap", api.LevelDefault: "organization's default",
	api.LevelDepartment: "department", api.LevelProject: "project", api.LevelUser: "limit in the project",
	api.LevelMember: "personal limit", api.LevelShare: "member's share", api.LevelSharing: "sharing",
}

// source names the level that a limit comes from, without an article: "plan".
func source(level api.Level) string { return sources[level] }

// tones colour the badge of a status. The word is always there too.
var tones = map[string]string{
	"active": "good", "accepted": "good", "approved": "good", "completed": "good", "added": "good", "invited": "good",
	"succeeded": "good",
	"pending":   "info", "open": "info", "queued": "info", "running": "info", "scheduled": "info",
	"suspended": "warn", "paused": "warn", "duplicate": "warn", "disabled": "warn",
	"failed": "bad", "declined": "bad", "deleted": "bad",
}

func tone(status any) string { return tones[fmt.Sprint(status)] }

func initials(name string) string {
	var letters []rune
	for _, word := range strings.Fields(name) {
		if i := strings.IndexFunc(word, func(c rune) bool {
			return unicode.IsLetter(c) || unicode.IsDigit(c)
		}); i >= 0 && len(letters) < 2 {
			first, _ := utf8.DecodeRuneInString(word[i:])
			letters = append(letters, unicode.ToUpper(first))
		}
	}
	return string(letters)
}

func date(t time.Time) string    { return t.UTC().Format("2 Jan 2006") }
func instant(t time.Time) string { return t.UTC().Format("2 Jan 2006, 15:04 UTC") }

func dollars(cents int64) string {
	if cents%100 == 0 {
		return "$" + count(cents/100)
	}
	return fmt.Sprintf("$%s.%02d", count(cents/100), cents%100)
}

// Ago says how long ago a time was, with the time itself in its tooltip.
func (r *request) Ago(t time.Time) template.HTML {
	const day = 24 * time.Hour
	text := date(t)
	switch since := r.Now().Sub(t); {
	case since < -time.Minute || since >= 14*day:
	case since < time.Minute:
		text = "just now"
	case since < time.Hour:
		text = phrase.Plural(since/time.Minute, "minute") + " ago"
	case since < day:
		text = phrase.Plural(since/time.Hour, "hour") + " ago"
	default:
		text = phrase.Plural(since/day, "day") + " ago"
	}
	return timeElement(t, text)
}

// Soon says when something will happen, "in 5 hours" or "on 1 Feb 2027", with the time itself in its tooltip.
func (r *request) Soon(t time.Time) template.HTML { return timeElement(t, r.soon(t)) }

func (r *request) soon(t time.Time) string {
	roundedUp := func(d, unit time.Duration) time.Duration { return max((d+unit-1)/unit, 1) }
	switch left := t.Sub(r.Now()); {
	case left < time.Minute:
		return "in " + phrase.Plural(roundedUp(left, time.Second), "second")
	case left < 2*time.Hour:
		return "in " + phrase.Plural(roundedUp(left, time.Minute), "minute")
	case left < 48*time.Hour:
		return "in " + phrase.Plural(left.Round(time.Hour)/time.Hour, "hour")
	}
	return "on " + date(t)
}

func timeElement(t time.Time, text string) template.HTML {
	return template.HTML(fmt.Sprintf(`<time datetime="%s" title="%s">%s</time>`,
		t.UTC().Format(time.RFC3339), instant(t), text))
}

// browser makes "Firefox on Linux" of a User-Agent.
func browser(agent string) string {
	find := func(marks ...string) string {
		for mark := range slices.Chunk(marks, 2) {
			if strings.Contains(agent, mark[0]) {
				return mark[1]
			}
		}
		return ""
	}
	name := cmp.Or(find("Edg/", "Edge", "Firefox/", "Firefox", "Chrome/", "Chrome", "Safari/", "Safari"), "Unknown browser")
	if system := find("Android", "Android", "iPhone", "iPhone", "iPad", "iPad", "Windows", "Windows", "Mac OS", "macOS",
		"Linux", "Linux"); system != "" {
		return name + " on " + system
	}
	return name
}
