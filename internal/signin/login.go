package signin

import (
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/secret"
	"github.com/tenantry/tenantry/internal/store"
	"github.com/tenantry/tenantry/internal/user"
)

// pendingLife is how long a login waits for its second factor.
const pendingLife = 10 * time.Minute

// login is a row of logins, with what its account says now.
type login struct {
	api.Login
	hash        []byte
	user        api.UserID
	pending     bool
	actingAs    api.UserID
	actingUntil time.Time
	// email is "" unless it has been verified.
	email         string
	platformAdmin bool
	// adminNeedsMFA takes the place of platformAdmin while a required second factor is missing.
	adminNeedsMFA bool
}

const (
	loginColumns = `l.login_id, l.method, l.bound_to, l.second_factor, l.ip_address, l.user_agent, l.created_at, l.expires_at`
	loginQuery   = `SELECT ` + loginColumns + `, l.secret_hash, l.user_id, l.pending, l.acting_as, l.acting_until,
		CASE WHEN a.email_verified THEN a.email ELSE '' END, coalesce(a.platform_admin, FALSE)
		FROM logins l LEFT JOIN accounts a ON a.user_id = l.user_id WHERE l.expires_at > $1 AND `
)

func loginFields(l *api.Login) []any {
	return []any{
		&l.LoginID, &l.Method, &l.OrganizationID, &l.SecondFactor, &l.IPAddress, &l.UserAgent, &l.CreatedAt, &l.ExpiresAt,
	}
}

var errSignedOut = fault.Unauthenticatedf("The login has ended; sign in again")

func (s *People) findLogin(tx *db.Tx, now time.Time, condition string, arg any) (*login, error) {
	l, err := db.One(tx, func(row db.Row) (l login, err error) {
		err = row.Scan(append(loginFields(&l.Login), &l.hash, &l.user, &l.pending, &l.actingAs, &l.actingUntil,
			&l.email, &l.platformAdmin)...)
		return l, err
	}, loginQuery+condition, now, arg)
	if l == nil {
		return nil, cmp.Or(err, error(errSignedOut))
	}
	if l.platformAdmin && s.RequireAdminMFA && !l.SecondFactor {
		l.platformAdmin, l.adminNeedsMFA = false, true
	}
	if !l.platformAdmin || !now.Before(l.actingUntil) {
		l.actingAs = ""
	}
	return l, nil
}

func (s *People) loginWith(tx *db.Tx, now time.Time, token string) (*login, error) {
	return s.findLogin(tx, now, `l.secret_hash = $2`, secret.Hash(token))
}

// ownLogin returns the caller's login, unless that has ended since the request began.
func (s *People) ownLogin(platform *store.Tx) (*login, error) {
	return s.findLogin(platform.DB, platform.Now, `l.login_id = $2`, platform.Call.Login)
}

func (l *login) caller() access.Caller {
	if l.actingAs != "" {
		return access.Caller{User: l.actingAs, Login: l.LoginID, Impersonator: l.user}
	}
	return access.Caller{
		User: l.user, Login: l.LoginID, Email: l.email, SecondFactor: l.SecondFactor,
		Only: l.OrganizationID, PlatformAdmin: l.platformAdmin && l.OrganizationID == "",
		AdminNeedsMFA: l.adminNeedsMFA && l.OrganizationID == "",
	}
}

// csrfToken differs during an impersonation, so that a form which was opened as the user cannot be
// sent as the platform admin once the time is up.
func (l *login) csrfToken() string {
	return hex.EncodeToString(secret.Hash("csrf " + string(l.hash) + string(l.actingAs)))
}

// Visitor is who a login's cookie stands for.
type Visitor struct {
	access.Caller
	// CSRFToken must come with each change that they make.
	CSRFToken string
}

// ErrCodeRequired is the answer to a login that still waits for its second factor.
var ErrCodeRequired = fault.New(fault.Unauthenticated, api.CodeCodeRequired,
	"Finish signing in with a code from your authenticator, or a recovery code")

// Identify returns whose login a cookie's token is. It asks the database every time.
func (s *People) Identify(ctx context.Context, token string) (Visitor, error) {
	l, err := read(ctx, s, func(tx *db.Tx) (*login, error) { return s.loginWith(tx, s.Store.Now(), token) })
	switch {
	case err != nil:
		return Visitor{}, err
	case l.pending:
		return Visitor{}, ErrCodeRequired
	}
	return Visitor{l.caller(), l.csrfToken()}, nil
}

// Grant is the outcome of signing in.
type Grant struct {
	api.SignedIn
	// Token goes into the cookie, and nowhere else. It is "" if the browser's login stays.
	Token string
}

// authentication says who has just proved their identity, and how.
type authentication struct {
	user   api.UserID
	method api.SignInMethod
	// boundTo, if set, is the only organization that the login may access.
	boundTo api.OrganizationID
	// secondFactor is set if they showed one, here or at a provider, and showedCode if that was here.
	secondFactor, showedCode bool
	// switchTo, if set, becomes the organization that they work in.
	switchTo api.OrganizationID
}

// signIn starts a login for whoever authenticate returns. Every method of signing in ends here, so none skips
// the second factor.
func (s *People) signIn(
	ctx context.Context, call access.Call, authenticate func(*store.Tx) (authentication, error),
) (Grant, error) {
	var l *login
	// authErr keeps the reason for the log, which the store leaves out of a refusal.
	var authErr error
	grant, err := changeAnonymously(ctx, s, call, func(platform *store.Tx) (Grant, error) {
		platform.DB.Queue(`DELETE FROM logins WHERE login_id = $1`, call.Login) // its cookie is being replaced
		platform.Call.Caller = access.Caller{}
		who, err := authenticate(platform)
		authErr = err
		if err != nil {
			return Grant{}, err
		}
		token := secret.NewToken("tlg")
		if l, err = s.startLogin(platform, who, token); err != nil {
			return Grant{}, err
		}
		grant := Grant{Token: token, SignedIn: api.SignedIn{
			UserID: who.user, CodeRequired: l.pending, ExpiresAt: l.ExpiresAt, DashboardURL: s.PageURL(""),
			OrganizationID: cmp.Or(who.switchTo, who.boundTo),
		}}
		if l.pending {
			return grant, nil
		}
		grant.CSRFToken, platform.Call.Caller = l.csrfToken(), l.caller()
		return grant, auditLogin(platform, l.change("user_login"))
	})
	if refusal, refused := fault.Answer(err); refused && errors.Is(authErr, refusal) {
		return Grant{}, authErr
	}
	if err != nil || l.pending {
		return grant, err
	}
	call.Caller = l.caller()
	s.joinByDomain(ctx, call, l.change("user_login"))
	return grant, nil
}

func (s *People) startLogin(platform *store.Tx, who authentication, token string) (*login, error) {
	if u, err := user.Require(platform.DB, who.user); err != nil || u.DisabledAt != nil {
		return nil, cmp.Or(err, user.Disabled(who.user))
	}
	factor, err := factorOf(platform.DB, who.user)
	if err != nil {
		return nil, err
	}
	pending, life := factor.enabled() && !who.showedCode, s.LoginLifetime
	if pending {
		life = pendingLife
	}
	if who.switchTo != "" {
		user.SetContext(platform.DB, who.user, who.switchTo)
	}
	platform.DB.Queue(`INSERT INTO logins
		(login_id, secret_hash, user_id, method, bound_to, pending, second_factor, ip_address, user_agent, created_at, expires_at)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)`,
		db.NewID[api.LoginID]("login"), secret.Hash(token), who.user, who.method, who.boundTo, pending, who.secondFactor,
		platform.Call.Address, platform.Call.UserAgent, platform.Now, platform.Now.Add(life))
	// Those that wait for a code are counted apart, so that a password alone ends nobody's login.
	if most := platform.Bounds.MaxLogins; most > 0 {
		platform.DB.Queue(`DELETE FROM logins WHERE user_id = $1 AND pending = $2 AND login_id NOT IN (
			SELECT login_id FROM logins WHERE user_id = $1 AND pending = $2
			ORDER BY secret_hash = $3 DESC, created_at DESC LIMIT $4)`, who.user, pending, secret.Hash(token), most)
	}
	return s.loginWith(platform.DB, platform.Now, token)
}

func (l *login) change(action string) journal.Change {
	return userChange(l.user, action,
		journal.Data{"login_id": l.LoginID, "method": l.Method, "second_factor": l.SecondFactor})
}

// SignOut ends the login of a cookie's token, and any impersonation with it. The token is all that
// counts, so a login that still waits for its second factor can end too.
func (s *People) SignOut(ctx context.Context, call access.Call, token string) (api.Message, error) {
	return changeAnonymously(ctx, s, call, func(platform *store.Tx) (api.Message, error) {
		l, err := s.loginWith(platform.DB, platform.Now, token)
		if err != nil {
			return api.Message{}, err
		}
		return api.Message{Message: "Signed out successfully"}, endLogin(platform, l)
	})
}

// Logins lists the browsers in which the caller is signed in.
func (s *People) Logins(ctx context.Context, call access.Call, paging api.Paging) (api.LoginList, error) {
	return store.ReadPlatform(ctx, s.Store, call, access.AccountHolder,
		func(platform *store.Tx) (list api.LoginList, err error) {
			list.Logins, list.Page, err = db.List[api.Login]{
				Select: loginColumns, From: "logins l", OrderBy: "created_at DESC, login_id DESC",
				Where: db.Where("user_id = ? AND expires_at > ? AND NOT pending", call.User, platform.Now),
				Scan: func(row db.Row) (l api.Login, err error) {
					err = row.Scan(loginFields(&l)...)
					l.Current = l.LoginID == call.Login
					return l, err
				},
			}.Page(platform.DB, paging)
			return list, err
		})
}

// RevokeLogin signs the caller out of one browser.
func (s *People) RevokeLogin(ctx context.Context, call access.Call, id api.LoginID) (api.Message, error) {
	return store.ChangePlatform(ctx, s.Store, call, access.AccountHolder, func(platform *store.Tx) (api.Message, error) {
		l, err := s.findLogin(platform.DB, platform.Now, `l.login_id = $2`, id)
		switch {
		case errors.Is(err, errSignedOut) || (err == nil && l.user != call.User):
			return api.Message{}, fault.Missing("Login", id)
		case err != nil:
			return api.Message{}, err
		}
		return api.Message{Message: "Login revoked successfully"}, endLogin(platform, l)
	})
}

func endLogin(platform *store.Tx, l *login) error {
	if err := endImpersonation(platform, l); err != nil {
		return err
	}
	platform.DB.Queue(`DELETE FROM logins WHERE login_id = $1`, l.LoginID)
	if l.pending {
		return nil // its start was not audited either
	}
	platform.Call.Caller = l.caller()
	return auditLogin(platform, l.change("user_logout"))
}

// endOtherLogins signs a user out everywhere but in the caller's browser.
func endOtherLogins(platform *store.Tx, id api.UserID) {
	platform.DB.Queue(`DELETE FROM logins WHERE user_id = $1 AND login_id <> $2`, id, platform.Call.Login)
}
