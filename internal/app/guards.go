package app

import "context"

func (a *App) wireGuards(context.Context) error { return nil }
