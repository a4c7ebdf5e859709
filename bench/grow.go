package main

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/pgtest"
)

// grown returns a server whose store has n of something. The first is made through the API, and
// the rest are copies made in SQL while the server is stopped, since that takes seconds, not hours.
func (l *lab) grown(database, what string, n int, flags ...string) (*tenants, error) {
	s, err := l.newServer(database)
	if err != nil {
		return nil, err
	}
	t, err := s.addTenants(1)
	if err != nil {
		return nil, err
	}
	if err := t.consume(0); err != nil {
		return nil, err
	}
	s.stop()
	note("growing to %d: %s", n, what)
	store, err := db.Open(l.ctx, db.Config{
		URL: s.store.url, Folder: s.store.folder, Timeout: time.Hour, Log: slog.Default(),
	})
	if err != nil {
		return nil, err
	}
	err = store.Write(l.ctx, db.AllOrganizations(), func(tx *db.Tx) error {
		g := grower{tx, database}
		map[string]func(int){
			"organizations": g.organizations, "members": g.members, "ledger": g.ledger, "charges": g.charges,
		}[what](n)
		// The copies' history counts as rolled up, as it would be on a server that had lived it.
		tx.Queue(`DELETE FROM ledger_marks`)
		tx.Queue(`INSERT INTO ledger_marks (organization_id, rolled_seq, oldest_at)
			SELECT organization_id, ledger_seq, clock FROM organization_heads`)
		return nil
	})
	if err := errors.Join(err, store.Close()); err != nil {
		return nil, err
	}
	if s.store.url != "" {
		if err := pgtest.Exec(s.store.url, "VACUUM (ANALYZE)"); err != nil {
			return nil, err
		}
	}
	// Reconciling would find that the copies' counters do not add up.
	s, err = l.serve(l.binary, s.store, append(flags, "--reconcile-interval", "0")...)
	return s.withTenants(max(active, min(n, 1_000_000))), err
}

type grower struct {
	tx       *db.Tx
	database string
}

// copies adds n-1 copies of the rows of a table that meet a condition. Some columns are replaced
// by expressions, in which i counts from 1.
func (g grower) copies(table, condition string, n int, replaced map[string]string) {
	query := `SELECT name FROM pragma_table_info($1)`
	if g.database == "postgres" {
		query = `SELECT column_name::text FROM information_schema.columns
			WHERE table_schema = 'organization' AND table_name = $1`
	}
	columns, err := db.All(g.tx, db.Column[string], query, table)
	g.tx.Fail(err)
	values := make([]string, len(columns))
	for i, column := range columns {
		values[i] = cmp.Or(replaced[column], column)
	}
	g.tx.Queue(fmt.Sprintf(`WITH RECURSIVE series (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM series WHERE i < %d),
		original AS MATERIALIZED (SELECT * FROM %s WHERE %s)
		INSERT INTO %[2]s (%[4]s) SELECT %s FROM series CROSS JOIN original`, n-1, table, condition,
		strings.Join(columns, ", "), strings.Join(values, ", ")))
}

// renumbered gives the copies users of their own.
func renumbered(columns ...string) map[string]string {
	replaced := map[string]string{}
	for _, column := range columns {
		replaced[column] = "replace(" + column + ", 'user-0', 'user-' || i)"
	}
	return replaced
}

func (g grower) organizations(n int) {
	replaced := renumbered("user_id", "scope_id", "carried")
	g.copies("users", "TRUE", n, replaced)
	replaced["organization_id"] = "'tenant-' || i"
	for _, table := range []string{
		"organization_heads", "organizations", "organization_members", "departments", "projects", "quota_assignments",
		"counters", "ledger",
	} {
		g.copies(table, "organization_id = 'tenant-0'", n, replaced)
	}
}

func (g grower) members(n int) {
	const others = `(SELECT l.organization_id, period_start, quota_key, u.user_id FROM ledger l CROSS JOIN users u
		WHERE quota_key = 'credits' AND u.user_id <> 'user-0') AS others`
	replaced := renumbered("user_id", "scope_id")
	g.copies("users", "TRUE", n, replaced)
	g.copies("organization_members", "TRUE", n, replaced)
	g.copies("quota_assignments", "scope_id = 'user-0'", n, replaced)
	// The first user's counters are inline, so the others' rows are made from scratch.
	g.tx.Queue(`INSERT INTO counters
		(organization_id, period_start, scope_type, within, scope_id, quota_key, used, pending, drawn)
		SELECT organization_id, period_start, 'member', '', user_id, quota_key, 1, 0, 0 FROM ` + others +
		` UNION ALL SELECT organization_id, period_start, 'user', 'project', user_id, quota_key, 1, 0, 0 FROM ` + others)
}

// ledger spreads rows over the active tenants, with the idempotency record of each.
func (g grower) ledger(n int) {
	g.organizations(active)
	g.copies("ledger", "quota_key = 'credits'", n/active, map[string]string{"seq": "seq + i"})
	g.tx.Queue(`UPDATE organization_heads SET ledger_seq = ledger_seq + $1`, n/active)
	g.copies("idempotency_records", "TRUE", n, map[string]string{
		"organization_id": fmt.Sprintf("'tenant-' || (i %% %d)", active),
		"key_hash": map[string]string{
			"sqlite": "randomblob(16)", "postgres": "decode(md5(i::text), 'hex')",
		}[g.database],
	})
}

// charges gives the only tenant all the rows, each a charge of its own.
func (g grower) charges(n int) {
	g.copies("ledger", "quota_key = 'credits'", n,
		map[string]string{"seq": "seq + i", "charge": "charge + i", "created_at": "created_at + i"})
	g.tx.Queue(`UPDATE organization_heads SET ledger_seq = ledger_seq + $1 WHERE organization_id <> ''`, n-1)
}
