package sharing

import (
	"cmp"
	"context"
	"reflect"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/store"
)

const grantColumns = `sharing_id, user_id, permission_level, source, quota_override, granted_by, granted_at`

func scanGrant(row db.Row) (g api.SharingGrant, err error) {
	err = row.Scan(&g.SharingID, &g.UserID, &g.PermissionLevel, &g.Source, &g.QuotaOverride, &g.GrantedBy, &g.GrantedAt)
	return g, err
}

// askGrant asks, as [db.Tx.Ask] does, for a user's grant. If they have none, into stays as it is.
func askGrant(tx *db.Tx, organization api.OrganizationID, id api.SharingID, user api.UserID, into *api.SharingGrant) {
	tx.Ask(func(row db.Row) (err error) {
		*into, err = scanGrant(row)
		return err
	}, `SELECT `+grantColumns+` FROM member_sharing_permissions
		WHERE organization_id = $1 AND sharing_id = $2 AND user_id = $3`, organization, id, user)
}

// grantOf returns a user's grant, or the zero grant.
func (s *sharing) grantOf(tx *store.Tx, id api.UserID) (grant api.SharingGrant, err error) {
	askGrant(tx.DB, tx.Organization, s.SharingID, id, &grant)
	err = tx.DB.Await()
	return grant, err
}

func (s *sharing) newGrant(tx *store.Tx, id api.UserID, level api.SharingLevel, source api.GrantSource) api.SharingGrant {
	return api.SharingGrant{
		SharingID: s.SharingID, UserID: id, PermissionLevel: level, Source: source,
		GrantedBy: tx.Call.ID(), GrantedAt: tx.Now,
	}
}

func saveGrant(tx *store.Tx, g api.SharingGrant) {
	tx.DB.Queue(`INSERT INTO member_sharing_permissions (organization_id, `+grantColumns+`)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8)
		ON CONFLICT (organization_id, sharing_id, user_id) DO UPDATE SET permission_level = excluded.permission_level,
			source = excluded.source, quota_override = excluded.quota_override, granted_by = excluded.granted_by,
			granted_at = excluded.granted_at`,
		tx.Organization, g.SharingID, g.UserID, g.PermissionLevel, g.Source, g.QuotaOverride, g.GrantedBy, g.GrantedAt)
}

// limitFor returns how much the holder of a grant may use, or nil for no limit.
func (s *sharing) limitFor(g api.SharingGrant) *int64 {
	return cmp.Or(g.QuotaOverride, s.QuotaSettings.PerMember)
}

// Grant gives a user a level on a sharing, or changes their level or their own limit.
func (s *Sharings) Grant(
	ctx context.Context, call access.Call, organization api.OrganizationID, id api.SharingID, req api.SharingGrantRequest,
) (api.SharingGrant, error) {
	if err := cmp.Or(checkUser("user_id", req.UserID),
		checkLevel("permission_level", cmp.Or(req.PermissionLevel, api.SharingReadOnly)),
		fault.CheckOptionalAmount("quota_override", req.QuotaOverride.Value)); err != nil {
		return api.SharingGrant{}, err
	}
	var v callerSharing
	permit := func(rights access.Share, a access.Actor) error {
		return rights.Give(cmp.Or(req.PermissionLevel, api.SharingReadOnly))(a)
	}
	return store.Change(ctx, s.Store, call, organization, v.gate(id, permit), func(tx *store.Tx) (api.SharingGrant, error) {
		before, err := v.grantOf(tx, req.UserID)
		if err != nil {
			return before, err
		}
		if err := v.requireNotEnded(); err != nil {
			return before, err
		}
		level := cmp.Or(req.PermissionLevel, before.PermissionLevel, v.DefaultPermission)
		after := v.newGrant(tx, req.UserID, level, cmp.Or(before.Source, api.GrantedByName))
		after.QuotaOverride = revised(before.QuotaOverride, req.QuotaOverride)
		if level == before.PermissionLevel && reflect.DeepEqual(after.QuotaOverride, before.QuotaOverride) {
			return before, nil
		}
		if err := v.regrant(tx, before, after); err != nil {
			return before, err
		}
		return after, s.warnOfNonMembers(ctx, tx, after)
	})
}

// regrant replaces a grant, which may be the zero one, if the caller may make that change.
func (v *callerSharing) regrant(tx *store.Tx, before, after api.SharingGrant) error {
	if err := v.mayRegrant(tx, before, after); err != nil {
		return err
	}
	if after.Source == api.GrantedByName && before.Source != api.GrantedByName {
		named, err := db.Value[int](tx.DB, `SELECT count(*) FROM member_sharing_permissions
			WHERE organization_id = $1 AND sharing_id = $2 AND source = 'named'`, tx.Organization, v.SharingID)
		if err != nil {
			return err
		}
		if named >= api.MaxNamedGrants {
			return tooManyNamed("user " + string(after.UserID))
		}
	}
	saveGrant(tx, after)
	var previous *api.SharingGrant
	if before.UserID != "" {
		previous = &before
	}
	v.record(&tx.Writer, "family.permission_granted", previous, after, journal.Data{
		"user_id": after.UserID, "permission_level": after.PermissionLevel, "quota_override": after.QuotaOverride,
		"granted_by": after.GrantedBy,
	})
	return nil
}

func (v *callerSharing) mayRegrant(tx *store.Tx, before, after api.SharingGrant) error {
	lowered := !access.Includes(after.PermissionLevel, before.PermissionLevel)
	if lowered && before.Source == api.GrantedAsCreator {
		return errCreator
	}
	limited := !reflect.DeepEqual(after.QuotaOverride, before.QuotaOverride)
	if err := v.rights.Give(after.PermissionLevel)(tx.Actor); err != nil {
		return err
	}
	if limited {
		if err := v.rights.Update(tx.Actor); err != nil {
			return err
		}
	}
	if lowered || limited {
		if err := v.rights.Take(before.UserID, before.PermissionLevel)(tx.Actor); err != nil {
			return err
		}
	}
	if !access.Includes(before.PermissionLevel, after.PermissionLevel) || looser(v.limitFor(after), v.limitFor(before)) {
		return tx.RequireActive()
	}
	return nil
}

var errCreator = fault.Invalidf("Cannot revoke or lower the access of the sharing's creator")

// Withdraw ends a user's grant. What they have used stays counted.
func (s *Sharings) Withdraw(
	ctx context.Context, call access.Call, organization api.OrganizationID, id api.SharingID, holder api.UserID,
) (api.Message, error) {
	var v callerSharing
	permit := func(rights access.Share, a access.Actor) error { return rights.Take(holder, api.SharingReadOnly)(a) }
	return store.Change(ctx, s.Store, call, organization, v.gate(id, permit), func(tx *store.Tx) (api.Message, error) {
		return api.Message{Message: "Member access revoked successfully"}, v.withdraw(tx, holder)
	})
}

func (v *callerSharing) withdraw(tx *store.Tx, holder api.UserID) error {
	grant, err := v.grantOf(tx, holder)
	switch {
	case err != nil:
		return err
	case grant.UserID == "":
		return fault.Missing("Grant of user", holder)
	case grant.Source == api.GrantedAsCreator:
		return errCreator
	}
	if err := v.rights.Take(holder, grant.PermissionLevel)(tx.Actor); err != nil {
		return err
	}
	tx.DB.Queue(`DELETE FROM member_sharing_permissions WHERE organization_id = $1 AND sharing_id = $2 AND user_id = $3`,
		tx.Organization, v.SharingID, holder)
	v.record(&tx.Writer, "family.permission_revoked", grant, nil, journal.Data{
		"user_id": holder, "revoked_by": tx.Call.ID(),
	})
	return nil
}

// DropMember ends every grant of a member who is being removed, those as a creator too.
func DropMember(tx *store.Tx, id api.UserID) {
	tx.DB.Queue(`DELETE FROM member_sharing_permissions WHERE organization_id = $1 AND user_id = $2`, tx.Organization, id)
}
