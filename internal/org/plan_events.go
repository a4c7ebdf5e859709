package org

import (
	"context"
	"slices"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/ledger"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/store"
)

// Which plan is in force is computed from the clock, so trials end and scheduled changes begin without any write.
// This file stores and announces those changes afterwards, and also the changes that a request makes.

// trialNotice is how long before its end a trial is announced to be ending.
const trialNotice = 3 * 24 * time.Hour

// The causes of the event organization.plan_changed.
const (
	causeRequested    = "requested"
	causeScheduled    = "scheduled"
	causeTrialStarted = "trial_started"
	causeTrialEnded   = "trial_ended"
)

// AnnouncePlans is the job that emits the events of trials and scheduled changes. The changes apply
// on time whether or not it runs.
func (s *Organizations) AnnouncePlans(ctx context.Context, call access.Call) error {
	now := s.Store.Now()
	return s.Store.ForEach(ctx, func(id api.OrganizationID) (bool, error) {
		return store.Change(ctx, s.Store, call, id, billingGate, func(tx *store.Tx) (bool, error) {
			saveDueChanges(tx)
			return false, nil
		})
	}, `SELECT organization_id FROM organizations WHERE trial_ends_at > 0 AND trial_ends_at <= $2
			AND (trial_ends_at <= $1 OR NOT trial_announced) AND status <> 'deleted'
		UNION SELECT organization_id FROM organizations WHERE next_plan_at > 0 AND next_plan_at <= $1 AND status <> 'deleted'`,
		now, now.Add(trialNotice))
}

// saveDueChanges stores and announces the changes that have come due, in order, and announces a trial that ends soon.
func saveDueChanges(tx *store.Tx) {
	ledger.KeepRollover(tx)
	times := []time.Time{tx.View.Plans.NextAt, tx.View.Plans.TrialEndsAt}
	slices.SortFunc(times, time.Time.Compare)
	for _, at := range slices.CompactFunc(times, time.Time.Equal) {
		if at.IsZero() || at.After(tx.Now) {
			continue
		}
		before, cause := tx.View.Plans, causeScheduled
		if at.Equal(before.TrialEndsAt) {
			cause = causeTrialEnded
		}
		savePlans(tx, before.Settled(at))
		recordPlanChange(tx, before, at.Add(-time.Microsecond), at, cause)
	}
	if record := tx.View.Record; record.Plans.Trial != "" && !record.TrialAnnounced &&
		!record.Plans.OnTrial(tx.Now.Add(trialNotice)) {
		record.TrialAnnounced = true
		tx.Save(record)
		tx.Emit("organization.trial_ending", journal.Data{
			"plan": record.Plans.Trial, "trial_ends_at": record.Plans.TrialEndsAt,
			"base_plan": record.Plans.BaseAt(record.Plans.TrialEndsAt),
		})
	}
}

// setPlans stores and announces the plans that a request asks for. Call [saveDueChanges] first.
func setPlans(tx *store.Tx, after quota.Plans) {
	before := tx.View.Plans
	if before == after {
		return
	}
	ledger.KeepRollover(tx)
	savePlans(tx, after)
	switch {
	case after.Trial != "" && (after.Trial != before.Trial || !after.TrialEndsAt.Equal(before.TrialEndsAt)):
		recordPlanChange(tx, before, tx.Now, tx.Now, causeTrialStarted)
	case after.Base != before.Base || after.Trial != before.Trial:
		recordPlanChange(tx, before, tx.Now, tx.Now, causeRequested)
	}
	if after.Next != before.Next || !after.NextAt.Equal(before.NextAt) {
		recordChange(tx, "organization.plan_scheduled",
			before.Timeline(tx.Now).Scheduled, after.Timeline(tx.Now).Scheduled, nil)
	}
}

func savePlans(tx *store.Tx, plans quota.Plans) {
	record := tx.View.Record
	record.TrialAnnounced = record.TrialAnnounced && plans.TrialEndsAt.Equal(record.Plans.TrialEndsAt)
	record.Plans = plans
	tx.Save(record)
}

// recordPlanChange announces a change to the stored plans. until is the last instant of the old ones, and at
// the first of the new.
func recordPlanChange(tx *store.Tx, before quota.Plans, until, at time.Time, cause string) {
	after, plans := tx.View.Plans, tx.Catalog.Plans
	// A trial brings no revenue, so only a change of the base plan is an upgrade.
	upgrade := isUpgrade(plans[after.BaseAt(at)], plans[before.BaseAt(until)])
	if upgrade {
		tx.DB.Queue(`INSERT INTO plan_upgrades (organization_id, upgraded_at) VALUES ($1, $2)
			ON CONFLICT (organization_id) DO UPDATE SET upgraded_at = excluded.upgraded_at`, tx.Organization, at)
	}
	describe := func(p quota.Plans, at time.Time) journal.Data {
		data := journal.Data{"plan": p.At(at), "monthly_price_cents": plans[p.At(at)].MonthlyPriceCents}
		if p.OnTrial(at) {
			data["base_plan"], data["trial_ends_at"] = p.BaseAt(at), p.TrialEndsAt
		}
		return data
	}
	recordChange(tx, "organization.plan_changed", describe(before, until), describe(after, at),
		journal.Data{"upgrade": upgrade, "cause": cause, "effective_at": at})
}

// isUpgrade reports whether plan a costs more than b or, where their prices do not tell, has more seats.
func isUpgrade(a, b *api.Plan) bool {
	if x, y := a.MonthlyPriceCents, b.MonthlyPriceCents; x != nil && y != nil && *x != *y {
		return *x > *y
	}
	x, xLimited := a.Limits[api.KeyUsers]
	y, yLimited := b.Limits[api.KeyUsers]
	return yLimited && (!xLimited || x > y)
}
