// Package plans has the routes that treat all plans and quota keys as one document.
package plans

import (
	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/allocation"
	"github.com/tenantry/tenantry/internal/httpapi/edge"
)

// Register adds the routes.
func Register(r *edge.Router, s *allocation.Allocations) {
	f := edge.Family{Prefix: "/api/v1/admin/catalog", Tag: "Platform"}
	edge.Handle(r, f.Get("", "export catalog"), func(c *edge.Context, _ *edge.None) (api.Catalog, error) {
		return s.Export(c, c.Call)
	})
	edge.Handle(r, f.Post("/apply", "apply catalog").
		Says("Replaces each plan and quota key that the body names, all or none. The others stay."), edge.GlobalWithBody(s.Apply))
}
