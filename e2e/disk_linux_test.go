package e2e

import (
	"testing"

	"golang.org/x/sys/unix"

	"github.com/tenantry/tenantry/internal/apptest"
)

// A limit on the size of the server's files stands for a full disk, since it needs no privilege:
// in both cases a write that would grow the log fails.
func TestAFullDiskIsAnOutageThatLosesNothing(t *testing.T) {
	t.Parallel()
	s := apptest.StartProcess(t, apptest.SQLite(t))
	l := startLoad(t, s)
	var roomy unix.Rlimit
	apptest.Must(t, unix.Prlimit(s.PID, unix.RLIMIT_FSIZE, nil, &roomy))
	for range *rounds {
		l.advance(50)
		apptest.Must(t, unix.Prlimit(s.PID, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: 4096, Max: roomy.Max}, nil))
		l.awaitOutage()
		l.current.Load().Check(`{"amounts": {"credits": 0}}`).OK()
		apptest.Must(t, unix.Prlimit(s.PID, unix.RLIMIT_FSIZE, &roomy, nil))
	}
	l.advance(50)
	l.check()
}
