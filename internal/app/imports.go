package app

import (
	"context"

	"github.com/tenantry/tenantry/internal/httpapi/imports"
	"github.com/tenantry/tenantry/internal/httpapi/plans"
	"github.com/tenantry/tenantry/internal/roster"
)

type importParts struct{ Imports *roster.Imports }

// wireImports adds what brings a product's existing members and plans in from files.
func (a *App) wireImports(context.Context) error {
	a.Imports = roster.New(a.Members, a.keys.Stands, a.Log)
	a.workers = append(a.workers, a.Imports.Work)
	a.schedule("prune-imports", a.config.CleanupInterval, a.Imports.Prune)
	imports.Register(a.router, a.Imports)
	plans.Register(a.router, a.Allocations)
	return nil
}
