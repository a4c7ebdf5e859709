package app

import "context"

// ReportConfig says how long history is kept.
type ReportConfig struct{}

type reportParts struct{}

func (a *App) wireReports(context.Context) error { return nil }
