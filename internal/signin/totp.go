package signin

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/subtle"
	"strings"
	"time"

	"github.com/pquerna/otp/totp"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/secret"
	"github.com/tenantry/tenantry/internal/store"
)

const (
	totpPeriod    = 30 // seconds
	totpDigits    = 6
	recoveryCodes = 10
)

// factor is a user's authenticator. It counts only once a code has confirmed it.
type factor struct {
	user      api.UserID
	sealed    []byte
	confirmed bool
	lastStep  int64
}

func (f *factor) enabled() bool { return f != nil && f.confirmed }

// factorOf returns a user's authenticator, or nil.
func factorOf(tx *db.Tx, id api.UserID) (*factor, error) {
	return db.One(tx, func(row db.Row) (f factor, err error) {
		err = row.Scan(&f.user, &f.sealed, &f.confirmed, &f.lastStep)
		return f, err
	}, `SELECT user_id, sealed, confirmed, last_step FROM totp_factors WHERE user_id = $1`, id)
}

func totpPurpose(id api.UserID) string { return "authenticator secret of " + string(id) }

// EnrolTOTP makes the secret for the caller's authenticator. [People.ConfirmTOTP] turns it on.
// Neither involves an organization, so a user who is blocked by requireMfa can do both.
func (s *People) EnrolTOTP(ctx context.Context, call access.Call, req api.EnrolTOTPRequest) (api.TOTPEnrolment, error) {
	return withPassword(ctx, s, call, req.Password,
		func(platform *store.Tx, a *account) (none api.TOTPEnrolment, err error) {
			if f, err := factorOf(platform.DB, a.id); err != nil || f.enabled() {
				return none, cmp.Or(err, error(errEnrolled))
			}
			key, err := totp.Generate(totp.GenerateOpts{Issuer: "Tenantry", AccountName: a.email})
			if err != nil {
				return none, err
			}
			sealed, err := s.Box.Seal(totpPurpose(a.id), []byte(key.Secret()))
			if err != nil {
				return none, err
			}
			platform.DB.Queue(`INSERT INTO totp_factors (user_id, sealed, confirmed, last_step) VALUES ($1, $2, FALSE, 0)
			ON CONFLICT (user_id) DO UPDATE SET sealed = excluded.sealed`, a.id, sealed)
			return api.TOTPEnrolment{Secret: key.Secret(), URL: key.URL()}, nil
		})
}

var (
	errEnrolled    = fault.New(fault.Conflict, api.CodeAlreadyExists, "An authenticator is already set up; remove it first")
	errNotEnrolled = fault.New(fault.Invalid, api.CodeInvalidTransition, "No authenticator has been set up")
	errBadCode     = fault.New(fault.Denied, api.CodeBadCredentials, "The code is wrong, or has been used")
)

// ConfirmTOTP turns the caller's authenticator on. Their login now has a second factor, and their
// others, which have none, end.
func (s *People) ConfirmTOTP(ctx context.Context, call access.Call, req api.CodeRequest) (api.RecoveryCodes, error) {
	return withCode(ctx, s, call, req.Code, false, func(platform *store.Tx, a *account) api.RecoveryCodes {
		platform.DB.Queue(`UPDATE totp_factors SET confirmed = TRUE WHERE user_id = $1`, call.User)
		platform.DB.Queue(`UPDATE logins SET second_factor = TRUE WHERE login_id = $1`, call.Login)
		endOtherLogins(platform, call.User)
		platform.Audit(userChange(call.User, "account.totp_enabled", nil))
		s.notify(platform, a, "Two-step sign-in is on", "An authenticator was added to your account.")
		return issueRecoveryCodes(platform)
	})
}

// DisableTOTP removes the caller's authenticator and recovery codes.
func (s *People) DisableTOTP(ctx context.Context, call access.Call, req api.CodeRequest) (api.Message, error) {
	return withCode(ctx, s, call, req.Code, true, func(platform *store.Tx, a *account) api.Message {
		removeFactor(platform.DB, call.User)
		platform.DB.Queue(`UPDATE logins SET second_factor = FALSE WHERE user_id = $1`, call.User)
		platform.Audit(userChange(call.User, "account.totp_disabled", nil))
		s.notify(platform, a, "Two-step sign-in is off", "The authenticator of your account was removed.")
		return api.Message{Message: "Authenticator removed successfully"}
	})
}

func removeFactor(tx *db.Tx, id api.UserID) {
	tx.Queue(`DELETE FROM totp_factors WHERE user_id = $1`, id)
	tx.Queue(`DELETE FROM recovery_codes WHERE user_id = $1`, id)
}

// RenewRecoveryCodes replaces the caller's recovery codes.
func (s *People) RenewRecoveryCodes(ctx context.Context, call access.Call, req api.CodeRequest) (api.RecoveryCodes, error) {
	return withCode(ctx, s, call, req.Code, true, func(platform *store.Tx, a *account) api.RecoveryCodes {
		platform.Audit(userChange(call.User, "account.recovery_codes_renewed", nil))
		s.notify(platform, a, "You have new recovery codes", "The recovery codes of your account were replaced.")
		return issueRecoveryCodes(platform)
	})
}

// withCode runs fn if the caller gives a valid code. enabled says whether their authenticator must be confirmed
// already, or must still be unconfirmed.
func withCode[T any](
	ctx context.Context, s *People, call access.Call, code string, enabled bool, fn func(*store.Tx, *account) T,
) (none T, err error) {
	if err := access.AccountHolder(access.Actor{Caller: call.Caller}); err != nil {
		return none, err
	}
	counted, err := s.countAttempt(ctx, call, codeThrottle(call.User))
	if err != nil {
		return none, err
	}
	defer func() { s.refundUnlessWrong(ctx, counted, err) }()
	return store.ChangePlatform(ctx, s.Store, call, access.AccountHolder, func(platform *store.Tx) (T, error) {
		a, err := ownAccount(platform)
		if err != nil {
			return none, err
		}
		if err := s.spendCode(platform, call.User, code, enabled); err != nil {
			return none, err
		}
		counted.succeeded(platform.DB)
		return fn(platform, a), nil
	})
}

// CompleteSignIn trades a login that waits for its second factor, and a code, for a full login.
func (s *People) CompleteSignIn(
	ctx context.Context, call access.Call, token string, req api.CodeRequest,
) (_ Grant, err error) {
	defer s.logRefusal(ctx, call, byCode, &err)
	waiting := func(tx *db.Tx) (*login, error) {
		l, err := s.loginWith(tx, s.Store.Now(), token)
		if err == nil && !l.pending {
			err = fault.New(fault.Invalid, api.CodeInvalidTransition, "This login needs no code")
		}
		return l, err
	}
	l, err := read(ctx, s, waiting)
	if err != nil {
		return Grant{}, err
	}
	counted, err := s.countAttempt(ctx, call, codeThrottle(l.user))
	if err != nil {
		return Grant{}, err
	}
	defer func() { s.refundUnlessWrong(ctx, counted, err) }()
	return s.signIn(ctx, call, func(platform *store.Tx) (authentication, error) {
		if _, err := waiting(platform.DB); err != nil {
			return authentication{}, err
		}
		platform.Call.User = l.user
		if err := s.spendCode(platform, l.user, req.Code, true); err != nil {
			return authentication{}, err
		}
		counted.succeeded(platform.DB)
		platform.DB.Queue(`DELETE FROM logins WHERE login_id = $1`, l.LoginID)
		return authentication{
			user: l.user, method: l.Method, boundTo: l.OrganizationID, secondFactor: true, showedCode: true,
		}, nil
	})
}

// spendCode accepts a code from the authenticator, or a recovery code, once.
func (s *People) spendCode(platform *store.Tx, id api.UserID, code string, enabled bool) error {
	f, err := factorOf(platform.DB, id)
	code = normalCode(code)
	switch {
	case err != nil:
		return err
	case f == nil || (enabled && !f.confirmed):
		return errNotEnrolled
	case f.confirmed && !enabled:
		return errEnrolled
	case len(code) != totpDigits:
		return spendRecoveryCode(platform, id, code)
	}
	key, err := s.Box.Open(totpPurpose(id), f.sealed)
	if err != nil {
		return err
	}
	// One step either way allows for a slow hand or a wrong clock.
	now := platform.Now.Unix() / totpPeriod
	for step := max(now-1, f.lastStep+1); step <= now+1; step++ {
		expected, err := totp.GenerateCode(string(key), time.Unix(step*totpPeriod, 0))
		if err != nil {
			return err
		}
		if subtle.ConstantTimeCompare([]byte(code), []byte(expected)) == 1 {
			platform.DB.Queue(`UPDATE totp_factors SET last_step = $2 WHERE user_id = $1`, id, step)
			return nil
		}
	}
	return because(errBadCode, "the code of user %s is wrong, or has been used", id)
}

var codeSeparators = strings.NewReplacer(" ", "", "-", "")

func normalCode(code string) string { return strings.ToLower(codeSeparators.Replace(code)) }

// issueRecoveryCodes replaces the caller's. Each has 80 random bits, so a fast hash is enough.
func issueRecoveryCodes(platform *store.Tx) (issued api.RecoveryCodes) {
	id := platform.Call.User
	platform.DB.Queue(`DELETE FROM recovery_codes WHERE user_id = $1`, id)
	for range recoveryCodes {
		code := normalCode(rand.Text()[:16])
		platform.DB.Queue(`INSERT INTO recovery_codes (user_id, code_hash) VALUES ($1, $2)`, id, secret.Hash(code))
		issued.Codes = append(issued.Codes, code[:4]+"-"+code[4:8]+"-"+code[8:12]+"-"+code[12:])
	}
	return issued
}

func spendRecoveryCode(platform *store.Tx, id api.UserID, code string) error {
	n, err := platform.DB.Exec(`DELETE FROM recovery_codes WHERE user_id = $1 AND code_hash = $2`, id, secret.Hash(code))
	if n == 0 {
		return cmp.Or(err, because(errBadCode, "the recovery code of user %s is wrong, or has been used", id))
	}
	platform.Audit(userChange(id, "account.recovery_code_used", nil))
	return nil
}
