package member

import (
	"cmp"
	"context"
	"slices"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/ledger"
	"github.com/tenantry/tenantry/internal/mailaddr"
	"github.com/tenantry/tenantry/internal/store"
)

// Update changes a member's role, status or permissions.
func (s *Members) Update(
	ctx context.Context, call access.Call, organization api.OrganizationID, id api.UserID, req api.UpdateMemberRequest,
) (api.Member, error) {
	if err := checkRights(req.Role, slices.Concat(req.Permissions, req.AddPermissions)); err != nil {
		return api.Member{}, err
	}
	return store.Change(ctx, s.Store, call, organization, store.Gate{Allow: access.Admin, WhileSuspended: true},
		func(tx *store.Tx) (api.Member, error) {
			before, err := currentMember(tx, id)
			if err != nil {
				return before, err
			}
			if err := requireSameUser(before, req); err != nil {
				return before, err
			}
			after := before
			after.Role, after.Status = cmp.Or(req.Role, before.Role), cmp.Or(req.Status, before.Status)
			if req.Permissions != nil {
				after.Permissions = req.Permissions
			}
			after.Permissions = slices.DeleteFunc(distinct(slices.Concat(after.Permissions, req.AddPermissions)),
				func(p string) bool {
					return slices.Contains(req.RemovePermissions, p)
				})
			if err := cmp.Or(checkRights(after.Role, after.Permissions), access.Modify(before.Role)(tx.Actor),
				access.Grant(after.Role)(tx.Actor)); err != nil {
				return before, err
			}
			if !slices.Contains(before.Permissions, api.PermissionManageContent) {
				if err := checkGuest(after.Role, after.Permissions); err != nil {
					return before, err
				}
			}
			after.Permissions = withinRole(after.Role, after.Permissions)
			if after.Status != before.Status && !slices.Contains(moves[before.Status], after.Status) {
				return before, fault.New(fault.Invalid, api.CodeInvalidTransition, "A member who is %s cannot become %s",
					before.Status, after.Status)
			}
			if after.Status == api.MemberRemoved {
				return remove(tx, before)
			}
			return after, update(tx, before, after)
		})
}

// requireSameUser refuses another name or address. Those are the user's in every organization, so none changes them.
func requireSameUser(m api.Member, req api.UpdateMemberRequest) error {
	const elsewhere = "belongs to the user, not to the membership; change it with PUT /api/v1/users/{user_id}"
	switch {
	case mailaddr.Key(req.Email.Or(m.Email)) != mailaddr.Key(m.Email):
		return fault.Field("email", elsewhere)
	case req.Name.Or(m.Name) != m.Name:
		return fault.Field("name", elsewhere)
	}
	return nil
}

func update(tx *store.Tx, before, after api.Member) error {
	var fields []string
	for field, changed := range map[string]bool{
		"role": after.Role != before.Role, "status": after.Status != before.Status,
		"permissions": !slices.Equal(after.Permissions, before.Permissions),
	} {
		if changed {
			fields = append(fields, field)
		}
	}
	if len(fields) == 0 {
		return nil
	}
	slices.Sort(fields)
	if widens(before, after) {
		if err := tx.RequireActive(); err != nil {
			return err
		}
	}
	if err := saveChange(tx, before, after); err != nil {
		return err
	}
	const action = "organization.member_updated"
	tx.Audit(journal.Change{
		Action: action, EntityType: "member", EntityID: string(*after.UserID), Before: rightsOf(before),
		After: rightsOf(after),
	})
	tx.Emit(action, journal.Data{
		"user_id": after.UserID, "role": after.Role, "previous_role": before.Role, "status": after.Status,
		"previous_status": before.Status, "permissions": after.Permissions, "updated_fields": fields,
		"updated_by": tx.Call.ID(),
	})
	return nil
}

// widens reports whether a change gives any access that was not there before.
func widens(before, after api.Member) bool {
	return access.Above(after.Role, before.Role) ||
		(after.Status == api.MemberActive && before.Status != api.MemberActive) ||
		slices.ContainsFunc(after.Permissions, func(p string) bool { return !slices.Contains(before.Permissions, p) })
}

// saveChange stores a change to a membership. It keeps the seats right, and an active owner in place.
func saveChange(tx *store.Tx, before, after api.Member) (err error) {
	id, wasActive, isActive := *before.UserID, before.Status == api.MemberActive, after.Status == api.MemberActive
	if wasActive && before.Role == api.RoleOwner && (!isActive || after.Role != api.RoleOwner) {
		if err := requireOtherOwner(tx, id, after.Status); err != nil {
			return err
		}
	}
	switch {
	case isActive && !wasActive:
		err = ledger.TakeSeat(tx, id, "reactivate_member")
	case wasActive && !isActive:
		err = ledger.FreeSeats(tx, id, 1)
	}
	if err != nil {
		return err
	}
	save(tx, after)
	return nil
}

func requireOtherOwner(tx *store.Tx, leaving api.UserID, next api.MemberStatus) error {
	other, err := db.Exists(tx.DB, `SELECT 1 FROM organization_members
		WHERE organization_id = $1 AND status = 'active' AND role = 'owner' AND user_id <> $2`, tx.Organization, leaving)
	if other || err != nil {
		return err
	}
	return fault.New(fault.Invalid, api.CodeLastOwner, "%s", map[api.MemberStatus]string{
		api.MemberRemoved:   "Cannot remove the last owner from organization",
		api.MemberSuspended: "Cannot suspend the last owner of organization",
		api.MemberActive:    "Cannot demote the last owner of organization",
	}[next])
}
