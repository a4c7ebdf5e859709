package ledger

import (
	"cmp"
	"errors"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/store"
)

// maxWaiters is how many connections may be in use waiting for busy organizations.
const maxWaiters = 4

// queue groups jobs into transactions. There is no timer: the jobs that arrive during one commit
// are the next batch, so a lone request waits for nothing and batches grow with the load.
//
// The main lane never waits for a lock. When another transaction holds an organization, its jobs
// move to a lane of their own, which waits in the database's queue for that lock. So a busy
// organization neither starves nor blocks the others.
type queue struct {
	store   *store.Store
	mode    store.Mode
	options Options
	waiters chan struct{}
	running sync.WaitGroup

	mu sync.Mutex
	// size counts the jobs that are waiting or under way, and bulk those of them that came by the batch route.
	size, bulk int
	main       *lane
	side       map[api.OrganizationID]*lane
}

func newQueue(store *store.Store, mode store.Mode, width int, options Options) *queue {
	return &queue{
		store: store, mode: mode, options: options, main: newLane("", width),
		waiters: make(chan struct{}, maxWaiters), side: map[api.OrganizationID]*lane{},
	}
}

func (q *queue) waiting() int {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.size
}

// add queues all of one request's jobs, or none.
func (q *queue) add(jobs ...*job) error {
	q.mu.Lock()
	defer q.mu.Unlock()
	bulk := len(jobs) > 0 && jobs[0].bulk
	if bulk && len(jobs) > q.options.QueueSize {
		return fault.Field("items", "may be at most %d here (the server's --queue-size)", q.options.QueueSize)
	}
	if len(jobs) > max(q.room(bulk), 0) {
		return fault.Outage("Too many requests are waiting; try again (the server's --queue-size)", nil)
	}
	for _, j := range jobs {
		q.count(j, 1)
		q.join(cmp.Or(q.side[j.organization], q.main), j)
	}
	return nil
}

// room is how many more jobs of one kind fit. Half of the queue is kept for single requests. One call's bulk items
// may be more than the other half, and what is over then does not count against single requests. It needs q.mu.
func (q *queue) room(bulk bool) int {
	free, bulkShare := q.options.QueueSize-q.size, q.options.QueueSize/2
	switch {
	case !bulk:
		return free + max(q.bulk-bulkShare, 0)
	case q.bulk > 0:
		return min(free, bulkShare-q.bulk)
	default:
		return free
	}
}

// count needs q.mu.
func (q *queue) count(j *job, change int) {
	q.size += change
	if j.bulk {
		q.bulk += change
	}
}

// join needs q.mu.
func (q *queue) join(l *lane, j *job) {
	if l.add(j) {
		q.running.Go(func() { q.serve(l) })
	}
}

func (q *queue) serve(l *lane) {
	for waiting := 0; ; {
		// Requests that have arrived, and only wait for a processor, get to join a small batch.
		if waiting < fairBatch {
			runtime.Gosched()
		}
		batch := q.take(l)
		if batch == nil {
			return
		}
		var skipped []*job
		if l.organization == "" {
			skipped = q.run(q.mode, batch)
		} else {
			q.waiters <- struct{}{}
			q.run(store.WaitForLock, batch)
			<-q.waiters
		}
		waiting = q.finish(l, batch, skipped)
	}
}

// run commits some jobs and answers them, except those that it returns as skipped.
func (q *queue) run(mode store.Mode, jobs []*job) (skipped []*job) {
	b := &batch{mode: mode}
	for _, j := range jobs {
		if time.Since(j.arrived) < q.store.DB.Timeout() {
			b.jobs = append(b.jobs, j)
		} else {
			j.answer(fault.Outage("The request waited too long for the database; try again", nil))
		}
	}
	if len(b.jobs) == 0 {
		return nil
	}
	err := b.commit(q.store)
	if err != nil && len(b.jobs) > 1 && !fault.Is(err, fault.Unavailable) {
		// Something in one request broke the transaction. Alone, it fails nobody else.
		for _, j := range b.jobs {
			if slices.ContainsFunc(skipped, func(earlier *job) bool { return earlier.organization == j.organization }) {
				skipped = append(skipped, j)
			} else {
				skipped = append(skipped, q.run(mode, []*job{j})...)
			}
		}
		return skipped
	}
	if err == nil {
		q.options.OnBatch(BatchStats{
			Writes: mode != store.ReadOnly, Requests: len(b.jobs), RoundTrips: b.work.db.RoundTrips(),
		})
	}
	for _, j := range b.jobs {
		if outcome := cmp.Or(err, j.err); errors.Is(outcome, errSkipped) {
			skipped = append(skipped, j)
		} else {
			j.answer(outcome)
		}
	}
	return skipped
}

// take is [lane.take], and closes a side lane that nobody serves any more.
func (q *queue) take(l *lane) []*job {
	q.mu.Lock()
	defer q.mu.Unlock()
	batch := l.take()
	if l.servers == 0 {
		delete(q.side, l.organization)
	}
	return batch
}

// finish moves skipped jobs to their side lanes, and behind them the jobs of the same organizations that were
// still waiting. It returns how many jobs are left in the lane.
func (q *queue) finish(l *lane, batch, skipped []*job) int {
	q.mu.Lock()
	defer q.mu.Unlock()
	l.finish(batch)
	for _, j := range batch {
		q.count(j, -1)
	}
	if len(skipped) == 0 {
		return len(l.jobs)
	}
	for _, j := range skipped {
		q.count(j, 1)
		if q.side[j.organization] == nil {
			q.side[j.organization] = newLane(j.organization, 1)
		}
	}
	for _, j := range append(skipped, l.remove(func(j *job) bool { return q.side[j.organization] != nil })...) {
		q.join(q.side[j.organization], j)
	}
	return len(l.jobs)
}
