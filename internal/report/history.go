package report

import (
	"cmp"
	"context"
	"io"
	"maps"
	"slices"
	"sort"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/ledger"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/store"
)

const oneDay = 24 * time.Hour

// scale is a way to cut time into intervals.
type scale struct {
	// layout formats an interval's label.
	layout                 string
	defaultCount, maxCount int
	// start returns the start of the interval that comes n after the one in which t lies. It is nil for months,
	// which follow the organization's calendar.
	start func(t time.Time, n int) time.Time
}

var scales = map[api.Period]scale{
	api.Month: {"2006-01", 12, api.MaxHistoryMonths, nil},
	api.Day:   {time.DateOnly, 30, api.MaxHistoryDays, dayStart},
}

// intervals returns the current interval and those before it, oldest first, with nothing counted yet.
func (s scale) intervals(tx *store.Tx, count int) []api.IntervalUsage {
	usage := make([]api.IntervalUsage, count)
	calendar, at := tx.View.Calendar, tx.Now
	for i := range slices.Backward(usage) {
		var span quota.Span
		zone := time.UTC
		if s.start != nil {
			span = quota.Span{Start: s.start(at, 0), End: s.start(at, 1)}
		} else if span = calendar.Span(api.Month, at); isUTCMonth(span) {
			calendar = quota.DefaultCalendar() // the organization had no calendar of its own before this month
		} else if own, err := quota.Zone(calendar.TimeZone); err == nil {
			zone = own
		}
		if i+1 < count {
			span.End = usage[i+1].Start
		}
		usage[i] = api.IntervalUsage{
			Label: span.Start.In(zone).Format(s.layout), Start: span.Start, End: span.End,
			Spent: api.Amounts{}, Held: api.Amounts{},
		}
		at = span.Start.Add(-time.Microsecond)
	}
	return usage
}

func isUTCMonth(span quota.Span) bool {
	month := quota.DefaultCalendar().Span(api.Month, span.Start)
	return span.Start.Equal(month.Start) && span.End.Equal(month.End)
}

func dayStart(t time.Time, n int) time.Time { return t.Truncate(oneDay).AddDate(0, 0, n) }

// History returns an organization's use by month or by day.
func (s *Reports) History(
	ctx context.Context, call access.Call, organization api.OrganizationID, q api.HistoryQuery,
) (api.UsageHistory, error) {
	interval := cmp.Or(q.Interval, api.Month)
	if err := fault.CheckOneOf("interval", interval, api.Month, api.Day); err != nil {
		return api.UsageHistory{}, err
	}
	by := scales[interval]
	count := cmp.Or(q.Count, by.defaultCount)
	if count < 1 || count > by.maxCount {
		return api.UsageHistory{}, fault.Field("count", "must be from 1 to %d", by.maxCount)
	}
	return store.Read(db.WithLongTimeout(ctx), s.Store, call, organization, store.Gate{Allow: access.Admin},
		func(tx *store.Tx) (api.UsageHistory, error) {
			usage, err := usageByInterval(tx, by, count)
			return api.UsageHistory{
				OrganizationID: organization, Interval: interval, Usage: usage, CalculatedAt: tx.Now,
			}, err
		})
}

// Overview is an organization's current usage.
type Overview struct {
	Guards       api.OrganizationUsage
	Month        api.IntervalUsage
	CalculatedAt time.Time
}

// Overview returns the current month with the guards' figures, from one snapshot, for any member.
func (s *Reports) Overview(ctx context.Context, call access.Call, organization api.OrganizationID) (Overview, error) {
	return store.Read(ctx, s.Store, call, organization, guardGate, func(tx *store.Tx) (Overview, error) {
		months, err := usageByInterval(tx, scales[api.Month], 1)
		if err != nil {
			return Overview{}, err
		}
		guards, err := organizationUsageIn(tx)
		return Overview{Guards: guards, Month: months[0], CalculatedAt: tx.Now}, err
	})
}

// usageByInterval returns the use in the current interval and those before it, oldest first.
func usageByInterval(tx *store.Tx, by scale, count int) ([]api.IntervalUsage, error) {
	usage, active := by.intervals(tx, count), make([]map[api.UserID]bool, count)
	for i := range active {
		active[i] = map[api.UserID]bool{}
	}
	// Use is kept by day in UTC. A day in which an interval starts counts towards that interval.
	from, until := usage[0].Start.Truncate(oneDay), usage[count-1].End
	indexOf := func(day time.Time) int {
		return sort.Search(count-1, func(i int) bool { return !usage[i].End.Before(day.Add(oneDay)) })
	}

	changes := map[api.Key][]int64{}
	err := ledger.History(tx, from, until, func(use ledger.DayUse) {
		if changes[use.Key] == nil {
			changes[use.Key] = make([]int64, count)
		}
		changes[use.Key][indexOf(use.Day)] += use.Amount
	})
	if err != nil {
		return nil, err
	}
	err = ledger.ActiveUsers(tx, from, until, func(day time.Time, user api.UserID) { active[indexOf(day)][user] = true })
	if err != nil {
		return nil, err
	}
	for i := range usage {
		usage[i].ActiveUsers = len(active[i])
	}
	return usage, fillAmounts(tx, usage, changes, by.start == nil)
}

// fillAmounts turns each key's net change in each interval into what was spent or held. Held totals
// are worked out backwards from today's counters, so they need no record from before the first interval.
func fillAmounts(tx *store.Tx, usage []api.IntervalUsage, changes map[api.Key][]int64, monthly bool) error {
	counters, err := ledger.Open(tx)
	if err != nil {
		return err
	}
	totals, err := counters.Totals(slices.Collect(maps.Keys(tx.Catalog.Keys))...)
	for name, key := range tx.Catalog.Keys {
		held, moves := totals[name].Used, changes[name]
		if moves == nil {
			if !key.BuiltIn && held == 0 {
				continue
			}
			moves = make([]int64, len(usage))
		}
		if monthly && key.Kind == api.Metered && key.Period == api.Month {
			alignWithCounter(moves, totals[name].Used)
		}
		for i, move := range slices.Backward(moves) {
			switch key.Kind {
			case api.Metered:
				usage[i].Spent[name] = move
			case api.Held:
				usage[i].Held[name], held = held, held-move
			}
		}
	}
	return err
}

// alignWithCounter sets the current month's spending to its counter, and moves any excess to the month before. The
// daily totals can hold more: use on the month's first day before it began, and reservations that were finalized late.
func alignWithCounter(spent []int64, counted int64) {
	last := len(spent) - 1
	if last > 0 {
		spent[last-1] += max(spent[last]-counted, 0)
	}
	spent[last] = counted
}

// ExportHistory writes [Reports.History] as CSV, with a column for each quota key.
func (s *Reports) ExportHistory(
	ctx context.Context, call access.Call, organization api.OrganizationID, q api.HistoryQuery, w io.Writer,
) error {
	history, err := s.History(ctx, call, organization, q)
	if err != nil {
		return err
	}
	held, spent := slices.Sorted(maps.Keys(history.Usage[0].Held)), slices.Sorted(maps.Keys(history.Usage[0].Spent))
	header := []any{history.Interval, "active_users"}
	for _, key := range slices.Concat(held, spent) {
		header = append(header, key)
	}
	out := newCSVWriter(w, header...)
	for _, interval := range history.Usage {
		row := []any{interval.Label, interval.ActiveUsers}
		for _, key := range held {
			row = append(row, interval.Held[key])
		}
		for _, key := range spent {
			row = append(row, interval.Spent[key])
		}
		out.add(row...)
	}
	return out.flush()
}
