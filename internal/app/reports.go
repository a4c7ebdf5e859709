package app

import (
	"context"
	"errors"
	"time"

	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/httpapi/reports"
	"github.com/tenantry/tenantry/internal/httpapi/settings"
	"github.com/tenantry/tenantry/internal/httpapi/tiers"
	"github.com/tenantry/tenantry/internal/report"
)

// ReportConfig says how long history is kept.
type ReportConfig struct {
	AuditRetention time.Duration `group:"Upkeep" default:"0" help:"How long to keep audit entries, and with them the activity log; 0 keeps them for ever."`
}

type reportParts struct {
	Reports *report.Reports
}

func (a *App) wireReports(context.Context) error {
	c := a.config
	if c.AuditRetention < 0 {
		return errors.New("--audit-retention must not be negative")
	}
	a.Reports = &report.Reports{Store: a.Store, Box: a.box}
	settings.Register(a.router, a.Organizations)
	reports.Register(a.router, a.Reports)
	tiers.Register(a.router, a.Organizations, a.Members, a.Reports)

	a.schedule("usage-alerts", c.CleanupInterval, a.Reports.SendUsageAlerts)
	a.schedule("weekly-reports", c.CleanupInterval, a.Reports.SendWeeklyReports)
	a.schedule("expire-assets", c.CleanupInterval, a.Reports.AnnounceExpiredAssets)
	a.schedule("prune-audit", c.CleanupInterval, func(ctx context.Context, call access.Call) error {
		return a.Reports.PruneAudit(ctx, call, c.AuditRetention)
	})
	return nil
}
