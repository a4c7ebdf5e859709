package db

import (
	"context"
	"runtime"
	"time"
)

const (
	// maxKept is how many connections are kept for grouped transactions, in a pool that can spare them.
	maxKept = 2
	// maxCourtesy is how long a transaction holds back for those that are already at work. After that
	// they are taken to be waiting for something, and not using the processors.
	maxCourtesy = 50 * time.Millisecond
)

// door decides when a transaction may have one of PostgreSQL's connections.
type door struct {
	turns turns
	// working has an element for each single transaction that got in without overtaking. More of them
	// at once than the processors can keep busy would only make each slower.
	working chan struct{}
	// unkept has an element for each transaction that may not use a kept connection.
	unkept chan struct{}
}

func newDoor(connections int) *door {
	return &door{
		working: make(chan struct{}, max(2*runtime.GOMAXPROCS(0), 4)),
		unkept:  make(chan struct{}, connections-min(connections/3, maxKept)),
	}
}

// ticket is what a transaction has taken at the door, and gives back when it has ended.
type ticket struct {
	pass            func()
	working, unkept bool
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
		t.working = d.holdBack()
	}
	select {
	case d.unkept <- struct{}{}:
		t.unkept = true
		return t, nil
	case <-ctx.Done():
		return t, ctx.Err()
	}
}

// holdBack waits briefly for a place among the working, and reports whether it got one.
func (d *door) holdBack() bool {
	select {
	case d.working <- struct{}{}: // the usual case needs no timer
		return true
	default:
	}
	select {
	case d.working <- struct{}{}:
		return true
	case <-time.After(maxCourtesy):
		return false
	}
}

func (d *door) leave(t ticket) {
	if t.unkept {
		<-d.unkept
	}
	if t.working {
		<-d.working
	}
	if t.pass != nil {
		t.pass()
	}
}
