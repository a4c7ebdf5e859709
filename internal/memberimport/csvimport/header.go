package csvimport

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tenantry/tenantry/api"
)

const (
	delimiters = ",;\t|"
	// headerSearch is how many lines from the top may hold the header.
	headerSearch = 100
	maxIgnored   = 50
)

// standsInFor says which field's option settles a field that has none of its own.
var standsInFor = map[field]field{login: email, displayName: name, firstName: name, lastName: name}

// choices are the headings that options name. Each may also be empty, or [api.NoColumn].
type choices struct {
	fields map[field]string
	status string
}

// isChosen reports whether an option's value names a heading.
func isChosen(choice, heading string) bool {
	return choice != "" && choice != api.NoColumn && strings.EqualFold(heading, trim(choice))
}

type header struct {
	record
	source source
	// columns has the indexes of each field's columns. The first is the one that is read.
	columns  map[field][]int
	statuses []statusColumn
}

// findHeader returns the line near the top that, under some delimiter, heads the most fields, and
// a scanner that stands after it.
func findHeader(text string, options api.ImportOptions) (best header, body scanner, err error) {
	chosen := choices{status: options.StatusColumn, fields: map[field]string{
		userID: options.UserIDColumn, email: options.EmailColumn, role: options.RoleColumn, name: options.NameColumn,
	}}
	for line := 1; line <= headerSearch && text != ""; line++ {
		for _, delimiter := range []byte(delimiters) {
			s := scanner{rest: text, delimiter: delimiter, line: line}
			h := newHeader(s.record(), chosen)
			if s.err == nil && h.weight() > best.weight() {
				best, body = h, s
			}
		}
		_, text, _ = strings.Cut(text, "\n")
	}
	if best.weight() == 0 {
		return best, body, fmt.Errorf("none of the first %d lines is a header with a column user_id or email; add one, "+
			"or name the column with the option user_id_column or email_column", headerSearch)
	}
	best.findStatuses(chosen.status)
	return best, body, best.check(chosen)
}

func newHeader(r record, chosen choices) header {
	h := header{record: r, source: recognize(r.cells), columns: map[field][]int{}}
	lesserColumns := map[field][]int{}
	for i, heading := range r.cells {
		f, lesser := h.source.field(heading)
		if chosen.fields[f] != "" || chosen.fields[standsInFor[f]] != "" || strings.Contains(heading, "@") {
			f = ignored
		}
		for _, candidate := range []field{userID, email, role, name} {
			if isChosen(chosen.fields[candidate], heading) {
				f, lesser = candidate, false
			}
		}
		switch {
		case f == ignored:
		case lesser:
			lesserColumns[f] = append(lesserColumns[f], i)
		default:
			h.columns[f] = append(h.columns[f], i)
		}
	}
	for f, at := range lesserColumns {
		if !h.has(f) {
			h.columns[f] = at
		}
	}
	return h
}

func (h *header) findStatuses(choice string) {
	for i, heading := range h.cells {
		switch kind := statusHeadings[fold(heading)]; {
		case kind != 0 && (isChosen(choice, heading) || (choice == "" && !h.source.ignores(heading))):
			h.statuses = append(h.statuses, statusColumn{i, kind})
		case isChosen(choice, heading):
			h.statuses = append(h.statuses, statusColumn{i, named})
		}
	}
}

func (h header) has(f field) bool { return len(h.columns[f]) > 0 }

// weight is 0 for a line that cannot be the header.
func (h header) weight() int {
	if !h.has(userID) && !h.has(email) && !h.has(login) {
		return 0
	}
	return len(h.columns)
}

func (h header) check(chosen choices) error {
	missing := func(choice string, found bool) bool { return choice != "" && choice != api.NoColumn && !found }
	for _, f := range []field{userID, email, role, name, login, displayName, firstName, lastName} {
		main, standsIn := standsInFor[f]
		if !standsIn {
			main = f
		}
		if at := h.columns[f]; len(at) > 1 && (!standsIn || !h.has(main)) {
			return fmt.Errorf("line %d has two columns for %s, %.60q and %.60q; "+
				"rename one, or choose with the option %s_column", h.line, f, h.cells[at[0]], h.cells[at[1]], main)
		}
		if missing(chosen.fields[f], h.has(f)) {
			return fmt.Errorf("line %d has no column %q, which the option %s_column names", h.line, chosen.fields[f], f)
		}
	}
	if missing(chosen.status, len(h.statuses) > 0) {
		return fmt.Errorf("line %d has no column %q, which the option status_column names", h.line, chosen.status)
	}
	if h.has(userID) || chosen.fields[userID] != "" || h.source.name != "" {
		return nil
	}
	// Without ids everybody would be sent an invitation, which cannot be taken back.
	for i, heading := range h.cells {
		if slices.Contains([]string{"id", "user", "username"}, fold(heading)) && !h.uses(i) {
			return fmt.Errorf("line %d has a column %.60q, which may or may not hold user ids; "+
				"set the option user_id_column to %.60[2]q if it does, and to %[3]q if not", h.line, heading, api.NoColumn)
		}
	}
	return nil
}

func (h header) uses(column int) bool {
	for _, at := range h.columns {
		if at[0] == column {
			return true
		}
	}
	return slices.ContainsFunc(h.statuses, func(s statusColumn) bool { return s.index == column })
}

func (h header) ignoredColumns() []string {
	unused := []string{}
	for i, heading := range h.cells {
		if len(unused) < maxIgnored && heading != "" && !h.uses(i) {
			unused = append(unused, fmt.Sprintf("%.100s", heading))
		}
	}
	return unused
}
