package ledger

import (
	"context"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/tenant"
)

// Glance says which counters a [Look] will read, so that they are fetched with those of others.
type Glance struct {
	Keys []api.Key
	// User, if set, adds that member's counters to the organization's.
	User api.UserID
}

// Look is [tenant.Read] for the small reads that a product makes on every request. Those that
// arrive together share one snapshot, taken after the last of them arrived, so none is stale. fn
// should read little besides the book, since the others wait for it.
func Look[T any](ctx context.Context, l *Ledger, call access.Call, organization api.OrganizationID, gate tenant.Gate,
	glance Glance, fn func(*tenant.Tx, *Book) (T, error),
) (T, error) {
	call.IdempotencyKey, gate.WhileSuspended = "", true
	ahead := &api.UsageRequest{UserID: glance.User, Amounts: make(api.Amounts, len(glance.Keys))}
	for _, key := range glance.Keys {
		ahead.Amounts[key] = 0
	}
	return submit(ctx, l.checks, &job{organization: organization, call: call, gate: gate, usage: ahead}, func(b *Book) (T, error) {
		return fn(b.tx, b)
	})
}
