package org

import (
	"context"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/ledger"
	"github.com/tenantry/tenantry/internal/tenant"
	"github.com/tenantry/tenantry/internal/user"
)

// Context returns the organization that a user last switched to, while they still have access to
// it, and otherwise their personal context.
func (s *Organizations) Context(ctx context.Context, call access.Call) (api.Context, error) {
	return tenant.ReadPlatform(ctx, s.Store, call, access.User, func(platform *tenant.Tx) (api.Context, error) {
		id, err := storedContext(platform)
		if err != nil {
			return api.Context{}, err
		}
		current, err := contextIn(platform, id)
		if _, refused := fault.Answer(err); refused {
			return contextIn(platform, "")
		}
		return current, err
	})
}

// Switch makes an organization, or with no id the personal context, the one that a user works in.
func (s *Organizations) Switch(ctx context.Context, call access.Call, req api.ContextRequest) (api.Context, error) {
	id := req.OrganizationID
	if call.IdempotencyKey != "" {
		return tenant.ChangePlatform(ctx, s.Store, call, access.User, func(platform *tenant.Tx) (api.Context, error) {
			user.SetContext(platform.DB, call.User, id)
			return contextIn(platform, id)
		})
	}
	// A switch changes no organization, so it needs no lock; and most repeat the last one.
	var previous api.OrganizationID
	reply, err := tenant.ReadPlatform(ctx, s.Store, call, access.User, func(platform *tenant.Tx) (_ api.Context, err error) {
		if previous, err = storedContext(platform); err != nil {
			return api.Context{}, err
		}
		return contextIn(platform, id)
	})
	if err == nil && previous != id {
		err = s.Store.DB.Write(ctx, db.Organizations(), func(tx *db.Tx) error {
			user.SetContext(tx, call.User, id)
			return nil
		})
	}
	return reply, err
}

func storedContext(tx *tenant.Tx) (api.OrganizationID, error) {
	known, err := user.Get(tx.DB, tx.Call.User)
	if known == nil {
		return "", err
	}
	return known.Context, err
}

func contextIn(platform *tenant.Tx, id api.OrganizationID) (api.Context, error) {
	if id == "" {
		return api.Context{ContextType: api.ContextIndividual, Permissions: []string{}}, nil
	}
	tx, err := platform.Enter(id, tenant.Gate{Allow: access.Member, WhileSuspended: true, KeepsView: true})
	if err != nil {
		return api.Context{}, err
	}
	book, err := ledger.Open(tx)
	if err != nil {
		return api.Context{}, err
	}
	reply := api.Context{
		ContextType: api.ContextOrganization, OrganizationID: &id, OrganizationName: new(tx.View.Name),
		Permissions: append([]string{}, tx.Actor.Permissions...), CreditsAvailable: new(book.Pool()),
	}
	if tx.Actor.Active() {
		reply.UserRole = new(tx.Actor.Role)
	}
	return reply, nil
}
