package signin

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/store"
)

// FlowLife is how long somebody may take at their provider.
const FlowLife = 10 * time.Minute

const flowPurpose = "SSO flow"

// flow is a sign-in that is under way at a provider. It is kept encrypted in a cookie, which binds
// it to the browser that began it and costs the database nothing.
type flow struct {
	Organization           api.OrganizationID
	Issuer                 string
	State, Nonce, Verifier string
	Next                   string
	ExpiresAt              time.Time
}

// Redirect sends a browser to a provider.
type Redirect struct {
	URL string
	// Flow goes into a cookie, and comes back in the [Arrival].
	Flow string
}

// Arrival is a browser that a provider has sent back.
type Arrival struct {
	// Organization is the one in the path, if any.
	Organization      api.OrganizationID
	Flow, State, Code string
	// Error is the code with which the provider refused, if it did.
	Error string
}

func ssoFailed(message string) error {
	return fault.New(fault.Unauthenticated, api.CodeSSOFailed, "%s", message)
}

// StartSSO begins a sign-in at the provider of an organization, named by id or slug, or for "" at
// the operator's. next is the path on this server to which it leads; "" is the dashboard.
func (s *People) StartSSO(ctx context.Context, call access.Call, organization, next string) (_ Redirect, err error) {
	defer s.logRefusal(ctx, call, api.BySSO, &err)
	if next != "" && !strings.HasPrefix(next, "/") {
		return Redirect{}, fault.Field("next", "must be a path on this server")
	}
	client, _, config, err := s.findProvider(ctx, call, organization)
	if err != nil {
		return Redirect{}, err
	}
	f := flow{
		client.organization, client.Issuer, rand.Text(), rand.Text(), oauth2.GenerateVerifier(),
		next, s.Store.Now().Add(FlowLife),
	}
	plain, err := json.Marshal(f)
	if err != nil {
		return Redirect{}, err
	}
	sealed, err := s.Box.Seal(flowPurpose, plain)
	return Redirect{
		URL:  config.AuthCodeURL(f.State, oidc.Nonce(f.Nonce), oauth2.S256ChallengeOption(f.Verifier)),
		Flow: base64.RawURLEncoding.EncodeToString(sealed),
	}, err
}

// findProvider finds a provider and its endpoints.
func (s *People) findProvider(
	ctx context.Context, call access.Call, organization string,
) (Client, *issuer, *oauth2.Config, error) {
	client, err := store.ReadPlatform(ctx, s.Store, call, access.Anyone, func(platform *store.Tx) (Client, error) {
		return s.clientFor(platform, organization)
	})
	if err != nil {
		return client, nil, nil, err
	}
	issuer := s.Issuers.at(client.Issuer, client.organization != "")
	d, err := issuer.discover(ctx, keysMaxAge)
	if err == nil && !webURL(d.endpoint.AuthURL) {
		err = errors.New("its authorization endpoint is not a web address")
	}
	if err != nil {
		const silent = "The identity provider does not answer; try again"
		refusal := discoveryFailed(client.Issuer, silent, err)
		if client.organization != "" && fault.Is(refusal, fault.Unavailable) {
			// A tenant's provider is no outage of ours, and any stranger can ask for it.
			refusal = because(ssoFailed(silent), "%s: %s", client.Issuer, brief(err))
		}
		return client, nil, nil, refusal
	}
	return client, issuer, &oauth2.Config{
		ClientID: client.ID, ClientSecret: client.Secret, Endpoint: d.endpoint,
		RedirectURL: s.redirectURL(client.organization), Scopes: []string{oidc.ScopeOpenID, "email", "profile"},
	}, nil
}

// FinishSSO signs in whoever a provider vouches for, and returns the URL to which they go next.
func (s *People) FinishSSO(ctx context.Context, call access.Call, arrival Arrival) (_ Grant, _ string, err error) {
	defer s.logRefusal(ctx, call, api.BySSO, &err)
	f, err := s.openFlow(arrival)
	if err != nil {
		return Grant{}, "", err
	}
	client, issuer, config, err := s.findProvider(ctx, call, string(f.Organization))
	if err != nil {
		return Grant{}, "", err
	}
	if client.Issuer != f.Issuer {
		return Grant{}, "", errProviderChanged
	}
	said, err := exchange(ctx, issuer, config, client, f, arrival.Code)
	if err != nil {
		return Grant{}, "", because(ssoFailed("The identity provider did not confirm the sign-in"), "%s: %v", f.Issuer, err)
	}
	grant, err := s.signIn(ctx, call, func(platform *store.Tx) (authentication, error) {
		if current, err := s.clientFor(platform, string(f.Organization)); err != nil || current != client {
			return authentication{}, cmp.Or(err, errProviderChanged)
		}
		a, err := s.accountFor(platform, client, said)
		if err != nil {
			return authentication{}, err
		}
		return authentication{user: a.id, method: api.BySSO, boundTo: f.Organization, secondFactor: said.secondFactor}, nil
	})
	switch {
	case grant.CodeRequired:
		return grant, s.PageURL("code") + "?next=" + url.QueryEscape(f.Next), err
	case f.Next != "":
		return grant, s.PublicURL + f.Next, err
	}
	return grant, grant.DashboardURL, err
}

var errProviderChanged = ssoFailed("The identity provider has changed; start again")

var errBadFlow = ssoFailed("This sign-in did not begin in this browser, or took too long; start again")

func (s *People) openFlow(arrival Arrival) (f flow, err error) {
	sealed, err := base64.RawURLEncoding.DecodeString(arrival.Flow)
	if err != nil || len(sealed) == 0 {
		return f, because(errBadFlow, "the browser did not send the flow's cookie; does it use the --public-url?")
	}
	text, err := s.Box.Open(flowPurpose, sealed)
	switch {
	case err != nil || json.Unmarshal(text, &f) != nil:
		return f, because(errBadFlow, "the flow's cookie was not made with this secret key")
	case !s.Store.Now().Before(f.ExpiresAt):
		return f, because(errBadFlow, "the flow has expired")
	case f.Organization != arrival.Organization:
		return f, because(errBadFlow, "%s sent the browser to the redirect URL of another provider", f.Issuer)
	case subtle.ConstantTimeCompare([]byte(f.State), []byte(arrival.State)) != 1:
		return f, because(errBadFlow, "the state is not that of the browser's flow")
	case arrival.Code == "":
		return f, because(ssoFailed("The identity provider refused the sign-in"), "%s answered %.100q",
			f.Issuer, arrival.Error)
	}
	return f, nil
}

// exchange trades the code of a flow for what the provider says of whoever signed in.
func exchange(
	ctx context.Context, issuer *issuer, config *oauth2.Config, client Client, f flow, code string,
) (assertion, error) {
	tokens, err := config.Exchange(oidc.ClientContext(ctx, issuer.client), code, oauth2.VerifierOption(f.Verifier))
	if refusal, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		// Its description may quote the code or the client secret.
		err = fmt.Errorf("the token endpoint answered %s, %q", refusal.Response.Status, refusal.ErrorCode)
	}
	if err != nil {
		return assertion{}, err
	}
	idToken, _ := tokens.Extra("id_token").(string)
	c, err := issuer.verify(ctx, idToken, Audience{Claim: "aud", Name: client.ID})
	switch {
	case err != nil:
		return assertion{}, err
	case c.text("nonce") != f.Nonce:
		return assertion{}, errors.New("the ID token has the nonce of another sign-in")
	case !c.needsUserInfo():
		return assertionOf(c, client.TrustEmail), nil
	}
	info, err := issuer.userInfo(ctx, tokens.AccessToken)
	switch {
	case errors.Is(err, errNoUserInfo):
	case err != nil:
		// A known subject needs no address. A new one gets none, since the reply might have denied it.
		said := assertionOf(c, false)
		said.noEmail = fmt.Errorf("the ID token has none, and UserInfo failed: %w", err)
		return said, nil
	case info.subject() != c.subject():
		return assertion{}, errors.New("the UserInfo reply is about another subject than the ID token")
	default:
		c.addUserInfo(info)
	}
	return assertionOf(c, client.TrustEmail), nil
}
