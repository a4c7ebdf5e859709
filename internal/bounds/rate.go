package bounds

import (
	"fmt"
	"maps"
	"sync"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/fault"
)

// maxBuckets bounds the memory of a Rate, whose names strangers choose.
const maxBuckets = 50_000

// Rate is a token bucket for each name. A cost may be charged after the work, so a bucket can go into debt.
// A nil Rate allows everything.
type Rate struct {
	// A bucket holds capacity, and takes period to fill from empty.
	capacity float64
	period   time.Duration

	mu sync.Mutex
	// fullAt is when each bucket will be full again. One that is absent is full.
	fullAt map[string]time.Time
	// latest is the latest time that any call has given, by which a clock that was set back is noticed.
	latest time.Time
}

// NewRate returns buckets that hold capacity, and gain as much in each period. It is nil for a capacity of 0.
func NewRate(capacity int64, period time.Duration) *Rate {
	if capacity == 0 {
		return nil
	}
	return &Rate{capacity: float64(capacity), period: period, fullAt: map[string]time.Time{}}
}

// Wait returns how long it is until a name's bucket has a token, or 0 if it has one now.
func (r *Rate) Wait(name string, now time.Time) time.Duration {
	if r == nil {
		return 0
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.wait(name, now)
}

// Take takes a token if there is one, and otherwise returns how long to wait.
func (r *Rate) Take(name string, now time.Time) time.Duration {
	if r == nil {
		return 0
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	wait := r.wait(name, now)
	if wait == 0 {
		r.charge(name, 1, now)
	}
	return wait
}

// Charge takes tokens, whether or not there are that many.
func (r *Rate) Charge(name string, cost int64, now time.Time) {
	if r == nil {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.charge(name, cost, now)
}

// maxSetback is how far the clock may go back before all buckets are filled. Else callers would wait that long.
const maxSetback = 5 * time.Second

func (r *Rate) wait(name string, now time.Time) time.Duration {
	switch {
	case now.After(r.latest):
		r.latest = now
	case r.latest.Sub(now) > maxSetback:
		r.latest = now
		clear(r.fullAt)
	}
	fullAt, known := r.fullAt[name]
	if !known {
		return 0
	}
	return max(fullAt.Sub(now)+r.refill(1)-r.period, 0)
}

func (r *Rate) charge(name string, cost int64, now time.Time) {
	fullAt, known := r.fullAt[name]
	if !known && len(r.fullAt) >= maxBuckets {
		r.forgetFullest(now)
	}
	if fullAt.Before(now) {
		fullAt = now
	}
	r.fullAt[name] = fullAt.Add(r.refill(cost))
}

// refill is how long a bucket takes to gain some tokens.
func (r *Rate) refill(tokens int64) time.Duration {
	return time.Duration(float64(r.period) * float64(tokens) / r.capacity)
}

// forgetFullest halves the buckets, and keeps those that have been drawn on most.
func (r *Rate) forgetFullest(now time.Time) {
	for within := r.period >> 12; len(r.fullAt) > maxBuckets/2; within = 4*within + 1 {
		maps.DeleteFunc(r.fullAt, func(_ string, fullAt time.Time) bool { return fullAt.Sub(now) <= within })
	}
}

// TooFast returns the refusal of a caller who should come back after a wait. flag is the one that raises the bound.
func TooFast(wait time.Duration, flag, format string, args ...any) *fault.Error {
	e := fault.New(fault.Exhausted, api.CodeRateLimited, "%s (the server's --%s)", fmt.Sprintf(format, args...), flag)
	e.RetryAfter = int64((wait + time.Second - 1) / time.Second)
	return e
}
