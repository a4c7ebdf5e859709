package signin

import (
	"cmp"
	"context"
	"encoding/hex"
	"slices"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/mailaddr"
	"github.com/tenantry/tenantry/internal/secret"
	"github.com/tenantry/tenantry/internal/store"
	"github.com/tenantry/tenantry/internal/user"
)

// identity is a row of external_identities.
type identity struct {
	api.Identity
	user api.UserID
	// linkedBy is the organization whose provider linked it, or "" for the operator's provider.
	linkedBy api.OrganizationID
}

func findIdentities(tx *db.Tx, condition string, args ...any) ([]identity, error) {
	return db.All(tx, func(row db.Row) (i identity, err error) {
		err = row.Scan(&i.Issuer, &i.Subject, &i.Email, &i.CreatedAt, &i.user, &i.linkedBy)
		i.IdentityID = api.IdentityID("idn_" + hex.EncodeToString(secret.Hash(i.Issuer + "\x00" + i.Subject)[:12]))
		return i, err
	}, `SELECT issuer, subject, email, created_at, user_id, linked_by FROM external_identities
		WHERE `+condition+` ORDER BY created_at, issuer, subject`, args...)
}

func identitiesOf(tx *db.Tx, id api.UserID) ([]identity, error) {
	return findIdentities(tx, `user_id = $1`, id)
}

// Identities lists the identities that sign in as a user, for that user or a platform admin.
func (s *People) Identities(ctx context.Context, call access.Call, id api.UserID) (api.IdentityList, error) {
	return store.ReadPlatform(ctx, s.Store, call, access.HolderOrPlatform(id),
		func(platform *store.Tx) (api.IdentityList, error) {
			list := api.IdentityList{Identities: []api.Identity{}}
			if _, err := user.Require(platform.DB, id); err != nil {
				return list, err
			}
			identities, err := identitiesOf(platform.DB, id)
			for _, i := range identities {
				list.Identities = append(list.Identities, i.Identity)
			}
			return list, err
		})
}

// UnlinkIdentity takes an identity from a user, and ends their other logins that came through a provider.
func (s *People) UnlinkIdentity(
	ctx context.Context, call access.Call, id api.UserID, identityID api.IdentityID,
) (api.Message, error) {
	return store.ChangePlatform(ctx, s.Store, call, access.HolderOrPlatform(id),
		func(platform *store.Tx) (none api.Message, err error) {
			identities, err := identitiesOf(platform.DB, id)
			if err != nil {
				return none, err
			}
			n := slices.IndexFunc(identities, func(i identity) bool { return i.IdentityID == identityID })
			if n < 0 {
				return none, fault.Missing("Identity", identityID)
			}
			a, err := requireAccount(platform.DB, id)
			if err != nil {
				return none, err
			}
			i := identities[n]
			platform.DB.Queue(`DELETE FROM external_identities WHERE issuer = $1 AND subject = $2`, i.Issuer, i.Subject)
			platform.DB.Queue(`DELETE FROM logins WHERE user_id = $1 AND method = $2 AND login_id <> $3`,
				id, api.BySSO, call.Login)
			platform.Audit(userChange(id, "account.identity_unlinked",
				journal.Data{"issuer": i.Issuer, "subject": i.Subject}))
			s.notify(platform, a, "A way to sign in was removed",
				"An identity at "+i.Issuer+" was unlinked from your account.")
			return api.Message{Message: "Identity unlinked successfully"}, nil
		})
}

// signsInThroughProvider reports whether an account has no password, and an identity at a provider that is
// still set up for it. Mail to its address proves nothing then, since the provider may have reassigned that.
func (s *People) signsInThroughProvider(platform *store.Tx, a *account) (bool, error) {
	if a == nil || a.password != "" || !a.federated {
		return false, nil
	}
	return db.Exists(platform.DB, `SELECT 1 FROM external_identities i WHERE user_id = $1 AND (issuer = $2
		OR EXISTS (SELECT 1 FROM verified_domains d
			JOIN sso_providers p ON p.organization_id = d.organization_id
			JOIN organizations o ON o.organization_id = d.organization_id
			WHERE d.domain = $3 AND p.issuer = i.issuer AND o.status <> 'deleted'))`,
		a.id, cmp.Or(s.OperatorSSO, &Client{}).Issuer, mailaddr.Domain(a.email))
}
