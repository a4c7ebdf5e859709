package sharing

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"reflect"
	"slices"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/store"
)

// Update changes a sharing's settings, its audience and its status, all or nothing. A suspended
// organization can make only the changes that reduce access.
func (s *Sharings) Update(
	ctx context.Context, call access.Call, organization api.OrganizationID, id api.SharingID, req api.UpdateSharingRequest,
) (api.Sharing, error) {
	permit := access.Share.Update
	if req.Status == api.SharingRevoked {
		permit = access.Share.Revoke
	}
	var v callerSharing
	return store.Change(ctx, s.Store, call, organization, v.gate(id, permit), func(tx *store.Tx) (api.Sharing, error) {
		if err := addNames(tx, &v.Sharing); err != nil {
			return api.Sharing{}, err
		}
		if err := v.checkFixed(req); err != nil {
			return api.Sharing{}, err
		}
		named, err := v.namedInUpdate(req)
		if err != nil {
			return api.Sharing{}, err
		}
		bytesBefore := documentBytes(v.Sharing)
		if v.changedBy(req, named) {
			granted, err := v.revise(tx, req, named)
			if err != nil {
				return api.Sharing{}, err
			}
			if err := s.warnOfNonMembers(ctx, tx, granted...); err != nil {
				return api.Sharing{}, err
			}
		}
		if documentBytes(v.Sharing) > bytesBefore {
			if err := checkBounds(tx, false); err != nil {
				return api.Sharing{}, err
			}
		}
		if req.Status == api.SharingActive && v.Status == api.SharingPaused {
			if err := tx.RequireActive(); err != nil {
				return api.Sharing{}, err
			}
		}
		err = v.setStatus(tx, cmp.Or(req.Status, v.Status))
		return v.Sharing, err
	})
}

// checkFixed refuses to point a sharing at another resource.
func (s *sharing) checkFixed(req api.UpdateSharingRequest) error {
	const fixed = "cannot be changed; create another sharing"
	switch {
	case cmp.Or(req.ResourceType, s.ResourceType) != s.ResourceType:
		return fault.Field("resource_type", fixed)
	case cmp.Or(req.ResourceID, s.ResourceID) != s.ResourceID:
		return fault.Field("resource_id", fixed)
	}
	return nil
}

// changedBy reports whether a request asks for more than a status and the values that the sharing has.
func (s *sharing) changedBy(req api.UpdateSharingRequest, named map[api.UserID]api.SharingLevel) bool {
	for id, level := range named {
		held := cmp.Or(s.CustomPermissions[id], s.DefaultPermission)
		if !slices.Contains(s.SharedWithMembers, id) || cmp.Or(level, held) != held {
			return true
		}
	}
	if req.SharedWithMembers != nil && len(named) != len(s.SharedWithMembers) {
		return true
	}
	next := *s
	next.set(req)
	before, _ := json.Marshal(s.Sharing) // it was read from JSON
	after, err := json.Marshal(next.Sharing)
	return err != nil || !bytes.Equal(before, after)
}

// revise applies all of a request but its status, and returns the grants that it made by name.
func (v *callerSharing) revise(
	tx *store.Tx, req api.UpdateSharingRequest, named map[api.UserID]api.SharingLevel,
) ([]api.SharingGrant, error) {
	// The right to revoke, which a creator keeps as a guest, is not the right to change.
	if err := v.rights.Update(tx.Actor); err != nil {
		return nil, err
	}
	old := v.Sharing
	v.set(req)
	if err := v.requireNotEnded(); err != nil {
		return nil, err
	}
	if err := v.normalize(tx.Now); err != nil {
		return nil, err
	}
	if err := v.mayRevise(tx, old); err != nil {
		return nil, err
	}
	granted, err := v.grantByName(tx, named, req.SharedWithMembers != nil)
	if err != nil {
		return nil, err
	}
	if v.ShareWithAllMembers != old.ShareWithAllMembers {
		if err := v.shareWithAll(tx, v.ShareWithAllMembers); err != nil {
			return nil, err
		}
	}
	if err := addNames(tx, &v.Sharing); err != nil {
		return nil, err
	}

	before, after := settingsOf(old), settingsOf(v.Sharing)
	maps.DeleteFunc(after, func(field string, value any) bool { return reflect.DeepEqual(value, before[field]) })
	maps.DeleteFunc(before, func(field string, _ any) bool { return after[field] == nil })
	if len(after) > 0 {
		v.UpdatedAt = tx.Now
		v.save(tx)
		v.record(&tx.Writer, "family.sharing_updated", before, after,
			journal.Data{"updated_fields": slices.Sorted(maps.Keys(after)), "updated_by": tx.Call.ID()})
	}
	return granted, nil
}

// mayRevise refuses new settings that the caller's rights or the organization's status do not allow.
func (v *callerSharing) mayRevise(tx *store.Tx, old api.Sharing) error {
	if v.DefaultPermission != old.DefaultPermission {
		if err := v.rights.Give(v.DefaultPermission)(tx.Actor); err != nil {
			return err
		}
	}
	if onlyReduces(old, v.Sharing) {
		return nil
	}
	return tx.RequireActive()
}

func (s *sharing) set(req api.UpdateSharingRequest) {
	s.ResourceName = req.ResourceName.Or(s.ResourceName)
	s.DefaultPermission = cmp.Or(req.DefaultPermission, s.DefaultPermission)
	s.Restrictions, s.Metadata = req.Restrictions.Or(s.Restrictions), req.Metadata.Or(s.Metadata)
	s.ExpiresAt = revised(s.ExpiresAt, req.ExpiresAt)
	if req.ShareWithAllMembers != nil {
		s.ShareWithAllMembers = *req.ShareWithAllMembers
	}
	switch quota, change := &s.QuotaSettings, req.QuotaSettings.Value; {
	case change != nil:
		quota.Total, quota.PerMember = revised(quota.Total, change.Total), revised(quota.PerMember, change.PerMember)
	case req.QuotaSettings.Set:
		*quota = api.SharingQuota{}
	}
}

// revised returns what a field that may be nil holds after a change.
func revised[T any](current *T, change api.Optional[T]) *T {
	if change.Set {
		return change.Value
	}
	return current
}

// settingsOf is what an update can change, by the fields' names on the wire.
func settingsOf(s api.Sharing) journal.Data {
	return journal.Data{
		"resource_name": s.ResourceName, "share_with_all_members": s.ShareWithAllMembers,
		"shared_with_members": s.SharedWithMembers,
		"default_permission":  s.DefaultPermission, "custom_permissions": s.CustomPermissions,
		"quota_settings": s.QuotaSettings,
		"restrictions":   s.Restrictions, "metadata": s.Metadata, "expires_at": s.ExpiresAt,
	}
}

// onlyReduces reports whether each setting that changed gives less than it did. What the product's
// own documents give is not ours to know.
func onlyReduces(before, after api.Sharing) bool {
	prolonged := before.ExpiresAt != nil && (after.ExpiresAt == nil || after.ExpiresAt.After(*before.ExpiresAt))
	return !prolonged && access.Includes(before.DefaultPermission, after.DefaultPermission) &&
		!looser(after.QuotaSettings.Total, before.QuotaSettings.Total) &&
		!looser(after.QuotaSettings.PerMember, before.QuotaSettings.PerMember) &&
		after.ResourceName == before.ResourceName &&
		reflect.DeepEqual(after.Restrictions, before.Restrictions) && reflect.DeepEqual(after.Metadata, before.Metadata)
}

// looser reports whether limit a allows more than limit b. Nil is unlimited.
func looser(a, b *int64) bool { return b != nil && (a == nil || *a > *b) }
