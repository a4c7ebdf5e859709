package signin

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/store"
	"github.com/tenantry/tenantry/internal/user"
)

const (
	defaultImpersonation = 30
	maxImpersonation     = 240
	maxReason            = 500
)

// Impersonate makes a platform admin's login act as a user for some minutes: with that user's
// roles, and without platform rights, be they the admin's or the user's. The reply has the CSRF
// token for that time.
func (s *People) Impersonate(ctx context.Context, call access.Call, req api.ImpersonateRequest) (api.Session, error) {
	allow := func(a access.Actor) error { return cmp.Or(access.Platform(a), access.SignedIn(a)) }
	return store.ChangePlatform(ctx, s.Store, call, allow, func(platform *store.Tx) (api.Session, error) {
		minutes, reason := cmp.Or(req.Minutes, defaultImpersonation), strings.TrimSpace(req.Reason)
		err := cmp.Or(fault.Require("user_id", req.UserID), user.CheckID("user_id", req.UserID),
			fault.Require("reason", reason), fault.CheckText("reason", reason, maxReason))
		switch {
		case err != nil:
			return api.Session{}, err
		case minutes < 1 || minutes > maxImpersonation:
			return api.Session{}, fault.Field("minutes", "must be from 1 to %d", maxImpersonation)
		case req.UserID == call.User:
			return api.Session{}, fault.Invalidf("You cannot impersonate yourself")
		}
		if _, err := user.Require(platform.DB, req.UserID); err != nil {
			return api.Session{}, err
		}
		until := platform.Now.Add(time.Duration(minutes) * time.Minute)
		platform.DB.Queue(`UPDATE logins SET acting_as = $2, acting_until = $3
			WHERE login_id = $1`, call.Login, req.UserID, until)
		platform.Call.User, platform.Call.Impersonator = req.UserID, call.User
		if err := auditLogin(platform,
			userChange(req.UserID, "impersonation.started", journal.Data{"reason": reason, "ends_at": until})); err != nil {
			return api.Session{}, err
		}
		return s.loginSession(platform)
	})
}

// StopImpersonating gives a login back to its platform admin. Repeating it is harmless.
func (s *People) StopImpersonating(ctx context.Context, call access.Call) (api.Session, error) {
	call.IdempotencyKey = "" // its record would be the user's, and the reply is the admin's
	return store.ChangePlatform(ctx, s.Store, call, access.SignedIn, func(platform *store.Tx) (api.Session, error) {
		l, err := s.ownLogin(platform)
		if err != nil {
			return api.Session{}, err
		}
		if err := endImpersonation(platform, l); err != nil {
			return api.Session{}, err
		}
		return s.loginSession(platform)
	})
}

func endImpersonation(platform *store.Tx, l *login) error {
	if l.actingAs == "" {
		return nil
	}
	platform.DB.Queue(`UPDATE logins SET acting_as = '', acting_until = 0 WHERE login_id = $1`, l.LoginID)
	platform.Call.Caller, l.actingAs = l.caller(), ""
	return auditLogin(platform, userChange(platform.Call.User, "impersonation.ended", nil))
}
