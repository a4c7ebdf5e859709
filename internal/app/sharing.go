package app

import (
	"context"

	"github.com/tenantry/tenantry/internal/httpapi/sharings"
	"github.com/tenantry/tenantry/internal/sharing"
)

type sharingParts struct {
	Sharings *sharing.Sharings
}

func (a *App) wireSharing(context.Context) error {
	a.Sharings = &sharing.Sharings{Store: a.Store, Log: a.Log}
	sharings.Register(a.router, a.Sharings)
	a.schedule("expire-sharings", a.config.CleanupInterval, a.Sharings.ExpireLapsed)
	return nil
}
