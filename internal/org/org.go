// Package org manages organizations: creating, changing, suspending and deleting them, and their settings,
// branding, plan and calendar. It also switches the organization that a user works in.
package org

import (
	"context"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/ledger"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/secret"
	"github.com/tenantry/tenantry/internal/store"
	"github.com/tenantry/tenantry/internal/user"
)

// Organizations serves the organization routes.
type Organizations struct {
	Store    *store.Store
	Ledger   *ledger.Ledger
	Accounts *user.Accounts
	Switches *user.Switches
	// Box is nil on a server without a secret key.
	Box      *secret.Box
	Presence *user.Presence
	Ranking  *Ranking
	// UpgradeURL is the operator's page for changing plans. It may be empty, and may hold {organization_id}.
	UpgradeURL string
	// DefaultPlan is the plan of an organization that is created without one.
	DefaultPlan api.PlanName
	// MaxPerUser is how many organizations a signed-in user may create for themselves.
	MaxPerUser int
}

// Get returns an organization.
func (s *Organizations) Get(ctx context.Context, call access.Call, id api.OrganizationID) (api.Organization, error) {
	return ledger.BatchRead(ctx, s.Ledger, call, id, store.Gate{Allow: access.Member},
		ledger.Prefetch{Held: []api.Key{api.KeyUsers}, Pool: true}, present)
}

// Present returns a transaction's organization as the API shows it.
func Present(tx *store.Tx) (api.Organization, error) {
	counters, err := ledger.Open(tx)
	if err != nil {
		return api.Organization{}, err
	}
	return present(tx, counters)
}

func present(tx *store.Tx, counters *ledger.Counters) (api.Organization, error) {
	totals, err := counters.Totals(api.KeyUsers)
	if err != nil {
		return api.Organization{}, err
	}
	pool, err := counters.CreditsPool()
	v, seats := tx.View, totals[api.KeyUsers]
	return api.Organization{
		OrganizationID: tx.Organization, Name: v.Name, Slug: v.Slug, Type: v.Type, Domain: orNull(v.Domain),
		Description: orNull(v.Description), BillingEmail: v.BillingEmail, Plan: tx.Plan().Name, Status: v.Status,
		MemberCount: seats.Used, MaxMembers: seats.Limit, CreditsPool: pool, Settings: servedSettings(tx),
		CreatedAt: v.CreatedAt, UpdatedAt: v.UpdatedAt,
	}, err
}

// usageUnder returns the organization's own counters and ceilings for every key, under some terms.
func usageUnder(tx *store.Tx, terms *quota.Terms) ([]api.Demand, error) {
	counters, err := ledger.Open(tx)
	if err != nil {
		return nil, err
	}
	return counters.Usage(&store.ResolvedPath{Terms: terms}, tx.Catalog.SortedKeys()...)
}

func orNull(text string) *string {
	if text == "" {
		return nil
	}
	return &text
}

// List returns the caller's organizations. Those of a backend key that acts for nobody are all.
func (s *Organizations) List(
	ctx context.Context, call access.Call, paging api.OrganizationPaging,
) (api.OrganizationList, error) {
	if call.User != "" {
		return s.OfUser(ctx, call, call.User, paging)
	}
	return s.list(ctx, call, access.Anyone, paging, db.Where("status <> 'deleted'"))
}

// OfUser returns the organizations in which a user is an active member.
func (s *Organizations) OfUser(
	ctx context.Context, call access.Call, id api.UserID, paging api.OrganizationPaging,
) (api.OrganizationList, error) {
	self := func(a access.Actor) error {
		if a.User != id && !a.Unbound() {
			return fault.Deniedf("User %s cannot list the organizations of user %s", a.ID(), id)
		}
		return nil
	}
	return s.list(ctx, call, self, paging, db.Where(
		"organization_id IN (SELECT organization_id FROM organization_members WHERE user_id = ? AND status = 'active')",
		id))
}

func (s *Organizations) list(
	ctx context.Context, call access.Call, allow access.Rule, paging api.OrganizationPaging, where *db.Filter,
) (api.OrganizationList, error) {
	return store.ReadPlatform(ctx, s.Store, call, allow, func(platform *store.Tx) (api.OrganizationList, error) {
		ids, page, err := oldestFirst(platform, where, paging)
		if err != nil {
			return api.OrganizationList{}, err
		}
		return listOf(platform, ids, page)
	})
}

func oldestFirst(platform *store.Tx, where *db.Filter, paging api.OrganizationPaging) ([]api.OrganizationID, api.Page, error) {
	return db.List[api.OrganizationID]{
		Select: "organization_id", From: "organizations", Where: where.Equal("organization_id", string(platform.Call.Only)),
		OrderBy: "created_at, organization_id", Scan: db.Column[api.OrganizationID],
	}.Page(platform.DB, api.Paging(paging))
}

func listOf(platform *store.Tx, ids []api.OrganizationID, page api.Page) (list api.OrganizationList, err error) {
	list = api.OrganizationList{Organizations: make([]api.Organization, len(ids)), Page: page}
	for i, id := range ids {
		if list.Organizations[i], err = listed(platform, id); err != nil {
			return list, err
		}
	}
	return list, nil
}

// listed returns an organization as a list shows it. One whose security settings keep the caller
// out is only named, with the reason, so that it does not hide the others.
func listed(platform *store.Tx, id api.OrganizationID) (api.Organization, error) {
	tx, err := platform.Enter(id, store.Gate{Allow: access.Member, AfterDeletion: true})
	if err == nil {
		return Present(tx)
	}
	refusal, refused := fault.Answer(err)
	if !refused || (refusal.Code != api.CodeMFARequired && refusal.Code != api.CodeAddressNotAllowed) {
		return api.Organization{}, err
	}
	o := api.Organization{OrganizationID: id, Settings: api.Settings{}, Refusal: refusal.Code}
	err = platform.DB.Each(func(row db.Row) error { return row.Scan(&o.Name, &o.Slug, &o.Type, &o.Plan, &o.Status) },
		`SELECT name, slug, type, `+store.PlanInForce("$2")+`, status FROM organizations WHERE organization_id = $1`,
		id, platform.Now)
	return o, err
}
