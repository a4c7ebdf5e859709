package signin

import (
	"cmp"
	"context"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/store"
	"github.com/tenantry/tenantry/internal/user"
)

const (
	userColumns = user.Columns + `, a.user_id IS NOT NULL, coalesce(a.email_verified, FALSE),
		coalesce(a.password_hash, '') <> '', coalesce(a.platform_admin, FALSE),
		EXISTS (SELECT 1 FROM totp_factors f WHERE f.user_id = u.user_id AND f.confirmed)`
	userTables = `users u LEFT JOIN accounts a ON a.user_id = u.user_id`
)

func scanUser(row db.Row) (api.User, error) {
	var (
		u          user.User
		a          api.Account
		hasAccount bool
	)
	err := row.Scan(append(u.Fields(), &hasAccount, &a.EmailVerified, &a.HasPassword, &a.PlatformAdmin, &a.TOTPEnabled)...)
	shown := api.User{
		UserID: u.ID, Email: u.Email, Name: u.Name, Status: api.UserActive, CreatedAt: u.CreatedAt,
		DisabledAt: u.DisabledAt, ErasedAt: u.ErasedAt,
	}
	switch {
	case u.ErasedAt != nil:
		shown.Status = api.UserErased
	case u.DisabledAt != nil:
		shown.Status = api.UserDisabled
	}
	if hasAccount {
		shown.Account = &a
	}
	return shown, err
}

func findUser(tx *db.Tx, id api.UserID) (api.User, error) {
	u, err := db.One(tx, scanUser, `SELECT `+userColumns+` FROM `+userTables+` WHERE u.user_id = $1`, id)
	if u == nil {
		return api.User{}, cmp.Or(err, error(fault.Missing("User", id)))
	}
	return *u, nil
}

// managedUser returns a user whom the caller may read, change, export and erase.
func managedUser(platform *store.Tx, id api.UserID) (api.User, error) {
	u, err := findUser(platform.DB, id)
	switch {
	case err != nil:
		return u, err
	case u.DisabledAt != nil && platform.Call.User == id:
		return u, user.Disabled(id)
	}
	return u, access.ManageUser(id, u.Account != nil)(platform.Actor)
}

// User returns a user.
func (s *People) User(ctx context.Context, call access.Call, id api.UserID) (api.User, error) {
	return store.ReadPlatform(ctx, s.Store, call, access.ManageUser(id, false), func(platform *store.Tx) (api.User, error) {
		return managedUser(platform, id)
	})
}

// UpdateUser changes a user's name or address. An address that a platform admin gives an account is unverified.
func (s *People) UpdateUser(
	ctx context.Context, call access.Call, id api.UserID, req api.PutUserRequest,
) (api.User, error) {
	return store.ChangePlatform(ctx, s.Store, call, access.ManageUser(id, false),
		func(platform *store.Tx) (none api.User, err error) {
			shown, err := managedUser(platform, id)
			switch {
			case err != nil:
				return none, err
			case req.Status != "" && req.Status != shown.Status:
				return none, fault.Field("status", "cannot be set here; disable, enable or erase the user")
			case req.Account != nil && (shown.Account == nil || *req.Account != *shown.Account):
				return none, fault.Field("account", "cannot be set here; each of its fields has a route of its own")
			}
			before := user.User{ID: id, Email: shown.Email, Name: shown.Name}
			after, err := before.Revise(req.UpdateUserRequest)
			if err != nil {
				return none, err
			}
			if after.Email != before.Email {
				if err := access.SetEmail(id, shown.Account != nil)(platform.Actor); err != nil {
					return none, err
				}
			}
			if after.Email != before.Email && shown.Account != nil {
				if err := s.assignEmail(platform, id, after.Email); err != nil {
					return none, err
				}
				before.Email = after.Email
			}
			user.Update(&platform.Writer, before, after)
			return findUser(platform.DB, id)
		})
}

func (s *People) assignEmail(platform *store.Tx, id api.UserID, email string) error {
	if email == "" {
		return fault.Field("email", "is required of a user who has an account")
	}
	a, err := requireAccount(platform.DB, id)
	if err != nil {
		return err
	}
	return s.changeEmail(platform, a, email, false)
}

// NameOf returns what to call a user: their name, else their address. An organization learns that
// of its present and former members only, and of a platform admin no more than that they are one.
// Anybody else is "". With no organization it is for the platform, which knows everybody.
func (s *People) NameOf(
	ctx context.Context, call access.Call, organization api.OrganizationID, id api.UserID,
) (string, error) {
	find := func(tx *store.Tx) (name string, err error) {
		err = tx.DB.Each(func(row db.Row) error {
			var email string
			var belongs, admin bool
			err := row.Scan(&name, &email, &belongs, &admin)
			switch {
			case belongs || call.Platform():
				name = cmp.Or(name, email)
			case admin:
				name = "A platform admin"
			default:
				name = ""
			}
			return err
		}, `SELECT name, email, EXISTS (SELECT 1 FROM organization_members WHERE organization_id = $1 AND user_id = $2),
			EXISTS (SELECT 1 FROM accounts WHERE user_id = $2 AND platform_admin) FROM users
			WHERE user_id = $2`, organization, id)
		return name, err
	}
	if organization == "" {
		return store.ReadPlatform(ctx, s.Store, call, access.Platform, find)
	}
	return store.Read(ctx, s.Store, call, organization, store.Gate{Allow: access.Member}, find)
}
