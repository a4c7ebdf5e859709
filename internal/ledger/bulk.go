package ledger

import (
	"cmp"
	"crypto/sha256"
	"strconv"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
)

// BulkItem is one consume of the batch route, and then its outcome.
type BulkItem struct {
	Request  api.UsageBatchItem
	Decision api.Decision
	// Err is the item's refusal or failure. An item that has one from the start is passed over.
	Err      error
	Replayed bool
}

// ConsumeBulk does what [Ledger.Consume] does for each item, in order within an organization. If it returns an
// error, none has been tried.
func (l *Ledger) ConsumeBulk(call access.Call, items []BulkItem) error {
	if err := access.Spender(call.Caller); err != nil {
		return err
	}
	consumes, jobs := make([]*pending[api.Decision], len(items)), make([]*job, 0, len(items))
	for i := range items {
		item := &items[i]
		if item.Err != nil {
			continue
		}
		if consumes[i], item.Err = l.prepareItem(call, i, item); item.Err == nil {
			consumes[i].job.bulk = true
			jobs = append(jobs, consumes[i].job)
		}
	}
	if err := l.writes.add(jobs...); err != nil {
		return err
	}
	for i, consume := range consumes {
		if consume != nil {
			items[i].Decision, items[i].Err = consume.await()
		}
	}
	return nil
}

func (l *Ledger) prepareItem(call access.Call, position int, item *BulkItem) (*pending[api.Decision], error) {
	req := &item.Request
	err := cmp.Or(fault.Require("organization_id", req.OrganizationID),
		fault.CheckText("organization_id", string(req.OrganizationID), api.MaxIDLength),
		fault.CheckText("idempotency_key", req.IdempotencyKey, api.MaxIdempotencyKey))
	if err != nil {
		return nil, err
	}
	if req.IdempotencyKey != "" {
		call.IdempotencyKey = req.IdempotencyKey
	} else if call.IdempotencyKey != "" {
		call.IdempotencyKey += "\x00" + strconv.Itoa(position) // no key that a caller can send
	}
	call.Replayed, call.Fingerprint = &item.Replayed, [sha256.Size]byte{}
	return l.prepareConsume(call, req.OrganizationID, &req.UsageRequest)
}
