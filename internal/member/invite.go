package member

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/ledger"
	"github.com/tenantry/tenantry/internal/mailaddr"
	"github.com/tenantry/tenantry/internal/secret"
	"github.com/tenantry/tenantry/internal/store"
	"github.com/tenantry/tenantry/internal/user"
)

// Invite mails an invitation. Inviting an address again replaces its open invitation's role and token.
func (s *Members) Invite(
	ctx context.Context, call access.Call, organization api.OrganizationID, req api.InviteRequest,
) (api.Invitation, error) {
	role := cmp.Or(req.Role, api.RoleMember)
	email, invalid := mailaddr.Parse("email", req.Email)
	if err := cmp.Or(invalid, user.CheckName("name", req.Name), checkRights(role, req.Permissions),
		checkGuest(role, req.Permissions)); err != nil {
		return api.Invitation{}, err
	}
	return store.Change(ctx, s.Store, call, organization, store.Gate{Allow: access.Grant(role), KeepsView: true},
		func(tx *store.Tx) (api.Invitation, error) {
			i, err := openInvitation(tx, email, "")
			if err != nil {
				return api.Invitation{}, err
			}
			next := newInvitation(tx, api.Invitation{Email: email, Role: role, Permissions: req.Permissions})
			next.name = req.Name
			if i != nil {
				if err := access.Grant(i.Role)(tx.Actor); err != nil {
					return api.Invitation{}, err
				}
				next.InvitationID, next.CreatedAt, next.name = i.InvitationID, i.CreatedAt, cmp.Or(req.Name, i.name)
			}
			return s.issue(tx, next, "invite_member")
		})
}

// Resend mails an open or expired invitation again, for another 7 days. Its earlier token stops
// working, and it rests on the authority of whoever sent it last.
func (s *Members) Resend(
	ctx context.Context, call access.Call, organization api.OrganizationID, id api.InvitationID,
) (api.Invitation, error) {
	return store.Change(ctx, s.Store, call, organization, store.Gate{Allow: access.Admin, KeepsView: true},
		func(tx *store.Tx) (api.Invitation, error) {
			i, err := manageableInvitation(tx, id)
			if err != nil {
				return api.Invitation{}, err
			}
			if i.Status != api.InvitationPending && i.Status != api.InvitationExpired {
				return api.Invitation{}, alreadyEnded(i)
			}
			open, err := openInvitation(tx, i.Email, i.UserID)
			if err != nil {
				return api.Invitation{}, err
			}
			if open != nil && open.InvitationID != id {
				return api.Invitation{}, fault.New(fault.Conflict, api.CodeAlreadyExists, "%s has the newer invitation %s",
					cmp.Or(i.Email, string(i.UserID)), open.InvitationID)
			}
			return s.issue(tx, i, "resend_invitation")
		})
}

// Revoke withdraws an invitation. Repeating it is harmless.
func (s *Members) Revoke(
	ctx context.Context, call access.Call, organization api.OrganizationID, id api.InvitationID,
) (api.Message, error) {
	gate := store.Gate{Allow: access.Admin, WhileSuspended: true, KeepsView: true}
	return store.Change(ctx, s.Store, call, organization, gate, func(tx *store.Tx) (api.Message, error) {
		i, err := manageableInvitation(tx, id)
		switch {
		case err != nil:
			return api.Message{}, err
		case i.Status == api.InvitationAccepted:
			return api.Message{}, alreadyEnded(i)
		case i.Status == api.InvitationPending || i.Status == api.InvitationExpired:
			endInvitation(tx, i, api.InvitationRevoked)
		}
		return api.Message{Message: "Invitation revoked successfully"}, nil
	})
}

// manageableInvitation returns an invitation, if the caller may grant its role.
func manageableInvitation(tx *store.Tx, id api.InvitationID) (*invitation, error) {
	i, err := findInvitation(tx, `invitation_id = $2`, id)
	if i == nil {
		return nil, cmp.Or(err, error(fault.Missing("Invitation", id)))
	}
	return i, access.Grant(i.Role)(tx.Actor)
}

func alreadyEnded(i *invitation) error {
	return fault.New(fault.Invalid, api.CodeInvalidTransition, "Invitation %s has been %s", i.InvitationID, i.Status)
}

// newInvitation completes an invitation that has its invitee, role and permissions.
func newInvitation(tx *store.Tx, i api.Invitation) *invitation {
	i.InvitationID, i.OrganizationID = db.NewID[api.InvitationID]("inv"), tx.Organization
	i.Permissions, i.CreatedAt = distinct(i.Permissions), tx.Now
	return &invitation{Invitation: i}
}

// checkInvitee refuses an invitation that cannot be mailed, or whose invitee is a member. For one by user id, it
// looks the address up.
func checkInvitee(tx *store.Tx, i *invitation) error {
	if i.UserID == "" {
		// One that is sent again may be from before an upgrade or an erasure.
		if err := mailaddr.Check("email", i.Email); err != nil {
			return err
		}
		existing, err := withEmail(tx, i.Email)
		if existing != nil {
			return fault.New(fault.Conflict, api.CodeAlreadyMember, "%s is already a member", i.Email)
		}
		return err
	}
	if _, err := currentMember(tx, i.UserID); !fault.Is(err, fault.NotFound) {
		return cmp.Or(err, error(fault.New(fault.Conflict, api.CodeAlreadyMember, "User %s is already a member", i.UserID)))
	}
	invitee, err := user.Get(tx.DB, i.UserID)
	if err != nil {
		return err
	}
	if invitee == nil || mailaddr.Check("email", invitee.Email) != nil {
		return fault.New(fault.Invalid, api.CodeUnknownUser,
			"User %s does not exist, or has no address to send an invitation to; invite them by email", i.UserID)
	}
	i.sentTo = invitee.Email
	return nil
}

// issue gives an invitation a new token, stores it and mails it. It needs a free seat, and holds none.
func (s *Members) issue(tx *store.Tx, i *invitation, attempted string) (api.Invitation, error) {
	if err := checkInvitee(tx, i); err != nil {
		return api.Invitation{}, err
	}
	if err := ledger.RequireSeat(tx, "", attempted); err != nil {
		return api.Invitation{}, err
	}
	if err := checkBounds(tx, i); err != nil {
		return api.Invitation{}, err
	}
	action := "organization.member_invited"
	if i.Status != "" {
		action = "organization.invitation_resent"
	}
	i.Status, i.ExpiresAt, i.InvitedBy = api.InvitationPending, tx.Now.Add(invitationLife), tx.Call.ID()
	switch {
	case tx.Call.Unbound():
		i.inviter = byOperator
	case tx.Call.User == "":
		i.inviter = byKey
	default:
		i.inviter = byMember
	}
	token := secret.NewToken("tin")
	tx.DB.Queue(`INSERT INTO organization_invitations (`+invitationColumns+`, token_hash)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15)
		ON CONFLICT (organization_id, invitation_id) DO UPDATE SET role = excluded.role, permissions = excluded.permissions,
			status = excluded.status, invited_by = excluded.invited_by, inviter_kind = excluded.inviter_kind,
			expires_at = excluded.expires_at, sent_to = excluded.sent_to, name = excluded.name,
			token_hash = excluded.token_hash`,
		tx.Organization, i.InvitationID, i.Email, i.Role, db.JSON(i.Permissions), i.Status, i.InvitedBy, i.inviter,
		i.CreatedAt, i.ExpiresAt, i.AcceptedAt, i.UserID, i.sentTo, i.name, secret.Hash(token))
	recordInvitation(&tx.Writer, action, nil, i.Invitation)

	reply := i.Invitation
	if tx.Call.Backend() {
		reply.Token = token
	}
	return reply, s.mail(tx, i, token)
}

func (s *Members) mail(tx *store.Tx, i *invitation, token string) error {
	inviter, err := user.Get(tx.DB, tx.Call.User)
	if err != nil {
		return err
	}
	opening := "You are invited"
	if inviter != nil && cmp.Or(inviter.Name, inviter.Email) != "" {
		opening = cmp.Or(inviter.Name, inviter.Email) + " invites you"
	}
	return tx.Send(s.Box, journal.Mail{
		To: i.address(), User: tx.Call.User, Subject: "Join " + tx.View.Name,
		Topic: string(i.InvitationID), Expires: i.ExpiresAt,
		Paragraphs: []string{
			fmt.Sprintf("%s to join %s, with the role %s.", opening, tx.View.Name, i.Role),
			fmt.Sprintf("The invitation is for %s, and works once, until %s. If you did not expect it, ignore this message.",
				i.address(), i.ExpiresAt.Format("2 January 2006 at 15:04 UTC")),
		},
		Action: "Accept the invitation", Link: strings.ReplaceAll(s.InvitationURL, "{token}", token),
	})
}
