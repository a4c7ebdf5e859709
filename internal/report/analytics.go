package report

import (
	"context"
	"io"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/counter"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/store"
)

// Analytics returns the platform's figures, from one snapshot. The work is a few index lookups for
// each organization, however much any of them has done.
func (s *Reports) Analytics(ctx context.Context, call access.Call) (api.PlatformAnalytics, error) {
	return store.ReadPlatform(db.WithLongTimeout(ctx), s.Store, call, access.Platform,
		func(tx *store.Tx) (api.PlatformAnalytics, error) {
			a := api.PlatformAnalytics{CalculatedAt: tx.Now}
			for _, count := range []func(*store.Tx, *api.PlatformAnalytics) error{countByPlan, countHeld, countActive} {
				if err := count(tx, &a); err != nil {
					return a, err
				}
			}
			return a, nil
		})
}

func monthStart(t time.Time) time.Time {
	return time.Date(t.Year(), t.Month(), 1, 0, 0, 0, 0, time.UTC)
}

func countByPlan(tx *store.Tx, a *api.PlatformAnalytics) error {
	a.OrganizationsByPlan, a.RevenueByPlan = map[api.PlanName]int64{}, map[api.PlanName]float64{}
	for name := range tx.Catalog.Plans {
		a.OrganizationsByPlan[name], a.RevenueByPlan[name] = 0, 0
	}
	return tx.DB.Each(func(row db.Row) error {
		var plan, paidFor api.PlanName
		var existing, paying, created, deleted int64
		if err := row.Scan(&plan, &paidFor, &existing, &paying, &created, &deleted); err != nil {
			return err
		}
		a.OrganizationsByPlan[plan] += existing
		a.TotalOrganizations += existing
		a.Growth.New += created
		a.Growth.Churned += deleted
		if cents := tx.Catalog.Plans[paidFor].MonthlyPriceCents; cents != nil { // a trial brings no revenue
			a.RevenueByPlan[paidFor] += float64(*cents) * float64(paying) / 100
		}
		return nil
	}, `SELECT `+store.PlanInForce("$2")+`, `+store.BasePlan("$2")+`,
			count(*) FILTER (WHERE status <> 'deleted'), count(*) FILTER (WHERE status = 'active'),
			count(*) FILTER (WHERE created_at >= $1), count(*) FILTER (WHERE deleted_at >= $1)
		FROM organizations GROUP BY 1, 2`, monthStart(tx.Now), tx.Now)
}

func countHeld(tx *store.Tx, a *api.PlatformAnalytics) (err error) {
	if a.TotalAssets, err = counter.PlatformTotal(tx.DB, api.KeyAssets, false); err != nil {
		return err
	}
	a.TotalStorageUsedBytes, err = counter.PlatformTotal(tx.DB, api.KeyStorageBytes, false)
	a.TotalStorageUsedGB = math.Round(a.TotalStorageUsedBytes/float64(api.GB)*1000) / 1000
	return err
}

// countActive needs no roll-up: an organization's last ledger row says whether its use changed this
// month, and rows are kept for longer than that.
func countActive(tx *store.Tx, a *api.PlatformAnalytics) error {
	return tx.DB.Each(func(row db.Row) error { return row.Scan(&a.TotalUsers, &a.Growth.Upgraded, &a.MonthlyActiveOrgs) },
		`SELECT (SELECT count(DISTINCT user_id) FROM organization_members WHERE status = 'active'),
			(SELECT count(*) FROM plan_upgrades WHERE upgraded_at >= $1),
			(SELECT count(*) FROM organization_heads h WHERE h.clock >= $1
				AND h.organization_id NOT IN (SELECT organization_id FROM organizations WHERE deleted_at > 0)
				AND ((SELECT created_at FROM ledger l
						WHERE l.organization_id = h.organization_id AND l.seq = h.ledger_seq) >= $1
					OR (SELECT max(day) FROM active_days d
						WHERE d.organization_id = h.organization_id) >= $1))`, monthStart(tx.Now))
}

// ExportAnalytics writes [Reports.Analytics] as CSV, a figure to a row.
func (s *Reports) ExportAnalytics(ctx context.Context, call access.Call, w io.Writer) error {
	a, err := s.Analytics(ctx, call)
	if err != nil {
		return err
	}
	out := newCSVWriter(w, "metric", "plan", "value")
	out.add("totalOrganizations", "", a.TotalOrganizations)
	out.add("totalUsers", "", a.TotalUsers)
	out.add("totalAssets", "", a.TotalAssets)
	out.add("totalStorageUsedGB", "", a.TotalStorageUsedGB)
	out.add("monthlyActiveOrgs", "", a.MonthlyActiveOrgs)
	out.add("newOrgsThisMonth", "", a.Growth.New)
	out.add("churnedOrgsThisMonth", "", a.Growth.Churned)
	out.add("upgradedOrgsThisMonth", "", a.Growth.Upgraded)
	for _, plan := range slices.Sorted(maps.Keys(a.OrganizationsByPlan)) {
		out.add("organizationsByTier", plan, a.OrganizationsByPlan[plan])
		out.add("revenueByTier", plan, a.RevenueByPlan[plan])
	}
	return out.flush()
}

// organizationsStep is how many organizations one read of their export takes.
const organizationsStep = 1000

// ExportOrganizations writes every organization, deleted ones too, as CSV with what it holds. It
// works in short reads, in the order of their ids.
func (s *Reports) ExportOrganizations(ctx context.Context, call access.Call, w io.Writer) error {
	out := newCSVWriter(w, "organization_id", "name", "slug", "plan", "status", "billing_email", "created_at",
		"deleted_at", "users", "assets", "storage_bytes")
	for after := api.OrganizationID(""); ; {
		lines, err := store.ReadPlatform(ctx, s.Store, call, access.Platform, func(tx *store.Tx) ([]organizationLine, error) {
			return organizationLines(tx.DB, after, tx.Now)
		})
		if err != nil {
			return err
		}
		for _, l := range lines {
			out.add(string(l.id), l.name, l.slug, l.plan, l.status, l.billingEmail, l.createdAt, l.deletedAt,
				l.held[api.KeyUsers], l.held[api.KeyAssets], l.held[api.KeyStorageBytes])
			after = l.id
		}
		if err := out.flush(); err != nil || len(lines) < organizationsStep {
			return err
		}
	}
}

type organizationLine struct {
	id                                     api.OrganizationID
	name, slug, plan, status, billingEmail string
	createdAt, deletedAt                   time.Time
	held                                   api.Amounts
}

func organizationLines(tx *db.Tx, after api.OrganizationID, now time.Time) ([]organizationLine, error) {
	var ids []api.OrganizationID
	lines, err := db.All(tx, func(row db.Row) (l organizationLine, err error) {
		err = row.Scan(&l.id, &l.name, &l.slug, &l.plan, &l.status, &l.billingEmail, &l.createdAt, &l.deletedAt)
		ids = append(ids, l.id)
		return l, err
	}, `SELECT organization_id, name, slug, `+store.PlanInForce("$3")+`, status, billing_email, created_at, deleted_at
		FROM organizations WHERE organization_id > $1 ORDER BY organization_id LIMIT $2`, after, organizationsStep, now)
	if err != nil {
		return nil, err
	}
	held, err := counter.Totals(tx, ids, api.KeyUsers, api.KeyAssets, api.KeyStorageBytes)
	for i := range lines {
		lines[i].held = held[lines[i].id]
	}
	return lines, err
}
