package console

import (
	"bytes"
	"cmp"
	"embed"
	"html/template"
	"net/http"
	"strings"
	"sync"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/httpapi/edge"
)

//go:embed templates
var templateFiles embed.FS

var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Option("missingkey=zero").Funcs(fieldOptions).Funcs(wording).
		Funcs(template.FuncMap{
			"asset": assetPath, "path": pathOf, "icon": icon, "choices": choices[string],
			"pair":  func(a, b any) [2]any { return [2]any{a, b} },
			"empty": func(icon, title, text string) emptyState { return emptyState{icon, title, text} },
		}).ParseFS(templateFiles, "templates/*.html"))
})

// emptyState is what is shown in place of an empty list.
type emptyState struct{ Icon, Title, Text string }

// view is what a template is given.
type view struct {
	*request
	Data any
}

// With returns the view for a part of a page that has data of its own.
func (v view) With(data any) view { return view{v.request, data} }

// heading is the top of a page.
type heading struct{ Title, Text string }

// Heading titles the page.
func (r *request) Heading(title string, text ...string) heading {
	r.title = title
	return heading{title, strings.Join(text, " ")}
}

// frame is what the layout puts around a page.
type frame struct {
	Title, Notice, Problem, Theme string
	Body                          template.HTML
	// Menu is nil unless the page needs a sign-in and the caller has one.
	Menu *menu
}

// render answers with a page. reads are the errors of loading its data: if any is set, it returns the first instead.
func (r *request) render(name string, data any, reads ...error) (err error) {
	if err := cmp.Or(reads...); err != nil {
		return err
	}
	// The body comes first: drawing it gives the title, and shows whether a form explained a refusal.
	var body, whole bytes.Buffer
	if err := templates().ExecuteTemplate(&body, name, view{r, data}); err != nil {
		return err
	}
	f := frame{Title: r.title, Body: template.HTML(body.String()), Notice: r.takeNotice(), Theme: r.Theme()}
	if r.refusal != nil && !r.explained {
		f.Problem = r.explain(r.refusal)
	}
	if r.page.allow != nil && r.Session.UserID != "" {
		if f.Menu, err = r.menu(); err != nil {
			return err
		}
	}
	if err := templates().ExecuteTemplate(&whole, "layout", view{r, f}); err != nil {
		return err
	}
	r.setHeaders()
	r.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	r.w.WriteHeader(r.status)
	_, _ = whole.WriteTo(r.w) // fails only when the client has gone
	return nil
}

// setHeaders sets the security headers. Pages have no inline script or style, so the policy allows none.
func (r *request) setHeaders() {
	header := r.w.Header()
	header.Set("Content-Security-Policy", "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "+
		"form-action 'self'; base-uri 'none'; frame-ancestors 'none'; img-src "+
		strings.Join(append([]string{"'self'"}, r.images...), " "))
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Referrer-Policy", "same-origin") // the URLs of mailed links hold tokens
	header.Set("Cache-Control", "no-store")
}

// failure is a page that could not be shown.
type failure struct {
	Title, Text, Icon string
	// Next and NextLabel lead on.
	Next, NextLabel string
}

// fail answers with the page that fits an error. What the caller must not see goes to the log.
func (r *request) fail(err error) {
	if fault.Is(err, fault.Unauthenticated) {
		_ = r.redirect(r.signInPath())
		return
	}
	r.status, r.refusal = edge.Status(err), nil
	reference := r.req.Header.Get(api.HeaderCorrelationID)
	f := failure{
		"Something went wrong", "Try again in a moment. The server's log has the cause under " + reference + ".",
		"alert", root + "/", "Go to the start page",
	}
	if e, answered := fault.Answer(err); answered {
		f.Title, f.Text = "That did not work", r.explain(e)
		switch {
		case e.Code == api.CodeMFARequired:
			f = failure{
				"Two-step sign-in is required",
				"This page is only for those who sign in with an authenticator app. Set one up to continue.",
				"shield", pathOf("account"), "Set up two-step sign-in",
			}
		case e.Code == api.CodeAccessDenied:
			f.Title, f.Icon = "You do not have access to this page", "lock"
			f.Text = "Your role does not include it. An owner or admin of the organization can change that."
			if strings.HasPrefix(r.page.path, "/platform") || strings.HasSuffix(r.page.path, "/manage") {
				f.Text = "It is for the platform's admins."
			}
		case e.Code == api.CodeCSRFFailed:
			f.Title, f.Text = "That form has expired", "Nothing was changed. Go back, reload the page and try again."
		case e.Code == api.CodeLinkInvalid:
			f.Title, f.Next, f.NextLabel = "This link no longer works", pathOf("login"), "Go to sign-in"
		case e.Kind == fault.NotFound:
			f.Title, f.Icon = "Not found", "search"
		}
	} else if r.Err() == nil {
		r.Router.Log.ErrorContext(r, "page failed", "page", r.page.path, "status", r.status, "correlation_id",
			reference, "error", err)
	}
	if r.file.Begun {
		panic(http.ErrAbortHandler) // only a broken connection can tell that the file is not whole
	}
	if r.render("failure", f) != nil {
		// The menu needs the database too.
		r.Session, r.Org = api.Session{}, nil
		if r.render("failure", f) != nil {
			http.Error(r.w, f.Text, r.status)
		}
	}
}

// signInPath leads through the sign-in, and back to this page.
func (r *request) signInPath() string {
	to := pathOf("login")
	if r.browser.CodeRequired {
		to = pathOf("code")
	}
	return withNext(to, r.Here())
}

// download makes the answer a file.
func (r *request) download(name string) *edge.Download {
	r.file = edge.Download{To: r.w, Name: name}
	return &r.file
}
