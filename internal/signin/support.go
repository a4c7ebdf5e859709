package signin

import (
	"cmp"
	"context"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/mailaddr"
	"github.com/tenantry/tenantry/internal/store"
)

// userStates are the conditions of the statuses that scanUser gives.
var userStates = map[api.UserStatus]string{
	"":               "TRUE",
	api.UserActive:   "u.erased_at = 0 AND u.disabled_at = 0",
	api.UserDisabled: "u.erased_at = 0 AND u.disabled_at > 0",
	api.UserErased:   "u.erased_at > 0",
}

// Users finds any user, for the platform.
func (s *People) Users(ctx context.Context, call access.Call, q api.UserQuery) (api.UserList, error) {
	return store.ReadPlatform(ctx, s.Store, call, access.Platform, func(platform *store.Tx) (list api.UserList, err error) {
		if err := fault.CheckOneOf("status", q.Status, api.UserActive, api.UserDisabled, api.UserErased, ""); err != nil {
			return list, err
		}
		search := q.Search
		if email, err := mailaddr.Parse("", search); err == nil && mailaddr.Unicode(email) != email {
			search = email
		}
		list.Users, list.Page, err = db.List[api.User]{
			Select: userColumns, From: userTables, OrderBy: "u.user_id", Scan: scanUser,
			Where: db.Where(userStates[q.Status]).Containing(search, "u.user_id", "u.email", "u.name"),
		}.Page(platform.DB, q.Paging)
		return list, err
	})
}

// DisableUser refuses a user everywhere, from the next request on. Their memberships and seats stay.
func (s *People) DisableUser(
	ctx context.Context, call access.Call, id api.UserID, req api.SupportRequest,
) (api.User, error) {
	return s.support(ctx, call, id, req, "disable", func(platform *store.Tx, u api.User, data journal.Data) error {
		if u.DisabledAt != nil {
			return nil
		}
		platform.DB.Queue(`DELETE FROM logins WHERE user_id = $1`, id)
		platform.Record(userChange(id, "user.disabled", data))
		return setDisabled(platform, id, &platform.Now)
	})
}

// EnableUser undoes [People.DisableUser].
func (s *People) EnableUser(
	ctx context.Context, call access.Call, id api.UserID, req api.SupportRequest,
) (api.User, error) {
	return s.support(ctx, call, id, req, "enable", func(platform *store.Tx, u api.User, data journal.Data) error {
		if u.DisabledAt == nil {
			return nil
		}
		platform.Record(userChange(id, "user.enabled", data))
		return setDisabled(platform, id, nil)
	})
}

// setDisabled also gives each of the user's organizations a new version, since their caches hold the flag.
func setDisabled(platform *store.Tx, id api.UserID, at *time.Time) error {
	// First, since it waits for any transaction that is making them a member.
	platform.DB.Queue(`UPDATE users SET disabled_at = $2 WHERE user_id = $1`, id, at)
	return changeMemberships(platform, id, func(*store.Tx) error { return nil })
}

// changeMemberships runs fn in each organization of which a user is an active or suspended member, and gives
// each a new cache version.
func changeMemberships(platform *store.Tx, id api.UserID, fn func(*store.Tx) error) error {
	where := db.Where("user_id = ? AND status <> 'removed'", id)
	return inMemberships(platform, where, store.Gate{WhileSuspended: true}, fn)
}

// ResetMFA removes a user's authenticator and recovery codes, and ends their logins.
func (s *People) ResetMFA(ctx context.Context, call access.Call, id api.UserID, req api.SupportRequest) (api.User, error) {
	return s.support(ctx, call, id, req, "reset the second factor of",
		func(platform *store.Tx, u api.User, data journal.Data) error {
			a, err := requireAccount(platform.DB, id)
			if err != nil || !u.Account.TOTPEnabled {
				return err
			}
			removeFactor(platform.DB, id)
			platform.DB.Queue(`DELETE FROM logins WHERE user_id = $1`, id)
			codeThrottle(id).clear(platform.DB)
			platform.Audit(userChange(id, "user.mfa_reset", data))
			s.notify(platform, a, "Two-step sign-in was reset",
				"An administrator removed the authenticator and the recovery codes of your account. Set up a new one.")
			return nil
		})
}

// AccountID returns the id of the account that has an id or an address, for the platform.
func (s *People) AccountID(ctx context.Context, call access.Call, idOrEmail string) (api.UserID, error) {
	return store.ReadPlatform(ctx, s.Store, call, access.Platform, func(platform *store.Tx) (api.UserID, error) {
		a, err := accountOf(platform.DB, api.UserID(idOrEmail))
		if a == nil && err == nil {
			a, err = accountTypedAs(platform.DB, idOrEmail)
		}
		if a == nil {
			return "", cmp.Or(err, error(fault.Missing("Account", idOrEmail)))
		}
		return a.id, nil
	})
}

// support runs something that a platform admin does to another user. Each is harmless to repeat.
func (s *People) support(
	ctx context.Context, call access.Call, id api.UserID, req api.SupportRequest, verb string,
	fn func(*store.Tx, api.User, journal.Data) error,
) (api.User, error) {
	return store.ChangePlatform(ctx, s.Store, call, access.Platform, func(platform *store.Tx) (api.User, error) {
		if err := fault.CheckText("reason", req.Reason, maxReason); err != nil {
			return api.User{}, err
		}
		if id == call.User {
			return api.User{}, fault.Invalidf("You cannot %s your own account; ask another platform admin", verb)
		}
		u, err := findUser(platform.DB, id)
		if err != nil {
			return u, err
		}
		if err := fn(platform, u, journal.Data{"user_id": id, "reason": req.Reason}); err != nil {
			return u, err
		}
		return findUser(platform.DB, id)
	})
}
