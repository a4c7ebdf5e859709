package db

import (
	"context"
	"net"
	"runtime"
	"strings"
	"time"
)

const (
	// maxKept is how many connections are kept for grouped transactions, in a pool that can spare them.
	maxKept = 2
	// maxWork is how long a transaction counts as working. After that it is taken to be waiting for
	// something, and not using the processors.
	maxWork = 50 * time.Millisecond
)

// door decides when a transaction may have one of PostgreSQL's connections.
type door struct {
	turns turns
	// working has an element for each single transaction that has just begun. Where the database shares
	// the processors, more of them than those can keep busy would only make each slower.
	working chan struct{}
	// unkept has an element for each transaction that may not use a kept connection.
	unkept chan struct{}
}

func newDoor(host string, connections int) *door {
	working := connections
	if host == "localhost" || strings.HasPrefix(host, "/") || net.ParseIP(host).IsLoopback() {
		working = max(2*runtime.GOMAXPROCS(0), 4)
	}
	return &door{working: make(chan struct{}, working), unkept: make(chan struct{}, connections-min(connections/3, maxKept))}
}

// ticket is what a transaction has taken at the door, and gives back when it has ended.
type ticket struct {
	pass func()
	// working gives its place back when it fires.
	working *time.Timer
	unkept  bool
}

// enter waits until a transaction may go on. Whatever it returns, the ticket must be given to leave.
func (d *door) enter(ctx context.Context, scope Scope) (t ticket, err error) {
	if scope.grouped && scope.behind == nil {
		return t, nil
	}
	if !scope.grouped {
		if scope.behind != nil {
			if t.pass, err = d.turns.take(ctx, string(*scope.behind)); err != nil {
				return t, err
			}
		}
		if err := occupy(ctx, d.working); err != nil {
			return t, err
		}
		t.working = time.AfterFunc(maxWork, func() { <-d.working })
	}
	err = occupy(ctx, d.unkept)
	t.unkept = err == nil
	return t, err
}

func (d *door) leave(t ticket) {
	if t.unkept {
		<-d.unkept
	}
	if t.working != nil && t.working.Stop() {
		<-d.working
	}
	if t.pass != nil {
		t.pass()
	}
}

// occupy waits for one of some places, in order of arrival.
func occupy(ctx context.Context, places chan<- struct{}) error {
	select {
	case places <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
