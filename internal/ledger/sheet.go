package ledger

import (
	"slices"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/catalog"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/tenant"
)

// counterID names a counter within an organization. period is the start of its period as stored,
// or 0 for one that never resets.
type counterID struct {
	scope  quota.Scope
	key    api.Key
	period int64
}

type counterRef struct {
	organization api.OrganizationID
	counterID
}

type counter struct {
	quota.Count
	stored quota.Count
	hasRow bool
}

// sheet is a transaction's working copy of the counters, for all of its organizations. However
// many requests move a counter, it is read once and written once.
type sheet struct {
	db       *db.Tx
	catalog  *catalog.Snapshot
	counters map[counterRef]*counter
	// wanted are counters that have their place in the map and have not been read yet.
	wanted []counterRef
	rows   *db.Set
	// heads has an entry for each organization whose book has been opened.
	heads map[api.OrganizationID]*tenant.Head
	// firstUsed are the keys that no transaction has counted before.
	firstUsed []api.Key
}

var (
	counterKeys = db.NewColumns(`n bigint, organization_id text, period_start bigint, scope_type text, within text,
		scope_id text, quota_key text`)
	counterTable = db.NewTable("counters",
		"organization_id text, period_start bigint, scope_type text, within text, scope_id text, quota_key text",
		"used bigint, pending bigint, drawn bigint")
	ledgerTable = db.NewTable("ledger", "organization_id text, seq bigint", `created_at bigint, operation text,
		quota_key text, amount bigint, reserved bigint, pool bigint, period_start bigint, department_id text,
		project_id text, user_id text, resource_id text, reservation_id text, correlation_id text`)
)

func newSheet(tx *db.Tx, snapshot *catalog.Snapshot, requests int) *sheet {
	return &sheet{
		db: tx, catalog: snapshot, rows: ledgerTable.Set(0),
		counters: make(map[counterRef]*counter, 5*requests),
		heads:    make(map[api.OrganizationID]*tenant.Head, requests),
	}
}

// want returns a counter, whose value is good once load has run.
func (s *sheet) want(ref counterRef) *counter {
	c := s.counters[ref]
	if c == nil {
		c = &counter{}
		s.counters[ref], s.wanted = c, append(s.wanted, ref)
	}
	return c
}

// load reads every wanted counter in one statement. One that has no row is 0.
func (s *sheet) load() error {
	wanted := s.wanted
	if len(wanted) == 0 {
		return nil
	}
	s.wanted = nil
	set := counterKeys.Set(len(wanted))
	for n, ref := range wanted {
		set.Add(int64(n), string(ref.organization), ref.period, string(ref.scope.Kind), ref.scope.Within, ref.scope.ID, string(ref.key))
	}
	var n int64
	var count quota.Count
	return s.db.EachOf(func(row db.Row) error {
		err := row.Scan(&n, &count.Used, &count.Pending, &count.Drawn)
		*s.counters[wanted[n]] = counter{count, count, true}
		return err
	}, `SELECT r.n, c.used, c.pending, c.drawn FROM {rows} CROSS JOIN counters c
		WHERE c.organization_id = r.organization_id AND c.period_start = r.period_start AND c.scope_type = r.scope_type
			AND c.within = r.within AND c.scope_id = r.scope_id AND c.quota_key = r.quota_key`, set)
}

func (s *sheet) noteUse(key api.Key) {
	if s.catalog.Unused[key] && !slices.Contains(s.firstUsed, key) {
		s.firstUsed = append(s.firstUsed, key)
	}
}

// flush writes the counters that changed and the new ledger rows.
func (s *sheet) flush() error {
	if !s.db.Writable() {
		return nil
	}
	changed, added := counterTable.Set(len(s.counters)), counterTable.Set(0)
	for ref, c := range s.counters {
		if c.Count == c.stored {
			continue
		}
		set := added
		if c.hasRow {
			set = changed
		}
		set.Add(string(ref.organization), ref.period, string(ref.scope.Kind), ref.scope.Within, ref.scope.ID,
			string(ref.key), c.Used, c.Pending, c.Drawn)
		c.stored, c.hasRow = c.Count, true
	}
	s.db.Update(counterTable, changed)
	s.db.Insert(counterTable, added)
	s.db.Insert(ledgerTable, s.rows)
	firstUsed := s.firstUsed
	s.rows, s.firstUsed = ledgerTable.Set(0), nil
	return s.catalog.MarkUsed(s.db, firstUsed)
}
