package deliver

import (
	"context"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/db"
)

const deliveryKey = "organization_id, webhook_id, seq"

// partition is the queue of one organization's events to one webhook. It is served strictly in order,
// and apart from every other.
type partition struct {
	organization api.OrganizationID
	webhook      api.WebhookID
}

// queues is the lock on all partitions, held until its transaction ends. No admission takes it.
type queues struct {
	tx *db.Tx
	// seq is the number of the last delivery.
	seq int64
}

func lockQueues(tx *db.Tx) (*queues, error) {
	seq, err := db.Value[int64](tx, `INSERT INTO delivery_head (id, seq) VALUES (1, 0)
		ON CONFLICT (id) DO UPDATE SET seq = delivery_head.seq RETURNING seq`)
	return &queues{tx, seq}, err
}

// newDelivery is an event to be added to a partition.
type newDelivery struct {
	partition
	eventSeq           int64
	eventID, eventType string
}

var newDeliveryColumns = db.NewColumns(`organization_id text, webhook_id text, seq bigint,
	event_seq bigint, event_id text, event_type text, created_at bigint`)

// add puts deliveries at the ends of their partitions.
func (q *queues) add(added []newDelivery, now time.Time) {
	if len(added) == 0 {
		return
	}
	set, partitions := newDeliveryColumns.Set(len(added)), map[partition]bool{}
	for _, d := range added {
		q.seq++
		set.Add(string(d.organization), string(d.webhook), q.seq, d.eventSeq, d.eventID, d.eventType, db.Micros(now))
		partitions[d.partition] = true
	}
	q.tx.QueueSet(
		`INSERT INTO webhook_deliveries (organization_id, webhook_id, seq, event_seq, event_id, event_type, created_at)
		SELECT * FROM {rows}`, set)
	q.tx.Queue(`UPDATE delivery_head SET seq = $1`, q.seq)
	for p := range partitions {
		q.advance(p, now)
	}
}

// advance makes the first pending delivery of a partition due, unless it has a time already.
func (q *queues) advance(p partition, now time.Time) {
	q.tx.Queue(`UPDATE webhook_deliveries SET next_attempt_at = $3
		WHERE organization_id = $1 AND webhook_id = $2 AND next_attempt_at = 0 AND seq = (
			SELECT min(seq) FROM webhook_deliveries WHERE organization_id = $1 AND webhook_id = $2 AND status = 'pending')`,
		p.organization, p.webhook, now)
}

// dispatch queues the oldest new events for the webhooks that want them, and reports whether
// there may be more.
func (q *queues) dispatch(now time.Time) (bool, error) {
	events, err := oldestEvents(q.tx, db.Where("NOT dispatched"))
	if err != nil || len(events) == 0 {
		return false, err
	}
	hooks, err := db.All(q.tx, scanWebhook, `SELECT `+webhookColumns+` FROM webhooks WHERE NOT deleted`)
	if err != nil {
		return false, err
	}
	var added []newDelivery
	taken := 0
	for ; taken < len(events) && len(added) < eventBatch; taken++ {
		event := events[taken]
		for _, hook := range hooks {
			if hook.wants(event) {
				added = append(added, newDelivery{
					partition{event.Metadata.OrganizationID, hook.WebhookID}, event.Metadata.Sequence, event.ID, event.Type,
				})
			}
		}
	}
	q.add(added, now)
	markEvents(q.tx, "dispatched", events[:taken])
	return taken < len(events) || taken == eventBatch, nil
}

// Dispatch fills the webhooks' queues from the outbox until ctx ends. It does no network I/O, so
// every replica runs it, and the lock of the queues lets one at a time do so.
func (s *Webhooks) Dispatch(ctx context.Context) {
	repeat(ctx, s.Log, "dispatch", pollInterval, func(ctx context.Context) (more bool, err error) {
		if due, err := exists(ctx, s.Store.DB, `SELECT 1 FROM events WHERE NOT dispatched`); !due {
			return false, err
		}
		err = s.Store.DB.Write(ctx, db.AllOrganizations(), func(tx *db.Tx) error {
			q, err := lockQueues(tx)
			if err != nil {
				return err
			}
			more, err = q.dispatch(s.Store.Now())
			return err
		})
		return more, err
	})
}
