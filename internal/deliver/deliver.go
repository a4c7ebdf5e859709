// Package deliver sends what transactions have queued in the outboxes: mail to an SMTP server or a folder, and
// events to NATS and to webhooks. It also manages webhooks, lists the types of event, and talks to Consul.
//
// No request waits for a delivery. Each destination has its own loop and its own position in the database, so one
// that is down delays no other. A message is sent first and marked as sent afterwards. A crash between the two
// therefore repeats the message under the same id, and never loses it.
package deliver

import (
	"context"
	"log/slog"
	"math/rand/v2"
	"time"

	"github.com/tenantry/tenantry/internal/db"
)

const (
	// pollInterval is how often an idle loop looks for events, with one indexed read.
	pollInterval = 100 * time.Millisecond
	// leaseIdleTime is how long a replica keeps a lease after its last work. Taking a lease and giving
	// it back are writes, which a steady trickle should not pay for each message.
	leaseIdleTime = 3 * time.Second
	// failurePause is how long a loop waits after it has failed.
	failurePause = time.Second
)

// repeat calls step until ctx ends: at once while it reports more to do, else after a pause.
func repeat(
	ctx context.Context, log *slog.Logger, name string, pause time.Duration,
	step func(context.Context) (more bool, err error),
) {
	var warnings logLimiter
	for ctx.Err() == nil {
		switch more, err := step(ctx); {
		case err != nil && ctx.Err() == nil:
			warnings.warn(ctx, log, "delivery failed, and will be tried again", "task", name, "error", err)
			sleep(ctx, failurePause)
		case !more:
			sleep(ctx, pause)
		}
	}
}

// runLeased calls step under a lease, so on one replica at a time, until it has found no work for a
// while. It returns at once if another replica has the lease.
func runLeased(
	ctx context.Context, database *db.DB, lease string, step func(context.Context) (worked bool, err error),
) error {
	return database.RunDue(ctx, lease, 0, func(ctx context.Context) error {
		for last := time.Now(); ctx.Err() == nil && time.Since(last) < leaseIdleTime; {
			switch worked, err := step(ctx); {
			case err != nil:
				return err
			case worked:
				last = time.Now()
			default:
				sleep(ctx, pollInterval)
			}
		}
		return nil
	})
}

func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}

// exists reports whether a query over all organizations gives any row.
func exists(ctx context.Context, database *db.DB, query string, args ...any) (bool, error) {
	return db.Read(ctx, database, db.AllOrganizations(), func(tx *db.Tx) (bool, error) {
		return db.Exists(tx, query, args...)
	})
}

// logLimiter logs at most once a minute, so that a lasting fault does not flood the log.
type logLimiter struct{ last time.Time }

func (l *logLimiter) warn(ctx context.Context, log *slog.Logger, message string, args ...any) {
	if time.Since(l.last) >= time.Minute {
		l.last = time.Now()
		log.WarnContext(ctx, message, args...)
	}
}

// The waits between the attempts at one message.
const (
	firstBackoff = 5 * time.Second
	maxBackoff   = time.Hour
)

// backoff is the wait after a number of failed attempts. It doubles with each, less up to a fifth
// at random, so that what failed together does not return together.
func backoff(attempts int) time.Duration {
	wait := min(firstBackoff<<min(attempts-1, 16), maxBackoff)
	return wait - rand.N(wait/5)
}
