package journal

import (
	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/db"
)

// EventColumns are the columns of the table events, aliased e, that [ScanEvent] reads.
const EventColumns = `e.organization_id, e.seq, e.event_id, e.created_at, e.type, e.data, e.actor_id, e.correlation_id`

// Emit puts an event in the outbox. It adds organization_id and timestamp to data.
func (w *Writer) Emit(eventType string, data Data) {
	if !w.DB.Writable() {
		return
	}
	data["timestamp"] = w.Now
	if w.Organization != "" {
		data["organization_id"] = w.Organization
	}
	w.Position.Event++
	w.DB.Queue(`INSERT INTO events (organization_id, seq, event_id, created_at, type, data, actor_id, correlation_id)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8)`,
		w.Organization, w.Position.Event, db.NewID[string]("evt"), w.Now, eventType, db.JSON(data),
		w.Call.ID(), w.Call.CorrelationID)
}

// ScanEvent reads a row of [EventColumns].
func ScanEvent(row db.Row) (api.Event, error) {
	e := api.Event{Source: api.ServiceName, Version: api.EventVersion}
	err := row.Scan(&e.Metadata.OrganizationID, &e.Metadata.Sequence, &e.ID, &e.Timestamp, &e.Type, db.JSON(&e.Data),
		&e.Metadata.ActorID, &e.Metadata.CorrelationID)
	return e, err
}

// EventPage reads a page of an organization's events, oldest first.
func EventPage(tx *db.Tx, organization api.OrganizationID, paging api.CursorPaging) (api.EventPage, error) {
	after, err := db.ParseCursor(paging.Cursor, 0)
	if err != nil {
		return api.EventPage{}, err
	}
	events, err := db.All(tx, ScanEvent, `SELECT `+EventColumns+` FROM events e
		WHERE organization_id = $1 AND seq > $2 ORDER BY seq LIMIT $3`, organization, after, paging.Limit+1)
	page := api.EventPage{Events: events[:min(len(events), paging.Limit)], Cursor: db.Cursor(after)}
	if n := len(page.Events); n > 0 {
		page.Cursor = db.Cursor(page.Events[n-1].Metadata.Sequence)
	}
	if len(events) > paging.Limit {
		page.NextCursor = new(page.Cursor)
	}
	return page, err
}
