package allocation

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/quota"
)

// checkParent refuses a value above what the levels over it allow, at the time that it begins.
func (c *change) checkParent(limit quota.LimitKey, value int64) error {
	path, terms := *c.path, *c.path.Terms
	path.Terms = &terms
	if c.schedule.EffectiveAt != nil {
		c.tx.MoveTerms(&terms, *c.schedule.EffectiveAt)
	}
	demand, err := demandAt(c.tx, &path, limit.Key)
	if err != nil {
		return err
	}
	demand = quota.InWindow(demand, limit.Window)
	if scope := c.slot(limit).Scope(); scope != path.Scope() { // a default, whose scope is not on the path
		demand.Gauges = append(demand.Gauges, terms.Gauge(limit, scope, quota.Count{}))
	}
	if demand.NotGranted && value > 0 && c.level != api.LevelTenant {
		return fault.New(fault.Denied, api.CodeNotEntitled,
			"The organization's plan does not include %s", cmp.Or(limit.Key.DisplayName, string(limit.Key.Key)))
	}
	parent, limited := parentLimit(demand, c.slot(limit).Scope().Level())
	if !limited || value <= parent.Limit() {
		return nil
	}
	above := fault.New(fault.Invalid, api.CodeQuotaAboveParent, "%s cannot be %d here: the %s limit above it is %d",
		limit.Name, value, parent.Ceiling.Level, parent.Limit())
	above.Errors = []api.FieldError{{
		Field: "quotas." + string(limit.Name), Message: fmt.Sprintf("must be at most %d", parent.Limit()),
	}}
	above.AtMost = new(parent.Limit())
	return above
}

// parentLimit returns the lowest limit over a level, if there is one. It drops the demand's other ceilings.
func parentLimit(demand api.Demand, level api.Level) (quota.Bound, bool) {
	for i := range demand.Gauges {
		gauge := &demand.Gauges[i]
		gauge.Ceilings = slices.DeleteFunc(gauge.Ceilings, func(ceiling api.Ceiling) bool {
			if ceiling.Level == api.LevelDefault {
				return !isParentLevel(api.Level(gauge.Scope), level)
			}
			return !isParentLevel(ceiling.Level, level)
		})
	}
	return quota.Effective(demand.Gauges...)
}

// isParentLevel reports whether a limit at level a is a parent of one at level b. An envelope replaces the
// plan and outranks the tenant's own cap, and a member's limit is outside the tree.
func isParentLevel(a, b api.Level) bool {
	if b == api.LevelTenant {
		return a == api.LevelPlatform
	}
	return a != b && a != api.LevelMember
}
