package signin

import (
	"cmp"
	"context"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/store"
	"github.com/tenantry/tenantry/internal/user"
)

// Session returns the caller as they see themselves.
func (s *People) Session(ctx context.Context, call access.Call) (api.Session, error) {
	return store.ReadPlatform(ctx, s.Store, call, access.User, func(platform *store.Tx) (api.Session, error) {
		if call.Login == "" {
			return sessionOf(platform.DB, call.Caller)
		}
		return s.loginSession(platform)
	})
}

// loginSession returns the session of the caller's login, as the transaction has left it.
func (s *People) loginSession(platform *store.Tx) (api.Session, error) {
	l, err := s.ownLogin(platform)
	if err != nil {
		return api.Session{}, err
	}
	session, err := sessionOf(platform.DB, l.caller())
	session.CSRFToken = l.csrfToken()
	if l.actingAs != "" {
		session.ImpersonationEndsAt = &l.actingUntil
	}
	return session, err
}

func sessionOf(tx *db.Tx, c access.Caller) (api.Session, error) {
	session := api.Session{
		UserID: c.User, Email: c.Email, EmailVerified: c.Email != "", SecondFactor: c.SecondFactor,
		PlatformAdmin: c.PlatformAdmin, AdminNeedsMFA: c.AdminNeedsMFA,
		OrganizationID: c.Only, ImpersonatorID: c.Impersonator,
	}
	known, err := user.Get(tx, c.User)
	if known == nil {
		return session, err
	}
	session.Name, session.Email = known.Name, cmp.Or(c.Email, known.Email)
	if c.Login == "" {
		return session, nil
	}
	err = tx.Each(func(row db.Row) error {
		session.ManagesAccount = c.InPerson()
		return row.Scan(&session.EmailVerified, &session.HasPassword, &session.TOTPEnabled, &session.RecoveryCodesLeft)
	}, `SELECT email_verified, password_hash <> '', EXISTS (SELECT 1 FROM totp_factors WHERE user_id = $1 AND confirmed),
		(SELECT count(*) FROM recovery_codes WHERE user_id = $1) FROM accounts WHERE user_id = $1`, c.User)
	return session, err
}
