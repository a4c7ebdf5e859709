package ledger

import (
	"slices"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/store"
)

// A refusal says how long to wait if waiting is enough. This file finds that out by deciding the request again
// at each instant at which the clock changes something: a reset, a plan, a scheduled limit or a grant.
// It assumes that nothing else is used meanwhile, and that pending reservations stay pending.

// maxComingChanges bounds the work for one refusal, since a tenant can schedule hundreds of values. A request that
// fits only after more changes than this gets no time to retry at.
const maxComingChanges = 64

// withRetry adds the time at which an admission will fit to a decision that refuses it for lack of room.
func (c *Counters) withRetry(a *admission, decision api.Decision) api.Decision {
	if decision.Code == api.CodeQuotaExceeded {
		decision.RetryAt = c.RetryAt(a.path, a.input.Demands, func(later []api.Demand) bool {
			_, refused := quota.Refuse(&api.DecisionInput{Region: a.input.Region, Demands: later})
			return !refused
		})
	}
	return decision
}

// RetryAt returns the first instant at which some demands, as they will stand then, pass a test. It is nil if
// they never will. The demands must have been read from these counters, along the path.
func (c *Counters) RetryAt(path *store.ResolvedPath, demands []api.Demand, fit func([]api.Demand) bool) *time.Time {
	terms, later := *path.Terms, make([]api.Demand, len(demands))
	for _, at := range c.comingChanges(path, demands) {
		c.tx.MoveTerms(&terms, at)
		for i, d := range demands {
			later[i] = c.demandThen(path, &terms, d)
		}
		if fit(later) {
			return &at
		}
	}
	return nil
}

// comingChanges returns, in order, the instants at which some demands may get more room.
func (c *Counters) comingChanges(path *store.ResolvedPath, demands []api.Demand) []time.Time {
	var times []time.Time
	note := func(at *time.Time) {
		if at != nil && at.After(c.tx.Now) {
			times = append(times, *at)
		}
	}
	view := c.tx.View
	note(&view.Plans.NextAt)
	note(&view.Plans.TrialEndsAt)
	for _, d := range demands {
		for i := range d.Gauges {
			note(quota.ResetsAt(d, &d.Gauges[i]))
		}
		for i := range view.Grants {
			if g := &view.Grants[i]; g.Key == d.Key {
				note(&g.EffectiveAt)
			}
		}
		for _, limits := range path.Terms.Limits {
			for slot, timeline := range limits.All() {
				if key, _ := slot.Key.Split(); key == d.Key {
					for _, a := range timeline {
						note(a.EffectiveAt)
						note(a.ExpiresAt)
					}
				}
			}
		}
	}
	slices.SortFunc(times, time.Time.Compare)
	times = slices.CompactFunc(times, time.Time.Equal)
	return times[:min(len(times), maxComingChanges)]
}

// demandThen returns a demand under later terms, without the use that has been reset by their time.
func (c *Counters) demandThen(path *store.ResolvedPath, then *quota.Terms, d api.Demand) api.Demand {
	key := c.tx.Catalog.Keys[d.Key]
	later := then.Demand(key, d.Requested)
	later.Regions = d.Regions
	add := func(limit quota.LimitKey, scope quota.Scope) {
		count, growth := quota.Count{}, d.Gauges[0].Delta
		same := func(g api.Gauge) bool { return g.Scope == scope.Kind && g.Window == limit.Window }
		if i := slices.IndexFunc(d.Gauges, same); i >= 0 {
			now := &d.Gauges[i]
			growth = now.Delta
			if resets := quota.ResetsAt(d, now); resets == nil || resets.After(then.Now) {
				count = quota.Count{Used: now.Used, Pending: now.Pending}
			}
		}
		gauge := then.Gauge(limit, scope, count)
		if key.Kind == api.Metered && limit.Window == "" && scope.Kind == api.ScopeTenant {
			gauge = c.allowanceThen(path.Terms, then, key)
		}
		gauge.Delta = growth
		later.Gauges = append(later.Gauges, gauge)
	}
	for _, scope := range path.Scopes() {
		add(quota.Own(key), scope)
	}
	for _, w := range then.CountedWindows(key, path.Place) {
		add(w.LimitKey, path.ScopeOf(w.Scope))
	}
	return later
}

// allowanceThen returns the organization's gauge of a metered key under later terms, with the grants that can
// be spent at their time.
func (c *Counters) allowanceThen(now, then *quota.Terms, key *api.QuotaKey) api.Gauge {
	period := periodOf(now, key)
	count := c.account.counters.Get(organizationCounter(key.Key, period))
	pool := quota.Sources{Grants: c.balances(key, period, c.tx.View.Grants)}.Pool(then.Now)
	if start := then.Period(key).Start; db.Micros(start) != period {
		if c.counterBefore(key, db.Micros(start)).Start != period {
			count = quota.Count{}
		}
		pool = min(pool+rolloverRule(c.tx, key.Key, start).Amount(count), api.MaxAmount)
		count = quota.Count{}
	}
	gauge := then.Gauge(quota.Own(key), quota.Tenant(), count)
	quota.SetPool(&gauge, pool)
	return gauge
}
