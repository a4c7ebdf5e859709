package org

import (
	"context"
	"maps"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/allocation"
	"github.com/tenantry/tenantry/internal/catalog"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/store"
)

// maxFeatureOverrides bounds what an organization's cached view holds.
const maxFeatureOverrides = 256

// Plan returns an organization's plan, its overrides, and the limits and features that result.
func (s *Organizations) Plan(ctx context.Context, call access.Call, id api.OrganizationID) (api.OrganizationPlan, error) {
	return store.Read(ctx, s.Store, call, id, store.Gate{Allow: access.Member}, planOf)
}

// SetFeatures turns features on or off for one organization, whatever plan it is on.
func (s *Organizations) SetFeatures(
	ctx context.Context, call access.Call, id api.OrganizationID, req api.FeaturesRequest,
) (api.OrganizationPlan, error) {
	return store.Change(ctx, s.Store, call, id, billingGate, func(tx *store.Tx) (api.OrganizationPlan, error) {
		if err := overrideFeatures(tx, req.Features); err != nil {
			return api.OrganizationPlan{}, err
		}
		return planOf(tx)
	})
}

// PlanAndOverrides is a change of plan together with overrides. Any part may be empty.
type PlanAndOverrides struct {
	api.ChangePlanRequest
	Limits   map[api.Key]api.Limit
	Features map[api.Feature]*bool
	// SentBack is set if the plan came with overrides, as it does from a caller who edits what they have read.
	// Naming the plan in force then ends no trial and cancels no scheduled change.
	SentBack bool
}

// PlanResult is an organization's plan after a [PlanAndOverrides], and what changed.
type PlanResult struct {
	Plan   api.OrganizationPlan `json:"plan"`
	Change api.PlanChange       `json:"change"`
}

// SetPlanAndOverrides changes an organization's plan, envelope and features, all or nothing.
func (s *Organizations) SetPlanAndOverrides(
	ctx context.Context, call access.Call, id api.OrganizationID, req PlanAndOverrides,
) (PlanResult, error) {
	return store.Change(ctx, s.Store, call, id, billingGate, func(tx *store.Tx) (result PlanResult, err error) {
		if req.DryRun && len(req.Limits)+len(req.Features) > 0 {
			return result, fault.Invalidf("A dry run previews a change of plan, and cannot include overrides")
		}
		// The overrides come first, so that what is reported as over its limit allows for them.
		if err := setOverrides(tx, req.Limits, req.Features); err != nil {
			return result, err
		}
		if req.Plan == "" || (req.SentBack && req.Plan == tx.Plan().Name) {
			result.Change, err = preview(tx, tx.Plan(), tx.Now)
			result.Change.DryRun, result.Change.PlanTimeline = req.DryRun, tx.View.Plans.Timeline(tx.Now)
		} else {
			result.Change, err = changePlan(tx, req.ChangePlanRequest)
		}
		if err != nil {
			return result, err
		}
		result.Plan, err = planOf(tx)
		return result, err
	})
}

func setOverrides(tx *store.Tx, limits map[api.Key]api.Limit, features map[api.Feature]*bool) error {
	if err := overrideFeatures(tx, features); err != nil || len(limits) == 0 {
		return err
	}
	_, err := allocation.SetEnvelopeIn(tx, api.SetEnvelopeRequest{Quotas: limits})
	return err
}

func overrideFeatures(tx *store.Tx, changes map[api.Feature]*bool) (err error) {
	record, before := tx.View.Record, overridesOf(tx).Features
	record.Features, err = catalog.ReviseFeatures(before, changes)
	if err != nil || maps.Equal(record.Features, before) {
		return err
	}
	if len(record.Features) > maxFeatureOverrides {
		return fault.Field("features", "may override at most %d", maxFeatureOverrides)
	}
	tx.Save(record)
	recordChange(tx, "organization.features_changed", before, record.Features, nil)
	return nil
}

func overridesOf(tx *store.Tx) api.Overrides {
	overrides, terms := api.Overrides{Limits: map[api.Key]api.Limit{}, Features: map[api.Feature]bool{}}, tx.Terms()
	maps.Copy(overrides.Features, terms.Features)
	overrides.Overage = terms.Overage
	for slot := range tx.View.Limits.All() {
		if limit, level := terms.Allowance(slot.Key); level == api.LevelTenant {
			overrides.Limits[slot.Key] = limit
		}
	}
	return overrides
}

func planOf(tx *store.Tx) (api.OrganizationPlan, error) {
	p := api.OrganizationPlan{
		OrganizationID: tx.Organization, Plan: *tx.Plan(), PlanTimeline: tx.View.Plans.Timeline(tx.Now),
		Overrides: overridesOf(tx), Limits: map[api.Key]*int64{}, Features: tx.Terms().AllFeatures(),
	}
	demands, err := usageUnder(tx, tx.Terms())
	for _, demand := range demands {
		for _, gauge := range demand.Gauges {
			p.Limits[demand.Key.In(gauge.Window)] = quota.Usage(quota.InWindow(demand, gauge.Window)).Limit
		}
	}
	return p, err
}
