package org

import (
	"cmp"
	"context"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/mailaddr"
	"github.com/tenantry/tenantry/internal/store"
)

// Update changes the fields that a request names. Of two at once, each keeps what the other changed.
func (s *Organizations) Update(
	ctx context.Context, call access.Call, id api.OrganizationID, req api.UpdateOrganizationRequest,
) (api.Organization, error) {
	return store.Change(ctx, s.Store, call, id, updateGate(call, req, Extras{}),
		func(tx *store.Tx) (api.Organization, error) {
			req := req
			if req.UpdatedAt != "" {
				req.Settings = withoutEchoes(req.Settings, servedSettings(tx))
			}
			if err := s.applyUpdate(tx, req, Extras{}); err != nil {
				return api.Organization{}, err
			}
			return Present(tx)
		})
}

func (s *Organizations) updateProfile(tx *store.Tx, req api.UpdateOrganizationRequest) (err error) {
	old, known := tx.View.Record, tx.View.Known
	record := old
	for field, value := range map[*string]*string{
		&record.Name: req.Name, &record.BillingEmail: req.BillingEmail, &record.Slug: req.Slug,
	} {
		if value != nil {
			*field = *value
		}
	}
	record.Domain, record.Description = req.Domain.Or(old.Domain), req.Description.Or(old.Description)
	if err := checkProfile(old, record); err != nil {
		return err
	}
	if record.Settings, err = reviseSettings(tx, req.Settings); err != nil {
		return err
	}
	if record.Slug != old.Slug {
		if err := claimSlug(tx, record.Slug); err != nil {
			return err
		}
		tx.Disclaim(slugKind, old.Slug)
	}

	before, after := profileOf(old), profileOf(record)
	maps.DeleteFunc(after, func(field string, value any) bool { return reflect.DeepEqual(value, before[field]) })
	maps.DeleteFunc(before, func(field string, _ any) bool { return after[field] == nil })
	if len(after) == 0 {
		return nil
	}
	tx.Save(record)
	subscribe(tx, known)
	const action = "organization.updated"
	fields := slices.Sorted(maps.Keys(after))
	tx.Audit(journal.Change{
		Action: action, EntityType: "organization", EntityID: string(tx.Organization), Before: before, After: after,
		Metadata: journal.Data{"updated_fields": fields},
	})
	tx.Emit(action, journal.Data{"organization_name": record.Name, "updated_by": tx.Call.ID(), "updated_fields": fields})
	return s.notifyOwners(tx, &known)
}

// profileOf is what an organization's own admins can change, by the fields' names on the wire.
func profileOf(r store.Record) journal.Data {
	return journal.Data{
		"name": r.Name, "slug": r.Slug, "billing_email": r.BillingEmail, "domain": r.Domain,
		"description": r.Description, "settings": r.Settings,
	}
}

// checkProfile lets a billing address stay as it was before: an erasure may have emptied it, and an earlier version
// took more kinds. For a new organization, before is zero.
func checkProfile(before, r store.Record) error {
	keepsEmail := before.Name != "" && r.BillingEmail == before.BillingEmail
	var badEmail error
	switch {
	case strings.TrimSpace(r.Name) == "" || (!keepsEmail && strings.TrimSpace(r.BillingEmail) == ""):
		return fault.Invalidf("Organization name and billing email are required")
	case keepsEmail:
	case strings.TrimSpace(r.BillingEmail) != r.BillingEmail:
		return fault.Invalidf("billing_email must not contain spaces")
	default:
		badEmail = mailaddr.Check("billing_email", r.BillingEmail)
	}
	return cmp.Or(fault.CheckName("name", r.Name), badEmail,
		fault.CheckText("domain", r.Domain, 253), fault.CheckParagraph("description", r.Description, 1000))
}
