// Package console serves the web pages at /console. It holds no rules: pages call the functions that
// the API calls, and ask package access which controls to show.
//
// A page is one URL. GET shows it, and each of its forms posts back to it, naming an action. An
// action that succeeds redirects. One that is refused shows the page again, with the form as it
// was typed and the reason beside it.
package console

import (
	"net/http"
	"slices"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/httpapi"
	"github.com/tenantry/tenantry/internal/httpapi/edge"
)

// root is the path under which the console is served.
const root = "/console"

// console is what every page can reach.
type console struct {
	httpapi.Features
	Router *edge.Router
	pages  map[string]*page
}

// handler shows a page, or carries out one of its forms.
type handler func(*request) error

// actions are a page's forms, by the name that each posts.
type actions map[string]handler

// removals name the actions that delete something or end somebody's access. On every page, they work past the daily
// write limit.
var removals = []string{
	"delete", "disconnect", "end-login", "erase", "leave", "password", "remove", "revoke", "sign-out",
	"stop-impersonating", "ungrant", "unlink", "withdraw",
}

// page is one URL of the console.
type page struct {
	// path follows root. One that starts with inOrganization gets the caller's access to it.
	path string
	// allow is nil for a page that needs no sign-in. The features check again, whatever it says.
	allow   access.Rule
	show    handler
	actions actions
	// maxUpload, if set, lets a form carry a file of that size.
	maxUpload int64
}

const inOrganization = "/o/{organization}"

func allPages() []page {
	return slices.Concat(
		entryPages(), accountPages(), overviewPages(), ownPages(), workbenchPages(), scopePages(), requestPages(),
		refusalPages(), chargePages(), holdPages(), creditPages(), managePages(), planPages(),
		memberPages(), importPages(), sharingPages(), settingsPages(), auditPages(), platformPages(),
		userPages(), catalogPages(), keyPages(), ssoPages(), webhookPages(),
	)
}

// Mount adds the console to a router.
func Mount(router *edge.Router, features httpapi.Features) {
	c := &console{Features: features, Router: router, pages: map[string]*page{}}
	for _, p := range allPages() {
		c.pages[p.path] = &p
		c.Router.Mount(root+p.path, c.serve(&p))
	}
	c.Router.Mount(root+"/", c.serve(&page{path: "/", show: func(*request) error { return errNoPage }}))
	c.Router.Mount(root+"/assets/{name}", http.HandlerFunc(serveAsset))
	c.Router.Mount(root+"/assets/brand.css", http.HandlerFunc(serveBrand))
}

var errNoPage = fault.New(fault.NotFound, api.CodeNotFound, "There is no page at this address")

func (c *console) serve(p *page) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, req *http.Request) {
		start := time.Now()
		r := &request{
			Context: req.Context(), console: *c, page: p, w: w, req: req, status: http.StatusOK, names: map[string]string{},
		}
		r.setHeaders()
		if err := r.answer(); err != nil {
			r.fail(edge.UnlessAbandoned(req, r.file.Begun, err))
		}
		method := http.MethodGet
		if req.Method == http.MethodPost {
			method = http.MethodPost
		}
		c.Router.Observe(method+" "+root+p.path, r.status, time.Since(start))
	})
}
