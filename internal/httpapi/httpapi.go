// Package httpapi puts the route families together. A family translates and nothing more: it holds
// no rule and no SQL. The conventions that all of them share are in package edge.
package httpapi

import (
	"net/http"

	"github.com/tenantry/tenantry/internal/allocation"
	"github.com/tenantry/tenantry/internal/httpapi/auth"
	"github.com/tenantry/tenantry/internal/httpapi/edge"
	"github.com/tenantry/tenantry/internal/httpapi/organizations"
	"github.com/tenantry/tenantry/internal/httpapi/platform"
	"github.com/tenantry/tenantry/internal/httpapi/quotas"
	"github.com/tenantry/tenantry/internal/httpapi/usage"
	"github.com/tenantry/tenantry/internal/ledger"
	"github.com/tenantry/tenantry/internal/member"
	"github.com/tenantry/tenantry/internal/org"
	"github.com/tenantry/tenantry/internal/signin"
)

// Features are what the routes call.
type Features struct {
	Organizations *org.Organizations
	Members       *member.Members
	Allocations   *allocation.Allocations
	Ledger        *ledger.Ledger
	People        *signin.People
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
	platform.Register(r, f.Organizations, f.Allocations, options.Keys)
	auth.Register(r)
	return r
}
