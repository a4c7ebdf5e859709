package allocation

import (
	"cmp"
	"context"
	"slices"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/store"
)

// defaultNearLimit is the percentage from which a scope is near its limit, in an organization that
// has turned its alerts off.
const defaultNearLimit = 80

// Quotas lists the limits and usage of keys at the scopes that the caller may see.
//
// The tenant, and a scope that is asked for by id, show every key that the organization may use.
// Other departments and projects show the keys that are limited or used somewhere above or in the
// tree, and other users the keys that are limited or used for them. A window has a row of its own.
func (s *Allocations) Quotas(
	ctx context.Context, call access.Call, organization api.OrganizationID, q api.QuotaQuery,
) (api.QuotaList, error) {
	named, gate := namedPlace(q), memberGate
	if named != nil {
		gate = store.Viewing(*named)
	}
	return store.Read(ctx, s.Store, call, organization, gate, func(tx *store.Tx) (list api.QuotaList, err error) {
		if q.Key != "" {
			limit, err := tx.Catalog.Limit("key", q.Key)
			if err != nil {
				return list, err
			}
			q.Key = limit.Name
		}
		if named != nil {
			if _, err := tx.ResolvePath(*named); err != nil {
				return list, err
			}
		}
		t, err := loadTree(tx, q)
		if err != nil {
			return list, err
		}
		cells := t.cells(q, named)
		if q.NearLimit {
			cells = t.nearLimit(cells)
		}
		cells, list.Page = db.Cut(cells, q.Paging)
		list.Quotas = make([]api.ScopeQuota, len(cells))
		for i, c := range cells {
			list.Quotas[i] = t.row(c)
		}
		return list, nil
	})
}

// LimitsInUse returns the names of the limits that matter to an organization: those that its plan or any of
// its scopes limits, and the keys that it has used in this period or has grants of.
func (s *Allocations) LimitsInUse(
	ctx context.Context, call access.Call, organization api.OrganizationID,
) ([]api.Key, error) {
	return store.Read(ctx, s.Store, call, organization, memberGate, func(tx *store.Tx) (names []api.Key, err error) {
		t, err := loadTree(tx, api.QuotaQuery{Scope: api.ScopeTenant})
		if err != nil {
			return nil, err
		}
		_, active := t.shownLimits("")
		for _, limit := range active {
			names = append(names, limit.Name)
		}
		return names, nil
	})
}

// namedPlace returns the one place that a query asks for, if it does.
func namedPlace(q api.QuotaQuery) *quota.Place {
	if q.Scope != api.ScopeTenant && (q.Scope == "" || q.ScopeID == "" || (q.Scope == api.ScopeUser && q.ProjectID == "")) {
		return nil
	}
	return new(quota.Scope{Kind: q.Scope, ID: q.ScopeID, Within: string(q.ProjectID)}.Place())
}

// quotaRows returns the state of some limits at one level of a place.
func quotaRows(tx *store.Tx, level api.Level, place quota.Place, limits []quota.LimitKey) ([]api.ScopeQuota, error) {
	scope := place.Scope()
	t, err := loadTree(tx, api.QuotaQuery{Scope: scope.Kind, ScopeID: scope.ID, ProjectID: place.Project})
	if err != nil {
		return nil, err
	}
	place, _ = t.locate(place)
	rows := make([]api.ScopeQuota, len(limits))
	for i, limit := range limits {
		rows[i] = t.row(cell{target{level, place, limit.Name}, limit})
	}
	return rows, nil
}

// cell is one limit at one level of a place.
type cell struct {
	target
	limit quota.LimitKey
}

func (t *tree) cells(q api.QuotaQuery, named *quota.Place) (cells []cell) {
	usable, active := t.shownLimits(q.Key)
	for _, place := range t.places(q, named) {
		scope, limits := place.Scope(), active
		if named != nil || scope.Kind == api.ScopeTenant {
			limits = usable
		}
		for _, limit := range limits {
			slot := scope.Slot(limit.Name)
			_, counted := t.counts[slot]
			own := counted || len(t.terms.Timeline(slot)) > 0
			switch {
			case !Delegable(limit.Name) && scope.Kind != api.ScopeTenant:
			case place.User != "" && named == nil && place.User != t.tx.Call.User && !own:
			case limit.Window != "" && q.Key == "" && !own && !t.limitsWindow(place, limit, named != nil):
			default:
				cells = append(cells, cell{target{scope.Level(), place, limit.Name}, limit})
			}
		}
	}
	return cells
}

// shownLimits returns the limits that the organization may use, and among them those that are set or used anywhere.
// If only names a limit, both are just that one.
func (t *tree) shownLimits(only api.Key) (usable, active []quota.LimitKey) {
	if only != "" {
		usable = []quota.LimitKey{t.tx.Catalog.Stored(only)}
		return usable, usable
	}
	for _, limit := range t.limitKeys() {
		top := t.demand(quota.Place{}, limit)
		_, used := t.counts[quota.Tenant().Slot(limit.Name)]
		_, perMember := t.terms.Plan.MemberLimits[limit.Name]
		used = used || perMember || t.pools[limit.Name] > 0 || len(t.slots[limit.Name]) > 0
		if used || !top.NotGranted {
			usable = append(usable, limit)
		}
		if used || (!top.NotGranted && len(top.Gauges[0].Ceilings) > 0) {
			active = append(active, limit)
		}
	}
	return usable, active
}

// limitsWindow reports whether a place has a limit in a window, or with above set whether one over it has.
func (t *tree) limitsWindow(place quota.Place, limit quota.LimitKey, above bool) bool {
	counts := func(scope quota.Scope) bool { return t.terms.Counts(limit, scope) }
	return counts(place.Scope()) || (above && slices.ContainsFunc(place.Scopes(), counts))
}

// places returns the places that a query asks for and the caller may see, each before its children.
func (t *tree) places(q api.QuotaQuery, named *quota.Place) (places []quota.Place) {
	if named != nil {
		place, _ := t.locate(*named)
		return []quota.Place{place}
	}
	var walk func(quota.Place)
	walk = func(place quota.Place) {
		places = append(places, place)
		for _, child := range t.children[place] {
			walk(child)
		}
	}
	walk(quota.Place{})
	places = append(places, t.members...)
	if self := (quota.Place{User: t.tx.Call.User}); t.tx.Actor.Active() && self.User != "" &&
		!slices.Contains(t.members, self) {
		places = append(places, self)
	}
	return slices.DeleteFunc(places, func(place quota.Place) bool {
		scope := place.Scope()
		return (q.Scope != "" && scope.Kind != q.Scope) ||
			(q.ScopeID != "" && cmp.Or(scope.ID, string(t.tx.Organization)) != q.ScopeID) ||
			(q.DepartmentID != "" && place.Department != q.DepartmentID) ||
			(q.ProjectID != "" && place.Project != q.ProjectID) ||
			access.ViewQuota(access.Where(place))(t.tx.Actor) != nil
	})
}

// fullness returns how much of its effective limit a cell has taken, and whether that is near it.
func (t *tree) fullness(c cell, demand api.Demand) (share float64, near bool) {
	count := t.counts[c.slot().Scope().Slot(c.key)]
	taken := count.Used + count.Pending
	bound, limited := quota.Effective(demand.Gauges...)
	if !limited || taken <= 0 {
		return 0, false
	}
	threshold := defaultNearLimit
	if alerts := t.tx.View.Policy.AlertThresholds; len(alerts) > 0 {
		threshold = alerts[0]
	}
	return float64(taken) / float64(bound.Limit()), quota.Reached(taken, bound.Limit(), threshold)
}

// nearLimit returns the cells that are near their limit, the fullest first.
func (t *tree) nearLimit(cells []cell) []cell {
	shares := map[cell]float64{}
	cells = slices.DeleteFunc(cells, func(c cell) bool {
		share, near := t.fullness(c, t.demand(c.place, c.limit))
		if near {
			shares[c] = share
		}
		return !near
	})
	slices.SortStableFunc(cells, func(a, b cell) int { return cmp.Compare(shares[b], shares[a]) })
	return cells
}

func (t *tree) row(c cell) api.ScopeQuota {
	slot, demand := c.slot(), t.demand(c.place, c.limit)
	scope, id := slot.Scope(), cmp.Or(slot.ID, string(t.tx.Organization))
	isDefault := scope != c.place.Scope()
	if isDefault { // it reads as a member or project would that has used nothing
		id, demand.Gauges = "", append(demand.Gauges, t.gauge(scope, c.limit))
	}
	timeline, gauge := t.terms.Timeline(slot), &demand.Gauges[len(demand.Gauges)-1]
	if scope.Kind == api.ScopeUser {
		gauge = &demand.Gauges[len(demand.Gauges)-2] // the user's gauge as a member comes last
	}
	row := api.ScopeQuota{
		Key: c.key, Window: c.limit.Window, Scope: scope.Kind, ScopeID: id, Name: t.names[scope],
		DepartmentID: c.place.Department, ProjectID: c.place.Project, Used: gauge.Used, Pending: gauge.Pending,
		Uncounted: c.limit.Window != "" && len(gauge.Ceilings) == 0, ResetsAt: quota.ResetsAt(demand, gauge),
		Pinned: timeline.Pinned(t.tx.Now), Suspended: t.terms.Suspended(scope), Assignments: timeline.Upcoming(t.tx.Now),
	}
	row.BlockedCode, row.BlockedReason = quota.Blocked(demand)
	_, row.NearLimit = t.fullness(c, demand)
	if a := shownAssignment(timeline, t.tx.Now); a != nil {
		if n, isNumber := a.Value.Amount(); isNumber {
			row.Configured = &n
		}
		row.State = a.State
	}
	describeLimits(&row, demand, gauge)
	if c.place.User == "" && !isDefault {
		row.Allocated = new(t.allocated(c.place, c.key))
	}
	return row
}

// describeLimits says which limits apply to one of a demand's gauges, and whose they are.
func describeLimits(row *api.ScopeQuota, demand api.Demand, gauge *api.Gauge) {
	tightest := quota.Usage(demand)
	row.Remaining = tightest.Remaining
	if tightest.Limit != nil && tightest.Scope != row.Scope {
		row.LimitedBy = &tightest
	}
	effective, limited := quota.Effective(demand.Gauges...)
	if limited {
		row.Effective, row.InheritedFrom = new(effective.Limit()), new(effective.Ceiling.Level)
		row.LimitScope = effective.Gauge.Scope
	}
	if observed, found := quota.Alerting(true, *gauge); found {
		row.Observed = new(observed.Included())
	}
	for _, c := range demand.Gauges[0].Ceilings {
		if c.Allowance && row.Allowance == nil && (row.Scope == api.ScopeTenant || c == effective.Ceiling) {
			row.Allowance = &api.Allowance{
				Amount: c.Limit, Source: c.Level, Grants: c.Drawn + c.Pool, Overage: c.Overage, OverageUsed: c.OverageUsed,
			}
		}
	}
}
