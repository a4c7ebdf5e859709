package app

import (
	"cmp"
	"context"

	"github.com/tenantry/tenantry/internal/allocation"
	"github.com/tenantry/tenantry/internal/console"
	"github.com/tenantry/tenantry/internal/deliver"
	"github.com/tenantry/tenantry/internal/httpapi"
	"github.com/tenantry/tenantry/internal/httpapi/edge"
	"github.com/tenantry/tenantry/internal/httpapi/reference"
	"github.com/tenantry/tenantry/internal/ledger"
	"github.com/tenantry/tenantry/internal/member"
	"github.com/tenantry/tenantry/internal/memberimport"
	"github.com/tenantry/tenantry/internal/org"
	"github.com/tenantry/tenantry/internal/report"
	"github.com/tenantry/tenantry/internal/sharing"
	"github.com/tenantry/tenantry/internal/signin"
	"github.com/tenantry/tenantry/internal/user"
)

func (a *App) buildFeatures(ctx context.Context) (err error) {
	c := a.config
	a.Store.Bounds = c.Bounds
	a.keys, err = signin.NewKeys(a.Store, c.AdminKey)
	if err != nil {
		return err
	}
	a.Ledger = ledger.New(a.Store, ledger.Options{QueueSize: c.QueueSize, OnBatch: a.metrics.observeBatch})
	a.Allocations = &allocation.Allocations{Store: a.Store, Box: a.box, ConsoleURL: a.publicURL() + "/console"}
	a.Members = &member.Members{
		Store: a.Store, Accounts: a.accounts, Box: a.box,
		InvitationURL: cmp.Or(c.InvitationURL, a.publicURL()+"/console/invitation?token={token}"),
	}
	presence := user.NewPresence(a.Store.DB, a.Log)
	a.Organizations = &org.Organizations{
		Store: a.Store, Ledger: a.Ledger, Accounts: a.accounts, Switches: new(user.Switches), Box: a.box,
		DefaultPlan: c.DefaultPlan, MaxPerUser: c.MaxOrganizationsPerUser, UpgradeURL: c.UpgradeURL,
		Ranking: new(org.Ranking), Presence: presence,
	}
	a.Imports = memberimport.New(a.Members, a.keys.Revalidate, a.Log)
	a.Sharings = &sharing.Sharings{Store: a.Store, Ledger: a.Ledger, Log: a.Log}
	a.Reports = &report.Reports{Store: a.Store, Box: a.box, Presence: presence}
	a.Guards = &report.Guards{Ledger: a.Ledger, Presence: presence}
	a.Webhooks = &deliver.Webhooks{
		Store: a.Store, Box: a.box, Log: a.Log, Timeout: c.WebhookTimeout, RetryFor: c.WebhookRetryFor,
	}
	a.outbox = &deliver.Outbox{Store: a.Store, Retention: c.EventRetention, ForNATS: c.NATSURL != ""}

	a.workers = append(a.workers, a.Imports.Work, a.Webhooks.Dispatch, a.Webhooks.Send, presence.Work,
		func(ctx context.Context) { a.keys.RecordUses(ctx, a.Log) })
	a.metrics.watchStore(a.Store)
	a.metrics.watchLedger(a.Ledger)
	a.metrics.watchOutbox(a.outbox)
	a.Metrics = a.metrics.handler()

	plans, err := a.Store.Catalog(ctx)
	if err != nil {
		return err
	}
	if plans.Plans[c.DefaultPlan] == nil {
		a.Log.WarnContext(ctx, "the default plan does not exist yet; creating an organization will need another",
			"plan", c.DefaultPlan)
	}
	return nil
}

func (a *App) buildRouter(context.Context) error {
	proxies, err := parseNetworks("--trusted-proxies", a.config.TrustedProxies)
	if err != nil {
		return err
	}
	a.router = httpapi.New(edge.Options{
		Store: a.Store, Keys: a.keys, Version: Version(), Log: a.Log, TrustedProxies: proxies,
		Tracer: a.tracer, Observe: a.metrics.observeRequest,
	}, a.Features)
	console.Mount(a.router, a.Features)
	return nil
}

// OpenAPI returns the document that the server gives at /openapi.json.
func (a *App) OpenAPI() ([]byte, error) { return reference.OpenAPI(a.router) }
