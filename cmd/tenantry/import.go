package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/client"
	"github.com/tenantry/tenantry/internal/phrase"
)

type importCommand struct {
	File   string             `arg:"" help:"The CSV file, or - for standard input. Its columns are user_id, email, role and name."`
	Org    api.OrganizationID `required:"" placeholder:"ID" help:"The organization."`
	DryRun bool               `help:"Give each row the result that it would have, and change nothing."`
	JSON   bool               `help:"Print every row's result as a line of JSON. By default only failed and inactive rows are printed."`
	remote

	Encoding     string `group:"For a file that is unclear" placeholder:"NAME" help:"Such as windows-1250. UTF-8, UTF-16 and Windows-1252 are recognized."`
	UserIDColumn string `group:"For a file that is unclear" placeholder:"HEADING" help:"The column of user ids, or - for none."`
	EmailColumn  string `group:"For a file that is unclear" placeholder:"HEADING" help:"The column of addresses, or - for none."`
	RoleColumn   string `group:"For a file that is unclear" placeholder:"HEADING" help:"The column of roles, or - for none."`
	NameColumn   string `group:"For a file that is unclear" placeholder:"HEADING" help:"The column of names, or - for none."`
	StatusColumn string `group:"For a file that is unclear" placeholder:"HEADING" help:"The column that says who is active, or - to import every row."`
}

// asFlags respells the options that the server's messages name.
var asFlags = strings.NewReplacer("option encoding", "option --encoding", "user_id_column", "--user-id-column",
	"email_column", "--email-column", "role_column", "--role-column", "name_column", "--name-column",
	"status_column", "--status-column")

func (c *importCommand) Run(ctx context.Context) error {
	file, err := readFile(c.File, api.MaxImportBytes)
	if err != nil {
		return err
	}
	if len(file) == 0 {
		return fmt.Errorf("%s is empty", c.File)
	}
	server, err := c.connect()
	if err != nil {
		return err
	}
	started, err := server.ImportMembers(ctx, c.Org, file, api.ImportOptions{
		DryRun: c.DryRun, Encoding: c.Encoding, StatusColumn: c.StatusColumn,
		UserIDColumn: c.UserIDColumn, EmailColumn: c.EmailColumn, RoleColumn: c.RoleColumn, NameColumn: c.NameColumn,
	})
	if problem, ok := errors.AsType[*api.Problem](err); ok && problem.Code == api.CodeUnreadableFile {
		return fmt.Errorf("%s: %s", c.File, asFlags.Replace(problem.Detail))
	}
	if err != nil {
		return err
	}
	fmt.Fprintf(os.Stderr, "Import %s: %s, read as %s.\n", started.ImportID, phrase.Plural(started.Total, "row"),
		started.File.Encoding)
	if source := started.File.Source; source != "" {
		fmt.Fprintf(os.Stderr, "It is an export of %s.\n", source)
	}
	if ignored := started.File.IgnoredColumns; len(ignored) > 0 {
		fmt.Fprintf(os.Stderr, "These columns are ignored: %q\n", ignored)
	}
	ended, err := follow(ctx, server, started)
	if err != nil {
		return fmt.Errorf(
			"stopped waiting, but the import goes on; follow it at /api/v1/organizations/%s/imports/%s: %w", c.Org,
			started.ImportID, err)
	}
	return c.report(ctx, server, ended)
}

// restartTimeout is how long the command waits for a server that is restarting.
const restartTimeout = time.Minute

// follow waits for an import to end.
func follow(ctx context.Context, server *client.Client, current api.Import) (api.Import, error) {
	show, answered := progress(), time.Now()
	for wait := 10 * time.Millisecond; !current.Status.Ended(); wait = min(2*wait, time.Second) {
		select {
		case <-ctx.Done():
			return current, ctx.Err()
		case <-time.After(wait):
		}
		switch latest, err := server.Import(ctx, current.OrganizationID, current.ImportID); {
		case err == nil:
			current, answered = latest, time.Now()
			show("Rows", int64(current.Processed), int64(current.Total))
		case !errors.Is(err, client.ErrUnavailable) || time.Since(answered) > restartTimeout:
			return current, err
		}
	}
	return current, nil
}

// printRows prints the rows with an outcome, or all if that is empty.
func (c *importCommand) printRows(
	ctx context.Context, server *client.Client, id api.ImportID, outcome api.RowOutcome,
) error {
	q := api.ImportRowQuery{Outcome: outcome, Paging: api.Paging{Limit: api.MaxPageSize}}
	for row, err := range server.ImportRows(ctx, c.Org, id, q) {
		switch {
		case err != nil:
		case c.JSON:
			err = json.NewEncoder(os.Stdout).Encode(row)
		case row.Code != "": // a row that was not reached has nothing to say
			_, err = fmt.Printf("line %d: %s (%s)\n", row.Line, asFlags.Replace(row.Message), row.Code)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *importCommand) report(ctx context.Context, server *client.Client, ended api.Import) error {
	outcomes, summary := []api.RowOutcome{api.RowFailed}, os.Stdout
	switch {
	case c.JSON:
		outcomes, summary = []api.RowOutcome{""}, os.Stderr
	case ended.Counts.Inactive > 0:
		outcomes = append(outcomes, api.RowSkipped)
	}
	for _, outcome := range outcomes {
		if err := c.printRows(ctx, server, ended.ImportID, outcome); err != nil {
			return err
		}
	}
	if ended.DryRun {
		fmt.Fprint(summary, "Dry run, so nothing has changed: ")
	}
	n := ended.Counts
	fmt.Fprintf(summary, "%d added, %d invited, %d unchanged, %d duplicate, %d failed", n.Added, n.Invited,
		n.Unchanged, n.Duplicate, n.Failed)
	if n.Inactive > 0 {
		fmt.Fprintf(summary, ", %d skipped as inactive", n.Inactive)
	}
	fmt.Fprintln(summary, ".")
	left := phrase.Plural(n.Skipped-n.Inactive, "row")
	switch {
	case ended.Status == api.ImportFailed:
		return fmt.Errorf("the import stopped with %s left: %s", left, ended.Error)
	case ended.Status == api.ImportCanceled:
		return fmt.Errorf("the import was canceled with %s left", left)
	case n.Failed > 0:
		return fmt.Errorf("%d of %s failed", n.Failed, phrase.Plural(ended.Total, "row"))
	}
	return nil
}
