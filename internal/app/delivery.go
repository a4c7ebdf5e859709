package app

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/mail"
	"path/filepath"
	"time"

	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/deliver"
	"github.com/tenantry/tenantry/internal/httpapi/webhooks"
)

// DeliveryConfig says which other services the server talks to.
type DeliveryConfig struct {
	SMTPURL  string `group:"Mail" name:"smtp-url" placeholder:"URL" help:"Mail server: smtp://user:password@host:587 (STARTTLS) or smtps://…:465. Without one, mail is written to the data folder."`
	SMTPCA   string `group:"Mail" name:"smtp-ca" placeholder:"FILE" help:"PEM certificates to trust for the mail server, in place of the system's."`
	MailFrom string `group:"Mail" default:"Tenantry <tenantry@localhost>" help:"Sender of all mail."`

	NATSURL         string        `group:"Events" name:"nats-url" placeholder:"URL" help:"Publish events to NATS JetStream: nats://user:password@host:4222, or several with commas."`
	NATSCredentials string        `group:"Events" name:"nats-credentials" placeholder:"FILE" help:"A NATS .creds file."`
	NATSCA          string        `group:"Events" name:"nats-ca" placeholder:"FILE" help:"PEM certificates to trust for NATS, in place of the system's."`
	NATSReplicas    int           `group:"Events" name:"nats-replicas" default:"1" help:"Replicas of the stream, if the server has to create it."`
	EventRetention  time.Duration `group:"Events" default:"720h" help:"How long to keep delivered events and the log of webhook deliveries; 0 keeps them for ever."`
	WebhookTimeout  time.Duration `group:"Events" default:"15s" help:"How long a webhook may take to answer."`
	WebhookRetryFor time.Duration `group:"Events" default:"72h" help:"How long a webhook delivery is tried before it is given up."`

	DiscoveryConfig
}

func (c *DeliveryConfig) checkDelivery() error {
	switch {
	case c.NATSReplicas < 1 || c.NATSReplicas > 5:
		return errors.New("--nats-replicas must be from 1 to 5")
	case c.EventRetention < 0 || c.WebhookRetryFor < 0:
		return errors.New("--event-retention and --webhook-retry-for must not be negative")
	case c.WebhookTimeout <= 0:
		return errors.New("--webhook-timeout must be positive")
	}
	return nil
}

type deliveryParts struct {
	Webhooks *deliver.Webhooks
}

func (a *App) wireDelivery(context.Context) error {
	if err := a.config.checkDelivery(); err != nil {
		return err
	}
	a.wireWebhooks()
	a.wireOutbox()
	return cmp.Or(a.wireMail(), a.wireNATS())
}

func (a *App) wireWebhooks() {
	c := a.config
	a.Webhooks = &deliver.Webhooks{Store: a.Store, Box: a.box, Log: a.Log, Timeout: c.WebhookTimeout, RetryFor: c.WebhookRetryFor}
	webhooks.Register(a.router, a.Webhooks)
	a.workers = append(a.workers, a.Webhooks.Dispatch, a.Webhooks.Send)
}

func (a *App) wireOutbox() {
	c := a.config
	outbox := &deliver.Outbox{Store: a.Store, Retention: c.EventRetention, ForNATS: c.NATSURL != ""}
	a.schedule("prune-events", c.CleanupInterval, func(ctx context.Context, _ access.Call) error { return outbox.Prune(ctx) })
	a.metrics.registry.MustRegister(stored{
		[]storedMetric{
			gauge("tenantry_outbox_events", "Events that are not yet in NATS, or not yet in the webhooks' queues."),
			gauge("tenantry_outbox_oldest_event_seconds", "How long the oldest of those events has waited."),
			gauge("tenantry_outbox_mail", "Mail that is not yet sent."),
			gauge("tenantry_outbox_webhook_deliveries", "Webhook deliveries that are pending."),
		},
		func(ctx context.Context) ([]float64, error) {
			b, err := outbox.Backlog(ctx)
			return []float64{float64(b.Events), b.OldestEvent.Seconds(), float64(b.Mail), float64(b.Deliveries)}, err
		},
	})
}

func (a *App) wireNATS() error {
	c := a.config
	if c.NATSURL == "" {
		return nil
	}
	broker, err := deliver.ConnectNATS(deliver.NATSConfig{
		URL: c.NATSURL, CredentialsFile: c.NATSCredentials, CAFile: c.NATSCA, Replicas: c.NATSReplicas,
	}, a.Store.DB, a.Log)
	if err != nil {
		return fmt.Errorf("--nats-url: %w", err)
	}
	a.Dependencies["nats"] = broker.Works
	a.workers, a.closers = append(a.workers, broker.Run), append(a.closers, broker.Close)
	return nil
}

func (a *App) wireMail() error {
	c := a.config
	from, err := mail.ParseAddress(c.MailFrom)
	if err != nil {
		return fmt.Errorf("--mail-from must be an address, with or without a name: %w", err)
	}
	mailer := &deliver.Mailer{
		Store: a.Store, Box: a.box, From: from, Log: a.Log,
		Carrier: deliver.Folder{Path: filepath.Join(c.Data, "mail"), Log: a.Log},
	}
	if c.SMTPURL != "" {
		if mailer.Carrier, err = deliver.NewSMTP(c.SMTPURL, c.SMTPCA); err != nil {
			return fmt.Errorf("--smtp-url: %w", err)
		}
		a.Dependencies["smtp"] = mailer.Works
	}
	a.workers = append(a.workers, mailer.Run)
	return nil
}
