package allocation

import (
	"context"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/store"
)

// An organization sets three kinds of limit on itself as a whole: its caps ([api.LevelCap]), and its defaults
// for each member ([quota.MemberDefault]) and each project ([quota.ProjectDefault]). A default is stored once,
// so changing it writes nothing for each member.

// LevelQuotas returns an organization's caps, or one kind of its defaults.
func (s *Allocations) LevelQuotas(
	ctx context.Context, call access.Call, organization api.OrganizationID, level api.Level,
) (api.ScopeQuotas, error) {
	return store.Read(ctx, s.Store, call, organization, store.Gate{Allow: access.ViewAnyQuota},
		func(tx *store.Tx) (api.ScopeQuotas, error) {
			rows, err := quotaRows(tx, level, quota.Place{}, limitsSetAt(tx, level))
			return api.ScopeQuotas{Quotas: rows}, err
		})
}

// LevelQuota returns one cap or default, whether or not it is set.
func (s *Allocations) LevelQuota(
	ctx context.Context, call access.Call, organization api.OrganizationID, level api.Level, name api.Key,
) (api.ScopeQuota, error) {
	return store.Read(ctx, s.Store, call, organization, store.Gate{Allow: access.ViewAnyQuota},
		func(tx *store.Tx) (api.ScopeQuota, error) {
			limit, err := tx.Catalog.Limit("key", name)
			if err != nil {
				return api.ScopeQuota{}, err
			}
			rows, err := quotaRows(tx, level, quota.Place{}, []quota.LimitKey{limit})
			if err != nil {
				return api.ScopeQuota{}, err
			}
			return rows[0], nil
		})
}

// SetLevelQuotas changes the caps or defaults that a request names.
func (s *Allocations) SetLevelQuotas(
	ctx context.Context, call access.Call, organization api.OrganizationID, level api.Level, req api.SetQuotasRequest,
) (api.ScopeQuotas, error) {
	return store.Change(ctx, s.Store, call, organization, editGate, func(tx *store.Tx) (api.ScopeQuotas, error) {
		return setAndReport(tx, level, quota.Place{}, req)
	})
}

// limitsSetAt returns the limits that an organization has at one of its own levels, by name.
func limitsSetAt(tx *store.Tx, level api.Level) (limits []quota.LimitKey) {
	for slot, timeline := range tx.View.Limits.All() {
		if slot.Level == level && len(timeline.Upcoming(tx.Now)) > 0 {
			limits = append(limits, tx.Catalog.Stored(slot.Key))
		}
	}
	return limits
}
