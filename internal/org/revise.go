package org

import (
	"cmp"
	"maps"
	"reflect"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/store"
)

// A request to create or update an organization can hold fields that have routes of their own. Each is applied as
// its route would, or refused by name. One that repeats the present value asks for nothing, and needs no right.

// Extras are overrides and branding that come with an organization's own fields. Any part may be empty.
type Extras struct {
	Limits   map[api.Key]api.Limit
	Features map[api.Feature]*bool
	Branding api.BrandingRequest
}

func (e Extras) hasOverrides() bool { return len(e.Limits)+len(e.Features) > 0 }

const platformOnly = "can be changed only by a platform admin"

// updateGate is the gate of [Organizations.applyUpdate]. The platform's own changes are often how a suspension ends.
func updateGate(call access.Call, req api.UpdateOrganizationRequest, extras Extras) store.Gate {
	return store.Gate{
		Allow:          access.Admin,
		WhileSuspended: call.Platform() && (req.Status != "" || req.Plan != "" || extras.hasOverrides()),
	}
}

// applyUpdate applies all of a request. What the platform grants comes first, since settings and branding may need it.
func (s *Organizations) applyUpdate(tx *store.Tx, req api.UpdateOrganizationRequest, extras Extras) error {
	status := cmp.Or(req.Status, tx.View.Status)
	if err := checkStatus(tx, status); err != nil {
		return err
	}
	if err := checkReadOnly(tx, req); err != nil {
		return err
	}
	if status == api.OrganizationActive {
		setStatus(tx, status, "")
	}
	if err := reviseOverrides(tx, extras); err != nil {
		return err
	}
	if err := revisePlan(tx, req.Plan); err != nil {
		return err
	}
	events := tx.Position.Event
	if err := s.updateProfile(tx, req); err != nil {
		return err
	}
	if err := rebrand(tx, extras.Branding); err != nil {
		return err
	}
	// A suspended organization's profile and branding may be repeated, but not changed. Each change emits an event.
	if err := tx.RequireActive(); err != nil && tx.Position.Event != events {
		return err
	}
	if status == api.OrganizationSuspended {
		setStatus(tx, status, "")
	}
	return nil
}

func checkStatus(tx *store.Tx, status api.OrganizationStatus) error {
	switch {
	case status == tx.View.Status:
		return nil
	case status == api.OrganizationDeleted:
		return fault.Field("status", "cannot be set to deleted; send DELETE instead")
	case access.Platform(tx.Actor) != nil:
		return fault.DeniedField("status", platformOnly)
	}
	return fault.CheckOneOf("status", status, api.OrganizationActive, api.OrganizationSuspended)
}

// checkReadOnly refuses another value for a field that no update sets.
func checkReadOnly(tx *store.Tx, req api.UpdateOrganizationRequest) error {
	if req.Type != "" && req.Type != tx.View.Type {
		return fault.Field("type", "cannot be changed after creation")
	}
	if !req.MaxMembers.Set && req.CreditsPool == nil {
		return nil
	}
	present, err := Present(tx)
	switch {
	case err != nil:
		return err
	case req.MaxMembers.Set && !reflect.DeepEqual(req.MaxMembers.Value, present.MaxMembers):
		return fault.Field("max_members",
			"follows from the plan, its overrides and the cap max_users; change one of those")
	// A request with updated_at is a reply that was sent back, and spending may have changed the pool since.
	case req.CreditsPool != nil && *req.CreditsPool != present.CreditsPool && req.UpdatedAt == "":
		return fault.Field("credits_pool",
			"cannot be set; add to it with POST /api/v1/admin/organizations/{organization_id}/credits")
	}
	return nil
}

func revisePlan(tx *store.Tx, plan api.PlanName) error {
	if plan == "" || plan == tx.Plan().Name {
		return nil
	}
	if access.Billing(tx.Actor) != nil {
		return fault.DeniedField("plan", platformOnly)
	}
	_, err := changePlan(tx, api.ChangePlanRequest{Plan: plan})
	return err
}

func reviseOverrides(tx *store.Tx, extras Extras) error {
	present, limits, features := overridesOf(tx), maps.Clone(extras.Limits), maps.Clone(extras.Features)
	maps.DeleteFunc(limits, func(key api.Key, limit api.Limit) bool {
		was, set := present.Limits[key]
		return (set && limit == was) || (!set && limit.Inherits())
	})
	maps.DeleteFunc(features, func(feature api.Feature, on *bool) bool {
		was, set := present.Features[feature]
		return (set && on != nil && *on == was) || (!set && on == nil)
	})
	if len(limits)+len(features) == 0 {
		return nil
	}
	if access.Billing(tx.Actor) != nil {
		return fault.DeniedField("overrides", platformOnly)
	}
	return setOverrides(tx, limits, features)
}
