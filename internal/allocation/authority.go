package allocation

import (
	"context"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/ledger"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/store"
)

// maxContacts is how many people a refusal suggests asking.
const maxContacts = 5

// Refusals lists recent refusals, each with whom to ask. Without a filter, owners and admins see
// everybody's and other members their own.
func (s *Allocations) Refusals(
	ctx context.Context, call access.Call, organization api.OrganizationID, q api.RefusalQuery,
) (api.RefusalPage, error) {
	return store.Read(ctx, s.Store, call, organization, memberGate, func(tx *store.Tx) (api.RefusalPage, error) {
		place := quota.Place{Department: q.DepartmentID, Project: q.ProjectID, User: q.UserID}
		if place == (quota.Place{}) && access.Admin(tx.Actor) != nil {
			q.UserID = call.User
		} else if err := tx.Authorize(store.Viewing(place)); err != nil {
			return api.RefusalPage{}, err
		}
		page, err := ledger.Refusals(tx, q)
		if err != nil {
			return page, err
		}
		type asked struct {
			target
			code api.Code
		}
		known := map[asked]*api.Authority{}
		for i := range page.Refusals {
			r := &page.Refusals[i]
			blocked := asked{targetOf(r.Quotas[0], r.ProjectID), r.Code}
			if known[blocked] == nil {
				known[blocked], err = authorityOver(tx, blocked.target, r.Code)
				if err != nil {
					return page, err
				}
			}
			r.Ask = known[blocked]
		}
		return page, nil
	})
}

// WhoSets says who can change the limit for a key at one level of a place.
func (s *Allocations) WhoSets(
	ctx context.Context, call access.Call, organization api.OrganizationID, level api.Level, place quota.Place,
	key api.Key,
) (*api.Authority, error) {
	return store.Read(ctx, s.Store, call, organization, memberGate, func(tx *store.Tx) (*api.Authority, error) {
		return authorityOver(tx, target{level, place, key}, "")
	})
}

// WhoLifts says who can lift what blocked a request in a project, which may be "".
func (s *Allocations) WhoLifts(
	ctx context.Context, call access.Call, organization api.OrganizationID, refusal api.Decision, project api.ProjectID,
) (*api.Authority, error) {
	return store.Read(ctx, s.Store, call, organization, memberGate, func(tx *store.Tx) (*api.Authority, error) {
		return authorityOver(tx, targetOf(refusal.Quotas[0], project), refusal.Code)
	})
}

// target names one limit: a key, perhaps with a window, at one level of a place.
type target struct {
	level api.Level
	place quota.Place
	key   api.Key
}

// LimitBehind returns the level and place of the limit to change in order to raise q, for a request in a project.
func LimitBehind(q api.Quota, project api.ProjectID) (api.Level, quota.Place) {
	t := targetOf(q, project)
	return t.level, t.place
}

// targetOf returns the limit to change in order to raise q, for a request in a project. If q comes from the plan's
// limits, that is the envelope. If it comes from a default, that is the scope's own limit.
func targetOf(q api.Quota, project api.ProjectID) target {
	scope := quota.Scope{Kind: q.Scope, ID: q.ScopeID, Within: string(project)}
	t := target{api.LevelTenant, scope.Place(), q.Key.In(q.Window)}
	switch {
	case q.InheritedFrom == nil || (*q.InheritedFrom == api.LevelPlan && q.Scope == api.ScopeTenant):
	case *q.InheritedFrom == api.LevelDefault:
		t.level = scope.Level()
	default:
		t.level = *q.InheritedFrom
	}
	return t
}

func (t target) slot() quota.Slot {
	slot := t.place.Scope().Slot(t.key)
	slot.Level = t.level
	return slot
}

// LimitRule returns the permission to change a limit at a level and place, and whether only the
// platform has it.
func LimitRule(level api.Level, place quota.Place, pinned bool) (rule access.Rule, platformOnly bool) {
	switch {
	case level == api.LevelSharing:
		return access.Admin, false
	case pinned || !setByTenant(level):
		return access.Platform, true
	}
	return access.SetLimit(access.Where(place)), false
}

func setByTenant(level api.Level) bool {
	switch level {
	case api.LevelCap, api.LevelDepartment, api.LevelProject, api.LevelUser, api.LevelMember,
		quota.MemberDefault, quota.ProjectDefault:
		return true
	}
	return false
}

// rule is [LimitRule] for the limit as it is configured now.
func (t target) rule(tx *store.Tx) (rule access.Rule, platformOnly bool, err error) {
	place, pinned := t.place, false
	if setByTenant(t.level) {
		path, err := tx.ResolvePath(t.place)
		if fault.Is(err, fault.NotFound) {
			return access.ManageQuotas, false, nil
		}
		if err != nil {
			return nil, false, err
		}
		place, pinned = path.Place, path.Terms.Timeline(t.slot()).Pinned(tx.Now)
	}
	rule, platformOnly = LimitRule(t.level, place, pinned)
	return rule, platformOnly, nil
}

// authorityOver says who can lift a limit, or a refusal with the given code.
func authorityOver(tx *store.Tx, t target, code api.Code) (*api.Authority, error) {
	rule, platform, err := t.rule(tx)
	if err != nil {
		return nil, err
	}
	authority := &api.Authority{
		Who: "an owner or admin of the organization", Contacts: []api.Contact{}, Caller: rule(tx.Actor) == nil,
	}
	switch {
	case platform || code == api.CodeNotEntitled || code == api.CodeScopeSuspended || code == api.CodeOrgSuspended:
		// Members cannot reach the platform, and their owners can.
		authority.Who, authority.Platform, rule = "a platform admin, through an owner of the organization", true, access.Owner
		authority.Caller = access.Platform(tx.Actor) == nil
	case !tx.View.Policy.AdminsManageQuotas:
		authority.Who = "an owner of the organization"
	}
	// The admins of the project, then of its department, then of the organization, then its owners.
	candidates, err := db.All(tx.DB, scanContact, `SELECT u.user_id, u.name, u.email FROM (
			SELECT user_id, CASE scope_type WHEN 'project' THEN 1 ELSE 2 END AS distance FROM scope_grants
			WHERE organization_id = $1 AND role = 'admin' AND (
				(scope_type = 'project' AND scope_id = $2) OR
				(scope_type = 'department'
					AND scope_id = (SELECT department_id FROM projects WHERE organization_id = $1 AND project_id = $2)))
			UNION ALL SELECT user_id, CASE role WHEN 'admin' THEN 3 ELSE 4 END FROM organization_members
			WHERE organization_id = $1 AND status = 'active' AND role IN ('admin', 'owner')
		) AS c JOIN users u ON u.user_id = c.user_id
		GROUP BY u.user_id, u.name, u.email ORDER BY min(c.distance), u.user_id`, tx.Organization, t.place.Project)
	if err != nil {
		return nil, err
	}
	for _, candidate := range candidates {
		member, err := tx.Member(candidate.UserID)
		if err != nil {
			return nil, err
		}
		if rule(access.Actor{Membership: member.Membership, Policy: tx.View.Policy}) == nil {
			authority.Contacts = append(authority.Contacts, candidate)
		}
		if len(authority.Contacts) == maxContacts {
			break
		}
	}
	return authority, nil
}
