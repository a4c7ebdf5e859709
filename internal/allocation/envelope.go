package allocation

import (
	"cmp"
	"context"
	"maps"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/store"
)

// SetEnvelope sets the limits, overage and regions that an organization has in place of its plan's, key by key.
func (s *Allocations) SetEnvelope(
	ctx context.Context, call access.Call, organization api.OrganizationID, req api.SetEnvelopeRequest,
) (api.ScopeQuotas, error) {
	gate := store.Gate{Allow: access.Billing, WhileSuspended: true}
	return store.Change(ctx, s.Store, call, organization, gate, func(tx *store.Tx) (api.ScopeQuotas, error) {
		return SetEnvelopeIn(tx, req)
	})
}

// SetEnvelopeIn is SetEnvelope within a change. The caller has checked the right to do this.
func SetEnvelopeIn(tx *store.Tx, req api.SetEnvelopeRequest) (api.ScopeQuotas, error) {
	if err := narrowRegions(tx, req); err != nil {
		return api.ScopeQuotas{}, err
	}
	if err := setOverage(tx, req); err != nil {
		return api.ScopeQuotas{}, err
	}
	reply, err := setAndReport(tx, api.LevelTenant, quota.Place{}, api.SetQuotasRequest{
		Quotas: req.Quotas, State: req.State, Replace: req.Replace, Schedule: req.Schedule,
	})
	reply.Regions, reply.Overage = tx.View.Regions, tx.View.Overage
	return reply, err
}

const notSchedulable = "cannot be scheduled; send a separate request"

func setOverage(tx *store.Tx, req api.SetEnvelopeRequest) (err error) {
	if len(req.Overage) == 0 {
		return nil
	}
	if req.Schedule != (api.Schedule{}) {
		return fault.Field("overage", notSchedulable)
	}
	if cmp.Or(req.State, api.AssignmentActive) != api.AssignmentActive {
		return fault.Field("overage", "cannot be observed or disabled; send a separate request")
	}
	record, before := tx.View.Record, tx.View.Overage
	record.Overage, err = tx.Catalog.ReviseOverage(before, req.Overage)
	if err != nil || maps.Equal(before, record.Overage) {
		return err
	}
	tx.Save(record)
	tx.Record(journal.Change{
		Action: "quota.tenant_overage.set", EntityType: string(api.ScopeTenant), EntityID: string(tx.Organization),
		Before: before, After: record.Overage,
	})
	return nil
}

// Envelope returns the keys that an organization's envelope names.
func (s *Allocations) Envelope(
	ctx context.Context, call access.Call, organization api.OrganizationID,
) (api.ScopeQuotas, error) {
	return store.Read(ctx, s.Store, call, organization, store.Gate{Allow: access.Operator},
		func(tx *store.Tx) (api.ScopeQuotas, error) {
			rows, err := quotaRows(tx, api.LevelTenant, quota.Place{}, limitsSetAt(tx, api.LevelTenant))
			return api.ScopeQuotas{Quotas: rows, Regions: tx.View.Regions, Overage: tx.View.Overage}, err
		})
}

// EnvelopeRequests lists the open requests, of all organizations, that wait for a change of envelope.
func (s *Allocations) EnvelopeRequests(
	ctx context.Context, call access.Call, paging api.Paging,
) (api.EnvelopeRequestList, error) {
	return store.ReadPlatform(ctx, s.Store, call, access.Platform,
		func(tx *store.Tx) (list api.EnvelopeRequestList, err error) {
			list.Requests, list.Page, err = db.List[api.EnvelopeRequest]{
				Select:  "q.organization_id, o.name, request_id, quota_key, amount, reason, q.created_at",
				From:    "quota_requests q JOIN organizations o ON o.organization_id = q.organization_id",
				OrderBy: "request_id",
				Where:   db.Where("q.status = 'open' AND level = 'tenant' AND o.status <> 'deleted'"),
				Scan: func(row db.Row) (r api.EnvelopeRequest, err error) {
					err = row.Scan(&r.OrganizationID, &r.OrganizationName, &r.RequestID, &r.Key, &r.Amount,
						&r.Reason, &r.CreatedAt)
					return r, err
				},
			}.Page(tx.DB, paging)
			return list, err
		})
}

func narrowRegions(tx *store.Tx, req api.SetEnvelopeRequest) error {
	if len(req.Regions) == 0 {
		return nil
	}
	if req.Schedule != (api.Schedule{}) {
		return fault.Field("regions", notSchedulable)
	}
	record, before := tx.View.Record, tx.View.Regions
	record.Regions = map[api.Key][]string{}
	maps.Copy(record.Regions, before)
	for name, regions := range req.Regions {
		key, err := tx.Catalog.Key("regions", name)
		if err != nil {
			return err
		}
		if regions == nil {
			delete(record.Regions, name)
			continue
		}
		if len(key.Regions) == 0 {
			return fault.Field("regions."+string(name), "cannot be narrowed: the key has no regions")
		}
		for _, region := range regions {
			if err := fault.CheckOneOf("regions."+string(name), region, key.Regions...); err != nil {
				return err
			}
		}
		record.Regions[name] = regions
	}
	tx.Save(record)
	tx.Record(journal.Change{
		Action: "quota.tenant_regions.set", EntityType: string(api.ScopeTenant), EntityID: string(tx.Organization),
		Before: before, After: record.Regions,
	})
	return nil
}
