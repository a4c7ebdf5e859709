// Package app turns a configuration into a running server: it opens the store, wires the features
// to the routes, runs the jobs and shuts all of that down in order.
package app

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"slices"
	"strings"
	"time"

	"go.opentelemetry.io/otel/trace"

	"github.com/tenantry/tenantry/internal/bounds"
	"github.com/tenantry/tenantry/internal/deliver"
	"github.com/tenantry/tenantry/internal/httpapi"
	"github.com/tenantry/tenantry/internal/httpapi/edge"
	"github.com/tenantry/tenantry/internal/secret"
	"github.com/tenantry/tenantry/internal/signin"
	"github.com/tenantry/tenantry/internal/store"
	"github.com/tenantry/tenantry/internal/user"
)

// Surroundings are what a server takes from its process, and a test replaces.
type Surroundings struct {
	Log *slog.Logger
	// Out is where the operator reads how to get started. Secrets go here, never to the log.
	Out   io.Writer
	Clock func() time.Time
}

// App is one server.
type App struct {
	Surroundings
	httpapi.Features
	Store *store.Store

	config   Config
	listener net.Listener
	router   *edge.Router
	box      *secret.Box
	keys     *signin.Keys
	outbox   *deliver.Outbox
	metrics  *metrics
	tracer   trace.Tracer
	// accounts and locateDatabase are nil unless they are configured.
	accounts       *user.Accounts
	locateDatabase func(context.Context) (string, uint16, bool)
	// workers run from the start of serving until their context ends.
	workers []func(context.Context)
	// closers run in reverse.
	closers []func() error
}

// New opens the store and the listener. Call [App.Serve] next, and [App.Close] at the end.
func New(ctx context.Context, config Config, surroundings Surroundings) (*App, error) {
	if err := config.check(); err != nil {
		return nil, err
	}
	a := &App{Surroundings: surroundings, config: config, metrics: newMetrics(surroundings.Log)}
	a.Dependencies = map[string]httpapi.Dependency{}
	// The listener comes first: a port that is taken must not use up the key that is shown once.
	for _, step := range []func(context.Context) error{
		a.listen, a.discover, a.openStore, a.loadSecretKey, a.buildFeatures, a.buildSignIn, a.connectRedis,
		a.connectMail, a.connectNATS, a.sendTraces, a.buildRouter, a.serveProfiler,
	} {
		if err := step(ctx); err != nil {
			return nil, errors.Join(err, a.Close())
		}
	}
	return a, nil
}

// Close releases what New took.
func (a *App) Close() error {
	var errs []error
	for _, closer := range slices.Backward(a.closers) {
		errs = append(errs, closer())
	}
	a.closers = nil
	return errors.Join(errs...)
}

// URL is where the server listens.
func (a *App) URL() string {
	address := *a.listener.Addr().(*net.TCPAddr)
	if address.IP.IsUnspecified() {
		address.IP = net.IPv4(127, 0, 0, 1)
	}
	if a.config.TLSCert != "" {
		return "https://" + address.String()
	}
	return "http://" + address.String()
}

// publicURL is where people reach the server, with no slash at its end.
func (a *App) publicURL() string { return strings.TrimSuffix(cmp.Or(a.config.PublicURL, a.URL()), "/") }

func (a *App) listen(ctx context.Context) (err error) {
	if a.listener, err = new(net.ListenConfig).Listen(ctx, "tcp", a.config.Listen); err != nil {
		return fmt.Errorf("%w; choose another address with --listen", err)
	}
	a.closers = append(a.closers, func() error {
		_ = a.listener.Close() // serving has usually closed it
		return nil
	})
	a.listener = bounds.Listen(a.listener, a.config.MaxConnections)
	if a.config.TLSCert == "" {
		return nil
	}
	secure, err := tlsConfig(a.config.TLSCert, a.config.TLSKey, a.Log)
	a.listener = tls.NewListener(a.listener, secure)
	return err
}

func (a *App) openStore(ctx context.Context) error {
	database, err := a.config.open(ctx, a.Log, a.locateDatabase)
	if err != nil {
		return err
	}
	a.closers = append(a.closers, database.Close)
	a.Store, err = store.Open(ctx, database, a.Clock)
	return err
}
