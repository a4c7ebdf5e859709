package signin

import (
	"cmp"
	"context"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/secret"
	"github.com/tenantry/tenantry/internal/store"
	"github.com/tenantry/tenantry/internal/user"
)

var linkLife = map[api.LinkPurpose]time.Duration{
	api.LinkVerify:  24 * time.Hour,
	api.LinkReset:   time.Hour,
	api.LinkWelcome: 7 * 24 * time.Hour,
	api.LinkSetup:   30 * time.Minute,
	api.LinkSignIn:  30 * time.Minute,
}

// link is a token that works once.
type link struct {
	api.LinkPreview
	// user is set on a link for a known user, which asks for no password.
	user api.UserID
	// firstOnly makes a set-up link void once there is a platform admin.
	firstOnly bool
}

// issueLink stores a link, and returns its URL.
func (s *People) issueLink(tx *store.Tx, l link) string {
	token := secret.NewToken("tlk")
	tx.DB.Queue(`INSERT INTO sign_in_links (token_hash, purpose, user_id, email, name, first_only, expires_at)
		VALUES ($1, $2, $3, $4, $5, $6, $7)`,
		secret.Hash(token), l.Purpose, l.user, l.Email, l.Name, l.firstOnly, tx.Now.Add(linkLife[l.Purpose]))
	return s.PageURL(string(l.Purpose)) + "?token=" + token
}

func newLink(purpose api.LinkPurpose, email, name string) link {
	return link{LinkPreview: api.LinkPreview{Purpose: purpose, Email: email, Name: name}}
}

var errBadLink = fault.New(fault.NotFound, api.CodeLinkInvalid, "The link has been used or has expired; ask for a new one")

func findLink(tx *db.Tx, now time.Time, token string) (*link, error) {
	l, err := db.One(tx, func(row db.Row) (l link, err error) {
		err = row.Scan(&l.Purpose, &l.user, &l.Email, &l.Name)
		l.NeedsPassword = l.user == ""
		return l, err
	}, `SELECT purpose, user_id, email, name FROM sign_in_links WHERE token_hash = $1 AND expires_at > $2
		AND NOT (first_only AND EXISTS (`+anyAdmin+`))`, secret.Hash(token), now)
	if l == nil {
		return nil, cmp.Or(err, error(errBadLink))
	}
	return l, nil
}

// PreviewLink says what a link is for, without using it up. A mail scanner that opens it does no harm.
func (s *People) PreviewLink(ctx context.Context, _ access.Call, req api.TokenRequest) (api.LinkPreview, error) {
	l, err := read(ctx, s, func(tx *db.Tx) (*link, error) { return findLink(tx, s.Store.Now(), req.Token) })
	if err != nil {
		return api.LinkPreview{}, err
	}
	return l.LinkPreview, nil
}

// RedeemLink does what a link is for, and signs in. A request that is refused leaves the link good.
func (s *People) RedeemLink(ctx context.Context, call access.Call, req api.RedeemLinkRequest) (_ Grant, err error) {
	defer s.logRefusal(ctx, call, api.ByLink, &err)
	preview, err := s.PreviewLink(ctx, call, api.TokenRequest{Token: req.Token})
	if err := cmp.Or(err, user.CheckName("name", req.Name)); err != nil {
		return Grant{}, err
	}
	if preview.Purpose == api.LinkSetup {
		return s.setUp(ctx, call, req)
	}
	var hash string
	if preview.NeedsPassword {
		if hash, err = s.Passwords.hashNew(ctx, call, req.Password); err != nil {
			return Grant{}, err
		}
	}
	return s.signIn(ctx, call, func(platform *store.Tx) (authentication, error) {
		l, err := spendLink(platform, req.Token)
		switch {
		case err != nil:
			return authentication{}, err
		case l.Purpose == api.LinkSignIn:
			return authentication{user: l.user, method: api.ByLink}, nil
		case l.user != "":
			return authentication{user: l.user, method: api.ByLink}, s.confirmEmail(platform, l)
		case l.Purpose == api.LinkVerify && !s.SignUpOpen:
			return authentication{}, errSignUpClosed
		}
		l.Name = cmp.Or(req.Name, l.Name)
		id, err := s.choosePassword(platform, call.Caller, l, hash)
		return authentication{user: id, method: api.ByLink}, err
	})
}

var errProviderFirst = fault.New(fault.Denied, api.CodeSignInRequired,
	"This account signs in through an identity provider. Do that in this browser, then open the link again")

// choosePassword redeems a link that sets the password of an address. browser is who was signed in, if anybody.
func (s *People) choosePassword(platform *store.Tx, browser access.Caller, l *link, hash string) (api.UserID, error) {
	existing, err := accountAt(platform.DB, l.Email)
	if err != nil {
		return "", err
	}
	switch federated, err := s.signsInThroughProvider(platform, existing); {
	case err != nil:
		return "", err
	case federated && (browser.User != existing.id || browser.Impersonator != ""):
		return "", errProviderFirst
	}
	a, err := claimAccount(platform, l.Email, l.Name, hash)
	if err != nil {
		return "", err
	}
	if existing.claimed() {
		s.notifyOfPassword(platform, a)
	}
	return a.id, nil
}

func spendLink(platform *store.Tx, token string) (*link, error) {
	l, err := findLink(platform.DB, platform.Now, token)
	platform.DB.Queue(`DELETE FROM sign_in_links WHERE token_hash = $1`, secret.Hash(token))
	return l, err
}

// claimAccount hands the account of an address to somebody who has proved it, and who is the caller from
// then on. hash, unless it is "", becomes its password.
func claimAccount(platform *store.Tx, email, name, hash string) (*account, error) {
	a, err := ensureAccount(platform, email, name)
	if err != nil {
		return nil, err
	}
	platform.Call.User = a.id
	a.verify(platform)
	if hash != "" {
		a.setPassword(platform, hash)
	}
	return a, nil
}

// SignInLink returns a link that signs a user in once, within 30 minutes. No route offers it.
func (s *People) SignInLink(ctx context.Context, call access.Call, id api.UserID) (string, error) {
	call.IdempotencyKey = "" // the reply is a secret
	return store.ChangePlatform(ctx, s.Store, call, access.Platform, func(platform *store.Tx) (string, error) {
		known, err := user.Require(platform.DB, id)
		if err != nil {
			return "", err
		}
		l := newLink(api.LinkSignIn, known.Email, known.Name)
		l.user = id
		platform.Audit(userChange(id, "account.link_issued", nil))
		return s.issueLink(platform, l), nil
	})
}
