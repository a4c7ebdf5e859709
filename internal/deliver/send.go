package deliver

import (
	"context"
	"errors"
	"net/http"
	"sync"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
)

const (
	// sendPoll is how often a replica with no deliveries under way looks for some.
	sendPoll = 200 * time.Millisecond
	// partitionsAtOnce is how many requests one webhook has in flight. Webhooks share no such limit,
	// so a dead one uses up only its own.
	partitionsAtOnce = 8
	// A partition's batch ends after batchSize deliveries or batchDuration, and is recorded in one commit.
	batchSize     = 50
	batchDuration = time.Second
)

// dueWebhooks selects the webhooks that have something to send at $1. The comparison with 0 is
// what lets the partial index serve it.
const dueWebhooks = `SELECT webhook_id FROM webhooks w WHERE NOT paused AND NOT deleted AND (
	SELECT min(next_attempt_at) FROM webhook_deliveries d
	WHERE d.webhook_id = w.webhook_id AND d.next_attempt_at > 0) <= $1`

// Send delivers what is queued until ctx ends.
func (s *Webhooks) Send(ctx context.Context) {
	client := newWebhookClient(s.Timeout)
	defer client.CloseIdleConnections()
	repeat(ctx, s.Log, "webhooks", sendPoll, func(ctx context.Context) (bool, error) {
		due, err := exists(ctx, s.Store.DB, dueWebhooks, s.Store.Now())
		if due {
			err = s.Store.DB.RunDue(ctx, "deliver-webhooks", 0, func(ctx context.Context) error {
				return s.servePartitions(ctx, client)
			})
		}
		return false, err
	})
}

// servePartitions sends a batch of each partition that is due, in a goroutine of its own, until it has
// been idle for a while. It returns only when all of them have ended.
func (s *Webhooks) servePartitions(ctx context.Context, client *http.Client) error {
	type outcome struct {
		partition
		err error
	}
	var running sync.WaitGroup
	defer running.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	busy, load := map[partition]bool{}, map[api.WebhookID]int{}
	ended := make(chan outcome, maxWebhooks*partitionsAtOnce)
	for last := time.Now(); len(busy) > 0 || time.Since(last) < leaseIdleTime; {
		due, err := s.duePartitions(ctx)
		if err != nil {
			return err
		}
		for _, p := range due {
			if !busy[p] && load[p.webhook] < partitionsAtOnce && len(busy) < cap(ended) {
				busy[p] = true
				load[p.webhook]++
				running.Go(func() { ended <- outcome{p, s.sendBatch(ctx, client, p)} })
			}
		}
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(pollInterval):
		case o := <-ended:
			if o.err != nil {
				return o.err
			}
			delete(busy, o.partition)
			load[o.webhook]--
			last = time.Now()
		}
	}
	return nil
}

// duePartitions returns, for each webhook, the partitions that have been due longest. Those under way are
// among them.
func (s *Webhooks) duePartitions(ctx context.Context) (partitions []partition, err error) {
	now := s.Store.Now()
	err = s.Store.DB.Read(ctx, db.AllOrganizations(), func(tx *db.Tx) error {
		hooks, err := db.All(tx, db.Column[api.WebhookID], dueWebhooks, now)
		if err != nil {
			return err
		}
		for _, hook := range hooks {
			organizations, err := db.All(tx, db.Column[api.OrganizationID], `SELECT organization_id FROM webhook_deliveries
				WHERE webhook_id = $1 AND next_attempt_at > 0 AND next_attempt_at <= $2
				ORDER BY next_attempt_at LIMIT $3`, hook, now, partitionsAtOnce)
			if err != nil {
				return err
			}
			for _, organization := range organizations {
				partitions = append(partitions, partition{organization, hook})
			}
		}
		return nil
	})
	return partitions, err
}

// deliveryBatch is the first deliveries of a partition. An event that is no longer stored is missing
// from events.
type deliveryBatch struct {
	webhook    webhook
	deliveries []delivery
	events     map[int64]api.Event
}

var eventKeyColumns = db.NewColumns("organization_id text, seq bigint")

// nextBatch reads what a partition sends next, which is nothing if it must wait.
func (s *Webhooks) nextBatch(tx *db.Tx, p partition) (b deliveryBatch, err error) {
	b.webhook, err = findWebhook(tx, p.webhook)
	if fault.Is(err, fault.NotFound) {
		return deliveryBatch{}, nil
	}
	if err != nil || b.webhook.Paused {
		return deliveryBatch{}, err
	}
	b.deliveries, err = db.All(tx, scanDelivery, `SELECT `+deliveryColumns+` FROM webhook_deliveries
		WHERE organization_id = $1 AND webhook_id = $2 AND status = 'pending'
		ORDER BY seq LIMIT $3`, p.organization, p.webhook, batchSize)
	if err != nil || len(b.deliveries) == 0 {
		return deliveryBatch{}, err
	}
	if next := b.deliveries[0].NextAttemptAt; next != nil && next.After(s.Store.Now()) {
		return deliveryBatch{}, nil
	}
	keys := eventKeyColumns.Set(len(b.deliveries))
	for _, d := range b.deliveries {
		keys.Add(string(p.organization), d.eventSeq)
	}
	b.events = map[int64]api.Event{}
	err = tx.EachOf(func(row db.Row) error {
		event, err := journal.ScanEvent(row)
		b.events[event.Metadata.Sequence] = event
		return err
	}, `SELECT `+journal.EventColumns+` FROM {rows} CROSS JOIN events e
		WHERE e.organization_id = r.organization_id AND e.seq = r.seq`, keys)
	return b, err
}

// sendBatch sends a partition's deliveries one after another, until one must be tried again.
func (s *Webhooks) sendBatch(ctx context.Context, client *http.Client, p partition) error {
	b, err := db.Read(ctx, s.Store.DB, db.Organizations(p.organization),
		func(tx *db.Tx) (deliveryBatch, error) { return s.nextBatch(tx, p) })
	if err != nil {
		return err
	}
	var attempted []delivery
	started := time.Now()
	for _, d := range b.deliveries {
		answer, failure := s.attempt(ctx, client, b, d)
		if failure != nil && ctx.Err() != nil {
			break // a shutdown is not an attempt
		}
		if errors.Is(failure, errGone) {
			if err := s.pauseGone(ctx, b.webhook, d); err != nil {
				return err
			}
		}
		s.recordAttempt(ctx, &d, answer, failure)
		attempted = append(attempted, d)
		if d.Status == api.DeliveryPending || time.Since(started) > batchDuration {
			break
		}
	}
	if len(attempted) == 0 {
		return nil
	}
	return s.Store.DB.Write(ctx, db.Organizations(p.organization), func(tx *db.Tx) error {
		q, err := lockQueues(tx)
		if err != nil {
			return err
		}
		for _, d := range attempted {
			// A replica that has lost its lease must not reopen what the next one has finished.
			tx.Queue(`UPDATE webhook_deliveries SET status = $4, attempts = $5, last_attempt_at = $6, next_attempt_at = $7,
				response_status = $8, error = $9
				WHERE organization_id = $1 AND webhook_id = $2 AND seq = $3 AND status = 'pending'`,
				p.organization, p.webhook, d.seq, d.Status, d.Attempts, d.LastAttemptAt, d.NextAttemptAt,
				d.ResponseStatus, d.Error)
		}
		q.advance(p, s.Store.Now())
		return nil
	})
}

// errEventPruned ends a replay that was asked for just as its event was pruned.
var errEventPruned = errors.New("the event is no longer stored")

func (s *Webhooks) attempt(ctx context.Context, client *http.Client, b deliveryBatch, d delivery) (response, error) {
	event, stored := b.events[d.eventSeq]
	if !stored {
		return response{}, errEventPruned
	}
	keys, err := b.webhook.keys(s.Box, s.Store.Now())
	if err != nil {
		return response{}, err
	}
	return post(ctx, client, b.webhook.URL, keys, event)
}

// recordAttempt notes the outcome of an attempt in a delivery.
func (s *Webhooks) recordAttempt(ctx context.Context, d *delivery, answer response, failure error) {
	now := s.Store.Now()
	d.Attempts++
	d.LastAttemptAt, d.NextAttemptAt, d.ResponseStatus, d.Error = &now, nil, answer.status, errorText(failure)
	switch {
	case failure == nil:
		d.Status = api.DeliverySucceeded
	case errors.Is(failure, errGone):
		d.NextAttemptAt = &now // due as soon as the webhook is resumed
	case now.Sub(d.CreatedAt) < s.RetryFor && !errors.Is(failure, errEventPruned):
		d.NextAttemptAt = new(now.Add(max(backoff(d.Attempts), answer.retryAfter)))
	default:
		d.Status = api.DeliveryFailed
		s.Log.ErrorContext(ctx, "a webhook delivery was given up", "webhook_id", d.WebhookID, "delivery_id", d.DeliveryID,
			"event_id", d.EventID, "attempts", d.Attempts, "error", d.Error)
	}
}
