// Package httpapi assembles the API from its subpackages, each of which has one family of routes. A family only
// translates between HTTP and a feature package, and holds no rules and no SQL. Package edge has the conventions
// that all of them share.
package httpapi

import (
	"net/http"

	"github.com/tenantry/tenantry/internal/allocation"
	"github.com/tenantry/tenantry/internal/deliver"
	"github.com/tenantry/tenantry/internal/httpapi/auth"
	"github.com/tenantry/tenantry/internal/httpapi/edge"
	"github.com/tenantry/tenantry/internal/httpapi/guards"
	"github.com/tenantry/tenantry/internal/httpapi/imports"
	"github.com/tenantry/tenantry/internal/httpapi/organizations"
	"github.com/tenantry/tenantry/internal/httpapi/platform"
	"github.com/tenantry/tenantry/internal/httpapi/quotas"
	"github.com/tenantry/tenantry/internal/httpapi/reference"
	"github.com/tenantry/tenantry/internal/httpapi/reports"
	"github.com/tenantry/tenantry/internal/httpapi/sharings"
	"github.com/tenantry/tenantry/internal/httpapi/tiers"
	"github.com/tenantry/tenantry/internal/httpapi/usage"
	"github.com/tenantry/tenantry/internal/httpapi/webhooks"
	"github.com/tenantry/tenantry/internal/ledger"
	"github.com/tenantry/tenantry/internal/member"
	"github.com/tenantry/tenantry/internal/memberimport"
	"github.com/tenantry/tenantry/internal/org"
	"github.com/tenantry/tenantry/internal/privacy"
	"github.com/tenantry/tenantry/internal/report"
	"github.com/tenantry/tenantry/internal/sharing"
	"github.com/tenantry/tenantry/internal/signin"
)

// Features are what the routes and the console's pages call.
type Features struct {
	Organizations *org.Organizations
	Members       *member.Members
	Allocations   *allocation.Allocations
	Ledger        *ledger.Ledger
	People        *signin.People
	PersonalData  *privacy.Data
	Imports       *memberimport.Imports
	Sharings      *sharing.Sharings
	Reports       *report.Reports
	Guards        *report.Guards
	Webhooks      *deliver.Webhooks
	Metrics       http.Handler
	Dependencies  map[string]Dependency
}

// New returns a router with every route of the API.
func New(options edge.Options, f Features) *edge.Router {
	options.People = f.People
	r := edge.NewRouter(options)
	registerService(r, f)
	usage.Register(r, f.Ledger)
	organizations.Register(r, f.Organizations, f.Members)
	quotas.Register(r, f.Allocations)
	platform.Register(r, f.Organizations, f.Allocations)
	auth.Register(r, f.PersonalData)
	imports.Register(r, f.Imports)
	sharings.Register(r, f.Sharings)
	reports.Register(r, f.Reports)
	tiers.Register(r, f.Organizations, f.Members, f.Reports)
	guards.Register(r, f.Guards)
	webhooks.Register(r, f.Webhooks)
	reference.Register(r)
	return r
}
