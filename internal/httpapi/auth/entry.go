package auth

import (
	"context"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/httpapi/edge"
	"github.com/tenantry/tenantry/internal/signin"
)

// registerEntry adds the routes that somebody who is not signed in yet may call.
func registerEntry(r *edge.Router) {
	f, people := family, r.People
	edge.Handle(r, public(f.Get("/options", "get sign-in options").
		Says("Says whether people can sign up, and whether the operator has an SSO provider.")),
		func(*edge.Context, *edge.None) (api.SignInOptions, error) {
			return people.Options(), nil
		})
	edge.Handle(r,
		public(f.Post("/signup", "sign up").
			Says("Mails a link that sets the password and creates the account.").
			Conflicts(api.CodeNotConfigured)),
		sameOrigin(r, people.SignUp))
	edge.Handle(r, public(f.Post("/password/reset", "request password reset").
		Says("Mails a link that sets a new password, if the address has an account. The reply is the same either "+
			"way.").
		Conflicts(api.CodeNotConfigured)),
		sameOrigin(r, people.RequestReset))
	edge.Handle(r, public(f.Post("/login", "sign in").
		Says("Checks a password, and sets the login's cookie. If the reply has `code_required`, complete the "+
			"sign-in with a code.")),
		signingIn(r, edge.GlobalWithBody(people.SignIn)))
	edge.Handle(r,
		public(f.Post("/login/code", "complete sign-in").
			Says("Takes a second factor, and the cookie of a sign-in that answered `code_required` in the last 10 "+
				"minutes.").
			Conflicts(api.CodeNotConfigured)),
		signingIn(r, func(c *edge.Context, in *edge.Body[api.CodeRequest]) (signin.Grant, error) {
			return people.CompleteSignIn(c, c.Call, r.LoginToken(c.Request), in.Body)
		}))
	edge.Handle(r,
		public(f.Post("/logout", "sign out").
			Says("Ends a login. It takes the login's cookie and, unless that still waits for its code, the CSRF token.")),
		func(c *edge.Context, _ *edge.None) (api.Message, error) {
			if _, err := r.IdentifyBrowser(c.Request, c.Request.Header.Get(api.HeaderCSRFToken)); err != nil {
				return api.Message{}, err
			}
			done, err := people.SignOut(c, c.Call, r.LoginToken(c.Request))
			if err != nil {
				return done, err
			}
			r.ClearLogin(c.Response)
			return done, nil
		})

	edge.Handle(r, public(f.Post("/links/preview", "preview link").
		Says("Says what a one-time link is for, without using it up.")),
		sameOrigin(r, people.PreviewLink))
	edge.Handle(r,
		public(f.Post("/links/redeem", "redeem link").
			Says("Uses the token of a verification, reset, welcome, set-up or sign-in link, and signs in. A refusal "+
				"leaves the link good.").
			Conflicts(api.CodeAlreadyExists)),
		signingIn(r, func(c *edge.Context, in *edge.Body[api.RedeemLinkRequest]) (_ signin.Grant, err error) {
			if c.Call.Caller, err = r.CookieCaller(c.Request); err != nil {
				return signin.Grant{}, err
			}
			return people.RedeemLink(c, c.Call, in.Body)
		}))

	edge.Handle(r, public(f.Post("/invitations/preview", "preview invitation").
		Says("Says what an invitation offers, and whether its address has an account.")),
		sameOrigin(r, people.PreviewInvitation))
	edge.Handle(r,
		public(f.Post("/invitations/accept", "join by invitation").
			Says("Accepts an invitation in a browser. An address with no account gets one; an account that exists must "+
				"sign in first.").
			Conflicts(api.CodeUserQuotaExceeded)),
		signingIn(r, func(c *edge.Context, in *edge.Body[api.JoinRequest]) (signin.Grant, error) {
			browser, err := r.IdentifyBrowser(c.Request, c.Request.Header.Get(api.HeaderCSRFToken))
			if err != nil {
				return signin.Grant{}, err
			}
			c.Call.Caller = browser.Call.Caller
			return people.AcceptInvitation(c, c.Call, in.Body)
		}))
}

// sameOrigin adapts a function of the body, and refuses a browser's request from another origin.
func sameOrigin[In, Out any](
	r *edge.Router, fn func(context.Context, access.Call, In) (Out, error),
) func(*edge.Context, *edge.Body[In]) (Out, error) {
	return func(c *edge.Context, in *edge.Body[In]) (none Out, err error) {
		if err := r.CheckOrigin(c.Request); err != nil {
			return none, err
		}
		return fn(c, c.Call, in.Body)
	}
}

// signingIn adapts a way to sign in. The token goes into the cookie, and not into the reply.
func signingIn[In any](
	r *edge.Router, fn func(*edge.Context, *In) (signin.Grant, error),
) func(*edge.Context, *In) (api.SignedIn, error) {
	return func(c *edge.Context, in *In) (api.SignedIn, error) {
		if err := r.CheckOrigin(c.Request); err != nil {
			return api.SignedIn{}, err
		}
		grant, err := fn(c, in)
		r.SetLogin(c.Response, grant)
		return grant.SignedIn, err
	}
}
