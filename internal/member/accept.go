package member

import (
	"cmp"
	"context"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/mailaddr"
	"github.com/tenantry/tenantry/internal/secret"
	"github.com/tenantry/tenantry/internal/store"
	"github.com/tenantry/tenantry/internal/user"
)

var errNoInvitation = fault.New(fault.NotFound, api.CodeInvitationInvalid,
	"Invitation not found: it was used, withdrawn or sent again")

// tokenGate is for viewing or declining an invitation, which needs only its token.
var tokenGate = store.Gate{Allow: access.Anyone, WhileSuspended: true, KeepsView: true}

// Accept makes the caller a member, if the invitation is to their address.
func (s *Members) Accept(ctx context.Context, call access.Call, req api.AnswerInvitationRequest) (api.Member, error) {
	var unknown error
	if call.Backend() {
		unknown = s.Accounts.Confirm(ctx, call.User)
	}
	return store.ChangePlatform(ctx, s.Store, call, access.User, func(platform *store.Tx) (api.Member, error) {
		email, err := addressOf(platform, req)
		if err := cmp.Or(unknown, err); err != nil {
			return api.Member{}, err
		}
		if email == "" && call.Backend() {
			return api.Member{}, fault.Field("email", "is required: the address of the user who accepts")
		}
		return AcceptIn(platform, req.Token, user.User{ID: call.User, Email: email})
	})
}

// addressOf returns the caller's address. A backend vouches for it; anybody else has proved it.
func addressOf(platform *store.Tx, req api.AnswerInvitationRequest) (string, error) {
	if !platform.Call.Backend() {
		return platform.Call.Email, nil
	}
	if req.Email != "" {
		return mailaddr.Parse("email", req.Email)
	}
	known, err := user.Get(platform.DB, platform.Call.User)
	if known == nil {
		return "", err
	}
	return known.Email, err
}

// AcceptIn is Accept within a change on the platform, for a user whose address is known to be theirs.
func AcceptIn(platform *store.Tx, token string, who user.User) (api.Member, error) {
	tx, i, err := enterByToken(platform, token, store.Gate{Allow: access.Anyone})
	if err != nil {
		return api.Member{}, err
	}
	if err := i.requireInvitee(who); err != nil {
		return api.Member{}, err
	}
	if err := i.requireAuthority(tx); err != nil {
		return api.Member{}, err
	}
	if i.inviter == byOperator {
		who.Name = cmp.Or(who.Name, i.name) // a name is the user's everywhere, so no tenant chooses it
	}
	m, _, err := Join(tx, Joining{
		User: who, Role: i.Role, Permissions: i.Permissions, AddedBy: i.InvitedBy, InvitedAt: &i.CreatedAt,
		Attempted: "accept_invitation",
	})
	if err != nil {
		return m, err
	}
	if m.Status != api.MemberActive {
		return m, fault.Deniedf("User membership is not active")
	}
	endInvitation(tx, i, api.InvitationAccepted)
	return m, revokeOpen(tx, m)
}

// Decline turns an invitation down. The token is enough, unless the caller has another address.
func (s *Members) Decline(ctx context.Context, call access.Call, req api.AnswerInvitationRequest) (api.Message, error) {
	return store.ChangePlatform(ctx, s.Store, call, access.Anyone, func(platform *store.Tx) (api.Message, error) {
		email, err := addressOf(platform, req)
		if err != nil {
			return api.Message{}, err
		}
		tx, i, err := enterByToken(platform, req.Token, tokenGate)
		if err != nil {
			return api.Message{}, err
		}
		if err := i.requireInvitee(user.User{ID: call.User, Email: email}); email != "" && err != nil {
			return api.Message{}, err
		}
		endInvitation(tx, i, api.InvitationDeclined)
		return api.Message{Message: "Invitation declined successfully"}, nil
	})
}

// Peek returns the open invitation that a token stands for, and the name of its organization.
func Peek(platform *store.Tx, token string) (api.Invitation, string, error) {
	tx, i, err := enterByToken(platform, token, tokenGate)
	if err != nil {
		return api.Invitation{}, "", err
	}
	shown := i.Invitation
	shown.Email = i.address() // the token came to that address
	return shown, tx.View.Name, nil
}

// enterByToken enters the organization of a token, and returns its invitation if that is open. The token stays valid.
func enterByToken(platform *store.Tx, token string, gate store.Gate) (*store.Tx, *invitation, error) {
	find := func() (*invitation, error) {
		i, err := db.One(platform.DB, scanInvitation, `SELECT `+invitationColumns+` FROM organization_invitations
			WHERE token_hash = $1`, secret.Hash(token))
		switch only := platform.Call.Only; {
		case err != nil:
			return nil, err
		case i == nil || (only != "" && only != i.OrganizationID):
			return nil, errNoInvitation
		case i.Status == api.InvitationExpired || i.lapsed(platform.Now):
			return nil, fault.New(fault.Invalid, api.CodeInvitationExpired, "The invitation has expired; ask for a new one")
		case i.Status != api.InvitationPending:
			return nil, errNoInvitation
		}
		return i, nil
	}
	i, err := find()
	if err != nil {
		return nil, nil, err
	}
	tx, err := platform.Enter(i.OrganizationID, gate)
	if err != nil {
		return nil, nil, err
	}
	// Again under the organization's lock: it may have been revoked while we waited for that.
	i, err = find()
	return tx, i, err
}

// requireInvitee refuses anybody but the user whom the invitation names, and whoever has the address that it went to.
func (i *invitation) requireInvitee(who user.User) error {
	if (i.UserID == "" || who.ID != i.UserID) && who.Email != mailaddr.Key(i.address()) {
		return fault.Deniedf("The invitation was sent to another email address")
	}
	return nil
}

// requireAuthority refuses an invitation whose sender could not send it today.
func (i *invitation) requireAuthority(tx *store.Tx) (err error) {
	holds := true
	switch i.inviter {
	case byOperator:
	case byKey:
		holds, err = db.Exists(tx.DB, `SELECT 1 FROM api_keys
			WHERE key_id = $1 AND revoked_at = 0 AND (expires_at = 0 OR expires_at > $2)`, i.InvitedBy, tx.Now)
	case byMember:
		var sender *store.Member
		if sender, err = tx.Member(api.UserID(i.InvitedBy)); err == nil {
			holds = access.Grant(i.Role)(access.Actor{Membership: sender.Membership}) == nil
		}
	}
	if err == nil && !holds {
		return fault.Deniedf("Whoever sent the invitation can no longer grant the %s role; ask for a new one", i.Role)
	}
	return err
}
