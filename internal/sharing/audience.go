package sharing

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/store"
	"github.com/tenantry/tenantry/internal/user"
)

// A sharing's audience is the users that it names, and those who were members when it was shared
// with all. The first are few, and are handled one by one. The second are many, and are handled in SQL.

func tooManyNamed(field string) error {
	return fault.Field(field,
		"would pass the limit of %d named grants a sharing; share with all members instead", api.MaxNamedGrants)
}

// namedIn checks the users that a request names, and returns each one's custom level or "".
func namedIn(listed []api.UserID, custom map[api.UserID]api.SharingLevel) (map[api.UserID]api.SharingLevel, error) {
	named := map[api.UserID]api.SharingLevel{}
	for _, id := range listed {
		if err := checkUser("shared_with_members", id); err != nil {
			return nil, err
		}
		named[id] = ""
	}
	for id, level := range custom {
		if err := cmp.Or(checkUser("custom_permissions", id), checkLevel("custom_permissions", level)); err != nil {
			return nil, err
		}
		named[id] = level
	}
	if len(named) > api.MaxNamedGrants {
		return nil, tooManyNamed("shared_with_members")
	}
	return named, nil
}

// namedInUpdate is namedIn for an update. A reply that is sent back names a user in two fields, so taking them out
// of one is a change too.
func (s *sharing) namedInUpdate(req api.UpdateSharingRequest) (map[api.UserID]api.SharingLevel, error) {
	named, err := namedIn(req.SharedWithMembers, req.CustomPermissions)
	if err != nil || req.UpdatedAt == "" || req.SharedWithMembers == nil || req.CustomPermissions == nil {
		return named, err
	}
	for _, id := range slices.Sorted(maps.Keys(s.CustomPermissions)) {
		switch listed, custom := slices.Contains(req.SharedWithMembers, id), req.CustomPermissions[id] != ""; {
		case listed && !custom:
			named[id] = cmp.Or(req.DefaultPermission, s.DefaultPermission)
		case custom && !listed:
			return nil, fault.Field("shared_with_members",
				"leaves out %s, whom custom_permissions still names; to end their grant, take them out of both", id)
		}
	}
	return named, nil
}

func checkUser(field string, id api.UserID) error {
	if id == "" {
		return fault.Field(field, "must not name an empty user id")
	}
	return cmp.Or(user.CheckID(field, id), user.CheckRoutable(field, id))
}

var sharingKeys = db.NewColumns("organization_id text, sharing_id text")

// addNames fills in whom each of some sharings names.
func addNames(tx *store.Tx, sharings ...*api.Sharing) error {
	askNames(tx, sharings...)
	return tx.DB.Await()
}

// askNames is addNames without the wait.
func askNames(tx *store.Tx, sharings ...*api.Sharing) {
	set, byID := sharingKeys.Set(len(sharings)), make(map[api.SharingID]*api.Sharing, len(sharings))
	for _, s := range sharings {
		s.SharedWithMembers, s.CustomPermissions, byID[s.SharingID] = []api.UserID{}, map[api.UserID]api.SharingLevel{}, s
		set.Add(string(s.OrganizationID), string(s.SharingID))
	}
	tx.DB.AskOf(func(row db.Row) error {
		var g api.SharingGrant
		if err := row.Scan(&g.SharingID, &g.UserID, &g.PermissionLevel); err != nil {
			return err
		}
		s := byID[g.SharingID]
		s.SharedWithMembers = append(s.SharedWithMembers, g.UserID)
		if g.PermissionLevel != s.DefaultPermission {
			s.CustomPermissions[g.UserID] = g.PermissionLevel
		}
		return nil
	}, `SELECT p.sharing_id, p.user_id, p.permission_level FROM {rows} CROSS JOIN member_sharing_permissions p
		WHERE p.organization_id = r.organization_id AND p.sharing_id = r.sharing_id AND p.source = 'named'
		ORDER BY p.user_id`, set)
}

// grantToAll gives the default level to each member who has none, and returns how many did.
func (s *sharing) grantToAll(tx *store.Tx) (int64, error) {
	return tx.DB.Exec(
		`INSERT INTO member_sharing_permissions
			(organization_id, sharing_id, user_id, permission_level, source, granted_by, granted_at)
		SELECT organization_id, CAST($2 AS TEXT), user_id, CAST($3 AS TEXT), 'all_members',
			CAST($4 AS TEXT), CAST($5 AS BIGINT)
		FROM organization_members WHERE organization_id = $1 AND status <> 'removed'
		ON CONFLICT DO NOTHING`, tx.Organization, s.SharingID, s.DefaultPermission, tx.Call.ID(), tx.Now)
}

// shareWithAll turns sharing with all members on or off.
func (v *callerSharing) shareWithAll(tx *store.Tx, on bool) error {
	if on {
		if err := cmp.Or(v.rights.Give(v.DefaultPermission)(tx.Actor), tx.RequireActive()); err != nil {
			return err
		}
		_, err := v.grantToAll(tx)
		return err
	}
	const granted = `FROM member_sharing_permissions
		WHERE organization_id = $1 AND sharing_id = $2 AND source = 'all_members'`
	// Whoever may update a sharing outranks every level but that of its owners.
	owners, err := db.Exists(tx.DB, `SELECT 1 `+granted+` AND permission_level = 'owner'`, tx.Organization, v.SharingID)
	if err != nil {
		return err
	}
	if owners {
		if err := v.rights.Give(api.SharingOwner)(tx.Actor); err != nil {
			return err
		}
	}
	tx.DB.Queue(`DELETE `+granted, tx.Organization, v.SharingID)
	return nil
}

// grantByName gives some users a grant by name. With only set, it also ends the grants of the other users who were
// named before. It returns the grants that it made or changed.
func (v *callerSharing) grantByName(
	tx *store.Tx, named map[api.UserID]api.SharingLevel, only bool,
) (changed []api.SharingGrant, err error) {
	for _, id := range v.SharedWithMembers {
		if _, stays := named[id]; only && !stays {
			if err := v.withdraw(tx, id); err != nil {
				return nil, err
			}
		}
	}
	for _, id := range slices.Sorted(maps.Keys(named)) {
		before, err := v.grantOf(tx, id)
		if err != nil {
			return nil, err
		}
		if before.Source == api.GrantedAsCreator {
			continue
		}
		after := v.newGrant(tx, id, cmp.Or(named[id], before.PermissionLevel, v.DefaultPermission), api.GrantedByName)
		after.QuotaOverride = before.QuotaOverride
		if after.PermissionLevel == before.PermissionLevel && after.Source == before.Source {
			continue
		}
		if err := v.regrant(tx, before, after); err != nil {
			return nil, err
		}
		changed = append(changed, after)
	}
	return changed, nil
}

// warnOfNonMembers logs each grant to someone who is not a member. The grant is kept, and gives nothing
// until they join.
func (s *Sharings) warnOfNonMembers(ctx context.Context, tx *store.Tx, grants ...api.SharingGrant) error {
	for _, grant := range grants {
		m, err := tx.Member(grant.UserID)
		if err != nil {
			return err
		}
		if !m.Current() && grant.Source != api.GrantedAsCreator {
			tx.DB.OnCommit(func() {
				s.Log.WarnContext(ctx, "shared with a user who is not a member, and has no access until they join",
					"organization_id", tx.Organization, "sharing_id", grant.SharingID, "user_id", grant.UserID)
			})
		}
	}
	return nil
}
