package org

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/ledger"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/store"
)

// billingGate is for changing a plan, its overrides or credits. It works during a suspension, since a
// payment is often what ends one.
var billingGate = store.Gate{Allow: access.Billing, WhileSuspended: true}

// ChangePlan moves an organization to another plan now, at a later time or for a trial, or only says what that
// would do. Nothing that is over the new limits is evicted.
func (s *Organizations) ChangePlan(
	ctx context.Context, call access.Call, id api.OrganizationID, req api.ChangePlanRequest,
) (api.PlanChange, error) {
	return store.Change(ctx, s.Store, call, id, billingGate, func(tx *store.Tx) (api.PlanChange, error) {
		return changePlan(tx, req)
	})
}

func changePlan(tx *store.Tx, req api.ChangePlanRequest) (change api.PlanChange, err error) {
	plans, from, err := plansAfter(tx, req)
	if err != nil {
		return change, err
	}
	change, err = preview(tx, tx.Catalog.Plans[req.Plan], from)
	change.DryRun, change.PlanTimeline = req.DryRun, plans.Timeline(tx.Now)
	if req.RestartPeriod {
		change.OverLimit = slices.DeleteFunc(change.OverLimit, func(q api.Quota) bool {
			period := cmp.Or(q.Window, tx.Catalog.Keys[q.Key].Period)
			return period == api.Month || period == api.Year
		})
	}
	if err != nil || req.DryRun {
		return change, err
	}
	saveDueChanges(tx)
	if req.RestartPeriod {
		setCalendar(tx, tx.View.Calendar.RestartedAt(tx.Now))
	}
	setPlans(tx, plans)
	return change, nil
}

// plansAfter returns an organization's plans as a request leaves them, and when the plan that it names begins.
func plansAfter(tx *store.Tx, req api.ChangePlanRequest) (plans quota.Plans, from time.Time, err error) {
	plans = tx.View.Plans.Settled(tx.Now)
	if req.Plan != plans.Base && req.Plan != plans.Trial && req.Plan != plans.Next {
		if _, err := tx.Catalog.OpenPlan(req.Plan); err != nil {
			return plans, from, err
		}
	}
	if from, err = effectiveAt(tx, req); err != nil {
		return plans, from, err
	}
	switch {
	case req.Plan == "":
		err = fault.Require("plan", req.Plan)
	case req.ExpiresAt != nil:
		plans.Trial, plans.TrialEndsAt = req.Plan, db.Instant(*req.ExpiresAt)
		if !plans.OnTrial(tx.Now) {
			err = fault.Field("expires_at", "must be in the future")
		}
	case from.After(tx.Now) && req.Plan == plans.Base:
		plans.Next, plans.NextAt = "", time.Time{}
	case from.After(tx.Now):
		plans.Next, plans.NextAt = req.Plan, from
	default:
		plans = quota.Plans{Base: req.Plan}
	}
	return plans, from, err
}

// effectiveAt reads a request's effective_at. A time that is not in the future means now.
func effectiveAt(tx *store.Tx, req api.ChangePlanRequest) (time.Time, error) {
	switch {
	case req.EffectiveAt == "":
		return tx.Now, nil
	case req.ExpiresAt != nil || req.RestartPeriod:
		return tx.Now, fault.Field("effective_at", "cannot go with expires_at or restart_period, which apply now")
	case req.EffectiveAt == api.PeriodEnd:
		return periodOf(tx).PeriodEnd, nil
	}
	at, err := time.Parse(time.RFC3339, req.EffectiveAt)
	if err != nil {
		return at, fault.Field("effective_at", "must be an RFC 3339 time, or %q", api.PeriodEnd)
	}
	return slices.MaxFunc([]time.Time{db.Instant(at), tx.Now}, time.Time.Compare), nil
}

// preview says what a plan would do from a time on, given what is used now.
func preview(tx *store.Tx, plan *api.Plan, from time.Time) (api.PlanChange, error) {
	change := api.PlanChange{
		OrganizationID: tx.Organization, Plan: plan.Name, PreviousPlan: tx.Plan().Name,
		OverLimit: []api.Quota{}, FeaturesLost: []api.Feature{},
	}
	now, then := tx.Terms(), tx.Terms()
	then.Plan, then.Now = plan, from
	for _, feature := range slices.Sorted(maps.Keys(now.Plan.Features)) {
		if now.HasFeature(feature) && !then.HasFeature(feature) {
			change.FeaturesLost = append(change.FeaturesLost, feature)
		}
	}
	change.OverridesBelowPlan = overridesBelow(tx, then)
	demands, err := usageUnder(tx, then)
	for _, demand := range demands {
		for _, gauge := range demand.Gauges {
			if bound, limited := quota.Tightest(gauge); limited && bound.Room() < 0 {
				change.OverLimit = append(change.OverLimit, quota.Usage(quota.InWindow(demand, gauge.Window)))
			}
		}
	}
	return change, err
}

// overridesBelow returns the envelope's limits that are lower than those of terms.Plan.
func overridesBelow(tx *store.Tx, terms *quota.Terms) []api.OverrideBelowPlan {
	below := []api.OverrideBelowPlan{}
	for slot, timeline := range tx.View.Limits.All() {
		a, _ := timeline.At(terms.Now)
		override, limited := a.Value.Amount()
		if slot.Level != api.LevelTenant || !limited {
			continue
		}
		switch planned, named := terms.Plan.Limits[slot.Key]; {
		case named && override < planned:
			below = append(below, api.OverrideBelowPlan{Key: slot.Key, Override: override, Plan: &planned})
		case !named && tx.Catalog.Stored(slot.Key).Key.Entitlement == "":
			below = append(below, api.OverrideBelowPlan{Key: slot.Key, Override: override})
		}
	}
	return below
}

// TopUp adds prepaid credits. Send an idempotency key, so that a retry does not add them twice.
func (s *Organizations) TopUp(
	ctx context.Context, call access.Call, id api.OrganizationID, req api.TopUpRequest,
) (api.CreditsPool, error) {
	return store.Change(ctx, s.Store, call, id, billingGate, func(tx *store.Tx) (api.CreditsPool, error) {
		grant, balance, err := ledger.TopUp(tx, req.Amount, req.Reason)
		if err != nil {
			return api.CreditsPool{}, err
		}
		tx.Touch()
		recordChange(tx, "organization.credits_added",
			journal.Data{"credits_pool": balance - req.Amount}, journal.Data{"credits_pool": balance},
			journal.Data{"amount": req.Amount, "reason": req.Reason, "grant_id": grant})
		return api.CreditsPool{OrganizationID: id, CreditsPool: balance, GrantID: grant}, nil
	})
}
