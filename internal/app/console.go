package app

import (
	"context"

	"github.com/tenantry/tenantry/internal/console"
)

func (a *App) wireConsole(context.Context) error {
	pages := &console.Console{
		Router: a.router, People: a.People, Organizations: a.Organizations, Members: a.Members, Imports: a.Imports,
		Allocations: a.Allocations, Ledger: a.Ledger, Sharings: a.Sharings, Reports: a.Reports, Webhooks: a.Webhooks,
	}
	pages.Mount()
	return nil
}
