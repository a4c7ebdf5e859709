package allocation

import (
	"context"
	"slices"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/store"
)

const maxThresholds = 10

// Policy returns who manages an organization's limits, and how.
func (s *Allocations) Policy(
	ctx context.Context, call access.Call, organization api.OrganizationID,
) (api.QuotaPolicy, error) {
	return store.Read(ctx, s.Store, call, organization, memberGate, func(tx *store.Tx) (api.QuotaPolicy, error) {
		return tx.View.Policy, nil
	})
}

// SetPolicy changes the fields of the policy that a request names. Only owners may.
func (s *Allocations) SetPolicy(
	ctx context.Context, call access.Call, organization api.OrganizationID, req api.QuotaPolicyRequest,
) (api.QuotaPolicy, error) {
	thresholds := append([]int{}, slices.Compact(slices.Sorted(slices.Values(req.AlertThresholds)))...)
	if n := len(thresholds); n > maxThresholds || (n > 0 && (thresholds[0] < 1 || thresholds[n-1] > 100)) {
		return api.QuotaPolicy{}, fault.Field("alert_thresholds",
			"must be at most %d percentages from 1 to 100", maxThresholds)
	}
	return store.Change(ctx, s.Store, call, organization, store.Gate{Allow: access.Owner},
		func(tx *store.Tx) (api.QuotaPolicy, error) {
			record, before := tx.View.Record, tx.View.Policy
			policy := &record.Policy
			for field, value := range map[*bool]*bool{
				&policy.AdminsManageQuotas:           req.AdminsManageQuotas,
				&policy.DepartmentAdminsManageQuotas: req.DepartmentAdminsManageQuotas,
				&policy.ProjectAdminsManageQuotas:    req.ProjectAdminsManageQuotas,
				&policy.StrictAllocation:             req.StrictAllocation,
			} {
				if value != nil {
					*field = *value
				}
			}
			if req.AlertThresholds != nil {
				policy.AlertThresholds = thresholds
			}
			tx.Save(record)
			tx.Record(journal.Change{
				Action: "quota.policy.set", EntityType: string(api.ScopeTenant), EntityID: string(organization),
				Before: before, After: policy,
			})
			return *policy, nil
		})
}
