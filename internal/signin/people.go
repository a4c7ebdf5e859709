// Package signin authenticates callers. It manages API keys, accounts, logins, authenticators, single sign-on and
// bearer JWTs. It stores secrets only as hashes or encrypted.
package signin

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/org"
	"github.com/tenantry/tenantry/internal/secret"
	"github.com/tenantry/tenantry/internal/store"
)

// People serves accounts and the ways in which people sign in.
//
// Accounts change under the platform's lock, with their audit entries. Whatever is slow, hashing a
// password or asking a provider, happens before that is taken, and is confirmed under it.
type People struct {
	Store         *store.Store
	Box           *secret.Box
	Organizations *org.Organizations
	Passwords     *Passwords
	Log           *slog.Logger
	// PublicURL is where people reach the server, with no slash at its end.
	PublicURL string
	// SignUpOpen lets anybody make an account.
	SignUpOpen    bool
	LoginLifetime time.Duration
	// RequireAdminMFA withholds platform rights from a login that has no second factor.
	RequireAdminMFA bool
	// Issuers reaches OpenID Connect providers. OperatorSSO is the operator's own, or nil.
	Issuers     *Issuers
	OperatorSSO *Client
	// Tokens is nil unless the operator has named an issuer of bearer JWTs.
	Tokens *Tokens
	// Resolver looks up the records that prove domains.
	Resolver *net.Resolver
}

// Options returns the optional ways to sign in that the server offers.
func (s *People) Options() api.SignInOptions {
	return api.SignInOptions{SignUp: s.SignUpOpen, SSO: s.OperatorSSO != nil}
}

// PageURL returns the address of one of the console's pages. The dashboard's name is "".
func (s *People) PageURL(name string) string { return s.PublicURL + "/console/" + name }

// Prune deletes the logins, links and throttle counts that have expired.
func (s *People) Prune(ctx context.Context, _ access.Call) error {
	prune := func(table, key string) error {
		return s.Store.DB.Prune(ctx, table, key, "expires_at <= $1", s.Store.Now())
	}
	return errors.Join(prune("logins", "login_id"), prune("sign_in_links", "token_hash"), prune("throttles", "key_hash"))
}

// read runs fn on the tables that belong to no organization.
func read[T any](ctx context.Context, s *People, fn func(*db.Tx) (T, error)) (T, error) {
	return db.Read(ctx, s.Store.DB, db.Organizations(), fn)
}

// changeAnonymously is [store.ChangePlatform] for a caller who is not authenticated yet. Such callers
// cannot be told apart, so idempotency keys are ignored: one could get another's stored answer.
func changeAnonymously[T any](ctx context.Context, s *People, call access.Call, fn func(*store.Tx) (T, error)) (T, error) {
	call.IdempotencyKey = ""
	return store.ChangePlatform(ctx, s.Store, call, access.Anyone, fn)
}

// auditGate is for work that only reads an organization, or adds to its audit log.
var auditGate = store.Gate{WhileSuspended: true, KeepsView: true}

// enterAsSystem opens an organization for the server's own work, to which its roles and security settings do
// not apply. What is recorded there still names the caller.
func enterAsSystem(platform *store.Tx, organization api.OrganizationID, gate store.Gate) (*store.Tx, error) {
	system := *platform
	system.Call, gate.Allow = access.SystemCall(platform.Call.CorrelationID), access.Anyone
	tx, err := system.Enter(organization, gate)
	if err != nil {
		return nil, err
	}
	tx.Call = platform.Call
	return tx, nil
}

// inMemberships enters, as the system, the organization of each membership that matches a filter, and runs fn there.
func inMemberships(platform *store.Tx, where *db.Filter, gate store.Gate, fn func(*store.Tx) error) error {
	organizations, err := db.All(platform.DB, db.Column[api.OrganizationID],
		`SELECT organization_id FROM organization_members`+where.SQL()+`ORDER BY organization_id`, where.Args()...)
	if err != nil {
		return err
	}
	for _, organization := range organizations {
		tx, err := enterAsSystem(platform, organization, gate)
		if fault.Is(err, fault.NotFound) {
			continue // it was deleted while we waited for its lock
		}
		if err != nil {
			return err
		}
		if err := fn(tx); err != nil {
			return err
		}
	}
	return nil
}

// auditLogin audits a change in each organization that the caller's login can access. For a platform admin it
// goes into the platform's log too.
func auditLogin(platform *store.Tx, change journal.Change) error {
	call := platform.Call
	where := db.Where("user_id = ? AND status = 'active'", call.User).Equal("organization_id", string(call.Only))
	err := inMemberships(platform, where, auditGate, func(tx *store.Tx) error {
		tx.Audit(change)
		return nil
	})
	if err != nil {
		return err
	}
	if call.PlatformAdmin || call.AdminNeedsMFA || call.Impersonator != "" {
		platform.Audit(change)
	}
	return nil
}

// userChange describes something that happened to a user.
func userChange(id api.UserID, action string, metadata journal.Data) journal.Change {
	return journal.Change{Action: action, EntityType: "user", EntityID: string(id), Metadata: metadata}
}
