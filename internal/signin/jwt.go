package signin

import (
	"cmp"
	"context"
	"crypto/sha256"
	"slices"
	"strings"

	"github.com/maypok86/otter/v2"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/rediscache"
	"github.com/tenantry/tenantry/internal/store"
	"github.com/tenantry/tenantry/internal/user"
)

// maxSeenTokens bounds the memory of which tokens' users have been recorded.
const maxSeenTokens = 10_000

// Tokens are the bearer JWTs of a product that has its own sign-in.
type Tokens struct {
	issuer   *issuer
	audience Audience
	// seen only spares work: each token is verified every time.
	seen rediscache.Local[[sha256.Size]byte, struct{}]
}

// Tokens accepts the JWTs that an issuer makes for an audience. keysURL may be "".
func (i *Issuers) Tokens(url string, audience Audience, keysURL string) *Tokens {
	issuer := i.newIssuer(url, false)
	issuer.keysURL = keysURL
	return &Tokens{issuer, audience, otter.Must(&otter.Options[[sha256.Size]byte, struct{}]{MaximumSize: maxSeenTokens})}
}

// TakesJWT reports whether a bearer token is for [People.AuthenticateJWT], and not an API key.
func (s *People) TakesJWT(token string) bool {
	return s.Tokens != nil && strings.HasPrefix(token, "ey") && strings.Count(token, ".") == 2
}

// AuthenticateJWT returns the user whose id is a token's subject. Like a backend, the issuer
// vouches for ids, and gives nobody platform rights.
func (s *People) AuthenticateJWT(ctx context.Context, call access.Call, token string) (none access.Caller, err error) {
	defer s.logRefusal(ctx, call, byJWT, &err)
	t := s.Tokens
	if _, err := t.issuer.discover(ctx, keysMaxAge); err != nil {
		return none, discoveryFailed(t.issuer.url, "The keys of the token's issuer cannot be fetched; try again", err)
	}
	c, err := t.issuer.verify(ctx, token, t.audience)
	id := api.UserID(c.subject())
	if err := cmp.Or(err, user.CheckID("sub", id)); err != nil {
		return none, fault.Unauthenticatedf("The token is not valid: %.300v", err)
	}
	if c.pending() {
		return none, fault.Unauthenticatedf("The token is not valid: its session is pending, so its sign-in is not finished")
	}
	known, err := read(ctx, s, func(tx *db.Tx) (*user.User, error) { return user.Get(tx, id) })
	switch {
	case err != nil:
		return none, err
	case known == nil:
	case known.DisabledAt != nil:
		return none, user.Disabled(id)
	case known.ErasedAt != nil && !c.issuedAfter(*known.ErasedAt):
		// It would record again what was erased.
		return none, fault.Unauthenticatedf("The token is not valid: its user was erased after it was issued")
	}
	email, _ := c.verifiedEmail(false) // a token needs no address
	call.Caller = access.Caller{User: id, Email: email, SecondFactor: c.secondFactor()}
	hash := sha256.Sum256([]byte(token))
	if _, seen := t.seen.GetIfPresent(hash); seen {
		return call.Caller, nil
	}
	if err := s.recordBearer(ctx, call, known, c); err != nil {
		return none, err
	}
	s.joinByDomain(ctx, call)
	t.seen.Set(hash, struct{}{})
	return call.Caller, nil
}

// recordBearer records the user of a new token, or follows the issuer to their new verified address.
func (s *People) recordBearer(ctx context.Context, call access.Call, known *user.User, c claims) error {
	switch {
	case known == nil || known.ErasedAt != nil || (known.Email == "" && call.Email != ""):
		return s.Store.DB.Write(ctx, db.Organizations(), func(tx *db.Tx) error {
			user.Record(tx, user.User{ID: call.User, Email: call.Email, Name: c.name()}, s.Store.Now())
			return nil
		})
	case call.Email == "" || call.Email == known.Email:
		return nil
	}
	_, err := store.ChangePlatform(ctx, s.Store, call, access.User, func(platform *store.Tx) (any, error) {
		return nil, followIssuer(platform, c)
	})
	return err
}

// followIssuer leaves an account's address alone, and does not go back to one that an older token names.
func followIssuer(platform *store.Tx, c claims) error {
	u, err := findUser(platform.DB, platform.Call.User)
	if err != nil || u.Account != nil {
		return err
	}
	former, err := user.Former(platform.DB, u.UserID)
	if err != nil || slices.ContainsFunc(former, func(d user.Detail) bool {
		return d.Kind == user.DetailEmail && d.Value == platform.Call.Email && !c.issuedAfter(d.Until)
	}) {
		return err
	}
	user.Update(&platform.Writer, user.User{ID: u.UserID, Email: u.Email, Name: u.Name},
		user.User{ID: u.UserID, Email: platform.Call.Email, Name: u.Name})
	return nil
}
