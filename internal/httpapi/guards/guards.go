// Package guards has the routes behind a product's guards: the one that the Go middleware calls,
// the usage routes, and forward auth for a reverse proxy.
package guards

import (
	"cmp"
	"log/slog"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/httpapi/edge"
	"github.com/tenantry/tenantry/internal/report"
	"github.com/tenantry/tenantry/internal/store"
)

type routes struct {
	guards *report.Guards
	store  *store.Store
	log    *slog.Logger
}

// Register adds the routes.
func Register(r *edge.Router, guards *report.Guards) {
	s := routes{guards, r.Store, r.Log}
	f := edge.Family{Tag: "Guards", DeferKeyCheck: true}
	edge.Handle(r, f.Get("/api/v1/guards", "run all guards").
		Says("Returns all that the five guards need to know about a member, and the answer of each one that refuses."),
		s.report)

	figures := edge.Family{Prefix: "/api", Tag: "Guard figures", DeferKeyCheck: true}
	edge.Handle(r, figures.Get("/organizations/{organization_id}/storage-usage", "get storage usage").
		Says("Returns the organization's use of storage. It refuses no member."), s.storageUsage)
	edge.Handle(r, figures.Get("/users/usage", "get user usage").
		Says("Returns the user's credits in this period. It is a 403 once the user or the organization has none left."),
		s.userUsage)

	for _, g := range []struct {
		guard api.Guard
		doc   string
	}{
		{api.GuardOrganization, "Passes any active member, and gives the organization's usage."},
		{api.GuardConversation, "Passes an active member while the organization has credits left."},
		{api.GuardUserConversation, "Passes an active member while both they and the organization have credits left."},
		{api.GuardUploads, "Passes any active member, and gives the upload limits."},
		{api.GuardStorage, "Passes an active member while the organization may upload and has free storage."},
	} {
		route := f.Get("/guard/"+string(g.guard), "run "+string(g.guard)+" guard").Says(g.doc + " " + forwardDoc)
		route.ForwardAuth = true
		edge.Handle(r, route, s.forward(g.guard))
	}
}

func (s routes) report(c *edge.Context, q *api.GuardQuery) (api.GuardReport, error) {
	if err := s.identify(c, *q); err != nil {
		return api.GuardReport{}, err
	}
	guards, err := s.guards.Report(c, c.Call, c.Organization)
	return guards, s.logged(c, err)
}

func (s routes) storageUsage(c *edge.Context, _ *edge.None) (api.UploadLimits, error) {
	if err := s.identify(c, api.GuardQuery{OrganizationID: c.Organization}); err != nil {
		return api.UploadLimits{}, err
	}
	limits, err := s.guards.UploadLimits(c, c.Call, c.Organization)
	return limits, s.logged(c, err)
}

func (s routes) userUsage(c *edge.Context, q *api.GuardQuery) (api.UserLimits, error) {
	if err := s.identify(c, *q); err != nil {
		return api.UserLimits{}, err
	}
	pass, err := s.guards.Pass(c, c.Call, c.Organization, api.GuardUserConversation)
	if err != nil {
		return api.UserLimits{}, s.logged(c, err)
	}
	return *pass.UserLimits, nil
}

// identify settles the user and the organization of a request. The query and the guards' own
// headers may name them, beside all the ways that every route has.
func (s routes) identify(c *edge.Context, q api.GuardQuery) error {
	if err := c.AskAbout(cmp.Or(q.UserID, api.PrincipalIn(c.Request.Header))); err != nil {
		return err
	}
	c.Organization = cmp.Or(q.OrganizationID, api.OrganizationIn(c.Request.Header))
	if c.Organization != "" {
		return nil
	}
	var err error
	c.Organization, err = s.store.Resolve(c, c.Call, "")
	if fault.Is(err, fault.Invalid) {
		return nil // the guard has its own words for a missing organization
	}
	return err
}

// logged returns err, and logs it if it refuses someone who does not belong.
func (s routes) logged(c *edge.Context, err error) error {
	if refusal, answered := fault.Answer(err); answered && refusal.Code == api.CodeUnauthorizedOrg {
		s.log.WarnContext(c, "unauthorized access to organization", "operation", c.Call.Operation, "user_id", c.Call.User,
			"organization_id", c.Organization, "address", c.Call.Address, "correlation_id", c.Call.CorrelationID)
	}
	return err
}
