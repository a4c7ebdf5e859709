package console

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/allocation"
	"github.com/tenantry/tenantry/internal/quota"
)

// overviewPages show an organization as a whole.
func overviewPages() []page {
	return []page{
		{path: inOrganization, allow: access.Member, show: landInOrganization},
		{path: inOrganization + "/overview", allow: access.Admin, show: showOverview, actions: requestActions()},
		{path: inOrganization + "/usage", allow: access.Admin, show: showUsage},
		{path: inOrganization + "/usage/export", allow: access.Admin, show: func(r *request) error {
			return r.Reports.ExportHistory(r, r.call, r.org, r.span().query, r.download("usage.csv"))
		}},
	}
}

// landInOrganization leads each role to the page that it works on.
func landInOrganization(r *request) error {
	to := "me"
	if r.may(access.Admin) {
		to = "overview"
	} else if r.may(access.ViewAnyQuota) {
		to = "quotas"
	}
	return r.redirect(r.In(to))
}

const shortList = 5

func showOverview(r *request) error {
	var d struct {
		Tiles    []tile
		Chart    chart
		Near     []*limitRow
		Requests api.IncreaseList
		Refusals api.RefusalPage
	}
	totals, err := r.totalsInUse()
	if err != nil {
		return err
	}
	d.Tiles = r.headlineTiles(totals)
	var reads [3]error
	history, err := r.Reports.History(r, r.call, r.org, api.HistoryQuery{Interval: api.Day})
	charted := []api.Key{api.KeyCredits}
	for _, q := range totals {
		charted = append(charted, q.Key)
	}
	for _, key := range keysOf(charted) {
		if d.Chart = r.chartOf(history, key); !d.Chart.Blank {
			break
		}
	}
	d.Near, reads[0] = r.nearest(totals)
	d.Requests, reads[1] = r.Allocations.Increases(r, r.call, r.org, api.IncreaseQuery{
		Status: api.IncreaseOpen, Paging: api.Paging{Limit: shortList},
	})
	d.Refusals, reads[2] = r.Allocations.Refusals(r, r.call, r.org,
		api.RefusalQuery{CursorPaging: api.CursorPaging{Limit: 3}})
	return r.render("overview", d, err, cmp.Or(reads[:]...))
}

// headlineTiles picks the meters that matter most: seats, what is nearly used up, the other limits, their windows,
// and then what is used without a limit.
func (r *request) headlineTiles(totals []api.ScopeQuota) (tiles []tile) {
	for _, q := range totals {
		t := r.tileOf(q)
		if t.Href = withQuery(r.In("quotas"), "key", q.Key); q.Key == api.KeyUsers {
			t.Href = r.In("members")
		}
		if r.key(q.Key).Kind != api.PerRequest {
			tiles = append(tiles, t)
		}
	}
	rank := func(t tile) int {
		_, window := t.Key.Split()
		return slices.Index([]bool{t.Key == api.KeyUsers, t.Tone() != "", t.Limit != nil && window == "", t.Limit != nil, true}, true)
	}
	slices.SortStableFunc(tiles, func(a, b tile) int { return cmp.Compare(rank(a), rank(b)) })
	return tiles[:min(len(tiles), 4)]
}

// totalsInUse returns where the organization as a whole stands in the limits that it uses.
func (r *request) totalsInUse() ([]api.ScopeQuota, error) {
	totals, err := r.quotasAt(quota.Place{}, "")
	return slices.DeleteFunc(totals, func(q api.ScopeQuota) bool { return !r.inUse(q) }), err
}

// nearest returns those of the organization's, its departments' and its projects' own limits that are nearly
// used up, the fullest first.
func (r *request) nearest(totals []api.ScopeQuota) (rows []*limitRow, err error) {
	quotas := slices.Clone(totals)
	for _, scope := range []api.ScopeKind{api.ScopeDepartment, api.ScopeProject} {
		list, err := r.Allocations.Quotas(r, r.call, r.org, api.QuotaQuery{
			Scope: scope, NearLimit: true, Paging: api.Paging{Limit: pageSize},
		})
		if err != nil {
			return nil, err
		}
		quotas = append(quotas, list.Quotas...)
	}
	for _, q := range quotas {
		if m := r.meterOf(q); m.Tone() == "" || m.Limit == nil || m.Observed || m.Used+m.Pending == 0 {
			continue
		}
		row := r.rowOf(q)
		if row.Href == "" {
			row.Href = r.In("settings", "plan")
		}
		rows = append(rows, row)
	}
	slices.SortStableFunc(rows, func(a, b *limitRow) int { return cmp.Compare(b.Meter.fullness(), a.Meter.fullness()) })
	return rows[:min(len(rows), shortList)], nil
}

// span is a stretch of time that the usage page can show.
type span struct {
	option
	query api.HistoryQuery
}

var spans = []span{
	{option{"", "Last 30 days"}, api.HistoryQuery{Interval: api.Day, Count: 30}},
	{option{"90d", "Last 90 days"}, api.HistoryQuery{Interval: api.Day, Count: 90}},
	{option{"12m", "Last 12 months"}, api.HistoryQuery{Interval: api.Month, Count: 12}},
}

func (r *request) span() span {
	return spans[max(slices.IndexFunc(spans, func(s span) bool { return s.Value == r.Query("span") }), 0)]
}

func showUsage(r *request) error {
	var d struct {
		Key                    api.Key
		Span                   string
		Keys, Spans            []option
		Chart                  chart
		Metered                bool
		Total, Highest, Latest int64
		Active                 int
		Top                    []rankRow
		// Limits are those of the key for the whole organization, one for each window.
		Limits []tile
	}
	history, err := r.Reports.History(r, r.call, r.org, r.span().query)
	if err != nil {
		return err
	}
	latest := history.Usage[len(history.Usage)-1]
	limits, err := r.limitsInUse()
	if err != nil {
		return err
	}
	keys := slices.AppendSeq(slices.Collect(maps.Keys(latest.Spent)), maps.Keys(latest.Held))
	keys = slices.DeleteFunc(keys, func(key api.Key) bool {
		return !slices.Contains(keysOf(limits), key) &&
			!slices.ContainsFunc(history.Usage, func(i api.IntervalUsage) bool { return amountIn(i, key) != 0 })
	})
	slices.SortFunc(keys, r.byProminence)
	for _, key := range slices.Concat([]api.Key{api.Key(r.Query("key")), api.KeyCredits}, keys) {
		if d.Key = key; slices.Contains(keys, key) {
			break
		}
	}
	d.Keys, d.Chart, d.Latest = r.limitOptions(keys), r.chartOf(history, d.Key), amountIn(latest, d.Key)
	if d.Limits, err = r.windowTiles(d.Key); err != nil {
		return err
	}
	d.Span = r.span().Label
	for _, s := range spans {
		d.Spans = append(d.Spans, s.option)
	}
	for _, interval := range history.Usage {
		n := amountIn(interval, d.Key)
		d.Total, d.Highest, d.Active = d.Total+n, max(d.Highest, n), max(d.Active, interval.ActiveUsers)
	}
	_, d.Metered = latest.Spent[d.Key]
	if !d.Metered {
		return r.render("usage-history", d)
	}
	spent, err := r.Organizations.Spending(r, r.call, r.org, api.SpendingQuery{
		StartDate: history.Usage[0].Start.Format(time.DateOnly), Key: d.Key, Top: 10,
	})
	for _, top := range spent.TopUsers {
		d.Top = append(d.Top, rankRow{Label: r.Person(top.UserID), Value: amount(d.Key, top.Amount), amount: top.Amount})
	}
	d.Top = ranked(d.Top)
	return r.render("usage-history", d, err)
}

// windowTiles returns a meter for each limit that the whole organization has on a key.
func (r *request) windowTiles(key api.Key) (tiles []tile, err error) {
	totals, err := r.totalsInUse()
	for _, q := range totals {
		if r.key(q.Key).Key == key && (q.Effective != nil || q.Observed != nil || q.Allowance != nil) {
			t := r.tileOf(q)
			t.Name = r.limitWithPeriod(q.Key)
			if allocation.Delegable(key) {
				t.Href = withQuery(r.In("quotas"), "key", q.Key)
			}
			tiles = append(tiles, t)
		}
	}
	return tiles, err
}
