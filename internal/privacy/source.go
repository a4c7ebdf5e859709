package privacy

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/store"
)

// source is a table of organizations' rows that may hold personal data.
type source struct {
	table string
	// organization says whose a row is, in a table that has no organization_id. The platform's have ''.
	organization string
	// key lists the columns that tell an organization's rows apart, and at says when a row was written.
	key, at string
	// ids are the columns that name users, and values those that hold the data.
	ids, values []string
	// opaque is set if SQL cannot search the values, so that every row must be read.
	opaque bool
	// alsoWhere is a condition for rows that must be read even if they have none of the target's ids or addresses.
	alsoWhere string
	// scrub changes the values of a row.
	scrub func(*target, *scrubber, *row)
	// save, if set, stores the rows that scrub has changed, in place of an UPDATE.
	save func(tx *store.Tx, t *target, before, after []row) error
}

// key holds the values of a source's key columns.
type key []any

type row struct {
	organization api.OrganizationID
	key          key
	at           time.Time
	ids, values  []string
}

func (s source) organizationColumn() string { return cmp.Or(s.organization, "organization_id") }

func (s source) keyColumns() []string { return strings.Split(s.key, ", ") }

func (s source) each(tx *db.Tx, where *db.Filter, fn func(row)) error {
	columns := slices.Concat([]string{s.organizationColumn(), s.at, s.key}, s.ids, s.values)
	return tx.Each(func(from db.Row) error {
		r := row{key: make(key, len(s.keyColumns())), ids: make([]string, len(s.ids))}
		values := make([][]byte, len(s.values))
		err := from.Scan(slices.Concat([]any{&r.organization, &r.at}, pointers(r.key), pointers(r.ids), pointers(values))...)
		if err != nil {
			return err
		}
		for _, value := range values {
			r.values = append(r.values, string(value))
		}
		fn(r)
		return nil
	}, "SELECT "+strings.Join(columns, ", ")+" FROM "+s.table+where.SQL(), where.Args()...)
}

func pointers[S ~[]E, E any](values S) []any {
	all := make([]any, len(values))
	for i := range values {
		all[i] = &values[i]
	}
	return all
}

// scrubbed returns a row without the target's data, and whether it had any.
func (s source) scrubbed(t *target, before row) (row, bool) {
	after := before
	after.values = slices.Clone(before.values)
	s.scrub(t, t.scrubberFor(before.organization, before.at, before.ids, before.values), &after)
	return after, !slices.Equal(after.values, before.values)
}

// find returns the rows that hold data of a target.
func (s source) find(tx *db.Tx, t *target) (map[api.OrganizationID][]key, error) {
	found := map[api.OrganizationID][]key{}
	return found, s.each(tx, s.candidates(t), func(r row) {
		if _, changed := s.scrubbed(t, r); changed {
			found[r.organization] = append(found[r.organization], r.key)
		}
	})
}

func (s source) candidates(t *target) *db.Filter {
	switch {
	case t.wholeOrganization() && s.table == idempotencyRecords:
		// Creating an organization and accepting its invitations are answered for on the platform.
		return db.Where("(organization_id = ? OR (organization_id = '' AND replace(answer, ?, '') <> answer))",
			t.organization, quote(string(t.organization)))
	case t.wholeOrganization():
		return db.Where(s.organizationColumn()+" = ?", t.organization)
	case s.opaque:
		return db.Where("TRUE")
	}
	conditions, args := []string{cmp.Or(s.alsoWhere, "FALSE")}, []any{}
	for _, column := range s.ids {
		conditions, args = append(conditions, column+" = ?"), append(args, t.user)
	}
	for _, pattern := range t.patterns() {
		conditions = append(conditions, "lower("+strings.Join(s.values, " || ' ' || ")+") LIKE ?")
		args = append(args, pattern)
	}
	return db.Where("("+strings.Join(conditions, " OR ")+")", args...)
}

func (s source) whereKey(organization api.OrganizationID, k key) *db.Filter {
	where := db.Where(s.organizationColumn()+" = ?", organization)
	for i, column := range s.keyColumns() {
		where.And(column+" = ?", k[i])
	}
	return where
}

// rewrite erases a target from some rows, as they are now that their organization is locked.
func (s source) rewrite(tx *store.Tx, t *target, keys []key) error {
	var before, after []row
	for _, k := range keys {
		err := s.each(tx.DB, s.whereKey(tx.Organization, k), func(r row) {
			if scrubbed, changed := s.scrubbed(t, r); changed {
				before, after = append(before, r), append(after, scrubbed)
			}
		})
		if err != nil {
			return err
		}
	}
	if s.save != nil {
		return s.save(tx, t, before, after)
	}
	s.update(tx, after)
	return nil
}

func (s source) update(tx *store.Tx, rows []row) {
	for _, r := range rows {
		where := s.whereKey(r.organization, r.key)
		args, assignments := where.Args(), make([]string, len(s.values))
		for i, column := range s.values {
			args = append(args, r.values[i])
			assignments[i] = column + " = $" + strconv.Itoa(len(args))
		}
		tx.DB.Queue("UPDATE "+s.table+" SET "+strings.Join(assignments, ", ")+where.SQL(), args...)
	}
}
