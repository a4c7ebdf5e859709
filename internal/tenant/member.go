package tenant

import (
	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/quota"
)

// Member is what an organization has configured for one user. It is shared, and read-only.
type Member struct {
	access.Membership
	// Limits holds the user's limits as a member and in each project. They outlast the membership.
	Limits quota.Limits
}

func (m *Member) size() int { return 400 + 100*(len(m.Grants)+len(m.Permissions)) + sizeOf(m.Limits) }

// Member returns a user's standing. That of a stranger has no status.
func (tx *Tx) Member(user api.UserID) (*Member, error) {
	return cached(tx, api.ScopeMember, string(user), func() (*Member, error) {
		m := &Member{}
		err := tx.DB.Each(func(row db.Row) error {
			grant := api.Grant{UserID: user}
			err := row.Scan(&m.Role, &m.Status, db.JSON(&m.Permissions), &grant.Scope, &grant.ScopeID, &grant.Role)
			if grant.Scope != "" {
				m.Grants = append(m.Grants, grant)
			}
			return err
		}, `SELECT m.role, m.status, m.permissions, coalesce(g.scope_type, ''), coalesce(g.scope_id, ''), coalesce(g.role, '')
			FROM organization_members m
			LEFT JOIN scope_grants g ON g.organization_id = m.organization_id AND g.user_id = m.user_id
			WHERE m.organization_id = $1 AND m.user_id = $2`, tx.Organization, user)
		if err == nil && m.Status != "" {
			m.Limits, err = tx.limitsOf(string(user), string(user), api.LevelUser, api.LevelMember)
		}
		return m, err
	})
}
