package app

import "context"

// SignInConfig says how people sign in.
type SignInConfig struct{}

type signInParts struct{}

func (a *App) wireSignIn(context.Context) error { return nil }
