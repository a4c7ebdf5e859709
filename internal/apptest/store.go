package apptest

import (
	"fmt"
	"os"
	"runtime"
	"sync"
	"testing"

	"github.com/tenantry/tenantry/internal/pgtest"
)

// Store is a place for a server's data, which lasts as long as a test.
type Store struct {
	Folder string
	// URL is empty for SQLite.
	URL string
}

// Flags name the store on a command line.
func (s Store) Flags() []string {
	if s.URL == "" {
		return []string{"--data", s.Folder}
	}
	return []string{"--data", s.Folder, "--database-url", s.URL}
}

// SQLite returns an empty store on SQLite.
func SQLite(t testing.TB) Store { return Store{Folder: t.TempDir()} }

const postgresVariable = "TENANTRY_TEST_POSTGRES_URL"

// Postgres returns an empty store on the PostgreSQL server that all tests share.
func Postgres(t testing.TB) Store {
	t.Helper()
	return postgresStore(t, func() (string, error) { return "", nil })
}

// postgresStore returns a new store on the shared server, as a copy of a template if there is one.
func postgresStore(t testing.TB, template func() (url string, err error)) Store {
	t.Helper()
	SkipIfShort(t, "PostgreSQL")
	if _, err := pgtest.Tool("initdb"); err != nil && os.Getenv(postgresVariable) == "" {
		Missing(t, "PostgreSQL: install it, or set "+postgresVariable)
	}
	server, err := postgres()
	Must(t, err)
	source, err := template()
	Must(t, err)
	url, drop, err := server.Database(source)
	Must(t, err)
	t.Cleanup(func() { Must(t, drop()) })
	return Store{Folder: t.TempDir(), URL: url}
}

var postgres = sync.OnceValues(func() (*pgtest.Server, error) {
	if url := os.Getenv(postgresVariable); url != "" {
		server, err := pgtest.NewServer(url)
		if err != nil {
			return nil, err
		}
		AtExit(server.Close)
		return server, nil
	}
	url, err := sharedCluster()
	if err != nil {
		return nil, err
	}
	return pgtest.NewServer(url) // its databases are deleted with the cluster
})

// newSharedCluster starts a cluster that never waits for the disk. It has connections for as many
// packages as go test runs at once.
func newSharedCluster() (*pgtest.Cluster, error) {
	connections := 300 * min(runtime.NumCPU(), 8)
	return pgtest.NewCluster("fsync=off", "full_page_writes=off", fmt.Sprint("max_connections=", connections))
}

// NeedsCluster ends a test that starts a PostgreSQL cluster, if it cannot or should not here.
func NeedsCluster(t testing.TB) {
	t.Helper()
	SkipIfShort(t, "PostgreSQL")
	if _, err := pgtest.Tool("initdb"); err != nil {
		Missing(t, "PostgreSQL's binaries, to start a cluster")
	}
}

// OwnCluster starts a PostgreSQL cluster for one test, which may crash it or give it settings such
// as "wal_level=replica". It also returns a new store in that cluster.
func OwnCluster(t testing.TB, settings ...string) (*pgtest.Cluster, Store) {
	t.Helper()
	NeedsCluster(t)
	cluster, err := pgtest.NewCluster(settings...)
	Must(t, err)
	t.Cleanup(func() { Must(t, cluster.Close()) })
	server, err := pgtest.NewServer(cluster.URL)
	Must(t, err)
	url, _, err := server.Database("")
	Must(t, err)
	return cluster, Store{Folder: t.TempDir(), URL: url}
}

// EachStore runs a test with an empty store of each database, in parallel with other tests. With -short it runs on
// SQLite only.
func EachStore(t *testing.T, test func(*testing.T, Store)) { each(t, SQLite, Postgres, test) }

// Each runs a test against a new server on each database. flags are those of tenantry serve.
func Each(t *testing.T, test func(*testing.T, *Server), flags ...string) {
	each(t, migratedSQLite, migratedPostgres, func(t *testing.T, store Store) { test(t, Start(t, store, flags...)) })
}

func each(t *testing.T, sqlite, postgres func(testing.TB) Store, test func(*testing.T, Store)) {
	t.Parallel()
	t.Run("sqlite", func(t *testing.T) { test(t, sqlite(t)) })
	if !testing.Short() {
		t.Run("postgres", func(t *testing.T) { test(t, postgres(t)) })
	}
}
