package ledger

import (
	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/tenant"
)

// TopUp adds prepaid credits, and returns the new balance.
func TopUp(tx *tenant.Tx, amount int64) (balance int64, err error) {
	err = within(tx, func(b *Book) error {
		if room := api.MaxAmount - b.head.Pool; amount < 1 || amount > room {
			return fault.Field("amount", "must be an integer from 1 to %d", room)
		}
		p := newPosting(api.OpTopUp)
		p.line(quota.Place{}, api.KeyCredits, 0).pool = amount
		return b.post(p)
	})
	return tx.Head.Pool, err
}
