package catalog

import (
	"cmp"
	"slices"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/quota"
)

// ReviseKey returns a quota key as a request leaves it, or as it defines it. It stores nothing.
func (s *Snapshot) ReviseKey(name api.Key, req api.QuotaKeyRequest) (api.QuotaKey, error) {
	key := api.QuotaKey{Key: name}
	current := s.Keys[name]
	if current != nil {
		key = *current
	}
	key.Kind = cmp.Or(req.Kind, key.Kind)
	key.Period = req.Period
	if key.Kind == api.Metered && key.Period == "" {
		key.Period = api.Month
		if current != nil {
			key.Period = cmp.Or(current.Period, api.Month)
		}
	}
	key.Entitlement = req.Entitlement.Or(key.Entitlement)
	key.Regions = slices.Compact(slices.Sorted(slices.Values(req.Regions.Or(key.Regions))))
	key.Requires = slices.Compact(slices.Sorted(slices.Values(req.Requires.Or(key.Requires))))
	if req.MaxPerOrganization.Set {
		key.MaxPerOrganization = req.MaxPerOrganization.Value
	}
	if req.MaxPerUser.Set {
		key.MaxPerUser = req.MaxPerUser.Value
	}
	key.DisplayName, key.Unit = req.DisplayName.Or(key.DisplayName), req.Unit.Or(key.Unit)
	key.Observe, key.Costs = req.Observe.Or(key.Observe), req.Costs.Or(key.Costs)
	if len(key.Costs) == 0 {
		key.Costs = nil
	}
	if current != nil && !s.Unused[name] && (key.Kind != current.Kind || key.Period != current.Period) {
		return key, fault.New(fault.Conflict, api.CodeQuotaKeyInUse,
			"The kind and period of %s are fixed, because it is built in or has been used", name)
	}
	return key, checkKey(key)
}

func checkKey(key api.QuotaKey) error {
	errs := []error{
		checkName("key", key.Key),
		fault.CheckOneOf("kind", key.Kind, api.Held, api.Metered, api.PerRequest),
		fault.CheckOneOf("period", key.Period, append([]api.Period{""}, quota.Periods()...)...),
		fault.CheckOneOf("entitlement", key.Entitlement, "", api.EntitlementSKU, api.EntitlementApp),
		fault.CheckOptionalAmount("max_per_organization", key.MaxPerOrganization),
		fault.CheckOptionalAmount("max_per_user", key.MaxPerUser),
		fault.CheckText("display_name", key.DisplayName, 100), fault.CheckText("unit", key.Unit, 32),
	}
	for _, region := range key.Regions {
		errs = append(errs, checkName("regions", region))
	}
	for _, scope := range key.Requires {
		errs = append(errs, fault.CheckOneOf("requires", scope, api.ScopeProject, api.ScopeUser))
	}
	switch {
	case key.Key == api.KeySharing:
		errs = append(errs, fault.Field("key", "cannot be %q, which counts the use of sharings", key.Key))
	case key.Period != "" && key.Kind != api.Metered:
		errs = append(errs, fault.Field("period", "applies to metered keys only"))
	case key.Key == api.KeyUsers &&
		(key.Entitlement != "" || len(key.Regions)+len(key.Requires) > 0 || key.MaxPerUser != nil):
		errs = append(errs,
			fault.Field("key", "users moves only with membership, and takes no policy but max_per_organization"))
	}
	return cmp.Or(errs...)
}

// SaveKey stores a quota key, after [Snapshot.Advance].
func SaveKey(tx *db.Tx, key api.QuotaKey) {
	tx.Queue(`INSERT INTO quota_keys (quota_key, definition) VALUES ($1, $2)
		ON CONFLICT (quota_key) DO UPDATE SET definition = excluded.definition`, key.Key, db.JSON(key))
}

// MarkUsed fixes the kind and period of keys that the transaction is the first to count.
func (s *Snapshot) MarkUsed(tx *db.Tx, keys []api.Key) {
	if len(keys) > 0 {
		s.queueAdvance(tx)
	}
	for _, key := range keys {
		tx.Queue(`UPDATE quota_keys SET used = TRUE WHERE quota_key = $1`, key)
	}
}
