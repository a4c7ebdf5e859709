package org

import (
	"context"
	"slices"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/member"
	"github.com/tenantry/tenantry/internal/store"
)

// moves are the changes of status that an organization can make. Deletion is final.
var moves = map[api.OrganizationStatus][]api.OrganizationStatus{
	api.OrganizationActive:    {api.OrganizationSuspended, api.OrganizationDeleted},
	api.OrganizationSuspended: {api.OrganizationActive, api.OrganizationDeleted},
}

// statusVerbs name the event of a move to each status.
var statusVerbs = map[api.OrganizationStatus]string{
	api.OrganizationActive: "reactivated", api.OrganizationSuspended: "suspended", api.OrganizationDeleted: "deleted",
}

// Suspend stops an organization from growing. Reads, and whatever reduces access or use, go on.
func (s *Organizations) Suspend(
	ctx context.Context, call access.Call, id api.OrganizationID, req api.SuspendRequest,
) (api.Organization, error) {
	return s.changeStatus(ctx, call, id, api.OrganizationSuspended, req.Reason)
}

// Reactivate ends a suspension.
func (s *Organizations) Reactivate(
	ctx context.Context, call access.Call, id api.OrganizationID, req api.SuspendRequest,
) (api.Organization, error) {
	return s.changeStatus(ctx, call, id, api.OrganizationActive, req.Reason)
}

func (s *Organizations) changeStatus(
	ctx context.Context, call access.Call, id api.OrganizationID, to api.OrganizationStatus, reason string,
) (api.Organization, error) {
	if err := fault.CheckParagraph("reason", reason, 1000); err != nil {
		return api.Organization{}, err
	}
	return store.Change(ctx, s.Store, call, id, store.Gate{Allow: access.Platform, WhileSuspended: true},
		func(tx *store.Tx) (api.Organization, error) {
			setStatus(tx, to, reason)
			return Present(tx)
		})
}

// Delete ends an organization for good: its members are removed and its sharings revoked. Its
// records stay, and a backend can still settle and release what it held.
func (s *Organizations) Delete(ctx context.Context, call access.Call, id api.OrganizationID) (api.Message, error) {
	return store.Change(ctx, s.Store, call, id, store.Gate{Allow: access.Owner, WhileSuspended: true},
		func(tx *store.Tx) (api.Message, error) {
			if err := member.RemoveAll(tx); err != nil {
				return api.Message{}, err
			}
			if err := releaseOnDeletion(tx); err != nil {
				return api.Message{}, err
			}
			setStatus(tx, api.OrganizationDeleted, "")
			return api.Message{Message: "Organization deleted successfully"}, nil
		})
}

// setStatus changes the organization's status, unless it already has that one.
func setStatus(tx *store.Tx, to api.OrganizationStatus, reason string) {
	record := tx.View.Record
	from := record.Status
	if !slices.Contains(moves[from], to) {
		return
	}
	record.Status = to
	switch to {
	case api.OrganizationDeleted:
		record.DeletedAt = tx.Now
		tx.DropAllMail()
		tx.DB.Queue(`UPDATE organizations SET deleted_while_suspended = $2 WHERE organization_id = $1`,
			tx.Organization, from == api.OrganizationSuspended)
	case api.OrganizationSuspended:
		member.DropInvitationMail(tx)
	}
	tx.Save(record)
	verb := statusVerbs[to]
	action, data := "organization."+verb, journal.Data{"organization_name": record.Name, verb + "_by": tx.Call.ID()}
	if reason != "" {
		data["reason"] = reason
	}
	tx.Audit(journal.Change{
		Action: action, EntityType: "organization", EntityID: string(tx.Organization),
		Before: journal.Data{"status": from}, After: journal.Data{"status": to}, Metadata: data,
	})
	tx.Emit(action, data)
}
