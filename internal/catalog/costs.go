package catalog

import (
	"maps"
	"slices"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/quota"
)

// maxCosts bounds how many other keys one key is paid in.
const maxCosts = 8

func pricesOf(key *api.QuotaKey) (map[api.Key]quota.Price, error) {
	prices := make(map[api.Key]quota.Price, len(key.Costs))
	for paidIn, text := range key.Costs {
		price, ok := quota.ParsePrice(text)
		if !ok {
			return nil, fault.Field("costs."+string(paidIn),
				`must be a decimal from 0 to %d with at most 9 places, such as "0.003", not %q`, quota.MaxPrice, text)
		}
		prices[paidIn] = price
	}
	return prices, nil
}

// CheckReferences refuses a key that would not fit with the other keys and the plans if it took the place
// of its namesake.
func (s *Snapshot) CheckReferences(key *api.QuotaKey) error {
	if err := s.checkCosts(key); err != nil {
		return err
	}
	for _, other := range s.SortedKeys() {
		if _, paid := other.Costs[key.Key]; paid && (key.Kind != api.Metered || key.Costs != nil) {
			return fault.Field("costs", "cannot be set, and the key must stay metered, while %s is paid in it", other.Key)
		}
	}
	for _, plan := range s.SortedPlans() {
		if key.Kind != api.Metered && needsMetered(plan, key.Key) {
			return fault.Field("kind", "must stay metered while the plan %s gives it a window, rollover or overage", plan.Name)
		}
		own := key.Key.In(key.Period)
		_, limited := plan.Limits[own]
		if _, perMember := plan.MemberLimits[own]; key.Period != "" && (limited || perMember) {
			return fault.Field("period", "cannot be %s while the plan %s has the limit %s", key.Period, plan.Name, own)
		}
	}
	return nil
}

func (s *Snapshot) checkCosts(key *api.QuotaKey) error {
	switch {
	case key.Costs == nil:
		return nil
	case key.Kind != api.Metered:
		return fault.Field("costs", "apply to metered keys only")
	case len(key.Costs) > maxCosts:
		return fault.Field("costs", "may name at most %d quota keys", maxCosts)
	}
	for _, name := range slices.Sorted(maps.Keys(key.Costs)) {
		paidIn, err := s.Key("costs", name)
		switch {
		case name == key.Key:
			return fault.Field("costs", "cannot name the key itself")
		case err != nil:
			return err
		case paidIn.Kind != api.Metered || paidIn.Costs != nil:
			return fault.Field("costs", "names %s, but a key that is paid in must be metered and have no costs itself", name)
		}
	}
	_, err := pricesOf(key)
	return err
}

// needsMetered reports whether a plan relies on a key being metered.
func needsMetered(plan *api.Plan, key api.Key) bool {
	_, rolls := plan.Rollover[key]
	_, overruns := plan.Overage[key]
	return rolls || overruns || windowsOf(plan.Limits, key)+windowsOf(plan.MemberLimits, key) > 0
}

func windowsOf(limits map[api.Key]int64, key api.Key) (n int) {
	for name := range limits {
		if base, window := name.Split(); base == key && window != "" {
			n++
		}
	}
	return n
}
