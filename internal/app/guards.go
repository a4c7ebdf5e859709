package app

import (
	"context"

	"github.com/tenantry/tenantry/internal/httpapi/guards"
	"github.com/tenantry/tenantry/internal/report"
)

func (a *App) wireGuards(context.Context) error {
	guards.Register(a.router, &report.Guards{Ledger: a.Ledger})
	return nil
}
