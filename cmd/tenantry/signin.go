package main

import (
	"context"
	"fmt"
	"log/slog"

	"github.com/tenantry/tenantry/internal/app"
)

type adminLinkCommand struct {
	app.StoreConfig
	PublicURL string `default:"http://127.0.0.1:8212" placeholder:"URL" help:"Where people reach the server."`
}

func (c *adminLinkCommand) Run(ctx context.Context) error {
	link, err := app.AdminLink(ctx, c.StoreConfig, c.PublicURL, slog.Default())
	if err == nil {
		_, err = fmt.Println(link)
	}
	return err
}
