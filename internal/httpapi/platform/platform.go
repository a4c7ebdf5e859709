// Package platform has the operator's routes: plans, quota keys, features, API keys, and each organization's plan,
// envelope and status.
package platform

import (
	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/allocation"
	"github.com/tenantry/tenantry/internal/httpapi/edge"
	"github.com/tenantry/tenantry/internal/org"
)

// Register adds the routes.
func Register(r *edge.Router, orgs *org.Organizations, allocations *allocation.Allocations) {
	f := edge.Family{Prefix: "/api/v1/admin", Tag: "Platform"}
	edge.Handle(r, f.Get("/plans", "list plans").
		Says("Lists the plans by name, retired ones too. Any backend key may read them."),
		edge.GlobalWithQuery(allocations.Plans))
	edge.Handle(r, f.Get("/plans/{name}", "get plan").
		Says("Returns one plan. Any backend key may read it."),
		edge.GlobalItem("name", allocations.Plan))
	edge.Handle(r, f.Put("/plans/{name}", "set plan").
		Says("Creates or changes a plan. The change applies from the next request of every organization on it."),
		edge.GlobalItemWithBody("name", allocations.PutPlan))
	edge.Handle(r, f.Get("/quota-keys", "list quota keys").
		Says("Lists the built-in and defined quota keys, by name. Any backend key may read them."),
		edge.GlobalWithQuery(allocations.Keys))
	edge.Handle(r, f.Get("/quota-keys/{key}", "get quota key").
		Says("Returns the definition of one quota key. Any backend key may read it."),
		edge.GlobalItem("key", allocations.Key))
	edge.Handle(r, f.Put("/quota-keys/{key}", "set quota key").
		Says("Defines or changes a quota key. Its kind and period are fixed once it has been used.").
		Conflicts(api.CodeQuotaKeyInUse),
		edge.GlobalItemWithBody("key", allocations.PutKey))
	edge.Handle(r, f.Get("/features", "list features").
		Says("Lists the features that are built in, have a display name, or are named by a plan."),
		edge.GlobalWithQuery(allocations.Features))
	edge.Handle(r, f.Put("/features/{name}", "set feature").
		Says("Says what people call a feature. Plans and overrides turn it on, and need no definition for that."),
		edge.GlobalItemWithBody("name", allocations.PutFeature))
	edge.Handle(r, f.Get("/catalog", "export catalog").
		Says("Returns every plan and quota key, in the form that applying a catalog takes. Any backend key may "+
			"read it."),
		func(c *edge.Context, _ *edge.None) (api.Catalog, error) {
			return allocations.Export(c, c.Call)
		})
	edge.Handle(r, f.Post("/catalog/apply", "apply catalog").
		Says("Replaces each plan and quota key that the body names, all or none. The others stay.").
		Conflicts(api.CodeQuotaKeyInUse),
		edge.GlobalWithBody(allocations.Apply))

	edge.Handle(r, f.Post("/keys", "create key").
		Says("Makes a platform, service or billing key. Its secret is in this reply and no other."),
		edge.GlobalWithBody(r.Keys.Create))
	edge.Handle(r, f.Get("/keys", "list keys").
		Says("Lists the platform, service and billing keys without their secrets, ended ones too."),
		edge.GlobalWithQuery(r.Keys.List))
	edge.Handle(r, f.Delete("/keys/{key_id}", "revoke key").
		Says("Ends a key, from the next request on every replica."),
		edge.GlobalItem("key_id", r.Keys.Revoke))

	edge.Handle(r, f.Get("/quota-requests", "list envelope requests").
		Says("Lists the open requests for more quota, of all organizations, that wait for a change of envelope."),
		edge.GlobalWithQuery(allocations.EnvelopeRequests))
	edge.Handle(r, f.Get("/audit", "list platform audit entries").
		Says("Lists the changes that belong to no organization, such as those to plans and platform keys, newest "+
			"first."),
		edge.GlobalWithQuery(orgs.PlatformAudit))
	edge.Handle(r, f.Get("/organizations", "search organizations").
		Says("Finds any organization, by name, plan or status."),
		edge.GlobalWithQuery(orgs.Search))

	f.Prefix += "/organizations/{organization_id}"
	edge.Handle(r, f.Get("/quotas", "get envelope").
		Says("Returns the limits, overage and regions that an organization has in place of its plan's. Any backend "+
			"key may read them."),
		edge.Of(allocations.Envelope))
	edge.Handle(r, f.Put("/quotas", "set envelope").
		Says("Gives an organization its own limits, which replace its plan's key by key and outlive a change of "+
			"plan. A billing key may do so too.").
		Conflicts(api.CodeBoundReached),
		edge.WithBody(allocations.SetEnvelope))
	edge.Handle(r, f.Put("/plan", "change plan").
		Says("Moves an organization to another plan: now, at a later time, or for a trial. Nothing that is over "+
			"the new limits is evicted. A billing key may do so too."),
		edge.WithBody(orgs.ChangePlan))
	edge.Handle(r, f.Put("/features", "override features").
		Says("Turns features on or off for one organization, whatever its plan. A billing key may do so too."),
		edge.WithBody(orgs.SetFeatures))
	edge.Handle(r, f.Post("/credits", "add prepaid credits").
		Says("Adds a grant of credits that never expires. Send an idempotency key, so that a retry does not add "+
			"them twice. A billing key may do so too."),
		edge.WithBody(orgs.TopUp))
	edge.Handle(r, f.Post("/suspend", "suspend organization").
		Says("Refuses all growth in an organization. Reads, releases and whatever reduces access go on."),
		edge.WithOptionalBody(orgs.Suspend))
	edge.Handle(r, f.Post("/reactivate", "reactivate organization").
		Says("Ends an organization's suspension."),
		edge.WithOptionalBody(orgs.Reactivate))
	for _, change := range []struct{ verb, doc string }{
		{"suspend", "Refuses all growth at a department, project, user or member, and beneath it. Releasing goes on."},
		{"reactivate", "Ends the suspension of a department, project, user or member."},
	} {
		verb := change.verb
		edge.Handle(r, f.Post("/scopes/"+verb, verb+" scope").Says(change.doc),
			func(c *edge.Context, in *edge.Body[api.SuspendScopeRequest]) (api.ScopeSuspension, error) {
				return allocations.SuspendScope(c, c.Call, c.Organization, in.Body, verb == "suspend")
			})
	}
}
