package main

import (
	"context"
	"fmt"
	"log/slog"

	"github.com/tenantry/tenantry/internal/app"
	"github.com/tenantry/tenantry/internal/phrase"
)

type verifyCommand struct{ app.StoreConfig }

func (c *verifyCommand) Run(ctx context.Context) error {
	v, err := app.Verify(ctx, c.StoreConfig, slog.Default(), func(fault string) { fmt.Println(fault) }, progress())
	if err != nil {
		return err
	}
	fmt.Printf("Checked %s, %s and %s.\n", phrase.Plural(v.Organizations, "organization"),
		phrase.Plural(v.Counters, "counter"), phrase.Plural(v.AuditEntries, "audit entry"))
	if v.Faults > 0 {
		return fmt.Errorf("faults found: %d", v.Faults)
	}
	_, err = fmt.Println("No fault was found.")
	return err
}

type backupCommand struct {
	File string `arg:"" help:"The file to create."`
	app.StoreConfig
}

func (c *backupCommand) Run(ctx context.Context) error {
	return printMoved(app.Backup(ctx, c.StoreConfig, c.File, progress()))
}

type restoreCommand struct {
	File string `arg:"" help:"A file that tenantry backup wrote."`
	app.StoreConfig
}

func (c *restoreCommand) Run(ctx context.Context) error {
	return printMoved(app.Restore(ctx, c.StoreConfig, c.File, progress()))
}

type copyCommand struct {
	To string `required:"" placeholder:"URL" help:"The new database: postgres://user:password@host:5432/name."`
	app.StoreConfig
}

func (c *copyCommand) Run(ctx context.Context) error {
	return printMoved(app.Copy(ctx, c.StoreConfig, c.To, progress()))
}

func printMoved(moved app.Moved, err error) error {
	if err != nil {
		return err
	}
	_, err = fmt.Printf("Wrote %d rows in %d tables, read them back and found them equal.\n%s\n", moved.Rows,
		moved.Tables, moved.Advice)
	return err
}
