// Package suggest finds the known name that is nearest to a mistyped one.
package suggest

import (
	"slices"
	"strings"
)

// maxLength bounds the work that one name can cause. Nothing longer is a typo of a name.
const maxLength = 255

// Nearest returns the known name that takes the fewest edits to reach from name, ignoring case. An
// edit adds, removes or replaces a character, or swaps two neighbours. Of names that are equally
// near it returns the first in alphabetical order.
//
// It reports false if none is near enough to be a typo: one edit away, and one more for every six
// characters of name, up to three.
func Nearest[S ~string](name S, known []S) (nearest S, found bool) {
	if len(name) > maxLength {
		return "", false
	}
	typed := []rune(strings.ToLower(string(name)))
	fewest := min(1+len(typed)/6, 3)
	for _, candidate := range known {
		n := distance(typed, []rune(strings.ToLower(string(candidate))))
		if n < fewest || (n == fewest && (!found || candidate < nearest)) {
			nearest, found, fewest = candidate, true, n
		}
	}
	return nearest, found
}

// Misspelt is a stricter [Nearest], for where an unknown name is allowed. It returns a known name that differs from
// name only in case or, if the known name is long, by one edit.
func Misspelt[S ~string](name S, known []S) (meant S, found bool) {
	const long = 10 // aiAccess may well be meant beside apiAccess
	meant, found = Nearest(name, known)
	if !found || slices.Contains(known, name) {
		return "", false
	}
	edits := distance([]rune(strings.ToLower(string(name))), []rune(strings.ToLower(string(meant))))
	if edits > 1 || (edits == 1 && len(meant) < long) {
		return "", false
	}
	return meant, true
}

// Hint returns "; did you mean X?" for the end of a message, or "" if no known name is near.
func Hint[S ~string](name S, known []S) string {
	if nearest, found := Nearest(name, known); found {
		return "; did you mean " + string(nearest) + "?"
	}
	return ""
}

// distance is the optimal string alignment distance. It keeps three rows of the usual table.
func distance(a, b []rune) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	above, twoAbove := slices.Clone(row), slices.Clone(row)
	for i := range a {
		twoAbove, above, row = above, row, twoAbove
		row[0] = i + 1
		for j := range b {
			replace := above[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, above[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], twoAbove[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
