package app

import "context"

// DeliveryConfig says which other services the server talks to.
type DeliveryConfig struct{}

func (a *App) discover(context.Context) error { return nil }

func (a *App) wireDelivery(context.Context) error { return nil }

type deliveryParts struct{}
