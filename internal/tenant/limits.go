package tenant

import (
	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/quota"
)

// Limits reads the organization's assignments that a filter on quota_assignments lets through.
func (tx *Tx) Limits(filter *db.Filter) (quota.Limits, error) {
	var limits quota.Limits
	filter.And("organization_id = ?", tx.Organization)
	err := tx.DB.Each(func(row db.Row) error {
		var slot quota.Slot
		var a api.Assignment
		err := row.Scan(&slot.Level, &slot.ID, &slot.Within, &slot.Key, &a.EffectiveAt, &a.ExpiresAt,
			db.JSON(&a.Value), &a.State, &a.Pinned, &a.UpdatedBy, &a.UpdatedAt)
		if limits == nil {
			limits = quota.Limits{}
		}
		limits[slot] = append(limits[slot], a)
		return err
	}, `SELECT scope_type, scope_id, within, quota_key, effective_at, expires_at, value_json, state, pinned,
		updated_by_user_id, updated_at FROM quota_assignments`+filter.SQL()+`
		ORDER BY organization_id, scope_id, scope_type, within, quota_key, effective_at, expires_at`, filter.Args()...)
	return limits, err
}

// limitsOf reads the assignments of two ids, at one level each.
func (tx *Tx) limitsOf(first, second string, firstLevel, secondLevel api.Level) (quota.Limits, error) {
	return tx.Limits(db.Where("scope_id IN (?, ?)", first, second).
		And("((scope_id = $1 AND scope_type = ?) OR (scope_id = $2 AND scope_type = ?))", firstLevel, secondLevel))
}

func sizeOf(limits quota.Limits) int {
	if len(limits) == 0 {
		return 0
	}
	return 900 + 300*len(limits)
}
