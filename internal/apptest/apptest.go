// Package apptest runs real servers for tests, on SQLite and on PostgreSQL, and calls them over
// HTTP as a user would.
//
// PostgreSQL is the server at TENANTRY_TEST_POSTGRES_URL, or else a throw-away cluster. All the
// packages of one go test command share that cluster, and one build of the binary. With -short,
// tests that need either are skipped. A package that uses this one needs:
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
)

// Main runs a package's tests, cleans up after them, and fails on a goroutine that they left.
func Main(m *testing.M, ignore ...goleak.Option) {
	superviseClusterIfAsked()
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

// SkipIfShort leaves a test out of go test -short, which runs only what needs no more than SQLite
// and the test's own process. Unlike [Missing], that is never a failure.
func SkipIfShort(t testing.TB, needs string) {
	t.Helper()
	if testing.Short() {
		t.Skipf("-short leaves out what needs %s", needs)
	}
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
	// Asking less often as the wait grows leaves the processor to what is awaited.
	for start := time.Now(); !happened(); time.Sleep(10*time.Millisecond + time.Since(start)/20) {
		if time.Since(start) > time.Minute {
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
