package fault

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tenantry/tenantry/api"
)

// The checks below return nil or an error that names the field. Combine them with cmp.Or to
// report the first.

// CheckText checks one line of text of at most limit characters. It may be empty.
func CheckText[S ~string](field string, value S, limit int) error {
	if err := CheckParagraph(field, value, limit); err != nil {
		return err
	}
	if strings.ContainsFunc(string(value), unicode.IsControl) {
		return Field(field, "must not contain control characters")
	}
	return nil
}

// CheckParagraph is CheckText for text that may have line breaks and tabs.
func CheckParagraph[S ~string](field string, value S, limit int) error {
	text := string(value)
	if !utf8.ValidString(text) || strings.ContainsRune(text, 0) {
		return Field(field, "must be UTF-8 text without NUL characters")
	}
	if utf8.RuneCountInString(text) > limit {
		return Field(field, "must be at most %d characters", limit)
	}
	return nil
}

// CheckName checks a required name of at most 100 characters.
func CheckName(field, value string) error {
	if strings.TrimSpace(value) == "" {
		return Field(field, "is required")
	}
	return CheckText(field, value, 100)
}

// CheckID checks an id that came from another system, and so may hold any printable character.
// It may be empty.
func CheckID[S ~string](field string, value S) error {
	if strings.TrimSpace(string(value)) != string(value) {
		return Field(field, "must not start or end with a space")
	}
	return CheckText(field, value, api.MaxIDLength)
}

var segment = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._:@+|=-]*$`)

// CheckSegment checks an id that becomes one segment of URLs and storage paths. It may be empty.
func CheckSegment[S ~string](field string, value S) error {
	if value != "" && !segment.MatchString(string(value)) {
		return Field(field, "must start with a letter or digit, and hold only those and . _ - : @ + | =")
	}
	return CheckText(field, value, api.MaxIDLength)
}

// CheckAmount checks an amount or a limit.
func CheckAmount(field string, n int64) error {
	if n < 0 || n > api.MaxAmount {
		return Field(field, "must be an integer from 0 to %d", int64(api.MaxAmount))
	}
	return nil
}

// CheckOptionalAmount is CheckAmount for a value that may be nil.
func CheckOptionalAmount(field string, n *int64) error {
	if n == nil {
		return nil
	}
	return CheckAmount(field, *n)
}

// CheckOneOf checks that value is one of allowed.
func CheckOneOf[S ~string](field string, value S, allowed ...S) error {
	if slices.Contains(allowed, value) {
		return nil
	}
	names := make([]string, 0, len(allowed))
	for _, name := range allowed {
		if name != "" {
			names = append(names, string(name))
		}
	}
	return Field(field, "must be one of %s", strings.Join(names, ", "))
}

// Require checks that a field is not empty.
func Require[S ~string](field string, value S) error {
	if value == "" {
		return Field(field, "is required")
	}
	return nil
}
