package db

import (
	"context"
	"database/sql"
	"embed"
	"fmt"
	"strings"
	"text/template"

	"github.com/pressly/goose/v3"
)

// Migrations are written once, for SQLite, as templates. What render makes of a released one is
// part of the released format: it must never change.
//
//go:embed migrations/*.sql
var migrationFiles embed.FS

// postgresTypes spells SQLite's types for PostgreSQL. The C collation sorts as SQLite does.
var postgresTypes = strings.NewReplacer(" TEXT", ` text COLLATE "C"`, " BLOB", " bytea", " WITHOUT ROWID", "")

// isolation confines a table to the organizations that the transaction declared. FORCE binds the
// table's owner too, and the subqueries are evaluated once a statement, not once a row.
const isolation = `ALTER TABLE %[1]s ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
CREATE POLICY isolation ON %[1]s USING (
	organization_id = ANY ((SELECT nullif(current_setting('tenantry.organizations', true), '')::text[])::text[])
	OR (SELECT current_setting('tenantry.all_organizations', true) = 'on'));`

func render(name string, postgres bool) (string, error) {
	parsed, err := template.New(name).Funcs(template.FuncMap{
		"postgres": func() bool { return postgres },
		"isolate": func(table string) string {
			if !postgres {
				return ""
			}
			return fmt.Sprintf(isolation, table)
		},
	}).ParseFS(migrationFiles, "migrations/"+name)
	if err != nil {
		return "", err
	}
	var script strings.Builder
	if err := parsed.Execute(&script, nil); err != nil || !postgres {
		return script.String(), err
	}
	return "SET LOCAL search_path = " + schema + "; SET LOCAL tenantry.all_organizations = 'on';\n" +
		postgresTypes.Replace(script.String()), nil
}

func migrate(ctx context.Context, pool *sql.DB, dialect goose.Dialect) error {
	postgres := dialect == goose.DialectPostgres
	files, err := migrationFiles.ReadDir("migrations")
	if err != nil {
		return err
	}
	var migrations []*goose.Migration
	var newest int64
	for _, file := range files {
		if newest, err = goose.NumericComponent(file.Name()); err != nil {
			return err
		}
		migrations = append(migrations, goose.NewGoMigration(newest, &goose.GoFunc{
			RunTx: func(ctx context.Context, tx *sql.Tx) error {
				script, err := render(file.Name(), postgres)
				if err == nil {
					_, err = tx.ExecContext(ctx, script)
				}
				return err
			},
		}, nil))
	}
	table := "schema_versions"
	if postgres {
		table = schema + "." + table
	}
	provider, err := goose.NewProvider(dialect, pool, nil, goose.WithGoMigrations(migrations...),
		goose.WithTableName(table), goose.WithDisableGlobalRegistry(true))
	if err != nil {
		return err
	}
	stored, err := provider.GetDBVersion(ctx)
	if err != nil {
		return err
	}
	if stored > newest {
		return fmt.Errorf("the store has format %d, from a newer Tenantry; this one knows up to %d and has left it untouched", stored, newest)
	}
	_, err = provider.Up(ctx)
	return err
}
