package signin

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/go-jose/go-jose/v4"
	"github.com/maypok86/otter/v2"
	"golang.org/x/oauth2"

	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/outbound"
	"github.com/tenantry/tenantry/internal/rediscache"
)

const (
	issuerTimeout = 10 * time.Second
	// maxIssuerReply and maxIssuers bound the memory that tenants' providers can take.
	maxIssuerReply = 128 << 10
	maxIssuers     = 128
	// An issuer's keys are fetched again after keysMaxAge, and sooner for a token that none of them
	// fits. But not within refetchPause, since anybody can send such a token.
	keysMaxAge   = 10 * time.Minute
	refetchPause = 10 * time.Second
)

// algorithms are the signatures that are accepted. None rests on a shared secret.
var algorithms = []jose.SignatureAlgorithm{
	jose.RS256, jose.RS384, jose.RS512, jose.PS256, jose.PS384, jose.PS512, jose.ES256, jose.ES384, jose.ES512, jose.EdDSA,
}

// Issuers reaches the services that sign tokens, and remembers their endpoints and keys.
type Issuers struct {
	// open is for what the operator configured, and guarded for what a tenant did.
	open, guarded *http.Client
	now           func() time.Time
	known         rediscache.Local[issuerKey, *issuer]
}

type issuerKey struct {
	url      string
	ofTenant bool
}

// NewIssuers lets tenants' providers be at public addresses over HTTPS, or in the allowed networks.
func NewIssuers(allowed []netip.Prefix, now func() time.Time) *Issuers {
	// No proxy for these: the guard would see its address, and not the provider's.
	behind := func(guard outbound.Guard) http.RoundTripper {
		return &http.Transport{DialContext: (&net.Dialer{Control: guard.Control}).DialContext, DisableKeepAlives: true}
	}
	open := &http.Transport{Proxy: http.ProxyFromEnvironment, DisableKeepAlives: true}
	return &Issuers{
		open: &http.Client{Timeout: issuerTimeout, Transport: transport{open, open}},
		guarded: &http.Client{Timeout: issuerTimeout, Transport: transport{
			secure: behind(outbound.Guard{Allowed: allowed}),
			plain:  behind(outbound.Guard{Allowed: allowed, OnlyAllowed: true}),
		}},
		now: now, known: otter.Must(&otter.Options[issuerKey, *issuer]{MaximumSize: maxIssuers}),
	}
}

// transport sends HTTPS one way and plain HTTP another, and bounds every reply.
type transport struct{ secure, plain http.RoundTripper }

func (t transport) RoundTrip(req *http.Request) (*http.Response, error) {
	via := t.plain
	if req.URL.Scheme == "https" {
		via = t.secure
	}
	res, err := via.RoundTrip(req)
	if err == nil {
		res.Body = http.MaxBytesReader(nil, res.Body, maxIssuerReply)
	}
	return res, err
}

// at returns the cached issuer at a URL. One that a tenant supplied is reached through the guarded client.
func (i *Issuers) at(url string, ofTenant bool) *issuer {
	known, _ := i.known.SetIfAbsent(issuerKey{url, ofTenant}, i.newIssuer(url, ofTenant))
	return known
}

func (i *Issuers) newIssuer(url string, ofTenant bool) *issuer {
	if ofTenant {
		return &issuer{url: url, client: i.guarded, now: i.now}
	}
	return &issuer{url: url, client: i.open, now: i.now}
}

// issuer is one service that signs tokens.
type issuer struct {
	url string
	// keysURL, if set, takes the place of discovery.
	keysURL string
	client  *http.Client
	now     func() time.Time

	last     atomic.Pointer[metadata]
	fetching sync.Mutex
}

// metadata is an issuer's endpoints and keys, as they were last fetched.
type metadata struct {
	endpoint    oauth2.Endpoint
	userInfoURL string
	keys        []jose.JSONWebKey
	fetchedAt   time.Time
	// failure is set while it has never answered. Once it has, its keys outlast an outage.
	failure error
}

// discover returns the issuer's metadata, which it fetches again if that is older than maxAge.
func (i *issuer) discover(ctx context.Context, maxAge time.Duration) (*metadata, error) {
	recent := func(d *metadata) bool {
		if d == nil {
			return false
		}
		age := i.now().Sub(d.fetchedAt)
		return age < maxAge && (d.failure == nil || age < refetchPause)
	}
	if d := i.last.Load(); recent(d) {
		return d, d.failure
	}
	i.fetching.Lock()
	defer i.fetching.Unlock()
	last := i.last.Load()
	if recent(last) {
		return last, last.failure
	}
	var d metadata
	// Others wait for this answer too, so it does not end with the request that asked.
	d.failure = i.fetch(context.WithoutCancel(ctx), &d)
	if d.failure != nil && last != nil && last.failure == nil {
		d = *last
	}
	d.fetchedAt = i.now()
	i.last.Store(&d)
	return &d, d.failure
}

func (i *issuer) fetch(ctx context.Context, d *metadata) error {
	if i.keysURL != "" {
		return i.fetchKeys(ctx, i.keysURL, d)
	}
	provider, err := oidc.NewProvider(oidc.ClientContext(ctx, i.client), i.url)
	if err != nil {
		return err
	}
	var advertised struct {
		KeysURL string `json:"jwks_uri"`
	}
	if err := provider.Claims(&advertised); err != nil {
		return err
	}
	d.endpoint, d.userInfoURL = provider.Endpoint(), provider.UserInfoEndpoint()
	return i.fetchKeys(ctx, advertised.KeysURL, d)
}

func (i *issuer) fetchKeys(ctx context.Context, url string, d *metadata) error {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return err
	}
	res, err := i.client.Do(req)
	if err != nil {
		return err
	}
	defer res.Body.Close()
	var set struct{ Keys []json.RawMessage }
	_ = json.NewDecoder(res.Body).Decode(&set) // what is not a key set has no keys
	for _, text := range set.Keys {
		// One key of a kind that is unknown here must not spoil the rest.
		if key := (jose.JSONWebKey{}); key.UnmarshalJSON(text) == nil && key.IsPublic() && key.Use != "enc" {
			d.keys = append(d.keys, key)
		}
	}
	if len(d.keys) == 0 {
		return fmt.Errorf("%s answered %s, with no key that can be used", url, res.Status)
	}
	return nil
}

// VerifySignature implements [oidc.KeySet].
func (i *issuer) VerifySignature(ctx context.Context, token string) ([]byte, error) {
	signed, err := jose.ParseSignedCompact(token, algorithms)
	if err != nil {
		return nil, err
	}
	id := signed.Signatures[0].Header.KeyID
	for _, maxAge := range []time.Duration{keysMaxAge, refetchPause} {
		d, err := i.discover(ctx, maxAge)
		if err != nil {
			return nil, err
		}
		for _, key := range d.keys {
			if id != "" && id != key.KeyID {
				continue
			}
			if payload, err := signed.Verify(key); err == nil {
				return payload, nil
			}
		}
	}
	return nil, errors.New("none of the issuer's keys fits")
}

// Audience is the recipient that a token must name.
type Audience struct {
	// Claim is the claim that must hold Name. It is aud with most issuers.
	Claim, Name string
}

// verify checks a token's signature, issuer, audience and time, and that it has a subject.
func (i *issuer) verify(ctx context.Context, token string, audience Audience) (claims, error) {
	config := &oidc.Config{SkipClientIDCheck: true, Now: i.now}
	for _, algorithm := range algorithms {
		config.SupportedSigningAlgs = append(config.SupportedSigningAlgs, string(algorithm))
	}
	verified, err := oidc.NewVerifier(i.url, i, config).Verify(ctx, token)
	if err != nil {
		return nil, errors.New(strings.TrimPrefix(err.Error(), "oidc: "))
	}
	var c claims
	if err := verified.Claims(&c); err != nil {
		return nil, err
	}
	if !slices.Contains(c.list(audience.Claim), any(audience.Name)) {
		return nil, fmt.Errorf("its claim %s does not name the audience %q", audience.Claim, audience.Name)
	}
	return c, cmp.Or(fault.Require("sub", c.subject()), fault.CheckText("sub", c.subject(), 255))
}
