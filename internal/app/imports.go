package app

import "context"

type importParts struct{}

func (a *App) wireImports(context.Context) error { return nil }
