package allocation

import (
	"github.com/tenantry/tenantry/internal/bounds"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/store"
)

// withinBound runs a change to limits. It refuses a tenant's change that adds limits beyond --max-limits, since reports
// read them all. Changing and clearing limits always works.
func withinBound(tx *store.Tx, change func() error) error {
	most := tx.Bounds.MaxLimits
	if most == 0 || tx.Call.ByOperator() {
		return change()
	}
	var before int
	const count = `SELECT count(*) FROM quota_assignments WHERE organization_id = $1`
	tx.DB.Ask(func(row db.Row) error { return row.Scan(&before) }, count, tx.Organization)
	if err := change(); err != nil {
		return err
	}
	after, err := db.Value[int](tx.DB, count, tx.Organization)
	if err != nil || after <= max(most, before) {
		return err
	}
	return bounds.Reached("max-limits", "There can be at most %d limits in an organization, with scheduled values", most)
}
