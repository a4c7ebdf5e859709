package console

import (
	"cmp"
	"fmt"
	"net/url"
	"path"
	"strings"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/signin"
)

// entryPages are the pages that need no sign-in.
func entryPages() []page {
	pages := []page{
		{path: "/login", show: showLogin, actions: actions{"sign-in": signIn, "sso": startSSO}},
		{path: "/code", show: showCode, actions: actions{"code": completeSignIn, "sign-out": signOut}},
		{path: "/signup", show: plain("signup"), actions: actions{"sign-up": signUp}},
		{path: "/forgot", show: plain("forgot"), actions: actions{"reset": requestReset}},
		{path: "/invitation", show: showInvitation, actions: actions{
			"accept": acceptInvitation, "decline": declineInvitation,
		}},
	}
	for _, purpose := range []api.LinkPurpose{
		api.LinkVerify, api.LinkReset, api.LinkWelcome, api.LinkSetup, api.LinkSignIn,
	} {
		pages = append(pages, page{path: "/" + string(purpose), show: showLink, actions: actions{"redeem": redeemLink}})
	}
	return pages
}

// plain shows a page that needs no data.
func plain(name string) handler { return func(r *request) error { return r.render(name, nil) } }

func withNext(to, next string) string {
	if next == root+"/" {
		return to
	}
	return withQuery(to, "next", next)
}

// next is where a sign-in leads: the page that was asked for, if that is one of the console's.
func (r *request) next() string {
	next := r.Query("next")
	target, err := url.Parse(next)
	if err != nil || !strings.HasPrefix(next, root+"/") || !strings.HasPrefix(path.Clean(target.Path), root+"/") ||
		strings.Contains(next, `\`) {
		return root + "/"
	}
	return next
}

// startLogin finishes any way of signing in: it sets the cookie, and redirects.
func (r *request) startLogin(grant signin.Grant, err error) error {
	if err != nil {
		return err
	}
	r.Router.SetLogin(r.w, grant)
	if grant.CodeRequired {
		return r.redirect(withNext(pathOf("code"), r.next()))
	}
	return r.redirect(r.next())
}

// ssoProblems are the ways in which a provider's sign-in can come back. The code is in a URL, so
// only these words are ever shown for it.
var ssoProblems = map[api.Code]string{
	api.CodeDomainUnverified: "Your email domain has not been verified for that organization. Ask one of its admins.",
	api.CodeNotConfigured:    "Single sign-on is not set up for that organization.",
	api.CodeNotFound:         "Single sign-on is not set up for that organization.",
	api.CodeUserDisabled:     "Your account has been disabled. Ask whoever runs this service.",
	api.CodeNotEntitled:      "That organization's plan does not include single sign-on.",
}

const ssoStart = signin.SSOPath + "/start"

func showLogin(r *request) error {
	d := struct {
		api.SignInOptions
		SSOLink, Problem string
	}{SignInOptions: r.People.Options(), SSOLink: withQuery(ssoStart, "next", r.next())}
	if code := api.Code(r.Query("error")); code != "" && r.refusal == nil {
		d.Problem = cmp.Or(ssoProblems[code], "Single sign-on did not work. Try again, or use your password.")
	}
	return r.render("login", d)
}

func signIn(r *request) error {
	return r.startLogin(r.People.SignIn(r, r.call, api.SignInRequest{Email: r.text("email"), Password: r.verbatim("password")}))
}

// startSSO leaves for the provider by a refresh, since the policy lets no form lead to another site.
func startSSO(r *request) error {
	if err := cmp.Or(fault.Require("organization", r.text("organization")),
		fault.CheckID("organization", r.text("organization"))); err != nil {
		return err
	}
	to := withQuery(ssoStart, "next", r.next(), "organization", r.text("organization"))
	r.w.Header().Set("Refresh", "0; url="+to)
	return r.render("leaving", to)
}

func showCode(r *request) error {
	if !r.browser.CodeRequired {
		return r.redirect(r.next())
	}
	return r.render("code", nil)
}

func completeSignIn(r *request) error {
	return r.startLogin(r.People.CompleteSignIn(r, r.call, r.Router.LoginToken(r.req), api.CodeRequest{Code: r.text("code")}))
}

func signUp(r *request) error {
	_, err := r.People.SignUp(r, r.call, api.SignUpRequest{Email: r.text("email"), Name: r.text("name")})
	return r.render("mailed", r.text("email"), err)
}

func requestReset(r *request) error {
	_, err := r.People.RequestReset(r, r.call, api.EmailRequest{Email: r.text("email")})
	return r.render("mailed", r.text("email"), err)
}

// PasswordHint says what a new password must be like.
func (*request) PasswordHint() string {
	return fmt.Sprintf("At least %d characters.", api.MinPasswordLength)
}

func showLink(r *request) error {
	preview, err := r.People.PreviewLink(r, r.call, api.TokenRequest{Token: r.Query("token")})
	return r.render("link", preview, err)
}

func redeemLink(r *request) error {
	return r.startLogin(r.People.RedeemLink(r, r.call, api.RedeemLinkRequest{
		Token: r.Query("token"), Password: r.verbatim("password"), Name: r.text("name"), Email: r.text("email"),
	}))
}

func showInvitation(r *request) error {
	preview, err := r.People.PreviewInvitation(r, r.call, api.TokenRequest{Token: r.Query("token")})
	return r.render("invitation", struct {
		api.InvitationPreview
		SignIn string
	}{preview, r.signInPath()}, err)
}

func acceptInvitation(r *request) error {
	grant, err := r.People.AcceptInvitation(r, r.call, api.JoinRequest{
		Token: r.Query("token"), Name: r.text("name"), Password: r.verbatim("password"),
	})
	if refusal, refused := fault.Answer(err); refused && refusal.MaxUsers != nil {
		err = fault.New(refusal.Kind, refusal.Code,
			"The organization has no free seat. Ask whoever invited you, then open this link again")
	}
	return r.startLogin(grant, err)
}

func declineInvitation(r *request) error {
	_, err := r.Members.Decline(r, r.call, api.AnswerInvitationRequest{Token: r.Query("token")})
	return r.render("declined", nil, err)
}
