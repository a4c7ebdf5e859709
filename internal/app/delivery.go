package app

import (
	"context"
	"fmt"
	"net/mail"
	"path/filepath"

	"github.com/tenantry/tenantry/internal/deliver"
)

// DeliveryConfig says which other services the server talks to.
type DeliveryConfig struct {
	SMTPURL  string `group:"Mail" name:"smtp-url" placeholder:"URL" help:"Mail server: smtp://user:password@host:587 (STARTTLS) or smtps://…:465. Without one, mail is written to the data folder."`
	SMTPCA   string `group:"Mail" name:"smtp-ca" placeholder:"FILE" help:"PEM certificates to trust for the mail server, in place of the system's."`
	MailFrom string `group:"Mail" default:"Tenantry <tenantry@localhost>" help:"Sender of all mail."`
}

type deliveryParts struct{}

func (a *App) discover(context.Context) error { return nil }

func (a *App) wireDelivery(context.Context) error { return a.wireMail() }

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
