package report

import (
	"cmp"
	"context"
	"maps"
	"net/http"
	"slices"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/ledger"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/store"
	"github.com/tenantry/tenantry/internal/user"
)

// Guards answers what a product asks before it serves a request. It only looks, and counts nothing.
type Guards struct {
	Ledger   *ledger.Ledger
	Presence *user.Presence
}

// Report runs every guard for the caller's user. A refusal that applies to all of them is returned as an error, and
// the others are listed in the report.
func (s *Guards) Report(ctx context.Context, call access.Call, organization api.OrganizationID) (api.GuardReport, error) {
	return s.report(ctx, call, organization, api.GuardOrganization, everyGuard)
}

// Pass runs one guard for the caller's user.
func (s *Guards) Pass(
	ctx context.Context, call access.Call, organization api.OrganizationID, guard api.Guard,
) (api.GuardPass, error) {
	report, err := s.report(ctx, call, organization, guard, prefetches[guard])
	if err != nil {
		return api.GuardPass{}, err
	}
	if refusal := report.Refusals[guard]; refusal != nil {
		return api.GuardPass{}, guardError(refusal)
	}
	return report.Pass(guard), nil
}

// UploadLimits reads an organization's storage limits and usage. A backend needs no user for it.
func (s *Guards) UploadLimits(
	ctx context.Context, call access.Call, organization api.OrganizationID,
) (api.UploadLimits, error) {
	return ledger.BatchRead(ctx, s.Ledger, call, organization, guardGate, prefetches[api.GuardUploads],
		func(tx *store.Tx, counters *ledger.Counters) (api.UploadLimits, error) {
			g, err := readGuardUsage(tx, counters, prefetches[api.GuardUploads])
			if err != nil {
				return api.UploadLimits{}, err
			}
			return g.uploadLimits(), nil
		})
}

func (s *Guards) report(
	ctx context.Context, call access.Call, organization api.OrganizationID, guard api.Guard, prefetch ledger.Prefetch,
) (api.GuardReport, error) {
	if refusal := guard.Screen(api.GuardQuery{OrganizationID: organization, UserID: call.User}); refusal != nil {
		return api.GuardReport{}, guardError(refusal)
	}
	// The guards ask about membership, which platform rights do not stand in for.
	call.PlatformAdmin = false
	report, err := ledger.BatchRead(ctx, s.Ledger, call, organization, guardGate, prefetch,
		func(tx *store.Tx, counters *ledger.Counters) (api.GuardReport, error) {
			s.Presence.Note(call.Caller, organization, tx.Now)
			return reportGuards(tx, counters, prefetch)
		})
	if fault.Is(err, fault.NotFound) {
		err = guardError(api.UnauthorizedOrg())
	}
	return report, err
}

func reportGuards(tx *store.Tx, counters *ledger.Counters, prefetch ledger.Prefetch) (api.GuardReport, error) {
	g, err := readGuardUsage(tx, counters, prefetch)
	if err != nil {
		return api.GuardReport{}, err
	}
	var denied *api.Problem
	if access.Use(tx.Call.User, tx.Actor.Membership, nil) != nil {
		denied = api.UnauthorizedOrg()
		denied.RequestID = tx.Call.CorrelationID
	}
	conversation := g.refuseCredit(tx, counters, api.ScopeTenant)
	refusals := map[api.Guard]*api.Problem{
		api.GuardConversation:     cmp.Or(denied, conversation),
		api.GuardUserConversation: cmp.Or(denied, g.refuseCredit(tx, counters, api.ScopeMember), conversation),
		api.GuardStorage:          cmp.Or(denied, g.refuseStorage(tx)),
	}
	maps.DeleteFunc(refusals, func(_ api.Guard, refusal *api.Problem) bool { return refusal == nil })
	return api.GuardReport{
		OrganizationID: tx.Organization, UserID: tx.Call.User, Role: tx.Actor.Role, Refusals: refusals,
		OrganizationUsage: g.organizationUsage(), UserLimits: g.userLimits(), UploadLimits: g.uploadLimits(),
	}, nil
}

// refuseCredit returns the refusal of one more credit by the ceilings of one scope, or nil.
func (g *guardUsage) refuseCredit(tx *store.Tx, counters *ledger.Counters, scope api.ScopeKind) *api.Problem {
	decision, refused := refuseOneMore(tx, g.credits, scope)
	if !refused {
		return nil
	}
	decision.RetryAt = counters.RetryAt(g.creditsPath, []api.Demand{g.credits}, func(later []api.Demand) bool {
		_, refused := refuseOneMore(tx, later[0], scope)
		return !refused
	})
	problem := api.GuardRefusal(decision)
	if decision.RetryAt != nil {
		problem.RetryAt(*decision.RetryAt, tx.Now)
	}
	return problem
}

// refuseStorage returns the refusal of one more byte by the organization's ceilings, or nil.
func (g *guardUsage) refuseStorage(tx *store.Tx) *api.Problem {
	if decision, refused := refuseOneMore(tx, g.storage, api.ScopeTenant); refused {
		return api.GuardRefusal(decision)
	}
	return nil
}

// refuseOneMore returns the refusal that one more of a key would get under the ceilings of one
// scope. It is the ledger's own decision, so a guard and an admission cannot disagree.
func refuseOneMore(tx *store.Tx, d api.Demand, scope api.ScopeKind) (_ api.Decision, refused bool) {
	d.Requested, d.Regions, d.Gauges = 1, nil, slices.Clone(d.Gauges)
	for i := range d.Gauges {
		d.Gauges[i].Delta = 1
		if d.Gauges[i].Scope != scope {
			d.Gauges[i].Ceilings = nil
		}
	}
	return quota.Refuse(&api.DecisionInput{CorrelationID: tx.Call.CorrelationID, Demands: []api.Demand{d}})
}

var guardKinds = map[int]fault.Kind{
	http.StatusBadRequest: fault.Invalid, http.StatusUnauthorized: fault.Unauthenticated,
	http.StatusForbidden: fault.Denied,
}

// guardError returns a guard's refusal as an error of the server's own.
func guardError(p *api.Problem) *fault.Error {
	e := fault.New(guardKinds[p.Status], p.Code, "%s", p.Detail)
	e.Evidence = p.Evidence
	return e
}
