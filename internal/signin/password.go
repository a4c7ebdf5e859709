package signin

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/mailaddr"
	"github.com/tenantry/tenantry/internal/store"
)

// recentSignIn is how long after signing in a user need not show their password again.
const recentSignIn = 15 * time.Minute

// maxTypedEmail is the longest text that may be the address of an account.
const maxTypedEmail = 254

var errBadCredentials = fault.New(fault.Unauthenticated, api.CodeBadCredentials,
	"The email address or the password is wrong")

// passwordCheck is a password that was found right outside the lock. Call confirm on it under the lock.
type passwordCheck struct {
	attempt *attempt
	account *account
}

// checkPassword checks the password of an address. An address without one is answered like a wrong guess.
func (s *People) checkPassword(
	ctx context.Context, call access.Call, email, password string,
) (p passwordCheck, err error) {
	if err := cmp.Or(fault.CheckText("email", email, maxTypedEmail),
		fault.CheckText("password", password, api.MaxPasswordLength)); err != nil {
		return p, err
	}
	if p.attempt, err = s.countAttempt(ctx, call, passwordThrottle(email)); err != nil {
		return p, err
	}
	defer func() {
		if err != nil {
			s.refundUnlessWrong(ctx, p.attempt, err)
		}
	}()
	if p.account, err = read(ctx, s, func(tx *db.Tx) (*account, error) { return accountTypedAs(tx, email) }); err != nil {
		return p, err
	}
	switch right, err := s.Passwords.matches(ctx, call, password, cmp.Or(p.account, &account{}).password); {
	case right || err != nil:
		return p, err
	case p.account == nil:
		return p, because(errBadCredentials, "no account has the address")
	case p.account.password == "":
		return p, because(errBadCredentials, "user %s has no password", p.account.id)
	}
	return p, because(errBadCredentials, "the password of user %s is wrong", p.account.id)
}

// confirm returns the account, if its password is still the one that was checked.
func (p passwordCheck) confirm(platform *store.Tx) (*account, error) {
	a, err := accountOf(platform.DB, p.account.id)
	if a == nil || a.password != p.account.password {
		return nil, cmp.Or(err, error(errBadCredentials))
	}
	p.attempt.succeeded(platform.DB)
	return a, nil
}

// SignIn starts a login with a password.
func (s *People) SignIn(ctx context.Context, call access.Call, req api.SignInRequest) (_ Grant, err error) {
	defer s.logRefusal(ctx, call, api.ByPassword, &err)
	p, err := s.checkPassword(ctx, call, strings.TrimSpace(req.Email), req.Password)
	if errors.Is(err, errBadCredentials) {
		// Only now, since an earlier version may have given an account an address that is not valid.
		return Grant{}, cmp.Or(mailaddr.Check("email", req.Email), err)
	}
	if err != nil {
		return Grant{}, err
	}
	defer func() { s.refundUnlessWrong(ctx, p.attempt, err) }()
	var rehashed string
	if s.Passwords.outdated(p.account.password) {
		rehashed, _ = s.Passwords.hashNew(ctx, call, req.Password) // if not now, then at the next sign-in
	}
	return s.signIn(ctx, call, func(platform *store.Tx) (authentication, error) {
		a, err := p.confirm(platform)
		if err != nil {
			return authentication{}, err
		}
		if rehashed != "" {
			platform.DB.Queue(`UPDATE accounts SET password_hash = $2 WHERE user_id = $1`, a.id, rehashed)
		}
		return authentication{user: a.id, method: api.ByPassword}, nil
	})
}

// withPassword runs a change to the caller's account, if they give its password or have signed in recently.
// A wrong password is refused only inside the transaction, so that a retry gets its stored answer even if the
// password has changed since.
func withPassword[T any](
	ctx context.Context, s *People, call access.Call, password string, fn func(*store.Tx, *account) (T, error),
) (none T, err error) {
	own, err := store.ReadPlatform(ctx, s.Store, call, access.AccountHolder, ownAccount)
	if err != nil {
		return none, err
	}
	var p passwordCheck
	var checkErr error
	if password != "" {
		if p, checkErr = s.checkPassword(ctx, call, own.email, password); checkErr == nil {
			defer func() { s.refundUnlessWrong(ctx, p.attempt, err) }()
		}
	}
	return store.ChangePlatform(ctx, s.Store, call, access.AccountHolder, func(platform *store.Tx) (T, error) {
		l, err := s.ownLogin(platform)
		if err != nil {
			return none, err
		}
		var a *account
		switch {
		case checkErr != nil:
			err = checkErr
		case password != "":
			a, err = p.confirm(platform)
		case platform.Now.Sub(l.CreatedAt) > recentSignIn:
			err = fault.New(fault.Denied, api.CodePasswordRequired,
				"Confirm this with your current password, or sign in again")
		default:
			a, err = ownAccount(platform)
		}
		if errors.Is(err, errBadCredentials) {
			return none, fault.New(fault.Denied, api.CodeBadCredentials, "The current password is wrong")
		}
		if err != nil {
			return none, err
		}
		return fn(platform, a)
	})
}

// ChangePassword sets the caller's password, and signs them out of every other browser.
func (s *People) ChangePassword(
	ctx context.Context, call access.Call, req api.ChangePasswordRequest,
) (none api.Message, err error) {
	if err := access.AccountHolder(access.Actor{Caller: call.Caller}); err != nil {
		return none, err
	}
	// Counted before it is hashed, or one user could keep everybody else from signing in.
	counted, err := s.countAttempt(ctx, call, newPasswordThrottle(call.User))
	if err != nil {
		return none, err
	}
	defer func() {
		if _, answered := fault.Answer(err); err != nil && !answered {
			s.refundUnlessWrong(ctx, counted, err)
		}
	}()
	hash, err := s.Passwords.hashNew(ctx, call, req.Password)
	if err != nil {
		return none, err
	}
	return withPassword(ctx, s, call, req.CurrentPassword, func(platform *store.Tx, a *account) (api.Message, error) {
		if a.password != "" && req.CurrentPassword == "" {
			return none, fault.Field("current_password", "is required")
		}
		a.setPassword(platform, hash)
		s.notifyOfPassword(platform, a)
		return api.Message{Message: "Password changed successfully"}, nil
	})
}
