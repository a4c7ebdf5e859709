package deliver

import (
	"context"
	"errors"
	"log/slog"
	netmail "net/mail"
	"sync/atomic"
	"time"

	"github.com/wneessen/go-mail"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/secret"
	"github.com/tenantry/tenantry/internal/store"
)

const (
	mailPoll = 250 * time.Millisecond
	// mailBatch is how many messages share a connection.
	mailBatch = 20
	// mailRetryFor is how long a message is tried before it is dropped.
	mailRetryFor = 72 * time.Hour
)

// Transport is where mail is sent: an [SMTP] server or a [Folder].
type Transport interface {
	// open prepares to send some messages. send works until ctx ends or done is called.
	open(ctx context.Context) (send sendFunc, done func(), err error)
}

type sendFunc func(id string, message *mail.Msg) error

// badRecipient is a failure that trying again cannot cure.
type badRecipient struct{ error }

var errLinkExpired = errors.New("its link has expired")

// Mailer sends the mail in the outbox.
type Mailer struct {
	Store     *store.Store
	Box       *secret.Box
	Transport Transport
	From      *netmail.Address
	Log       *slog.Logger

	// BadRecipients and Expired count the messages that this replica has dropped: because of their
	// recipient, and because they were still unsent after mailRetryFor, or when their link expired.
	BadRecipients, Expired atomic.Int64

	failing atomic.Bool
}

// queuedMail is a row of the outbox.
type queuedMail struct {
	organization api.OrganizationID
	id           string
	sealed       []byte
	// expiresAt is zero for a message that does not expire.
	createdAt, expiresAt time.Time
	attempts             int
}

// Run sends mail until ctx ends.
func (m *Mailer) Run(ctx context.Context) {
	repeat(ctx, m.Log, "mail", mailPoll, func(ctx context.Context) (bool, error) {
		due, err := exists(ctx, m.Store.DB, `SELECT 1 FROM mail WHERE next_attempt_at <= $1`, m.Store.Now())
		if !due {
			return false, err
		}
		return false, runLeased(ctx, m.Store.DB, "deliver-mail", m.sendDue)
	})
}

// Works reports whether this replica's last message was sent, or failed only for its recipient.
func (m *Mailer) Works(context.Context) bool { return !m.failing.Load() }

func (m *Mailer) sendDue(ctx context.Context) (bool, error) {
	batch, err := db.Read(ctx, m.Store.DB, db.AllOrganizations(), func(tx *db.Tx) ([]queuedMail, error) {
		return db.All(tx, func(row db.Row) (queued queuedMail, err error) {
			err = row.Scan(&queued.organization, &queued.id, &queued.sealed, &queued.createdAt, &queued.expiresAt,
				&queued.attempts)
			return queued, err
		}, `SELECT organization_id, mail_id, sealed, created_at, expires_at, attempts FROM mail
			WHERE next_attempt_at <= $1 ORDER BY priority, next_attempt_at, created_at LIMIT $2`, m.Store.Now(), mailBatch)
	})
	if err != nil || len(batch) == 0 {
		return false, err
	}
	send, done, unreachable := m.Transport.open(ctx)
	if unreachable == nil {
		defer done()
	}
	for _, queued := range batch {
		if !queued.expiresAt.IsZero() && !queued.expiresAt.After(m.Store.Now()) {
			if err := m.settle(ctx, queued, errLinkExpired); err != nil {
				return false, err
			}
			continue
		}
		failure := unreachable
		if failure == nil {
			failure = m.send(send, queued)
		}
		if failure != nil && ctx.Err() != nil {
			return false, ctx.Err() // a shutdown is not an attempt
		}
		if err := m.settle(ctx, queued, failure); err != nil {
			return false, err
		}
		if failure != nil && unreachable == nil {
			break // the rest get a new connection, in case this one is broken
		}
	}
	return true, nil
}

func (m *Mailer) send(send sendFunc, queued queuedMail) error {
	content, err := journal.OpenMail(m.Box, queued.sealed)
	if err != nil {
		return err
	}
	message, err := compose(m.From, queued, content)
	if err != nil {
		return err
	}
	return send(queued.id, message)
}

// settle deletes a message that is sent or dropped, and schedules another attempt at any other.
func (m *Mailer) settle(ctx context.Context, queued queuedMail, failure error) error {
	now, attempts := m.Store.Now(), queued.attempts+1
	_, permanent := errors.AsType[badRecipient](failure)
	tried := !errors.Is(failure, errLinkExpired)
	if tried {
		m.failing.Store(failure != nil && !permanent)
	}
	retry := tried && failure != nil && !permanent && now.Sub(queued.createdAt) < mailRetryFor
	err := m.Store.DB.Write(ctx, db.Organizations(queued.organization), func(tx *db.Tx) error {
		if retry {
			tx.Queue(`UPDATE mail SET attempts = $3, next_attempt_at = $4 WHERE organization_id = $1 AND mail_id = $2`,
				queued.organization, queued.id, attempts, now.Add(backoff(attempts)))
		} else {
			tx.Queue(`DELETE FROM mail WHERE organization_id = $1 AND mail_id = $2`, queued.organization, queued.id)
		}
		return nil
	})
	if err != nil || failure == nil {
		return err
	}
	log := m.Log.With("mail_id", queued.id, "organization_id", queued.organization, "attempts", attempts, "error", failure)
	switch {
	case retry:
		log.WarnContext(ctx, "mail was not sent, and will be tried again")
	case permanent:
		m.BadRecipients.Add(1)
		log.WarnContext(ctx, "mail was dropped", "reason", "recipient")
	default:
		m.Expired.Add(1)
		log.ErrorContext(ctx, "mail was dropped", "reason", "expired")
	}
	return nil
}
