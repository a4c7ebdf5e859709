package ledger

import (
	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/quota"
)

// CountQuery picks counters of one kind of scope. Any other field may be empty.
type CountQuery struct {
	Scope      api.ScopeKind
	ID, Within string
	Key        api.Key
}

// Count is one counter in its current period.
type Count struct {
	Scope quota.Scope
	Key   api.Key
	quota.Count
}

// Counts returns the current counters that are not zero, in no order.
func (b *Book) Counts(q CountQuery) ([]Count, error) {
	terms := b.tx.Terms()
	filter := b.currentPeriods().And("scope_type = ?", q.Scope).Equal("scope_id", q.ID).Equal("quota_key", string(q.Key))
	if nested := q.Scope == api.ScopeUser || q.Scope == api.ScopeSharingMember; !nested || q.Within != "" {
		filter.And("within = ?", q.Within)
	}
	var counts []Count
	err := b.eachCounter(filter, func(id counterID, count quota.Count) {
		if key := b.catalog.Keys[id.key]; key != nil && id.period != periodOf(terms, key) {
			return
		}
		// In a transaction that only reads, what lapsed is freed in the sheet alone.
		if c := b.counters[counterRef{b.tx.Organization, id}]; c != nil {
			count = c.Count
		}
		if count != (quota.Count{}) {
			counts = append(counts, Count{id.scope, id.key, count})
		}
	})
	return counts, err
}

// periods returns the starts of this month and this day, as stored.
func (b *Book) periods() (month, day int64) {
	calendar := b.tx.View.Calendar
	return db.Micros(calendar.Span(api.Month, b.tx.Now).Start), db.Micros(calendar.Span(api.Day, b.tx.Now).Start)
}

// currentPeriods lets through the rows of what never resets, of this month and of this day.
func (b *Book) currentPeriods() *db.Filter {
	month, day := b.periods()
	return db.Where("organization_id = ?", b.tx.Organization).And("period_start IN (0, ?, ?)", month, day)
}

func (b *Book) eachCounter(filter *db.Filter, fn func(counterID, quota.Count)) error {
	return b.db.Each(func(row db.Row) error {
		var id counterID
		var count quota.Count
		err := row.Scan(&id.scope.Kind, &id.scope.ID, &id.scope.Within, &id.key, &id.period, &count.Used, &count.Pending, &count.Drawn)
		fn(id, count)
		return err
	}, `SELECT scope_type, scope_id, within, quota_key, period_start, used, pending, drawn FROM counters`+filter.SQL(), filter.Args()...)
}
