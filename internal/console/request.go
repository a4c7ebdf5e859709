package console

import (
	"context"
	"crypto/sha256"
	"encoding/base64"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/httpapi/edge"
	"github.com/tenantry/tenantry/internal/org"
	"github.com/tenantry/tenantry/internal/phrase"
)

// request is one request for a page. Templates see its exported fields and methods.
type request struct {
	context.Context
	console
	page    *page
	w       http.ResponseWriter
	req     *http.Request
	status  int
	browser edge.Browser
	call    access.Call
	query   url.Values
	actor   access.Actor
	permit  edge.Permit
	// upload is the file that came with the form, if one did.
	upload []byte

	// Session is zero unless the caller is signed in, and Org is nil outside an organization's pages.
	Session api.Session
	Org     *org.Access
	org     api.OrganizationID

	// inputErr is the error of the first field of the posted form that could not be read.
	inputErr error
	// refusal is why the posted form was refused. explained is set once a form or a field has shown that.
	refusal   *fault.Error
	explained bool
	// Outcome is what an action has to show on the page itself, such as a secret.
	Outcome any

	title string
	// images are where the page may load pictures from, besides this server.
	images []string
	names  map[string]string
	// platformNames are read once, on a page outside an organization.
	platformNames phrase.Names
	// file is set where the answer is a download.
	file edge.Download
}

// answer serves the request within the server's rate and memory limits.
func (r *request) answer() error {
	r.permit = r.Router.NewPermit()
	defer func() { r.permit.End(r.Org != nil) }()
	err := r.dispatch()
	if refusal, refused := fault.Answer(err); refused && refusal.RetryAfter > 0 {
		r.w.Header().Set("Retry-After", strconv.FormatInt(refusal.RetryAfter, 10))
	}
	return err
}

func (r *request) dispatch() error {
	if err := r.readURL(); err != nil {
		return err
	}
	if err := r.identify(); err != nil {
		return err
	}
	if err := r.authorize(); err != nil {
		return err
	}
	if err := r.readForm(); err != nil {
		return err
	}
	if r.req.Method != http.MethodPost {
		return r.page.show(r)
	}
	act := r.page.actions[r.text("do")]
	if act == nil {
		return fault.Invalidf("This page has no such form")
	}
	if !slices.Contains(removals, r.text("do")) {
		if err := r.permit.MayStore(); err != nil {
			return err
		}
	}
	err := act(r)
	refusal, refused := fault.Answer(err)
	if !refused {
		return err
	}
	r.refusal, r.status = refusal, edge.Status(err)
	return r.page.show(r)
}

var errSignIn = fault.Unauthenticatedf("Sign in first")

// identify finds out who is asking, and counts the request against them.
func (r *request) identify() (err error) {
	r.browser, err = r.Router.RecognizeBrowser(r.req)
	r.call, r.actor = r.browser.Call, access.Actor{Caller: r.browser.Call.Caller}
	r.call.Operation = "use the console"
	if err != nil {
		return err
	}
	if err := r.permit.Identify(&r.call); err != nil {
		return err
	}
	return r.Router.CheckOrigin(r.req)
}

// authorize refuses a caller who may not open the page. It runs before the form is read.
func (r *request) authorize() (err error) {
	if r.call.User != "" {
		if r.Session, err = r.People.Session(r, r.call); err != nil {
			return err
		}
	}
	switch {
	case r.page.allow == nil:
		return nil
	case r.call.User == "":
		return errSignIn
	case strings.HasPrefix(r.page.path, inOrganization):
		id := api.OrganizationID(r.req.PathValue("organization"))
		if err := r.permit.Target(id); err != nil {
			return err
		}
		granted, err := r.Organizations.Access(r, r.call, id)
		if err != nil {
			return err
		}
		r.Org, r.org, r.actor = granted, id, granted.Actor
	}
	return r.page.allow(r.actor)
}

func (r *request) may(rule access.Rule) bool { return rule(r.actor) == nil }

// abilities are the permissions that many pages ask about.
type abilities struct{ Platform, Owner, Admin, ManageQuotas, Credentials, CreateSharing bool }

// Can says what the caller may do here.
func (r *request) Can() abilities {
	return abilities{
		r.may(access.Platform), r.may(access.Owner), r.may(access.Admin), r.may(access.ManageQuotas),
		r.may(access.Credentials), r.may(access.CreateSharing),
	}
}

// Has reports whether the organization has a feature.
func (r *request) Has(feature api.Feature) bool { return r.Org.Features[feature] }

// Now is the server's time.
func (r *request) Now() time.Time { return r.Router.Store.Now() }

func (r *request) redirect(to string) error {
	r.status = http.StatusSeeOther
	http.Redirect(r.w, r.req, to, r.status)
	return nil
}

// done ends an action. If err is nil, it redirects back to the page, which shows message.
func (r *request) done(err error, message string) error { return r.doneAt(r.Here(), err, message) }

// doneAt is done for an action that leads to another page.
func (r *request) doneAt(to string, err error, message string) error {
	if err != nil {
		return err
	}
	if message != "" {
		r.Router.SetCookie(r.w, noticeCookie, base64.RawURLEncoding.EncodeToString([]byte(message)), time.Minute)
	}
	return r.redirect(to)
}

// reveal ends an action whose outcome must travel in no URL or cookie, by showing it on the page.
func (r *request) reveal(outcome any, err error) error {
	if err != nil {
		return err
	}
	r.Outcome = outcome
	return r.page.show(r)
}

const noticeCookie = "tenantry_notice"

// takeNotice returns the last action's message, and clears it.
func (r *request) takeNotice() string {
	text, err := base64.RawURLEncoding.DecodeString(r.Router.Cookie(r.req, noticeCookie))
	if err != nil || len(text) == 0 {
		return ""
	}
	r.Router.SetCookie(r.w, noticeCookie, "", -time.Second)
	return strings.ToValidUTF8(string(text), "")
}

// once makes an action safe to submit twice: the second time gets the answer of the first.
func once(act handler) handler {
	return func(r *request) error {
		key := r.text("once")
		if fault.CheckID("", key) != nil || key == "" {
			return fault.Invalidf("The form is incomplete; reload the page")
		}
		call := r.call
		r.call.IdempotencyKey = "console:" + key
		r.call.Fingerprint = sha256.Sum256([]byte(r.req.URL.Path + "\x00" + r.req.PostForm.Encode()))
		defer func() { r.call = call }()
		return act(r)
	}
}
