package allocation

import (
	"slices"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/store"
)

// raise increases a limit by an amount, for good or until a time.
func raise(tx *store.Tx, t target, amount int64, until *time.Time) error {
	path, err := resolvePlace(tx, t.place)
	if err != nil {
		return err
	}
	spent, err := spentBeyond(tx, path, t, until)
	if err != nil {
		return err
	}
	terms, lasting := *path.Terms, path.Terms.Timeline(t.slot()).Lasting()
	if until == nil {
		// A lasting increase builds on the lasting value, so that it does not make a temporary one permanent.
		terms.Limits = append([]quota.Limits{{{Slot: t.slot(), Timeline: lasting}}}, terms.Limits...)
	}
	limit := tx.Catalog.Stored(t.key)
	current, found := t.ceilingIn(terms.Gauge(limit, t.place.Scope(), quota.Count{}))
	if !found {
		return fault.Invalidf("There is no longer a %s limit for %s to raise; decline the request", t.level, t.key)
	}
	// A temporary increase is stored as an addition, so that each of several ends at its own time. So is an increase
	// of an inherited limit, so that it follows later changes to the plan or the default.
	own, _ := lasting.At(tx.Now)
	ungranted := t.level == api.LevelTenant && terms.Demand(limit.Key, 0).NotGranted
	c, value := change{tx: tx, level: t.level}, current.Limit+amount
	if (until != nil || own.Value.Inherits()) && !ungranted {
		c.onTopOf, value = &current.Limit, amount
	}
	_, err = c.run(t.place, api.SetQuotasRequest{
		Quotas: map[api.Key]api.Limit{t.key: api.LimitOf(value)}, Schedule: api.Schedule{ExpiresAt: until},
	})
	if err != nil {
		return err
	}
	return storeIncreases(tx, t, spent)
}

// ceilingIn returns the ceiling of a gauge that changing the target moves.
func (t target) ceilingIn(gauge api.Gauge) (api.Ceiling, bool) {
	for _, ceiling := range gauge.Ceilings {
		reported := api.Quota{Scope: gauge.Scope, InheritedFrom: &ceiling.Level}
		if !ceiling.Observed && targetOf(reported, "").level == t.level {
			return ceiling, true
		}
	}
	return api.Ceiling{}, false
}

// spentBeyond returns the additions that keep use under earlier increases from counting against a new one. With a
// limit of 100 and 150 spent under an increase that has ended, it adds 50, so that a new increase of 50 can be used
// in full. It does the same for each time at which a running increase ends. The additions end when the counter resets.
func spentBeyond(tx *store.Tx, path *store.ResolvedPath, t target, until *time.Time) (more []api.Assignment, err error) {
	limit, scope := tx.Catalog.Stored(t.key), t.place.Scope()
	if limit.Key.Kind != api.Metered {
		return nil, nil
	}
	demand, err := demandAt(tx, path, limit.Key)
	if err != nil {
		return nil, err
	}
	i := slices.IndexFunc(demand.Gauges, func(g api.Gauge) bool { return g.Scope == scope.Kind && g.Window == limit.Window })
	if i < 0 {
		return nil, nil
	}
	ceiling, _ := t.ceilingIn(demand.Gauges[i])
	used := ceiling.Limit - quota.Bound{Gauge: &demand.Gauges[i], Ceiling: ceiling}.AllowanceLeft()
	if resets := quota.ResetsAt(demand, &demand.Gauges[i]); until == nil || (resets != nil && resets.Before(*until)) {
		until = resets
	}
	times := []time.Time{tx.Now}
	for _, a := range path.Terms.Timeline(t.slot()).Upcoming(tx.Now) {
		if a.Adds && a.ExpiresAt != nil && (until == nil || a.ExpiresAt.Before(*until)) {
			times = append(times, *a.ExpiresAt)
		}
	}
	slices.SortFunc(times, time.Time.Compare)
	terms := *path.Terms
	for _, at := range times {
		tx.MoveTerms(&terms, at)
		if then, found := t.ceilingIn(terms.Gauge(limit, scope, quota.Count{})); found && used > then.Limit {
			more = append(more, api.Assignment{
				Value: api.LimitOf(used - then.Limit), State: api.AssignmentActive, Adds: true,
				Schedule: api.Schedule{EffectiveAt: new(terms.Now), ExpiresAt: until},
			})
			used = then.Limit
		}
	}
	return more, nil
}

// storeIncreases stores increases for use that has already been admitted, so they need no room under a parent.
func storeIncreases(tx *store.Tx, t target, increases []api.Assignment) error {
	for _, a := range increases {
		path, err := tx.ResolvePath(t.place)
		if err != nil {
			return err
		}
		timeline := path.Terms.Timeline(t.slot())
		a.Pinned = timeline.Pinned(tx.Now)
		if _, err := writeAssignment(tx, t.slot(), timeline, a); err != nil {
			return err
		}
	}
	return tx.Reload()
}
