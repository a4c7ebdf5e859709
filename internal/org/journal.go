package org

import (
	"context"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/store"
)

// Audit returns a page of an organization's audit log.
func (s *Organizations) Audit(
	ctx context.Context, call access.Call, id api.OrganizationID, q api.AuditQuery,
) (api.AuditPage, error) {
	return store.Read(ctx, s.Store, call, id, store.Gate{Allow: access.Admin, AfterDeletion: true},
		func(tx *store.Tx) (api.AuditPage, error) {
			return tx.AuditPage(q)
		})
}

// PlatformAudit returns a page of the audit log of what belongs to no organization.
func (s *Organizations) PlatformAudit(ctx context.Context, call access.Call, q api.AuditQuery) (api.AuditPage, error) {
	return store.ReadPlatform(ctx, s.Store, call, access.Platform, func(tx *store.Tx) (api.AuditPage, error) {
		return tx.AuditPage(q)
	})
}

// Events returns a page of an organization's events, for a backend that has no broker.
func (s *Organizations) Events(
	ctx context.Context, call access.Call, id api.OrganizationID, paging api.CursorPaging,
) (api.EventPage, error) {
	return store.Read(ctx, s.Store, call, id, store.Gate{Allow: access.Operator, AfterDeletion: true},
		func(tx *store.Tx) (api.EventPage, error) {
			return tx.EventPage(paging)
		})
}

// recordChange audits and announces a change to the organization itself. metadata may be nil.
func recordChange(tx *store.Tx, action string, before, after any, metadata journal.Data) {
	tx.Record(journal.Change{
		Action: action, EntityType: "organization", EntityID: string(tx.Organization),
		Before: before, After: after, Metadata: metadata,
	})
}
