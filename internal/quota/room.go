package quota

import (
	"math"

	"github.com/tenantry/tenantry/api"
)

// Bound is one ceiling over one counter.
type Bound struct {
	Gauge   *api.Gauge
	Ceiling api.Ceiling
}

// Limit is the ceiling's height, with what the prepaid pool adds to it.
func (b Bound) Limit() int64 {
	return min(b.Ceiling.Limit+b.Ceiling.Drawn+b.Ceiling.Pool, api.MaxAmount)
}

// Room is how much more fits under the ceiling. It is negative for a counter past its limit.
func (b Bound) Room() int64 {
	if b.Ceiling.Pool > 0 {
		// Prepaid credits stay spendable even when the allowance was overrun or cut.
		return min(max(b.allowanceLeft(), 0)+b.Ceiling.Pool, api.MaxAmount)
	}
	return b.allowanceLeft()
}

func (b Bound) allowanceLeft() int64 {
	return b.Ceiling.Limit + b.Ceiling.Drawn - b.Gauge.Used - b.Gauge.Pending
}

// least returns the bound with the lowest measure. Of equals, the narrower scope and the lower
// level win, because more people can act on those.
func least(gauges []api.Gauge, measure func(Bound) (int64, bool)) (best Bound, found bool) {
	var lowest int64
	for i := range gauges {
		for _, ceiling := range gauges[i].Ceilings {
			bound := Bound{&gauges[i], ceiling}
			if n, counts := measure(bound); counts && (!found || n <= lowest) {
				best, lowest, found = bound, n, true
			}
		}
	}
	return best, found
}

// Tightest returns the bound with the least room, unless all is unlimited.
func Tightest(gauges ...api.Gauge) (Bound, bool) {
	return least(gauges, func(b Bound) (int64, bool) { return b.Room(), true })
}

// Effective returns the bound with the lowest limit, unless all is unlimited.
func Effective(gauges ...api.Gauge) (Bound, bool) {
	return least(gauges, func(b Bound) (int64, bool) { return b.Limit(), true })
}

// exceeded returns the bound that a request would overrun furthest. Only growth has to fit.
func exceeded(gauges []api.Gauge) (Bound, bool) {
	return least(gauges, func(b Bound) (int64, bool) {
		return b.Room() - b.Gauge.Delta, b.Gauge.Delta > 0 && b.Gauge.Delta > b.Room()
	})
}

// Extensible reports whether the prepaid pool extends a ceiling. Those set lower down still bind.
func Extensible(key api.Key, level api.Level) bool {
	return key == api.KeyCredits && (level == api.LevelPlan || level == api.LevelTenant)
}

// Draw returns how much of an amount of credits the prepaid pool pays, given the tenant's gauge:
// what the period's allowance cannot cover.
func Draw(tenant api.Gauge, amount int64) int64 {
	for _, ceiling := range tenant.Ceilings {
		if ceiling.Pool > 0 {
			return min(max(amount-max(Bound{&tenant, ceiling}.allowanceLeft(), 0), 0), ceiling.Pool)
		}
	}
	return 0
}

// Reached reports whether amount is at least percent of limit. Counters and limits stay below
// 2^53, so the products fit.
func Reached(amount, limit int64, percent int) bool { return amount*100 >= limit*int64(percent) }

// Crossed returns the thresholds, in percent of a limit, that a counter passes on its way up.
func Crossed(thresholds []int, limit, before, after int64) (crossed []int) {
	for _, percent := range thresholds {
		if !Reached(before, limit, percent) && Reached(after, limit, percent) {
			crossed = append(crossed, percent)
		}
	}
	return crossed
}

// Percent is used as a share of limit, to two decimals. It is nil for no limit or a limit of 0.
func Percent(used int64, limit *int64) *float64 {
	if limit == nil || *limit == 0 {
		return nil
	}
	return new(math.Round(float64(used)/float64(*limit)*10000) / 100)
}
