// Package apptest runs real servers for tests, on SQLite and on PostgreSQL, and calls them over
// HTTP as a user would.
//
// PostgreSQL is the server at TENANTRY_TEST_POSTGRES_URL, or else a throw-away cluster. A package
// that uses this one needs:
//
//	func TestMain(m *testing.M) { apptest.Main(m) }
package apptest

import (
	"errors"
	"fmt"
	"os"
	"reflect"
	"slices"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/tenantry/tenantry/internal/pgtest"
)

// Main runs a package's tests, cleans up after them, and fails on a goroutine that they left.
func Main(m *testing.M, ignore ...goleak.Option) {
	code := m.Run()
	var errs []error
	for _, cleanup := range slices.Backward(atExit.cleanups) {
		errs = append(errs, cleanup())
	}
	if code == 0 {
		errs = append(errs, goleak.Find(ignore...))
	}
	if err := errors.Join(errs...); err != nil {
		fmt.Fprintln(os.Stderr, err)
		code = 1
	}
	os.Exit(code)
}

var atExit struct {
	sync.Mutex
	cleanups []func() error
}

// AtExit has [Main] run a function after the package's last test.
func AtExit(cleanup func() error) {
	atExit.Lock()
	defer atExit.Unlock()
	atExit.cleanups = append(atExit.cleanups, cleanup)
}

// Missing ends a test that needs something which is not installed: with a skip that says what, or
// under CI=true with a failure.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf("CI needs %s", what)
	}
	t.Skipf("skipped for want of %s", what)
}

var postgres = sync.OnceValues(func() (*pgtest.Server, error) {
	if url := os.Getenv("TENANTRY_TEST_POSTGRES_URL"); url != "" {
		server, err := pgtest.NewServer(url)
		if err == nil {
			AtExit(server.Close)
		}
		return server, err
	}
	cluster, err := pgtest.NewCluster("fsync=off", "full_page_writes=off")
	if err != nil {
		return nil, err
	}
	AtExit(cluster.Close)
	return pgtest.NewServer(cluster.URL)
})

// Store is an empty place for a server's data, which lasts as long as a test.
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

// SQLite returns a new store on SQLite.
func SQLite(t testing.TB) Store { return Store{Folder: t.TempDir()} }

// Postgres returns a new store on PostgreSQL.
func Postgres(t testing.TB) Store {
	t.Helper()
	server, err := postgres()
	if errors.Is(err, pgtest.ErrNotInstalled) {
		Missing(t, "PostgreSQL: install it, or set TENANTRY_TEST_POSTGRES_URL")
	}
	Must(t, err)
	url, giveBack, err := server.Database()
	Must(t, err)
	t.Cleanup(func() { Must(t, giveBack()) })
	return Store{Folder: t.TempDir(), URL: url}
}

// EachStore runs a test on each database, in parallel with other tests.
func EachStore(t *testing.T, test func(*testing.T, Store)) {
	t.Parallel()
	t.Run("sqlite", func(t *testing.T) { test(t, SQLite(t)) })
	t.Run("postgres", func(t *testing.T) { test(t, Postgres(t)) })
}

// Each runs a test against a new server on each database. flags are those of tenantry serve.
func Each(t *testing.T, test func(*testing.T, *Server), flags ...string) {
	EachStore(t, func(t *testing.T, store Store) { test(t, Start(t, store, flags...)) })
}

// Must ends a test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Eventually waits for something that happens in the background and gives no signal.
func Eventually(t testing.TB, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !happened(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// Together makes n requests at the same moment, and returns how many got each status.
func Together(n int, request func(i int) *Reply) map[int]int {
	start, statuses := make(chan struct{}), make([]int, n)
	var running sync.WaitGroup
	for i := range n {
		running.Go(func() {
			<-start
			statuses[i] = request(i).Status
		})
	}
	close(start)
	running.Wait()
	counts := map[int]int{}
	for _, status := range statuses {
		counts[status]++
	}
	return counts
}

// Equal fails a test, and lets it go on, unless two values are deeply equal.
func Equal[T any](t testing.TB, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}
