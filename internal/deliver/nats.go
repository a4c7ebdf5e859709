package deliver

import (
	"context"
	"errors"
	"log/slog"
	"maps"
	"net/url"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/db"
)

const (
	natsTimeout   = 5 * time.Second
	reconnectWait = 500 * time.Millisecond
	// An organization whose event was refused is passed over for holdFor, so that the others go
	// on. With maxHeld of them the fault is the broker's, and everything waits.
	holdFor = 2 * time.Second
	maxHeld = 100
)

// NATSConfig says how to reach NATS.
type NATSConfig struct {
	// URL may list several servers, with commas.
	URL                     string
	CredentialsFile, CAFile string
	// CertFile and KeyFile are a client certificate. They are read again at each connection.
	CertFile, KeyFile string
	// Stream is the stream's name. Replicas and MaxBytes apply if it has to be created; a MaxBytes
	// of 0 is no limit.
	Stream   string
	Replicas int
	MaxBytes int64
}

// NATS publishes events to JetStream.
type NATS struct {
	database *db.DB
	log      *slog.Logger
	conn     *nats.Conn
	js       jetstream.JetStream
	config   NATSConfig
	// ready is set while the stream is known to exist, and refusing while it refuses events.
	ready, refusing atomic.Bool
	// held says until when an organization is passed over.
	held               map[api.OrganizationID]time.Time
	warnings, overlaps logLimiter
}

// ConnectNATS starts to connect, and keeps trying in the background. Its errors are all about the
// configuration, and none quotes the URL.
func ConnectNATS(config NATSConfig, database *db.DB, log *slog.Logger) (*NATS, error) {
	for server := range strings.SplitSeq(config.URL, ",") {
		u, err := url.Parse(strings.TrimSpace(server))
		if err != nil || u.Hostname() == "" || !slices.Contains([]string{"nats", "tls", "ws", "wss"}, u.Scheme) {
			return nil, errors.New("the URL must look like nats://user:password@host:4222 or tls://host:4222")
		}
	}
	n := &NATS{database: database, log: log, config: config, held: map[api.OrganizationID]time.Time{}}
	var warnings logLimiter // the client calls back from one goroutine
	warn := func(_ *nats.Conn, err error) {
		if err != nil {
			warnings.warn(context.Background(), log, "the connection to NATS failed; events wait in the outbox",
				"error", err)
		}
	}
	options := []nats.Option{
		nats.Name("tenantry"), nats.RetryOnFailedConnect(true), nats.MaxReconnects(-1), nats.ReconnectWait(reconnectWait),
		nats.IgnoreAuthErrorAbort(), nats.PingInterval(natsTimeout), nats.FlusherTimeout(natsTimeout),
		nats.NoCallbacksAfterClientClose(),
		// The outbox is the buffer.
		nats.ReconnectBufSize(-1),
		nats.DisconnectErrHandler(warn), nats.ReconnectErrHandler(warn),
		nats.ErrorHandler(func(conn *nats.Conn, _ *nats.Subscription, err error) { warn(conn, err) }),
	}
	if config.CredentialsFile != "" {
		options = append(options, nats.UserCredentials(config.CredentialsFile))
	}
	if config.CAFile != "" {
		options = append(options, nats.RootCAs(config.CAFile))
	}
	if config.CertFile != "" {
		options = append(options, nats.ClientCert(config.CertFile, config.KeyFile))
	}
	var err error
	if n.conn, err = nats.Connect(config.URL, options...); err != nil {
		return nil, err
	}
	if n.js, err = jetstream.New(n.conn, jetstream.WithDefaultTimeout(natsTimeout)); err != nil {
		return nil, errors.Join(err, n.Close())
	}
	return n, nil
}

// Close ends the connection.
func (n *NATS) Close() error {
	n.conn.Close()
	return nil
}

// Works reports whether this replica could publish now.
func (n *NATS) Works(context.Context) bool {
	return n.conn.IsConnected() && n.ready.Load() && !n.refusing.Load()
}

// Run publishes until ctx ends. A replica that cannot reach the stream leaves the lease to others.
func (n *NATS) Run(ctx context.Context) {
	repeat(ctx, n.log, "nats", pollInterval, func(ctx context.Context) (bool, error) {
		if ready, err := n.prepare(ctx); !ready {
			return false, err
		}
		due, err := exists(ctx, n.database, `SELECT 1 FROM events WHERE NOT published`)
		if due {
			return false, runLeased(ctx, n.database, "deliver-nats", n.publishOldest)
		}
		n.refusing.Store(false)
		return false, err
	})
}

// prepare reports whether the stream can be reached, and creates it if it is missing.
func (n *NATS) prepare(ctx context.Context) (bool, error) {
	if !n.conn.IsConnected() {
		n.ready.Store(false)
		return false, nil
	}
	if n.ready.Load() {
		return true, nil
	}
	if err := n.ensureStream(ctx); err != nil {
		return false, err
	}
	n.ready.Store(true)
	return true, nil
}

func (n *NATS) publishOldest(ctx context.Context) (bool, error) {
	maps.DeleteFunc(n.held, func(_ api.OrganizationID, until time.Time) bool { return time.Now().After(until) })
	if ready, err := n.prepare(ctx); !ready || len(n.held) >= maxHeld {
		return false, err
	}
	where := db.Where("NOT published")
	for organization := range n.held {
		where.And("organization_id <> ?", organization)
	}
	events, err := db.Read(ctx, n.database, db.AllOrganizations(),
		func(tx *db.Tx) ([]api.Event, error) { return oldestEvents(tx, where) })
	if err != nil || len(events) == 0 {
		return false, err
	}
	stored := n.publishAll(ctx, events)
	n.refusing.Store(len(n.held) > 0)
	if len(stored) == 0 {
		return false, nil
	}
	return true, n.database.Write(ctx, db.Organizations(slices.Collect(maps.Keys(byOrganization(stored)))...),
		func(tx *db.Tx) error {
			if _, err := lockQueues(tx); err != nil {
				return err
			}
			markEvents(tx, "published", stored)
			return nil
		})
}

// publishAll returns the events that the stream has stored. Organizations are sent in parallel, but
// each one's events one at a time: in a pipeline, the event after a refused one would pass it.
func (n *NATS) publishAll(ctx context.Context, events []api.Event) (stored []api.Event) {
	var (
		running sync.WaitGroup
		mu      sync.Mutex
	)
	for organization, run := range byOrganization(events) {
		running.Go(func() {
			sent, err := n.publish(ctx, run)
			mu.Lock()
			defer mu.Unlock()
			stored = append(stored, run[:sent]...)
			if err != nil && ctx.Err() == nil {
				n.ready.Store(false) // the stream may be gone
				n.held[organization] = time.Now().Add(holdFor)
				n.warnings.warn(ctx, n.log, "NATS did not store an event; it and its organization's later ones wait",
					"event_id", run[sent].ID, "organization_id", organization, "error", err)
			}
		})
	}
	running.Wait()
	return stored
}

// publish sends events until one fails, and returns how many came before that.
func (n *NATS) publish(ctx context.Context, run []api.Event) (int, error) {
	for i, event := range run {
		if err := n.publishEvent(ctx, event); err != nil {
			return i, err
		}
	}
	return len(run), nil
}
