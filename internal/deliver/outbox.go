package deliver

import (
	"context"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/store"
)

// eventBatch is how many events one transaction handles. On SQLite admissions wait behind it.
const eventBatch = 200

// oldestEvents reads a batch of events. Each organization's come in order and with none skipped: they
// commit in order under its lock, and its time never runs backwards.
func oldestEvents(tx *db.Tx, where *db.Filter) ([]api.Event, error) {
	return db.List[api.Event]{
		Select: journal.EventColumns, From: "events e", Where: where, Scan: journal.ScanEvent,
		OrderBy: "created_at, organization_id, seq",
	}.Rows(tx, eventBatch, 0)
}

// byOrganization splits events into the run of each organization, keeping their order.
func byOrganization(events []api.Event) map[api.OrganizationID][]api.Event {
	runs := map[api.OrganizationID][]api.Event{}
	for _, event := range events {
		runs[event.Metadata.OrganizationID] = append(runs[event.Metadata.OrganizationID], event)
	}
	return runs
}

// markEvents sets a flag of events from [oldestEvents]. Each organization's must be a prefix of what that returned.
// The caller holds the lock of the queues, or two that mark the same rows could deadlock.
func markEvents(tx *db.Tx, flag string, events []api.Event) {
	for organization, run := range byOrganization(events) {
		tx.Queue(`UPDATE events SET `+flag+` = TRUE WHERE organization_id = $1 AND seq BETWEEN $2 AND $3`,
			organization, run[0].Metadata.Sequence, run[len(run)-1].Metadata.Sequence)
	}
}

// Outbox prunes what has been delivered, and measures what has not.
type Outbox struct {
	Store *store.Store
	// Retention is how long delivered events and the log of deliveries are kept; 0 is for ever.
	Retention time.Duration
	// ForNATS is set when events are owed to NATS.
	ForNATS bool
}

// Prune deletes what is past the retention, but no event that a destination is still owed or
// that a logged delivery could replay.
func (o *Outbox) Prune(ctx context.Context) error {
	database := o.Store.DB
	if err := o.pruneDeletedWebhooks(ctx); err != nil || o.Retention == 0 {
		return err
	}
	cutoff := o.Store.Now().Add(-o.Retention)
	if err := database.Prune(ctx, "webhook_deliveries", deliveryKey, `status <> 'pending' AND last_attempt_at < $1`,
		cutoff); err != nil {
		return err
	}
	delivered := `dispatched AND created_at < $1 AND NOT EXISTS (SELECT 1 FROM webhook_deliveries d
		WHERE d.organization_id = events.organization_id AND d.event_seq = events.seq)`
	if o.ForNATS {
		delivered += ` AND published`
	}
	return database.Prune(ctx, "events", "organization_id, seq", delivered, cutoff)
}

func (o *Outbox) pruneDeletedWebhooks(ctx context.Context) error {
	database := o.Store.DB
	deleted, err := db.Read(ctx, database, db.Organizations(), func(tx *db.Tx) ([]api.WebhookID, error) {
		return db.All(tx, db.Column[api.WebhookID], `SELECT webhook_id FROM webhooks WHERE deleted`)
	})
	if err != nil {
		return err
	}
	for _, id := range deleted {
		if err := database.Prune(ctx, "webhook_deliveries", deliveryKey, `webhook_id = $1`, id); err != nil {
			return err
		}
		// Once ctx has ended, the first call may have left rows, and this one does nothing.
		if err := database.Prune(ctx, "webhooks", "webhook_id", `webhook_id = $1`, id); err != nil {
			return err
		}
	}
	return nil
}

// Backlog is what waits to be delivered.
type Backlog struct {
	// Events are owed to NATS, or are not yet in the webhooks' queues.
	Events int64
	// OldestEvent is how long the first of them has waited.
	OldestEvent      time.Duration
	Mail, Deliveries int64
}

// Backlog counts what waits.
func (o *Outbox) Backlog(ctx context.Context) (b Backlog, err error) {
	waiting := `FROM events WHERE NOT dispatched`
	if o.ForNATS {
		waiting = `FROM (SELECT created_at FROM events WHERE NOT published
			UNION ALL SELECT created_at FROM events WHERE NOT dispatched AND published) AS waiting`
	}
	var since time.Time
	err = o.Store.DB.Read(ctx, db.AllOrganizations(), func(tx *db.Tx) error {
		return tx.Each(func(row db.Row) error { return row.Scan(&b.Events, &since, &b.Mail, &b.Deliveries) },
			`SELECT count(*), min(created_at), (SELECT count(*) FROM mail), (SELECT count(*) FROM webhook_deliveries
				WHERE status = 'pending' AND webhook_id IN (SELECT webhook_id FROM webhooks WHERE NOT deleted)) `+waiting)
	})
	if !since.IsZero() {
		b.OldestEvent = max(o.Store.Now().Sub(since), 0)
	}
	return b, err
}
