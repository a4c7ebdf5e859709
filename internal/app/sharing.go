package app

import "context"

type sharingParts struct{}

func (a *App) wireSharing(context.Context) error { return nil }
