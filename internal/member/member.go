// Package member manages who belongs to an organization: memberships, and the invitations that lead to them. Every
// active member holds a seat, which package ledger counts: joining and reactivating both need a free one.
package member

import (
	"cmp"
	"slices"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/secret"
	"github.com/tenantry/tenantry/internal/store"
	"github.com/tenantry/tenantry/internal/user"
)

// Members serves the member and invitation routes.
type Members struct {
	Store    *store.Store
	Accounts *user.Accounts
	Box      *secret.Box
	// InvitationURL is the link in an invitation, with {token} where its token goes.
	InvitationURL string
}

// moves are the changes of status that a membership can make. A pending member is an invitation,
// and a removed one can only join afresh.
var moves = map[api.MemberStatus][]api.MemberStatus{
	api.MemberActive:    {api.MemberSuspended, api.MemberRemoved},
	api.MemberSuspended: {api.MemberActive, api.MemberRemoved},
}

const maxPermissions = 100

func checkRights(role api.Role, permissions []string) error {
	if len(permissions) > maxPermissions {
		return fault.Field("permissions", "may list at most %d", maxPermissions)
	}
	for _, permission := range permissions {
		if err := cmp.Or(fault.Require("permissions", permission), fault.CheckID("permissions", permission)); err != nil {
			return err
		}
	}
	return fault.CheckOneOf("role", role, append(access.Roles(), "")...)
}

// checkGuest refuses to let a guest, who only reads, manage content.
func checkGuest(role api.Role, permissions []string) error {
	if role == api.RoleGuest && slices.Contains(permissions, api.PermissionManageContent) {
		return fault.Field("permissions", "cannot include %s for a guest, who only reads", api.PermissionManageContent)
	}
	return nil
}

// withinRole returns permissions without the one that [checkGuest] refuses.
func withinRole(role api.Role, permissions []string) []string {
	return slices.DeleteFunc(distinct(permissions), func(p string) bool { return checkGuest(role, []string{p}) != nil })
}

// distinct returns permissions without repeats, and never nil.
func distinct(permissions []string) []string {
	list := []string{}
	for _, permission := range permissions {
		if !slices.Contains(list, permission) {
			list = append(list, permission)
		}
	}
	return list
}

const (
	memberColumns = `m.organization_id, m.user_id, u.email, u.name, m.role, m.status, m.permissions, m.invited_by,
		m.invited_at, m.joined_at`
	memberTables = `organization_members m JOIN users u ON u.user_id = m.user_id`
)

func scanMember(row db.Row) (m api.Member, err error) {
	m.UserID = new(api.UserID)
	err = row.Scan(&m.OrganizationID, m.UserID, &m.Email, &m.Name, &m.Role, &m.Status, db.JSON(&m.Permissions),
		&m.InvitedBy, &m.InvitedAt, &m.JoinedAt)
	return m, err
}

// Find returns a user's membership, whatever its status, or nil.
func Find(tx *store.Tx, id api.UserID) (*api.Member, error) {
	return db.One(tx.DB, scanMember, `SELECT `+memberColumns+` FROM `+memberTables+`
		WHERE m.organization_id = $1 AND m.user_id = $2`, tx.Organization, id)
}

// currentMember returns the membership of an active or suspended member.
func currentMember(tx *store.Tx, id api.UserID) (api.Member, error) {
	m, err := Find(tx, id)
	if err != nil {
		return api.Member{}, err
	}
	if m == nil || m.Status == api.MemberRemoved {
		return api.Member{}, fault.Missing("Member", id)
	}
	return *m, nil
}

// withEmail returns an active or suspended member who has an address, or nil.
func withEmail(tx *store.Tx, email string) (*api.Member, error) {
	return db.One(tx.DB, scanMember, `SELECT `+memberColumns+` FROM users u CROSS JOIN organization_members m
		WHERE u.email = $2 AND m.organization_id = $1 AND m.user_id = u.user_id AND m.status <> 'removed' LIMIT 1`,
		tx.Organization, email)
}

func save(tx *store.Tx, m api.Member) {
	// Whoever leaves of their own accord is asked before they are added again.
	readmissible := m.Status == api.MemberRemoved && tx.Call.User != *m.UserID
	tx.DB.Queue(`INSERT INTO organization_members
			(organization_id, user_id, role, status, permissions, invited_by, invited_at, joined_at, updated_at, readmissible)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)
		ON CONFLICT (organization_id, user_id) DO UPDATE SET role = excluded.role, status = excluded.status,
			permissions = excluded.permissions, invited_by = excluded.invited_by, joined_at = excluded.joined_at,
			invited_at = excluded.invited_at, updated_at = excluded.updated_at, readmissible = excluded.readmissible`,
		tx.Organization, *m.UserID, m.Role, m.Status, db.JSON(m.Permissions), m.InvitedBy, m.InvitedAt, m.JoinedAt, tx.Now,
		readmissible)
	tx.Touch()
}

// rights is what the audit log shows of a membership.
type rights struct {
	Role        api.Role         `json:"role"`
	Status      api.MemberStatus `json:"status"`
	Permissions []string         `json:"permissions"`
}

func rightsOf(m api.Member) rights { return rights{m.Role, m.Status, m.Permissions} }
