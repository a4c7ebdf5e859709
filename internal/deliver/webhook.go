package deliver

import (
	"cmp"
	"context"
	"encoding/json"
	"log/slog"
	"net/url"
	"slices"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/secret"
	"github.com/tenantry/tenantry/internal/store"
)

// Limits on webhooks. Every event is matched against all of them.
const (
	maxWebhooks          = 100
	maxEventTypes        = 100
	maxURLLength         = 2048
	maxDescriptionLength = 500
)

// Webhooks sends events to the URLs that the operator names. Only a platform admin can see or
// change them.
type Webhooks struct {
	Store *store.Store
	Box   *secret.Box
	Log   *slog.Logger
	// Timeout bounds one attempt. A delivery that fails when it is RetryFor old is given up.
	Timeout, RetryFor time.Duration
}

type webhook struct {
	api.Webhook
	sealed []byte
}

const webhookColumns = `webhook_id, url, description, event_types, bound_to, paused, sealed,
	previous_secret_expires_at, created_at, updated_at`

func scanWebhook(row db.Row) (w webhook, err error) {
	err = row.Scan(&w.WebhookID, &w.URL, &w.Description, db.JSON(&w.EventTypes), &w.OrganizationID, &w.Paused, &w.sealed,
		&w.PreviousSecretExpiresAt, &w.CreatedAt, &w.UpdatedAt)
	return w, err
}

func findWebhook(tx *db.Tx, id api.WebhookID) (webhook, error) {
	w, err := db.One(tx, scanWebhook, `SELECT `+webhookColumns+` FROM webhooks WHERE webhook_id = $1 AND NOT deleted`, id)
	if w == nil {
		return webhook{}, cmp.Or(err, error(fault.Missing("Webhook", id)))
	}
	return *w, nil
}

func (w webhook) wants(event api.Event) bool {
	if event.Type == EventTest {
		var data WebhookTestData
		return json.Unmarshal(event.Data, &data) == nil && data.WebhookID == w.WebhookID
	}
	if w.OrganizationID != "" && w.OrganizationID != event.Metadata.OrganizationID {
		return false
	}
	return len(w.EventTypes) == 0 ||
		slices.ContainsFunc(w.EventTypes, func(pattern string) bool { return matches(pattern, event.Type) })
}

func (w webhook) check() error {
	u, err := url.Parse(w.URL)
	switch {
	case err != nil || u.Hostname() == "" || (u.Scheme != "http" && u.Scheme != "https"):
		return fault.Field("url", "must be an http or https URL")
	case u.User != nil:
		return fault.Field("url", "must not hold a user or password; have the receiver verify the signature")
	}
	return cmp.Or(fault.CheckText("url", w.URL, maxURLLength),
		fault.CheckText("description", w.Description, maxDescriptionLength),
		fault.CheckID("organization_id", w.OrganizationID))
}

// public returns the webhook as the journal shows it. Some receivers put a token in their URL's
// path or query, so those are left out.
func (w webhook) public() api.Webhook {
	shown := w.Webhook
	shown.URL, shown.Secret = "", ""
	if u, err := url.Parse(w.URL); err == nil {
		shown.URL = u.Scheme + "://" + u.Host
	}
	return shown
}

func (w webhook) record(tx *store.Tx, action string, before, after any) {
	tx.Record(journal.Change{
		Action: action, EntityType: "webhook", EntityID: string(w.WebhookID), Before: before, After: after,
	})
}

// save checks and stores a webhook. It first dispatches all waiting events, so that the change applies only to
// later ones.
func (s *Webhooks) save(tx *store.Tx, w *webhook) error {
	if err := w.check(); err != nil {
		return err
	}
	if w.OrganizationID != "" {
		known, err := db.Exists(tx.DB, `SELECT 1 FROM organizations WHERE organization_id = $1`, w.OrganizationID)
		if err != nil {
			return err
		}
		if !known {
			return fault.Field("organization_id", "names no organization")
		}
	}
	q, err := lockQueues(tx.DB)
	if err != nil {
		return err
	}
	for more := true; more; {
		if more, err = q.dispatch(s.Store.Now()); err != nil {
			return err
		}
	}
	w.EventTypes, w.UpdatedAt = append([]string{}, w.EventTypes...), tx.Now
	tx.DB.Queue(`INSERT INTO webhooks (`+webhookColumns+`) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)
		ON CONFLICT (webhook_id) DO UPDATE SET url = excluded.url, description = excluded.description,
			event_types = excluded.event_types, bound_to = excluded.bound_to, paused = excluded.paused,
			sealed = excluded.sealed, previous_secret_expires_at = excluded.previous_secret_expires_at,
			updated_at = excluded.updated_at`,
		w.WebhookID, w.URL, w.Description, db.JSON(w.EventTypes), w.OrganizationID, w.Paused, w.sealed,
		w.PreviousSecretExpiresAt, w.CreatedAt, w.UpdatedAt)
	return nil
}

// Create makes a webhook for the events from now on. Its secret is in this reply and no other.
func (s *Webhooks) Create(ctx context.Context, call access.Call, req api.CreateWebhookRequest) (api.Webhook, error) {
	return store.ChangePlatform(ctx, s.Store, call, access.Platform, func(tx *store.Tx) (api.Webhook, error) {
		count, err := db.Value[int](tx.DB, `SELECT count(*) FROM webhooks WHERE NOT deleted`)
		if err != nil {
			return api.Webhook{}, err
		}
		if count >= maxWebhooks {
			return api.Webhook{}, fault.Invalidf("There may be at most %d webhooks", maxWebhooks)
		}
		w := webhook{Webhook: api.Webhook{
			WebhookID: db.NewID[api.WebhookID]("wh"), URL: req.URL, Description: req.Description,
			EventTypes: req.EventTypes, OrganizationID: req.OrganizationID, Paused: req.Paused, CreatedAt: tx.Now,
		}}
		if err := checkEventTypes(api.Webhook{}, w.Webhook); err != nil {
			return api.Webhook{}, err
		}
		if err := w.newKey(s.Box, nil); err != nil {
			return api.Webhook{}, err
		}
		if err := s.save(tx, &w); err != nil {
			return api.Webhook{}, err
		}
		w.record(tx, "webhook.created", nil, w.public())
		return w.Webhook, nil
	})
}

// List returns the webhooks, without their secrets.
func (s *Webhooks) List(ctx context.Context, call access.Call, paging api.Paging) (api.WebhookList, error) {
	return store.ReadPlatform(ctx, s.Store, call, access.Platform, func(tx *store.Tx) (list api.WebhookList, err error) {
		list.Webhooks, list.Page, err = db.List[api.Webhook]{
			Select: webhookColumns, From: "webhooks", Where: db.Where("NOT deleted"), OrderBy: "created_at, webhook_id",
			Scan: func(row db.Row) (api.Webhook, error) {
				w, err := scanWebhook(row)
				return w.Webhook, err
			},
		}.Page(tx.DB, paging)
		return list, err
	})
}

// Get returns a webhook, without its secret.
func (s *Webhooks) Get(ctx context.Context, call access.Call, id api.WebhookID) (api.Webhook, error) {
	return store.ReadPlatform(ctx, s.Store, call, access.Platform, func(tx *store.Tx) (api.Webhook, error) {
		w, err := findWebhook(tx.DB, id)
		return w.Webhook, err
	})
}

// Update changes a webhook. What is already queued stays so, and goes to the new URL.
func (s *Webhooks) Update(
	ctx context.Context, call access.Call, id api.WebhookID, req api.UpdateWebhookRequest,
) (api.Webhook, error) {
	return store.ChangePlatform(ctx, s.Store, call, access.Platform, func(tx *store.Tx) (api.Webhook, error) {
		w, err := findWebhook(tx.DB, id)
		if err != nil {
			return api.Webhook{}, err
		}
		before := w.public()
		w.URL, w.Description, w.Paused = req.URL.Or(w.URL), req.Description.Or(w.Description), req.Paused.Or(w.Paused)
		w.EventTypes, w.OrganizationID = req.EventTypes.Or(w.EventTypes), req.OrganizationID.Or(w.OrganizationID)
		if err := checkEventTypes(before, w.Webhook); err != nil {
			return api.Webhook{}, err
		}
		if err := s.save(tx, &w); err != nil {
			return api.Webhook{}, err
		}
		w.record(tx, "webhook.updated", before, w.public())
		return w.Webhook, nil
	})
}

// pauseGone pauses a webhook whose endpoint has answered 410 Gone, unless its URL has changed since.
// Its events go on being queued, so an answer that was a mistake loses nothing.
func (s *Webhooks) pauseGone(ctx context.Context, gone webhook, d delivery) error {
	call := access.SystemCall(string(d.DeliveryID))
	paused, err := store.ChangePlatform(ctx, s.Store, call, access.Platform, func(tx *store.Tx) (bool, error) {
		w, err := findWebhook(tx.DB, gone.WebhookID)
		if err != nil || w.Paused || w.URL != gone.URL {
			return false, err
		}
		before := w.public()
		w.Paused = true
		if err := s.save(tx, &w); err != nil {
			return false, err
		}
		tx.Record(journal.Change{
			Action: "webhook.updated", EntityType: "webhook", EntityID: string(w.WebhookID),
			Before: before, After: w.public(), Metadata: journal.Data{"reason": errGone.Error()},
		})
		return true, nil
	})
	if paused {
		s.Log.ErrorContext(ctx, "a webhook was paused because its endpoint answered 410", "webhook_id", gone.WebhookID)
	}
	if fault.Is(err, fault.NotFound) {
		return nil
	}
	return err
}

// Delete removes a webhook, with its queue and its log.
func (s *Webhooks) Delete(ctx context.Context, call access.Call, id api.WebhookID) (api.Message, error) {
	return store.ChangePlatform(ctx, s.Store, call, access.Platform, func(tx *store.Tx) (api.Message, error) {
		w, err := findWebhook(tx.DB, id)
		if err != nil {
			return api.Message{}, err
		}
		// Under the lock, nothing can be queued for it after this.
		if _, err := lockQueues(tx.DB); err != nil {
			return api.Message{}, err
		}
		tx.DB.Queue(`UPDATE webhooks SET deleted = TRUE, url = '', sealed = $2 WHERE webhook_id = $1`, id, []byte{0})
		w.record(tx, "webhook.deleted", w.public(), nil)
		return api.Message{Message: "Webhook deleted successfully"}, nil
	})
}
