package signin

import (
	"cmp"
	"context"
	"errors"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/mailaddr"
	"github.com/tenantry/tenantry/internal/store"
)

const anyAdmin = `SELECT 1 FROM accounts WHERE platform_admin`

// FirstAdminLink returns a link that creates the first platform admin, or "" if there is one.
func (s *People) FirstAdminLink(ctx context.Context, call access.Call) (string, error) {
	return store.ChangePlatform(ctx, s.Store, call, access.Platform, func(platform *store.Tx) (string, error) {
		if made, err := db.Exists(platform.DB, anyAdmin); made || err != nil {
			return "", err
		}
		l := newLink(api.LinkSetup, "", "")
		l.firstOnly = true
		return s.issueLink(platform, l), nil
	})
}

// AdminLink returns a link that creates a platform admin, whether or not there is one. It lets an
// operator with access to the store recover, and no route offers it.
func (s *People) AdminLink(ctx context.Context, call access.Call) (string, error) {
	return store.ChangePlatform(ctx, s.Store, call, access.Platform, func(platform *store.Tx) (string, error) {
		platform.Audit(journal.Change{Action: "platform_admin.link_issued", EntityType: "user"})
		return s.issueLink(platform, newLink(api.LinkSetup, "", "")), nil
	})
}

// setUp redeems a set-up link. That proves nothing about the address which is typed in: a new
// account starts unverified, and one that exists must show its own password.
func (s *People) setUp(ctx context.Context, call access.Call, req api.RedeemLinkRequest) (_ Grant, err error) {
	email, err := mailaddr.Parse("email", req.Email)
	if err != nil {
		return Grant{}, err
	}
	existing, err := read(ctx, s, func(tx *db.Tx) (*account, error) { return accountAt(tx, email) })
	if err != nil {
		return Grant{}, err
	}
	var p passwordCheck
	var hash string
	if existing != nil {
		p, err = s.checkPassword(ctx, call, email, req.Password)
	} else {
		hash, err = s.Passwords.hashNew(ctx, call, req.Password)
	}
	if errors.Is(err, errBadCredentials) {
		return Grant{}, errAddressTaken
	}
	if err != nil {
		return Grant{}, err
	}
	if existing != nil {
		defer func() { s.refundUnlessWrong(ctx, p.attempt, err) }()
	}
	return s.signIn(ctx, call, func(platform *store.Tx) (_ authentication, err error) {
		if _, err := spendLink(platform, req.Token); err != nil {
			return authentication{}, err
		}
		var a *account
		if existing != nil {
			a, err = p.confirm(platform)
		} else {
			a, err = newAccount(platform, email, req.Name, hash)
		}
		if err != nil {
			return authentication{}, err
		}
		setAdmin(platform, a, true)
		return authentication{user: a.id, method: api.ByLink}, nil
	})
}

var errAddressTaken = fault.New(fault.Denied, api.CodeBadCredentials,
	"The address has an account; give its password, or use another address")

func newAccount(platform *store.Tx, email, name, hash string) (*account, error) {
	if a, err := accountAt(platform.DB, email); a != nil || err != nil {
		return nil, cmp.Or(err, error(errAddressTaken))
	}
	a, err := ensureAccount(platform, email, name)
	if err != nil {
		return nil, err
	}
	a.setPassword(platform, hash)
	return a, nil
}

func setAdmin(platform *store.Tx, a *account, admin bool) {
	if a.platformAdmin == admin {
		return
	}
	action := "platform_admin.revoked"
	if admin {
		action = "platform_admin.granted"
	}
	platform.DB.Queue(`UPDATE accounts SET platform_admin = $2 WHERE user_id = $1`, a.id, admin)
	platform.DB.Queue(`DELETE FROM sign_in_links WHERE email = '' AND first_only`)
	platform.Record(userChange(a.id, action, journal.Data{"email": a.email}))
}

// Admins lists the platform admins.
func (s *People) Admins(ctx context.Context, call access.Call, paging api.Paging) (api.PlatformAdminList, error) {
	return store.ReadPlatform(ctx, s.Store, call, access.Platform,
		func(platform *store.Tx) (list api.PlatformAdminList, err error) {
			list.Admins, list.Page, err = db.List[api.PlatformAdmin]{
				Select: "a.user_id, a.email, u.name", From: "accounts a JOIN users u ON u.user_id = a.user_id",
				Where: db.Where("a.platform_admin"), OrderBy: "a.email",
				Scan: func(row db.Row) (a api.PlatformAdmin, err error) {
					err = row.Scan(&a.UserID, &a.Email, &a.Name)
					return a, err
				},
			}.Page(platform.DB, paging)
			return list, err
		})
}

// GrantAdmin gives platform rights to the account at an address, unless that is unclaimed.
func (s *People) GrantAdmin(ctx context.Context, call access.Call, req api.EmailRequest) (api.PlatformAdmin, error) {
	return store.ChangePlatform(ctx, s.Store, call, access.Platform, func(platform *store.Tx) (api.PlatformAdmin, error) {
		email, err := mailaddr.Parse("email", req.Email)
		if err != nil {
			return api.PlatformAdmin{}, err
		}
		a, err := accountAt(platform.DB, email)
		if !a.claimed() {
			return api.PlatformAdmin{}, cmp.Or(err, error(fault.Missing("Account", email)))
		}
		setAdmin(platform, a, true)
		name, err := db.Value[string](platform.DB, `SELECT name FROM users WHERE user_id = $1`, a.id)
		return api.PlatformAdmin{UserID: a.id, Email: email, Name: name}, err
	})
}

// RevokeAdmin takes platform rights away, from the next request on. Nobody revokes their own, so
// only a platform key can revoke the last admin.
func (s *People) RevokeAdmin(ctx context.Context, call access.Call, id api.UserID) (api.Message, error) {
	return store.ChangePlatform(ctx, s.Store, call, access.Platform, func(platform *store.Tx) (api.Message, error) {
		a, err := accountOf(platform.DB, id)
		switch {
		case a == nil:
			return api.Message{}, cmp.Or(err, error(fault.Missing("Account", id)))
		case id == call.User:
			return api.Message{}, fault.Invalidf("You cannot revoke your own platform rights; ask another platform admin")
		}
		setAdmin(platform, a, false)
		return api.Message{Message: "Platform admin revoked successfully"}, nil
	})
}
