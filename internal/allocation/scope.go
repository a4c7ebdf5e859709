package allocation

import (
	"cmp"
	"context"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/ledger"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/store"
)

// resolvePlace looks up a place whose limits are to be set. Its user must be a member.
func resolvePlace(tx *store.Tx, place quota.Place) (*store.ResolvedPath, error) {
	path, err := tx.ResolvePath(place)
	if err != nil || place.User == "" {
		return path, err
	}
	return path, requireMember(tx, place.User)
}

func requireMember(tx *store.Tx, user api.UserID) error {
	member, err := tx.Member(user)
	if err != nil {
		return err
	}
	if !member.Current() {
		return fault.Missing("Member", user)
	}
	return nil
}

// requireUnpinned keeps a tenant from moving or deleting a scope out from under a value that a
// platform admin pinned, or a suspension: on the scope, on its department or on one of its users.
func requireUnpinned(tx *store.Tx, place quota.Place, verb string) error {
	if tx.Call.Platform() {
		return nil
	}
	pinned, err := db.Exists(tx.DB, `SELECT 1 FROM quota_assignments
		WHERE organization_id = $1 AND pinned AND (expires_at = 0 OR expires_at > $2) AND (
			(scope_type = 'department' AND scope_id = $3) OR (scope_type = 'project' AND scope_id = $4) OR
			(scope_type = 'user' AND within = $4))`,
		tx.Organization, tx.Now, place.Department, place.Project)
	if pinned {
		scope := place.Scope()
		return fault.New(fault.Denied, api.CodeQuotaPinned,
			"The %s %s cannot be %s: a platform admin has pinned a limit or a suspension that applies to it",
			scope.Kind, scope.ID, verb)
	}
	return err
}

// dropScope deletes what was configured on a department or project that is gone.
func dropScope(tx *store.Tx, scope quota.Scope) {
	tx.DB.Queue(`DELETE FROM quota_assignments WHERE organization_id = $1
		AND ((scope_type = $2 AND scope_id = $3) OR ($2 = 'project' AND scope_type = 'user' AND within = $3))`,
		tx.Organization, scope.Kind, scope.ID)
	tx.DB.Queue(`DELETE FROM scope_grants
		WHERE organization_id = $1 AND scope_type = $2 AND scope_id = $3`, tx.Organization, scope.Kind, scope.ID)
	withdrawOpen(tx, string(scope.Kind)+"_id", scope.ID)
}

// DropMember takes a member who is being removed off every department and project.
func DropMember(tx *store.Tx, user api.UserID) {
	tx.DB.Queue(`DELETE FROM scope_grants WHERE organization_id = $1 AND user_id = $2`, tx.Organization, user)
	withdrawOpen(tx, "requested_by", string(user))
}

// SuspendScope stops, or with suspended false resumes, all growth at a scope and beneath it.
func (s *Allocations) SuspendScope(
	ctx context.Context, call access.Call, organization api.OrganizationID, req api.SuspendScopeRequest, suspended bool,
) (api.ScopeSuspension, error) {
	place, err := placeOf(req.ScopeRef)
	if err = cmp.Or(err, fault.CheckParagraph("reason", req.Reason, 1000)); err != nil {
		return api.ScopeSuspension{}, err
	}
	return store.Change(ctx, s.Store, call, organization, store.Gate{Allow: access.Platform, WhileSuspended: true},
		func(tx *store.Tx) (api.ScopeSuspension, error) {
			reply, scope := api.ScopeSuspension{ScopeRef: req.ScopeRef, Suspended: suspended}, place.Scope()
			path, err := resolvePlace(tx, place)
			if err != nil || path.Terms.Suspended(scope) == suspended {
				return reply, err
			}
			action, slot := "quota.scope.reactivated", scope.Slot(quota.Suspension)
			if suspended {
				action = "quota.scope.suspended"
				assign(tx, slot, api.Assignment{Value: api.LimitOf(0), State: api.AssignmentActive, Pinned: true})
			} else {
				unassign(tx, slot, "TRUE")
			}
			tx.Record(journal.Change{
				Action: action, EntityType: string(scope.Kind), EntityID: scope.ID,
				Before: journal.Data{"suspended": !suspended}, After: journal.Data{"suspended": suspended},
				Metadata: journal.Data{"project_id": place.Project, "reason": req.Reason},
			})
			return reply, nil
		})
}

func placeOf(ref api.ScopeRef) (quota.Place, error) {
	scope := quota.Scope{Kind: ref.Scope, ID: ref.ScopeID, Within: string(ref.ProjectID)}
	err := cmp.Or(fault.Require("scope_id", ref.ScopeID),
		fault.CheckOneOf("scope", ref.Scope, api.ScopeDepartment, api.ScopeProject, api.ScopeUser, api.ScopeMember))
	if ref.Scope == api.ScopeUser {
		err = cmp.Or(err, fault.Require("project_id", ref.ProjectID))
	}
	return scope.Place(), err
}

// demandAt returns a key's counters and ceilings at every scope of a path, in all its windows.
func demandAt(tx *store.Tx, path *store.ResolvedPath, key *api.QuotaKey) (api.Demand, error) {
	counters, err := ledger.Open(tx)
	if err != nil {
		return api.Demand{}, err
	}
	demands, err := counters.Usage(path, key)
	if err != nil {
		return api.Demand{}, err
	}
	return demands[0], nil
}
