// Package settings has the routes of an organization's settings, branding, plan and features.
package settings

import (
	"github.com/tenantry/tenantry/internal/httpapi/edge"
	"github.com/tenantry/tenantry/internal/org"
)

// Register adds the routes.
func Register(r *edge.Router, s *org.Organizations) {
	f := edge.Family{Prefix: edge.OrganizationPath, Tag: "Organizations"}
	edge.Handle(r, f.Get("/settings", "get settings").Says("As the product should apply them: with the defaults, and within the plan."), edge.Of(s.Settings))
	edge.Handle(r, f.Put("/settings", "update settings").Says("Merged name by name; null removes one."), edge.WithBody(s.UpdateSettings))
	edge.Handle(r, f.Get("/branding", "get branding"), edge.Of(s.Branding))
	edge.Handle(r, f.Put("/branding", "set branding"), edge.WithBody(s.SetBranding))
	edge.Handle(r, f.Get("/plan", "get plan of organization"), edge.Of(s.Plan))

	f = edge.Family{Prefix: "/api/v1/admin/organizations/{organization_id}", Tag: "Platform"}
	edge.Handle(r, f.Put("/features", "override features"), edge.WithBody(s.SetFeatures))
}
