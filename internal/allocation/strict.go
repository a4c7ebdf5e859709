package allocation

import (
	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/store"
)

// keepStrict calls apply, which changes some limits at a place. Nil stands for all limits. Under strict allocation it
// then refuses the change if it makes siblings add up to more than their parent, now or at any scheduled time. An
// excess that was there before may stay or shrink.
func keepStrict(tx *store.Tx, place quota.Place, limits []quota.LimitKey, apply func() error) error {
	if !tx.View.Policy.StrictAllocation || place == (quota.Place{}) {
		return apply()
	}
	q := api.QuotaQuery{Scope: api.ScopeTenant}
	if len(limits) == 1 {
		q.Key = limits[0].Name
	}
	before, err := loadTree(tx, q)
	if err != nil {
		return err
	}
	if err := apply(); err != nil {
		return err
	}
	after, err := loadTree(tx, q)
	if err != nil {
		return err
	}
	if limits == nil {
		limits = after.limitKeys()
	}
	for _, limit := range limits {
		if err := checkSums(before, after, place, limit); err != nil {
			return err
		}
	}
	return nil
}

func checkSums(before, after *tree, place quota.Place, limit quota.LimitKey) error {
	was, is := before.newSums(limit.Name), after.newSums(limit.Name)
	for _, at := range is.times() {
		if err := after.tx.DB.Overdue(); err != nil {
			return err
		}
		was.advance(at)
		is.advance(at)
		after.tx.MoveTerms(after.terms, at)
		parent := is.sharedParent(place)
		total := is.siblings(place, parent)
		if total <= was.siblings(place, parent) {
			continue
		}
		if bound, limited := quota.Effective(after.demand(parent, limit).Gauges...); limited && total > bound.Limit() {
			return fault.New(fault.Invalid, api.CodeQuotaOverAllocated,
				"Allocation is strict, and the limits for %s would add up to %d under a %s limit of %d", limit.Name, total,
				bound.Ceiling.Level, bound.Limit())
		}
	}
	return nil
}
