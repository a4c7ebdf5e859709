package report

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/ledger"
	"github.com/tenantry/tenantry/internal/org"
	"github.com/tenantry/tenantry/internal/phrase"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/store"
)

// An organization turns these jobs on in its settings. Each queues its mail or event and records its progress in one
// transaction, under the organization's lock, so nothing is sent twice after a restart or by another replica.

// EventAssetExpired is the type of the event that asks the product to delete an asset and release it.
const EventAssetExpired = "asset.retention_expired"

const (
	alertsPerMail = 50
	// expiriesPerStep keeps a transaction short. On SQLite admissions wait behind it.
	expiriesPerStep = 100
	// isCrossing is spelled out, not a parameter, so that the index events_thresholds serves it.
	isCrossing = `type = '` + ledger.EventThresholdCrossed + `'`
)

var jobGate = store.Gate{Allow: access.Platform, WhileSuspended: true, AfterDeletion: true, KeepsView: true}

// forEachSubscriber repeats step, until it has no more to do, for each organization that has a setting on. condition
// is SQL that narrows them, in which s is the row of setting_subscriptions.
func (s *Reports) forEachSubscriber(ctx context.Context, call access.Call, setting org.Subscription,
	step func(tx *store.Tx, mark int64) (more bool, err error), condition string, args ...any,
) error {
	due := db.Where("setting = ?", setting).And(condition, args...)
	return s.Store.ForEach(ctx, func(organization api.OrganizationID) (bool, error) {
		return store.Change(ctx, s.Store, call, organization, jobGate, func(tx *store.Tx) (bool, error) {
			mark, err := setting.Mark(tx)
			if mark == nil {
				return false, err
			}
			return step(tx, *mark)
		})
	}, `SELECT organization_id FROM setting_subscriptions s`+due.SQL(), due.Args()...)
}

// notify mails the organization's notificationEmail or, without one, its billing address.
func (s *Reports) notify(tx *store.Tx, setting org.Subscription, subject string, paragraphs []string) error {
	return tx.Send(s.Box, journal.Mail{
		To: cmp.Or(tx.View.Known.NotificationEmail, tx.View.BillingEmail), Subject: subject,
		Paragraphs: append(paragraphs,
			fmt.Sprintf("You get this message because the organization's setting %s is on.", setting)),
	})
}

// crossing is the data of a [ledger.EventThresholdCrossed].
type crossing struct {
	seq       int64
	Key       api.Key       `json:"key"`
	Window    api.Period    `json:"window"`
	Observed  bool          `json:"observed"`
	Scope     api.ScopeKind `json:"scope"`
	ScopeID   string        `json:"scope_id"`
	Project   api.ProjectID `json:"project_id"`
	Threshold int           `json:"threshold"`
	Used      int64         `json:"used"`
	Limit     int64         `json:"limit"`
	ResetsAt  *time.Time    `json:"resets_at"`
}

// SendUsageAlerts is the job that mails the thresholds that were crossed since it last ran.
func (s *Reports) SendUsageAlerts(ctx context.Context, call access.Call) error {
	return s.forEachSubscriber(ctx, call, org.UsageAlerts, func(tx *store.Tx, mark int64) (bool, error) {
		crossings, err := db.All(tx.DB, func(row db.Row) (c crossing, err error) {
			err = row.Scan(&c.seq, db.JSON(&c))
			return c, err
		}, `SELECT seq, data FROM events WHERE organization_id = $1 AND seq > $2 AND `+isCrossing+` ORDER BY seq LIMIT $3`,
			tx.Organization, mark, alertsPerMail)
		if err != nil || len(crossings) == 0 {
			return false, err
		}
		lines := make([]string, len(crossings))
		for i, c := range crossings {
			lines[i] = c.sentence(tx)
		}
		org.UsageAlerts.SetMark(tx, crossings[len(crossings)-1].seq)
		return len(crossings) == alertsPerMail, s.notify(tx, org.UsageAlerts, "Usage alert for "+tx.View.Name, lines)
	}, `(SELECT max(seq) FROM events e WHERE e.organization_id = s.organization_id AND `+isCrossing+`) > mark`)
}

func (c crossing) sentence(tx *store.Tx) string {
	who := tx.View.Name
	if c.Scope != api.ScopeTenant {
		who = fmt.Sprintf("The %s %s", c.Scope, scopeName(tx, c.Scope, c.ScopeID))
	}
	if c.Project != "" {
		who += " in the project " + scopeName(tx, api.ScopeProject, string(c.Project))
	}
	names := tx.Catalog.Names()
	limit, kind := strings.TrimSpace(phrase.Amount(c.Key, c.Limit)+" "+names.Definition(c.Key).Unit), "limit"
	if c.Window != "" {
		limit += " " + phrase.Per(c.Window)
	}
	if c.Observed {
		kind = "observed limit"
	}
	text := fmt.Sprintf("%s has reached %d%% of the %s on %s: %s of %s.", who, c.Threshold, kind, names.Key(c.Key),
		phrase.Amount(c.Key, c.Used), limit)
	if c.ResetsAt != nil {
		text += " It resets on " + c.ResetsAt.UTC().Format("2 January 2006 at 15:04 UTC") + "."
	}
	return text
}

// scopeName returns the name of a department or project that still exists, and otherwise the id.
func scopeName(tx *store.Tx, kind api.ScopeKind, id string) string {
	places := map[api.ScopeKind]quota.Place{
		api.ScopeDepartment: {Department: api.DepartmentID(id)}, api.ScopeProject: {Project: api.ProjectID(id)},
	}
	if path, err := tx.ResolvePath(places[kind]); err == nil {
		return cmp.Or(path.Name(kind), id)
	}
	return id
}

// weeks start on Monday.
var weeks = scale{layout: time.DateOnly, start: func(t time.Time, n int) time.Time {
	return dayStart(t, 7*n-(int(t.Weekday())+6)%7)
}}

// SendWeeklyReports is the job that reports on the week that has just ended. After an outage of
// several weeks it reports on the last one only.
func (s *Reports) SendWeeklyReports(ctx context.Context, call access.Call) error {
	return s.forEachSubscriber(ctx, call, org.WeeklyReports, func(tx *store.Tx, mark int64) (bool, error) {
		if !db.Time(mark).Before(weeks.start(tx.Now, 0)) {
			return false, nil
		}
		usage, err := usageByInterval(tx, weeks, 2)
		if err != nil {
			return false, err
		}
		org.WeeklyReports.SetMark(tx, db.Micros(tx.Now))
		return false, s.notify(tx, org.WeeklyReports, "Weekly report for "+tx.View.Name,
			weekInWords(tx, usage[0]))
	}, "mark < ?", weeks.start(s.Store.Now(), 0))
}

func weekInWords(tx *store.Tx, week api.IntervalUsage) []string {
	const date = "2 January 2006"
	lines := []string{
		fmt.Sprintf("This is what %s used from %s to %s, in UTC.", tx.View.Name, week.Start.Format(date),
			week.End.Add(-oneDay).Format(date)),
		fmt.Sprintf("Active users: %d", week.ActiveUsers),
	}
	names := tx.Catalog.Names()
	list := func(format string, amounts api.Amounts) {
		for _, key := range slices.Sorted(maps.Keys(amounts)) {
			if n := amounts[key]; n != 0 {
				line := fmt.Sprintf(format, names.Key(key), phrase.Amount(key, n)+" "+names.Definition(key).Unit)
				lines = append(lines, strings.TrimSpace(line))
			}
		}
	}
	list("%s during the week: %s", week.Spent)
	list("%s at the end of the week: %s", week.Held)
	return lines
}

// AnnounceExpiredAssets is the job that emits an event for each asset that has reached its
// organization's retentionDays. The asset counts until the product releases it.
func (s *Reports) AnnounceExpiredAssets(ctx context.Context, call access.Call) error {
	return s.forEachSubscriber(ctx, call, org.RetentionDays, func(tx *store.Tx, age int64) (bool, error) {
		assets, err := ledger.TakeAged(tx, db.Time(db.Micros(tx.Now)-age), expiriesPerStep)
		for _, a := range assets {
			tx.Emit(EventAssetExpired, journal.Data{
				"resource_id": a.ResourceID, "category": a.Category, "storage_path": a.StoragePath, "amounts": a.Amounts,
				"project_id": a.ProjectID, "user_id": a.UserID, "stored_at": a.CreatedAt,
				"retention_days": tx.View.Known.RetentionDays,
			})
		}
		return len(assets) == expiriesPerStep, err
	}, `(SELECT min(created_at) FROM resources r
		WHERE r.organization_id = s.organization_id AND `+ledger.AgingAssets+`) + mark <= ?`, s.Store.Now())
}
