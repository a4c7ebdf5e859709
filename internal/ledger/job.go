package ledger

import (
	"context"
	"time"

	"go.opentelemetry.io/otel/trace"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/store"
)

// job is one request, from its arrival to its answer.
type job struct {
	organization api.OrganizationID
	call         access.Call
	gate         store.Gate
	reads        Prefetch
	path         store.Prefetch
	arrived      time.Time
	// bulk is set for an item of the batch route. The queue keeps room for single requests beside those.
	bulk bool

	counters *Counters
	// run must change nothing before it returns a refusal, except to record that.
	run  func(*Counters) error
	err  error
	done chan struct{}
}

func (j *job) answer(err error) {
	j.err = err
	close(j.done)
}

// pending is a job together with its reply.
type pending[T any] struct {
	job   *job
	reply T
}

// prepare makes a job ready to be queued, to run fn. A retry under an idempotency key gets the first answer instead.
func prepare[T any](q *queue, j *job, fn func(*Counters) (T, error)) *pending[T] {
	p := &pending[T]{job: j}
	j.run = func(c *Counters) (err error) {
		p.reply, err = store.Once(c.tx, func() (T, error) {
			if err := c.tx.Admit(j.gate); err != nil {
				return *new(T), err
			}
			return fn(c)
		})
		return err
	}
	j.planRequest(q.store.LastCatalog())
	j.arrived, j.done = time.Now(), make(chan struct{})
	return p
}

// await returns once the job's batch has committed. The wait is bounded by the database's timeout. Leaving early
// would not stop the commit.
func (p *pending[T]) await() (T, error) {
	<-p.job.done
	if p.job.err != nil {
		return *new(T), p.job.err
	}
	return p.reply, nil
}

// run queues the job alone, and waits for it.
func (p *pending[T]) run(ctx context.Context, q *queue) (T, error) {
	if parent := trace.SpanFromContext(ctx); parent.IsRecording() {
		_, span := parent.TracerProvider().Tracer("tenantry").Start(ctx, "grouped transaction")
		defer span.End()
	}
	if err := q.add(p.job); err != nil {
		return *new(T), err
	}
	return p.await()
}

// submit runs fn in one of the queue's batches, and returns once that has committed.
func submit[T any](ctx context.Context, q *queue, j *job, fn func(*Counters) (T, error)) (T, error) {
	return prepare(q, j, fn).run(ctx, q)
}

// BatchRead is [store.Read] for the small reads that a product makes on every request. Those that
// arrive together share one snapshot, taken after the last of them arrived, so none is stale. fn
// should read only what prefetch names, since the others wait for it.
func BatchRead[T any](
	ctx context.Context, l *Ledger, call access.Call, organization api.OrganizationID, gate store.Gate,
	prefetch Prefetch, fn func(*store.Tx, *Counters) (T, error),
) (T, error) {
	call.IdempotencyKey, gate.WhileSuspended = "", true
	j := &job{organization: organization, call: call, gate: gate, reads: prefetch}
	return submit(ctx, l.checks, j, func(c *Counters) (T, error) { return fn(c.tx, c) })
}

// BatchWrite is [BatchRead] for a call that counts usage, and changes nothing else.
func BatchWrite[T any](
	ctx context.Context, l *Ledger, call access.Call, organization api.OrganizationID, gate store.Gate,
	prefetch Prefetch, fn func(*store.Tx, *Counters) (T, error),
) (T, error) {
	j := &job{organization: organization, call: call, gate: gate, reads: prefetch}
	return submit(ctx, l.writes, j, func(c *Counters) (T, error) { return fn(c.tx, c) })
}
