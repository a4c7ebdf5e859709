package allocation

import (
	"cmp"
	"context"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/ledger"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/store"
)

// Caps returns an organization's seats and storage against its caps.
func (s *Allocations) Caps(ctx context.Context, call access.Call, organization api.OrganizationID) (api.Caps, error) {
	return store.Read(ctx, s.Store, call, organization, store.Gate{Allow: access.Admin}, capsOf)
}

// SetCaps sets an organization's caps on seats and storage. They outlive plan changes, so any value is
// accepted, and the reply shows the effective limit beside it.
func (s *Allocations) SetCaps(
	ctx context.Context, call access.Call, organization api.OrganizationID, req api.CapsRequest,
) (api.Caps, error) {
	err := cmp.Or(fault.CheckOptionalAmount("max_users", req.MaxUsers.Value),
		fault.CheckOptionalAmount("max_storage_bytes", req.MaxStorageBytes.Value))
	if err != nil {
		return api.Caps{}, err
	}
	limits := map[api.Key]api.Limit{}
	for key, field := range map[api.Key]api.Optional[int64]{
		api.KeyUsers: req.MaxUsers, api.KeyStorageBytes: req.MaxStorageBytes,
	} {
		if field.Value != nil {
			limits[key] = api.LimitOf(*field.Value)
		} else if field.Set {
			limits[key] = api.Inherit()
		}
	}
	return store.Change(ctx, s.Store, call, organization, editGate, func(tx *store.Tx) (api.Caps, error) {
		if err := set(tx, api.LevelCap, quota.Place{}, api.SetQuotasRequest{Quotas: limits}); err != nil {
			return api.Caps{}, err
		}
		return capsOf(tx)
	})
}

func capsOf(tx *store.Tx) (api.Caps, error) {
	counters, err := ledger.Open(tx)
	if err != nil {
		return api.Caps{}, err
	}
	totals, err := counters.Totals(api.KeyUsers, api.KeyStorageBytes)
	terms, seats, storage := tx.Terms(), totals[api.KeyUsers], totals[api.KeyStorageBytes]
	return api.Caps{
		OrgID: tx.Organization,
		UserQuota: api.UserQuota{
			CurrentUsersCount: seats.Used, MaxUsers: terms.Configured(quota.Cap(api.KeyUsers)),
			EffectiveMaxUsers: seats.Limit,
		},
		StorageQuota: api.StorageQuota{
			StorageBytesUsed: storage.Used, StorageBytesPending: storage.Pending,
			MaxStorageBytes: terms.Configured(quota.Cap(api.KeyStorageBytes)), EffectiveMaxStorageBytes: storage.Limit,
			StorageUsagePercent: quota.Percent(storage.Used, storage.Limit),
		},
	}, err
}
