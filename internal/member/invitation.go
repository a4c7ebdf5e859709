package member

import (
	"cmp"
	"context"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/store"
)

// invitationLife is how long an invitation can be accepted after it was last sent.
const invitationLife = 7 * 24 * time.Hour

// inviterKind says whose authority an invitation rests on. The values are stored.
type inviterKind string

const (
	byMember   inviterKind = "member"
	byKey      inviterKind = "key"
	byOperator inviterKind = "operator"
)

type invitation struct {
	api.Invitation
	inviter inviterKind
	// name is what the inviter calls the invitee.
	name string
	// sentTo is where an invitation by user id was mailed. The organization is never shown it.
	sentTo string
}

// address is where the invitation was mailed.
func (i *invitation) address() string { return cmp.Or(i.Email, i.sentTo) }

const invitationColumns = `organization_id, invitation_id, email, role, permissions, status, invited_by, inviter_kind,
	created_at, expires_at, accepted_at, user_id, sent_to, name`

func scanInvitation(row db.Row) (i invitation, err error) {
	err = row.Scan(&i.OrganizationID, &i.InvitationID, &i.Email, &i.Role, db.JSON(&i.Permissions), &i.Status,
		&i.InvitedBy, &i.inviter, &i.CreatedAt, &i.ExpiresAt, &i.AcceptedAt, &i.UserID, &i.sentTo, &i.name)
	return i, err
}

// lapsed reports whether an invitation has expired without that having been stored yet.
func (i *invitation) lapsed(now time.Time) bool {
	return i.Status == api.InvitationPending && !i.ExpiresAt.After(now)
}

func (i *invitation) pendingMember() api.Member {
	m := api.Member{
		OrganizationID: i.OrganizationID, Email: i.Email, Name: i.name, Role: i.Role, Status: api.MemberPending,
		Permissions: i.Permissions, InvitedBy: i.InvitedBy, InvitedAt: &i.CreatedAt, InvitationID: i.InvitationID,
	}
	if i.UserID != "" {
		m.UserID = &i.UserID
	}
	return m
}

// findInvitation returns the organization's invitation that meets a condition from $2 on, or nil. If it
// has lapsed, it is expired first.
func findInvitation(tx *store.Tx, condition string, args ...any) (*invitation, error) {
	i, err := db.One(tx.DB, scanInvitation, `SELECT `+invitationColumns+` FROM organization_invitations
		WHERE organization_id = $1 AND `+condition, append([]any{tx.Organization}, args...)...)
	if i != nil && i.lapsed(tx.Now) {
		endInvitation(tx, i, api.InvitationExpired)
	}
	return i, err
}

// openInvitation returns the invitation that can still be accepted, or nil. It takes an address or a user id.
func openInvitation(tx *store.Tx, email string, id api.UserID) (*invitation, error) {
	i, err := findInvitation(tx, `email = $2 AND user_id = $3 AND status = 'pending'`, email, id)
	if i == nil || i.Status != api.InvitationPending {
		return nil, err
	}
	return i, err
}

// revokeOpen withdraws the open invitations to a member's address and to their id.
func revokeOpen(tx *store.Tx, m api.Member) error {
	for _, invitee := range []api.Invitation{{Email: m.Email}, {UserID: *m.UserID}} {
		if invitee.Email == "" && invitee.UserID == "" {
			continue
		}
		open, err := openInvitation(tx, invitee.Email, invitee.UserID)
		if err != nil {
			return err
		}
		if open != nil {
			endInvitation(tx, open, api.InvitationRevoked)
		}
	}
	return nil
}

// endInvitation ends an invitation, and with it its token.
func endInvitation(tx *store.Tx, i *invitation, status api.InvitationStatus) {
	before := i.Invitation
	i.Status = status
	if status == api.InvitationAccepted {
		i.AcceptedAt = new(tx.Now)
	}
	tx.DB.Queue(`UPDATE organization_invitations SET status = $3, accepted_at = $4
		WHERE organization_id = $1 AND invitation_id = $2`, tx.Organization, i.InvitationID, status, i.AcceptedAt)
	tx.DropMail(string(i.InvitationID))
	writer := tx.Writer
	if status == api.InvitationExpired {
		// Time did this, not the caller who happened to notice.
		writer.Call = access.SystemCall(tx.Call.CorrelationID)
	}
	recordInvitation(&writer, "organization.invitation_"+string(status), &before, i.Invitation)
}

func recordInvitation(w *journal.Writer, action string, before *api.Invitation, after api.Invitation) {
	w.Record(journal.Change{
		Action: action, EntityType: "invitation", EntityID: string(after.InvitationID), Before: before, After: after,
		Metadata: journal.Data{"invitation_id": after.InvitationID, "email": after.Email, "role": after.Role},
	})
}

// Invitations lists an organization's invitations.
func (s *Members) Invitations(
	ctx context.Context, call access.Call, organization api.OrganizationID, q api.InvitationQuery,
) (api.InvitationList, error) {
	return store.Read(ctx, s.Store, call, organization, store.Gate{Allow: access.Admin},
		func(tx *store.Tx) (list api.InvitationList, err error) {
			list.Invitations, list.Page, err = db.List[api.Invitation]{
				Select: invitationColumns, From: "organization_invitations", OrderBy: "invitation_id DESC",
				Where: db.Where("organization_id = ?", organization).If(q.Status != "",
					"CASE WHEN status = 'pending' AND expires_at <= ? THEN 'expired' ELSE status END = ?", tx.Now,
					q.Status).Containing(q.Search, "email", "user_id", "name"),
				Scan: func(row db.Row) (api.Invitation, error) {
					i, err := scanInvitation(row)
					if i.lapsed(tx.Now) {
						i.Status = api.InvitationExpired
					}
					return i.Invitation, err
				},
			}.Page(tx.DB, q.Paging)
			return list, err
		})
}

// ExpireInvitations stores and announces the expiry of invitations that have lapsed. They stopped
// working at that instant, whether or not this runs.
func (s *Members) ExpireInvitations(ctx context.Context, call access.Call) error {
	const step = 100
	gate := store.Gate{Allow: access.Platform, WhileSuspended: true, KeepsView: true}
	return s.Store.ForEach(ctx, func(organization api.OrganizationID) (bool, error) {
		return store.Change(ctx, s.Store, call, organization, gate, func(tx *store.Tx) (bool, error) {
			lapsed, err := db.All(tx.DB, scanInvitation, `SELECT `+invitationColumns+` FROM organization_invitations
				WHERE organization_id = $1 AND status = 'pending' AND expires_at <= $2 LIMIT $3`,
				organization, tx.Now, step)
			for i := range lapsed {
				endInvitation(tx, &lapsed[i], api.InvitationExpired)
			}
			return len(lapsed) == step, err
		})
	}, `SELECT DISTINCT organization_id FROM organization_invitations
		WHERE status = 'pending' AND expires_at <= $1`, s.Store.Now())
}
