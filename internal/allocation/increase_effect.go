package allocation

import (
	"cmp"
	"slices"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/store"
)

// addOtherLimits fills in the asker's other limits, and how much of an increase by amount those would let them use.
// Call it before the limit is raised.
func addOtherLimits(tx *store.Tx, r *api.Increase, amount int64) error {
	t := targetOfIncrease(*r)
	path, err := tx.ResolvePath(quota.Place{Department: r.DepartmentID, Project: r.ProjectID, User: r.RequestedBy})
	if fault.Is(err, fault.NotFound) {
		return nil // deciding the request reports that
	}
	if err != nil {
		return err
	}
	limit := tx.Catalog.Stored(r.Key)
	demand, err := demandAt(tx, path, limit.Key)
	if err != nil {
		return err
	}
	var room int64 // under the limit that is raised
	for _, gauge := range demand.Gauges {
		if raised, found := t.ceilingIn(gauge); found && gauge.Scope == t.place.Scope().Kind && gauge.Window == limit.Window {
			room = quota.Bound{Gauge: &gauge, Ceiling: raised}.Room()
			gauge.Ceilings = slices.DeleteFunc(gauge.Ceilings, func(c api.Ceiling) bool { return c == raised })
		}
		alone := demand
		alone.Gauges = []api.Gauge{gauge}
		if other := quota.Usage(alone); other.Limit != nil {
			r.OtherLimits = append(r.OtherLimits, other)
		}
	}
	if len(r.OtherLimits) == 0 {
		return nil
	}
	slices.SortStableFunc(r.OtherLimits, func(a, b api.Quota) int { return cmp.Compare(*a.Remaining, *b.Remaining) })
	if limit.Key.Kind == api.Metered {
		room = max(room, 0) // what was spent beyond the limit does not count against an increase
	}
	elsewhere := *r.OtherLimits[0].Remaining
	r.Usable = new(max(min(room+amount, elsewhere), 0) - max(min(room, elsewhere), 0))
	return nil
}
