package console

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/deliver"
	"github.com/tenantry/tenantry/internal/phrase"
)

func webhookPages() []page {
	return []page{
		{
			path: "/platform/webhooks", allow: access.Platform, show: showWebhooks,
			actions: actions{"create": once(createWebhook)},
		},
		{path: "/platform/webhooks/{id}", allow: access.Platform, show: showWebhook, actions: actions{
			"update": updateWebhook, "rotate": once(rotateWebhookSecret), "delete": deleteWebhook,
			"replay": replayDelivery, "replay-all": replayFailures, "test": once(testWebhook),
		}},
		{path: "/platform/webhooks/{id}/payload", allow: access.Platform, show: showPayload},
	}
}

func showWebhooks(r *request) error {
	list, err := r.Webhooks.List(r, r.call, r.paging())
	return r.render("webhooks", struct {
		api.WebhookList
		New api.Webhook
	}{WebhookList: list}, err)
}

func showWebhook(r *request) error {
	id := pathID[api.WebhookID](r)
	hook, err := r.Webhooks.Get(r, r.call, id)
	if err != nil {
		return err
	}
	log, err := r.Webhooks.Deliveries(r, r.call, id, api.DeliveryQuery{
		Status: api.DeliveryStatus(r.Query("status")), EventType: r.Query("q"), CursorPaging: r.cursor(),
	})
	return r.render("webhook", struct {
		api.Webhook
		api.DeliveryPage
	}{hook, log}, err)
}

func showPayload(r *request) error {
	d, err := r.Webhooks.Delivery(r, r.call, pathID[api.WebhookID](r), api.DeliveryID(r.Query("delivery")))
	if err != nil {
		return err
	}
	body, err := json.MarshalIndent(d.Event, "", "  ")
	return r.render("payload", struct {
		api.DeliveryDetail
		Body string
	}{d, string(body)}, err)
}

// eventPicker is the types of event in groups, with those that a webhook has ticked.
type eventPicker struct {
	Groups []eventGroup
	// Patterns are what the webhook asks for that is not one type.
	Patterns []string
}

type eventGroup struct {
	Name   string
	Types  []string
	Ticked map[string]bool
}

// EventPicker groups the types of event by their first word.
func (*request) EventPicker(chosen []string) (p eventPicker) {
	known := slices.DeleteFunc(deliver.EventTypes(), func(eventType string) bool { return eventType == deliver.EventTest })
	for _, eventType := range known {
		name, _, dotted := strings.Cut(eventType, ".")
		if !dotted {
			name = "usage"
		}
		i := slices.IndexFunc(p.Groups, func(g eventGroup) bool { return g.Name == name })
		if i < 0 {
			i, p.Groups = len(p.Groups), append(p.Groups, eventGroup{Name: name, Ticked: map[string]bool{}})
		}
		p.Groups[i].Types = append(p.Groups[i].Types, eventType)
		if slices.Contains(chosen, eventType) {
			p.Groups[i].Ticked[eventType] = true
		}
	}
	p.Patterns = slices.DeleteFunc(slices.Clone(chosen), func(pattern string) bool { return slices.Contains(known, pattern) })
	return p
}

// eventTypes reads the picker: the patterns that were typed, and the types that were ticked.
func (r *request) eventTypes() []string {
	chosen := r.list("event_types")
	for _, eventType := range deliver.EventTypes() {
		if r.checked("event."+eventType) && !slices.Contains(chosen, eventType) {
			chosen = append(chosen, eventType)
		}
	}
	return chosen
}

func testWebhook(r *request) error {
	_, err := r.Webhooks.Test(r, r.call, pathID[api.WebhookID](r))
	return r.done(err, "A test event is on its way. Reload to see how it went.")
}

func createWebhook(r *request) error {
	return r.reveal(r.Webhooks.Create(r, r.call, api.CreateWebhookRequest{
		URL: r.text("url"), Description: r.text("description"), EventTypes: r.eventTypes(),
		OrganizationID: posted[api.OrganizationID](r, "organization_id"), Paused: r.checked("paused"),
	}))
}

func updateWebhook(r *request) error {
	_, err := r.Webhooks.Update(r, r.call, pathID[api.WebhookID](r), api.UpdateWebhookRequest{
		URL: api.Some(r.text("url")), Description: api.Some(r.text("description")),
		EventTypes:     api.Some(r.eventTypes()),
		OrganizationID: api.Some(posted[api.OrganizationID](r, "organization_id")), Paused: api.Some(r.checked("paused")),
	})
	return r.done(err, "Webhook saved.")
}

func rotateWebhookSecret(r *request) error {
	req := api.RotateWebhookSecretRequest{OverlapSeconds: r.number("overlap_seconds")}
	if r.inputErr != nil {
		return r.inputErr
	}
	return r.reveal(r.Webhooks.RotateSecret(r, r.call, pathID[api.WebhookID](r), req))
}

func deleteWebhook(r *request) error {
	_, err := r.Webhooks.Delete(r, r.call, pathID[api.WebhookID](r))
	return r.doneAt(pathOf("platform", "webhooks"), err, "Webhook deleted.")
}

func replayDelivery(r *request) error {
	_, err := r.Webhooks.Replay(r, r.call, pathID[api.WebhookID](r), posted[api.DeliveryID](r, "target"))
	return r.done(err, "The event has been queued again.")
}

func replayFailures(r *request) error {
	replay, err := r.Webhooks.ReplayFailed(r, r.call, pathID[api.WebhookID](r))
	message := phrase.Plural(replay.Replayed+replay.Hastened, "event") + " will be tried again now."
	if replay.More {
		message += " There are more: do this again."
	}
	return r.done(err, message)
}
