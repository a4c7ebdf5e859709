package signin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/outbound"
	"github.com/tenantry/tenantry/internal/store"
)

// Client is this server's registration with an OpenID Connect provider.
type Client struct {
	Issuer, ID, Secret string
	// TrustEmail takes an address as verified unless the provider says that it is not.
	TrustEmail bool
	// organization is whose provider it is, or "" for the operator's.
	organization api.OrganizationID
}

// SSOPath is where the routes that a browser follows are.
const SSOPath = "/api/v1/auth/sso"

// redirectURL differs for each provider. With one for all, a tenant's could send a browser on to
// another provider, and be handed the code that comes back.
func (s *People) redirectURL(organization api.OrganizationID) string {
	if organization == "" {
		return s.PublicURL + SSOPath + "/callback"
	}
	return s.PublicURL + SSOPath + "/callback/" + url.PathEscape(string(organization))
}

// provider is a row of sso_providers.
type provider struct {
	api.SSOProvider
	sealed []byte
}

func secretPurpose(organization api.OrganizationID) string {
	return "SSO client secret of " + string(organization)
}

// providerOf returns an organization's provider, or nil.
func (s *People) providerOf(tx *store.Tx) (*provider, error) {
	return db.One(tx.DB, func(row db.Row) (p provider, err error) {
		p.RedirectURL = s.redirectURL(tx.Organization)
		p.SignInURL = s.PublicURL + SSOPath + "/start?organization=" + url.QueryEscape(string(tx.Organization))
		err = row.Scan(&p.Issuer, &p.ClientID, &p.sealed, &p.TrustEmail, &p.UpdatedAt)
		return p, err
	}, `SELECT issuer, client_id, sealed, trust_email, updated_at FROM sso_providers
		WHERE organization_id = $1`, tx.Organization)
}

// Provider returns an organization's own provider.
func (s *People) Provider(ctx context.Context, call access.Call, organization api.OrganizationID) (api.SSOProvider, error) {
	return store.Read(ctx, s.Store, call, organization, store.Gate{Allow: access.Admin},
		func(tx *store.Tx) (api.SSOProvider, error) {
			p, err := s.providerOf(tx)
			if p == nil {
				return api.SSOProvider{}, cmp.Or(err, error(fault.Missing("SSO provider of organization", organization)))
			}
			return p.SSOProvider, nil
		})
}

// ownersOnly is for choosing a provider, which can sign in as any member, an owner too.
func ownersOnly(a access.Actor) error { return cmp.Or(access.Owner(a), access.Credentials(a)) }

// ProviderSetup is what somebody needs to know before an organization has a provider.
type ProviderSetup struct {
	// RedirectURL must be registered with the provider.
	RedirectURL string
	// Allow says who may choose it.
	Allow access.Rule
}

// ProviderSetup returns that for an organization. It reveals nothing, and so takes no call.
func (s *People) ProviderSetup(organization api.OrganizationID) ProviderSetup {
	return ProviderSetup{s.redirectURL(organization), ownersOnly}
}

// SetProvider gives an organization its own provider, once that has answered discovery. The logins
// of an earlier one end.
func (s *People) SetProvider(
	ctx context.Context, call access.Call, organization api.OrganizationID, req api.SSOProviderRequest,
) (api.SSOProvider, error) {
	gate := store.Gate{Allow: ownersOnly, KeepsView: true}
	// Only a caller who is allowed gets the server to make a request.
	_, refusal := store.Read(ctx, s.Store, call, organization, gate, func(tx *store.Tx) (none struct{}, err error) {
		return none, cmp.Or(tx.RequireActive(), tx.RequireFeature(api.FeatureSSOIntegration), checkProvider(req))
	})
	if refusal == nil {
		refusal = s.probe(ctx, req.Issuer)
	}
	return store.Change(ctx, s.Store, call, organization, gate, func(tx *store.Tx) (api.SSOProvider, error) {
		sealed, err := s.Box.Seal(secretPurpose(organization), []byte(req.ClientSecret))
		if err := cmp.Or(refusal, err); err != nil {
			return api.SSOProvider{}, err
		}
		before, err := s.providerOf(tx)
		if err != nil {
			return api.SSOProvider{}, err
		}
		tx.DB.Queue(`INSERT INTO sso_providers (organization_id, issuer, client_id, sealed, trust_email, updated_at)
			VALUES ($1, $2, $3, $4, $5, $6)
			ON CONFLICT (organization_id) DO UPDATE SET issuer = excluded.issuer, client_id = excluded.client_id,
				sealed = excluded.sealed, trust_email = excluded.trust_email, updated_at = excluded.updated_at`,
			organization, req.Issuer, req.ClientID, sealed, req.TrustEmail, tx.Now)
		after, err := s.providerOf(tx)
		if err != nil {
			return api.SSOProvider{}, err
		}
		if before != nil && (before.Issuer != after.Issuer || (before.TrustEmail && !after.TrustEmail)) {
			endProviderLogins(tx)
		}
		tx.Record(journal.Change{
			Action: "sso.provider_set", EntityType: "sso_provider", EntityID: string(organization),
			Before: before, After: after,
		})
		return after.SSOProvider, nil
	})
}

func checkProvider(req api.SSOProviderRequest) error {
	if !webURL(req.Issuer) || strings.ContainsAny(req.Issuer, "?#") {
		return fault.Field("issuer", "must be an https URL with no user, query or fragment")
	}
	return cmp.Or(fault.CheckText("issuer", req.Issuer, 500),
		fault.Require("client_id", req.ClientID), fault.CheckText("client_id", req.ClientID, 500),
		fault.Require("client_secret", req.ClientSecret), fault.CheckText("client_secret", req.ClientSecret, 2000))
}

func webURL(text string) bool {
	u, err := url.Parse(text)
	return err == nil && u.Host != "" && u.User == nil && (u.Scheme == "https" || u.Scheme == "http")
}

// probe runs discovery against a tenant's issuer. Of its answer, only the issuer's name can appear in the refusal.
func (s *People) probe(ctx context.Context, issuer string) error {
	_, err := s.Issuers.newIssuer(issuer, true).discover(ctx, 0)
	if discovered, differs := mismatchedIssuer(err); differs {
		return fault.Field("issuer", "must be written as the provider writes it, %q", discovered)
	}
	if errors.Is(err, outbound.ErrRefused) {
		return fault.Field("issuer",
			"must use https and lead to public addresses only, unless the operator allows its network")
	}
	if err != nil {
		s.Log.InfoContext(ctx, "an organization's provider failed discovery", "issuer", issuer, "error", brief(err))
		return fault.Field("issuer", "does not answer OpenID Connect discovery with its endpoints and keys")
	}
	return nil
}

// brief is an error for the log, without most of the reply that it may quote.
func brief(err error) string { return fmt.Sprintf("%.300s", err) }

// RemoveProvider takes an organization's provider away, and ends the logins that came through it.
func (s *People) RemoveProvider(
	ctx context.Context, call access.Call, organization api.OrganizationID,
) (api.Message, error) {
	gate := store.Gate{Allow: ownersOnly, WhileSuspended: true, KeepsView: true}
	return store.Change(ctx, s.Store, call, organization, gate, func(tx *store.Tx) (api.Message, error) {
		before, err := s.providerOf(tx)
		if before != nil {
			tx.DB.Queue(`DELETE FROM sso_providers WHERE organization_id = $1`, organization)
			endProviderLogins(tx)
			tx.Record(journal.Change{
				Action: "sso.provider_removed", EntityType: "sso_provider", EntityID: string(organization), Before: before,
			})
		}
		return api.Message{Message: "SSO provider removed successfully"}, err
	})
}

func endProviderLogins(tx *store.Tx) {
	tx.DB.Queue(`DELETE FROM logins WHERE bound_to = $1 AND bound_to <> ''`, tx.Organization)
}

var errNoProvider = fault.New(fault.NotFound, api.CodeNotConfigured,
	"Single sign-on is not set up for that organization, or on this server")

// clientFor returns the client of an organization, named by id or slug, or for "" the operator's.
// A stranger asks, so every reason why there is none gets one answer.
func (s *People) clientFor(platform *store.Tx, name string) (Client, error) {
	if name == "" {
		if s.OperatorSSO == nil {
			return Client{}, errNoProvider
		}
		return *s.OperatorSSO, nil
	}
	id, err := db.Value[api.OrganizationID](platform.DB, `SELECT coalesce((SELECT organization_id FROM organizations
		WHERE organization_id = $1),
		(SELECT holder FROM unique_names WHERE kind = 'slug' AND name = $1), $1)`, name)
	if err != nil {
		return Client{}, err
	}
	tx, err := enterAsSystem(platform, id, auditGate)
	if fault.Is(err, fault.NotFound) || (err == nil && tx.RequireFeature(api.FeatureSSOIntegration) != nil) {
		err = errNoProvider
	}
	if err != nil {
		return Client{}, err
	}
	p, err := s.providerOf(tx)
	if p == nil {
		return Client{}, cmp.Or(err, error(errNoProvider))
	}
	clientSecret, err := s.Box.Open(secretPurpose(id), p.sealed)
	return Client{
		Issuer: p.Issuer, ID: p.ClientID, Secret: string(clientSecret), TrustEmail: p.TrustEmail, organization: id,
	}, err
}
