package signin

import (
	"cmp"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/mailaddr"
	"github.com/tenantry/tenantry/internal/store"
	"github.com/tenantry/tenantry/internal/user"
)

// account is a user who signs in here. Its id is always one that this package made, so no sign-up
// can take over a user whom a backend recorded, whatever address the backend gave them.
type account struct {
	id    api.UserID
	email string
	// verified is set once somebody has shown that they read the address's mail.
	verified bool
	// password is a hash, or "".
	password      string
	platformAdmin bool
	// federated is set if it has an identity at a provider.
	federated bool
}

// claimed reports whether anybody has ever been able to sign in to the account. One that was created for
// the owner of a new organization is unclaimed until somebody verifies its address.
func (a *account) claimed() bool {
	return a != nil && (a.verified || a.password != "" || a.federated || a.platformAdmin)
}

func findAccount(tx *db.Tx, condition string, args ...any) (*account, error) {
	return db.One(tx, func(row db.Row) (a account, err error) {
		err = row.Scan(&a.id, &a.email, &a.verified, &a.password, &a.platformAdmin, &a.federated)
		return a, err
	}, `SELECT user_id, email, email_verified, password_hash, platform_admin,
		EXISTS (SELECT 1 FROM external_identities i WHERE i.user_id = accounts.user_id)
		FROM accounts WHERE `+condition, args...)
}

// accountAt returns the account of a canonical address, or nil.
func accountAt(tx *db.Tx, email string) (*account, error) {
	return findAccount(tx, `email = $1`, email)
}

// accountTypedAs is accountAt for an address as somebody typed it. It also finds an account whose stored
// address is not canonical, because it has no such form or another account has that.
func accountTypedAs(tx *db.Tx, typed string) (*account, error) {
	return findAccount(tx, `email IN ($1, $2) ORDER BY email = $1 DESC LIMIT 1`,
		mailaddr.Spelling(typed), mailaddr.Key(typed))
}

// accountOf returns the account of a user, or nil.
func accountOf(tx *db.Tx, id api.UserID) (*account, error) {
	return findAccount(tx, `user_id = $1`, id)
}

// requireAccount returns the account of a user who must have one.
func requireAccount(tx *db.Tx, id api.UserID) (*account, error) {
	a, err := accountOf(tx, id)
	if a == nil {
		return nil, cmp.Or(err, error(fault.Invalidf("User %s has no account here, and so no credentials", id)))
	}
	return a, nil
}

// ownAccount returns the caller's account.
func ownAccount(platform *store.Tx) (*account, error) {
	return requireAccount(platform.DB, platform.Call.User)
}

// ensureAccount returns the account of an address, which it makes, unclaimed, if there is none.
// The name is recorded if the user has none.
func ensureAccount(platform *store.Tx, email, name string) (*account, error) {
	a, err := accountAt(platform.DB, email)
	if err != nil {
		return nil, err
	}
	if a != nil {
		user.Record(platform.DB, user.User{ID: a.id, Name: name}, platform.Now)
		return a, nil
	}
	a = &account{id: db.NewID[api.UserID]("usr"), email: email}
	user.Record(platform.DB, user.User{ID: a.id, Email: email, Name: name}, platform.Now)
	platform.DB.Queue(`INSERT INTO accounts (user_id, email, email_verified, password_hash, platform_admin, created_at)
		VALUES ($1, $2, FALSE, '', FALSE, $3)`, a.id, email, platform.Now)
	platform.Audit(userChange(a.id, "account.created", journal.Data{"email": email}))
	return a, nil
}

// verify notes that the account's address has been proved.
func (a *account) verify(platform *store.Tx) {
	if !a.verified {
		a.verified = true
		platform.DB.Queue(`UPDATE accounts SET email_verified = TRUE WHERE user_id = $1`, a.id)
		platform.Audit(userChange(a.id, "account.email_verified", nil))
	}
}

// setPassword stores a hash, voids the account's links, and ends all its logins but the caller's.
func (a *account) setPassword(platform *store.Tx, hash string) {
	a.password = hash
	platform.DB.Queue(`UPDATE accounts SET password_hash = $2 WHERE user_id = $1`, a.id, hash)
	a.dropLinks(platform.DB)
	endOtherLogins(platform, a.id)
	passwordThrottle(a.email).clear(platform.DB)
	platform.Audit(userChange(a.id, "account.password_set", nil))
}

// dropLinks voids the links to the account's address, and those that it has asked for to another.
func (a *account) dropLinks(tx *db.Tx) {
	tx.Queue(`DELETE FROM sign_in_links WHERE email = $1 OR user_id = $2`, a.email, a.id)
}
