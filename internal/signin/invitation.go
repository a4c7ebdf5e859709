package signin

import (
	"cmp"
	"context"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/member"
	"github.com/tenantry/tenantry/internal/store"
	"github.com/tenantry/tenantry/internal/user"
)

// PreviewInvitation says what an invitation offers, and what accepting it will take.
func (s *People) PreviewInvitation(
	ctx context.Context, call access.Call, req api.TokenRequest,
) (api.InvitationPreview, error) {
	call.Caller = access.Caller{} // the token is all that counts
	return store.ReadPlatform(ctx, s.Store, call, access.Anyone, func(platform *store.Tx) (api.InvitationPreview, error) {
		return previewInvitation(platform, req.Token)
	})
}

func previewInvitation(platform *store.Tx, token string) (api.InvitationPreview, error) {
	i, name, err := member.Peek(platform, token)
	if err != nil {
		return api.InvitationPreview{}, err
	}
	taken, err := needsSignIn(platform, i.Email)
	return api.InvitationPreview{
		OrganizationID: i.OrganizationID, OrganizationName: name, Email: i.Email, Role: i.Role,
		ExpiresAt: i.ExpiresAt, HasAccount: taken,
	}, err
}

// needsSignIn reports whether an address has an account that an invitation must not give access to: one that
// is claimed, or that is already a member somewhere and waits for its welcome link.
func needsSignIn(platform *store.Tx, email string) (bool, error) {
	a, err := accountAt(platform.DB, email)
	if a == nil || a.claimed() {
		return a != nil, err
	}
	return db.Exists(platform.DB, `SELECT 1 FROM organization_members WHERE user_id = $1`, a.id)
}

var errSignInFirst = fault.New(fault.Unauthenticated, api.CodeSignInRequired,
	"The invited address has an account; sign in with it or reset its password, then accept")

// AcceptInvitation makes a member of whoever was invited, and leaves them signed in. An address
// without an account gets one. An account that exists must sign in first: backends are shown
// invitation tokens, so one must not open it.
func (s *People) AcceptInvitation(ctx context.Context, call access.Call, req api.JoinRequest) (_ Grant, err error) {
	defer s.logRefusal(ctx, call, api.ByInvitation, &err)
	preview, err := s.PreviewInvitation(ctx, call, api.TokenRequest{Token: req.Token})
	if err := cmp.Or(err, user.CheckName("name", req.Name)); err != nil {
		return Grant{}, err
	}
	if preview.HasAccount {
		return s.acceptSignedIn(ctx, call, req.Token, preview.Email)
	}
	hash, err := s.Passwords.hashNew(ctx, call, req.Password)
	if err != nil {
		return Grant{}, err
	}
	return s.signIn(ctx, call, func(platform *store.Tx) (authentication, error) {
		if taken, err := needsSignIn(platform, preview.Email); err != nil || taken {
			return authentication{}, cmp.Or(err, error(errSignInFirst))
		}
		a, err := claimAccount(platform, preview.Email, req.Name, hash)
		if err != nil {
			return authentication{}, err
		}
		m, err := member.AcceptIn(platform, req.Token, user.User{ID: a.id, Email: a.email})
		return authentication{user: a.id, method: api.ByInvitation, switchTo: m.OrganizationID}, err
	})
}

func (s *People) acceptSignedIn(ctx context.Context, call access.Call, token, email string) (Grant, error) {
	return changeAnonymously(ctx, s, call, func(platform *store.Tx) (Grant, error) {
		a, err := accountAt(platform.DB, email)
		if a == nil || a.id != call.User || call.Login == "" || call.Impersonator != "" {
			return Grant{}, cmp.Or(err, error(errSignInFirst))
		}
		l, err := s.ownLogin(platform)
		if err != nil {
			return Grant{}, err
		}
		m, err := member.AcceptIn(platform, token, user.User{ID: a.id, Email: email})
		if err != nil {
			return Grant{}, err
		}
		a.verify(platform)
		user.SetContext(platform.DB, a.id, m.OrganizationID)
		return Grant{SignedIn: api.SignedIn{
			UserID: a.id, CSRFToken: l.csrfToken(), ExpiresAt: l.ExpiresAt, DashboardURL: s.PageURL(""),
			OrganizationID: m.OrganizationID,
		}}, nil
	})
}
