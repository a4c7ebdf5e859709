package apptest

import (
	"context"
	"os"
	"sync"
	"testing"
	"time"

	"github.com/tenantry/tenantry/internal/db"
)

// Migrating a store takes longer than most tests do. So it is done once, and tests get copies.

func migratedSQLite(t testing.TB) Store {
	t.Helper()
	template, err := sqliteTemplate()
	Must(t, err)
	store := SQLite(t)
	Must(t, os.CopyFS(store.Folder, os.DirFS(template)))
	return store
}

func migratedPostgres(t testing.TB) Store {
	t.Helper()
	return postgresStore(t, postgresTemplate)
}

var sqliteTemplate = sync.OnceValues(func() (string, error) {
	return sharedFile("sqlite-template", func(path string) error { return migrate(db.Config{Folder: path}) })
})

var postgresTemplate = sync.OnceValues(func() (string, error) {
	server, err := postgres()
	if err != nil {
		return "", err
	}
	url, _, err := server.Database("")
	if err != nil {
		return "", err
	}
	return url, migrate(db.Config{URL: url})
})

func migrate(config db.Config) error {
	config.Timeout = time.Minute
	database, err := db.Open(context.Background(), config)
	if err != nil {
		return err
	}
	return database.Close()
}
