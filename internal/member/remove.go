package member

import (
	"cmp"
	"context"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/allocation"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/ledger"
	"github.com/tenantry/tenantry/internal/sharing"
	"github.com/tenantry/tenantry/internal/store"
)

// Remove ends a membership, and every grant that came with it. The member's limits, their use this
// period and the resources in their name stay, so leaving and returning escapes nothing. For a pending member,
// it revokes the invitation.
func (s *Members) Remove(
	ctx context.Context, call access.Call, organization api.OrganizationID, id api.UserID,
) (api.Message, error) {
	gate := store.Gate{Allow: access.Remove(id, api.RoleGuest), WhileSuspended: true, Leaving: id == call.User}
	return store.Change(ctx, s.Store, call, organization, gate, func(tx *store.Tx) (api.Message, error) {
		m, err := currentOrInvited(tx, id)
		if err != nil {
			return api.Message{}, err
		}
		if err := access.Remove(id, m.Role)(tx.Actor); err != nil {
			return api.Message{}, err
		}
		if m.Status == api.MemberPending {
			err = revokeOpen(tx, m)
		} else {
			_, err = remove(tx, m)
		}
		return api.Message{Message: "Member removed successfully"}, err
	})
}

// currentOrInvited is currentMember, or else the pending member that an open invitation to the id stands for.
func currentOrInvited(tx *store.Tx, id api.UserID) (api.Member, error) {
	m, missing := currentMember(tx, id)
	if !fault.Is(missing, fault.NotFound) {
		return m, missing
	}
	open, err := openInvitation(tx, "", id)
	if open == nil {
		return m, cmp.Or(err, missing)
	}
	return open.pendingMember(), nil
}

func remove(tx *store.Tx, before api.Member) (api.Member, error) {
	id, after := *before.UserID, before
	after.Status = api.MemberRemoved
	if err := saveChange(tx, before, after); err != nil {
		return after, err
	}
	allocation.DropMember(tx, id)
	sharing.DropMember(tx, id)
	// An older invitation must not be a way back in.
	if err := revokeOpen(tx, before); err != nil {
		return after, err
	}
	const action = "organization.member_removed"
	tx.Audit(journal.Change{
		Action: action, EntityType: "member", EntityID: string(id), Before: rightsOf(before), After: rightsOf(after),
	})
	tx.Emit(action, journal.Data{"user_id": id, "removed_by": tx.Call.ID()})
	return after, nil
}

// RemoveAll ends every membership, invitation and sharing of an organization that is being deleted.
func RemoveAll(tx *store.Tx) error {
	if err := sharing.RevokeAll(tx); err != nil {
		return err
	}
	const removal = `UPDATE organization_members SET status = 'removed', updated_at = $2
		WHERE organization_id = $1 AND status = $3`
	tx.DB.Queue(`UPDATE organization_invitations SET status = 'revoked'
		WHERE organization_id = $1 AND status = 'pending'`, tx.Organization)
	tx.DB.Queue(removal, tx.Organization, tx.Now, api.MemberSuspended)
	seated, err := tx.DB.Exec(removal, tx.Organization, tx.Now, api.MemberActive)
	if err != nil {
		return err
	}
	return ledger.FreeSeats(tx, "", seated)
}
