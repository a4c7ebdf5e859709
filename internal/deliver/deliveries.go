package deliver

import (
	"cmp"
	"context"
	"strconv"
	"strings"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/store"
)

// deliveryPrefix and a delivery's number make its id.
const deliveryPrefix = "dlv_"

type delivery struct {
	api.Delivery
	seq, eventSeq int64
}

const deliveryColumns = `organization_id, webhook_id, seq, event_seq, event_id, event_type, created_at, status, attempts,
	last_attempt_at, next_attempt_at, response_status, error`

func scanDelivery(row db.Row) (d delivery, err error) {
	err = row.Scan(&d.OrganizationID, &d.WebhookID, &d.seq, &d.eventSeq, &d.EventID, &d.EventType, &d.CreatedAt, &d.Status,
		&d.Attempts, &d.LastAttemptAt, &d.NextAttemptAt, &d.ResponseStatus, &d.Error)
	d.DeliveryID = api.DeliveryID(deliveryPrefix + strconv.FormatInt(d.seq, 10))
	return d, err
}

func findDelivery(tx *db.Tx, hook api.WebhookID, seq int64) (*delivery, error) {
	return db.One(tx, scanDelivery, `SELECT `+deliveryColumns+` FROM webhook_deliveries
		WHERE webhook_id = $1 AND seq = $2`, hook, seq)
}

func deliveryByID(tx *db.Tx, hook api.WebhookID, id api.DeliveryID) (*delivery, error) {
	seq, _ := strconv.ParseInt(strings.TrimPrefix(string(id), deliveryPrefix), 10, 64) // no delivery has the number 0
	d, err := findDelivery(tx, hook, seq)
	if d == nil {
		return nil, cmp.Or(err, error(fault.Missing("Delivery", id)))
	}
	return d, nil
}

// Delivery returns one delivery with the event that is its body.
func (s *Webhooks) Delivery(
	ctx context.Context, call access.Call, hook api.WebhookID, id api.DeliveryID,
) (api.DeliveryDetail, error) {
	return store.ReadPlatform(ctx, s.Store, call, access.Platform, func(tx *store.Tx) (api.DeliveryDetail, error) {
		if _, err := findWebhook(tx.DB, hook); err != nil {
			return api.DeliveryDetail{}, err
		}
		d, err := deliveryByID(tx.DB, hook, id)
		if err != nil {
			return api.DeliveryDetail{}, err
		}
		event, err := db.One(tx.DB, journal.ScanEvent, `SELECT `+journal.EventColumns+` FROM events e
			WHERE organization_id = $1 AND seq = $2`, d.OrganizationID, d.eventSeq)
		return api.DeliveryDetail{Delivery: d.Delivery, Event: event}, err
	})
}

// EventTest is the type of the event that goes to one webhook, whatever that has asked for.
const EventTest = "webhook.test"

// Test queues an event for one webhook, which is signed and retried like any other.
func (s *Webhooks) Test(ctx context.Context, call access.Call, id api.WebhookID) (api.Message, error) {
	return store.ChangePlatform(ctx, s.Store, call, access.Platform, func(tx *store.Tx) (api.Message, error) {
		if _, err := findWebhook(tx.DB, id); err != nil {
			return api.Message{}, err
		}
		tx.Emit(EventTest, journal.Data{"webhook_id": id})
		return api.Message{Message: "Test event queued successfully"}, nil
	})
}

// Deliveries returns a page of a webhook's log.
func (s *Webhooks) Deliveries(
	ctx context.Context, call access.Call, id api.WebhookID, q api.DeliveryQuery,
) (api.DeliveryPage, error) {
	return store.ReadPlatform(ctx, s.Store, call, access.Platform, func(tx *store.Tx) (api.DeliveryPage, error) {
		if _, err := findWebhook(tx.DB, id); err != nil {
			return api.DeliveryPage{}, err
		}
		found, next, err := db.List[delivery]{
			Select: deliveryColumns, From: "webhook_deliveries", Scan: scanDelivery,
			Where: db.Where("webhook_id = ?", id).Equal("status", string(q.Status)).
				Equal("organization_id", string(q.OrganizationID)).Equal("event_type", q.EventType),
		}.Newest(tx.DB, q.CursorPaging, func(d delivery) int64 { return d.seq })
		page := api.DeliveryPage{Deliveries: make([]api.Delivery, len(found)), NextCursor: next}
		for i, d := range found {
			page.Deliveries[i] = d.Delivery
		}
		return page, err
	})
}

// Replay queues a delivery's event again, behind what its organization has pending, and returns
// the new delivery. For a delivery that is still pending, it ends the wait of its partition.
func (s *Webhooks) Replay(
	ctx context.Context, call access.Call, hook api.WebhookID, id api.DeliveryID,
) (api.Delivery, error) {
	return store.ChangePlatform(ctx, s.Store, call, access.Platform, func(tx *store.Tx) (api.Delivery, error) {
		q, err := lockQueuesOf(tx, hook)
		if err != nil {
			return api.Delivery{}, err
		}
		d, err := deliveryByID(tx.DB, hook, id)
		if err != nil {
			return api.Delivery{}, err
		}
		seq := d.seq
		if d.Status == api.DeliveryPending {
			tx.DB.Queue(`UPDATE webhook_deliveries SET next_attempt_at = $3
				WHERE organization_id = $1 AND webhook_id = $2 AND status = 'pending' AND next_attempt_at > $3`,
				d.OrganizationID, hook, tx.Now)
		} else {
			requeue(tx, q, []delivery{*d})
			seq = q.seq
		}
		recordReplay(tx, hook, journal.Data{"delivery_id": d.DeliveryID, "event_id": d.EventID})
		if d, err = findDelivery(tx.DB, hook, seq); err != nil {
			return api.Delivery{}, err
		}
		return d.Delivery, nil
	})
}

// ReplayFailed is for when an endpoint is back. It queues again what was given up, oldest first,
// and ends the wait of what is pending: a batch of each.
func (s *Webhooks) ReplayFailed(ctx context.Context, call access.Call, hook api.WebhookID) (api.WebhookReplay, error) {
	return store.ChangePlatform(ctx, s.Store, call, access.Platform, func(tx *store.Tx) (api.WebhookReplay, error) {
		q, err := lockQueuesOf(tx, hook)
		if err != nil {
			return api.WebhookReplay{}, err
		}
		failed, err := db.All(tx.DB, scanDelivery, `SELECT `+deliveryColumns+` FROM webhook_deliveries
			WHERE webhook_id = $1 AND status = 'failed' ORDER BY seq LIMIT $2`, hook, eventBatch)
		if err != nil {
			return api.WebhookReplay{}, err
		}
		requeue(tx, q, failed)
		// The latest first, so that calling again reaches others than those that have failed anew.
		hastened, err := tx.DB.Exec(`UPDATE webhook_deliveries SET next_attempt_at = $2 WHERE webhook_id = $1 AND seq IN (
			SELECT seq FROM webhook_deliveries WHERE webhook_id = $1 AND next_attempt_at > 0 AND next_attempt_at > $2
			ORDER BY next_attempt_at DESC LIMIT $3)`, hook, tx.Now, eventBatch)
		done := api.WebhookReplay{Replayed: len(failed), Hastened: int(hastened)}
		done.More = max(done.Replayed, done.Hastened) == eventBatch
		recordReplay(tx, hook, journal.Data{"replayed": done.Replayed, "hastened": done.Hastened})
		return done, err
	})
}

// lockQueuesOf is lockQueues on behalf of a webhook, which must exist.
func lockQueuesOf(tx *store.Tx, id api.WebhookID) (*queues, error) {
	if _, err := findWebhook(tx.DB, id); err != nil {
		return nil, err
	}
	return lockQueues(tx.DB)
}

func requeue(tx *store.Tx, q *queues, deliveries []delivery) {
	added := make([]newDelivery, len(deliveries))
	for i, d := range deliveries {
		added[i] = newDelivery{partition{d.OrganizationID, d.WebhookID}, d.eventSeq, d.EventID, d.EventType}
		tx.DB.Queue(`UPDATE webhook_deliveries SET status = 'replayed'
			WHERE webhook_id = $1 AND seq = $2 AND status = 'failed'`, d.WebhookID, d.seq)
	}
	q.add(added, tx.Now)
}

func recordReplay(tx *store.Tx, id api.WebhookID, facts journal.Data) {
	tx.Record(journal.Change{Action: "webhook.replayed", EntityType: "webhook", EntityID: string(id), Metadata: facts})
}
