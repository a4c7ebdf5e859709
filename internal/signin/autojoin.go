package signin

import (
	"context"
	"errors"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/mailaddr"
	"github.com/tenantry/tenantry/internal/member"
	"github.com/tenantry/tenantry/internal/store"
	"github.com/tenantry/tenantry/internal/user"
)

// defaultPermissions are what a member who joins by their domain gets, by defaultUserRole.
var defaultPermissions = map[string][]string{"content_manager": {"content.manage"}}

// joinByDomain makes the caller a member wherever the domain of their verified address is proved
// and allowed, and audits the given changes there as theirs. It follows a sign-in and never
// fails one: if there is no free seat, the next sign-in tries again.
func (s *People) joinByDomain(ctx context.Context, call access.Call, changes ...journal.Change) {
	if call.Email == "" {
		return
	}
	system := call
	system.Caller, system.IdempotencyKey = access.SystemCall("").Caller, ""
	organizations, err := s.joinableOrganizations(ctx, call.Caller)
	for _, organization := range organizations {
		_, failure := store.Change(ctx, s.Store, system, organization, store.Gate{Allow: access.Platform},
			func(tx *store.Tx) (bool, error) {
				joined, err := autoJoin(tx, call.Caller)
				tx.Call = call
				if joined {
					for _, change := range changes {
						tx.Audit(change)
					}
				}
				return joined, err
			})
		if _, refused := fault.Answer(failure); !refused {
			err = errors.Join(err, failure)
		}
	}
	if err != nil {
		s.Log.WarnContext(ctx, "could not join by domain", "user_id", call.User, "correlation_id",
			call.CorrelationID, "error", err)
	}
}

// joinableOrganizations returns the organizations that a caller may join, without locking any.
func (s *People) joinableOrganizations(ctx context.Context, c access.Caller) ([]api.OrganizationID, error) {
	var organizations []api.OrganizationID
	domain := mailaddr.Domain(c.Email)
	where := db.Where("d.domain = ? AND o.status = 'active'", domain).Equal("d.organization_id", string(c.Only)).
		And("NOT EXISTS (SELECT 1 FROM organization_members m WHERE m.organization_id = d.organization_id AND m.user_id = ?)", c.User)
	err := s.Store.DB.Read(ctx, db.AllOrganizations(), func(tx *db.Tx) error {
		return tx.Each(func(row db.Row) error {
			var id api.OrganizationID
			var settings api.Settings
			if err := row.Scan(&id, db.JSON(&settings)); err != nil {
				return err
			}
			known, err := settings.Known()
			if allowsDomain(&known, domain) {
				organizations = append(organizations, id)
			}
			return err
		}, `SELECT d.organization_id, o.settings
			FROM verified_domains d JOIN organizations o ON o.organization_id = d.organization_id`+where.SQL(),
			where.Args()...)
	})
	return organizations, err
}

// autoJoin decides under the organization's lock. It never brings back a member who was removed,
// be it under another id with the same address, and leaves an invited one to the invitation's role.
func autoJoin(tx *store.Tx, c access.Caller) (bool, error) {
	domain := mailaddr.Domain(c.Email)
	if proved, err := domainVerified(tx.DB, tx.Organization, domain); !proved || !allowsDomain(&tx.View.Known, domain) {
		return false, err
	}
	if earlier, err := member.Find(tx, c.User); earlier != nil || err != nil {
		return false, err
	}
	barred, err := db.Exists(tx.DB, `SELECT 1 FROM users u CROSS JOIN organization_members m
		WHERE u.email = $2 AND m.organization_id = $1 AND m.user_id = u.user_id AND m.status <> 'active'
		UNION ALL SELECT 1 FROM organization_invitations
		WHERE organization_id = $1 AND email = $2 AND status = 'pending' AND expires_at > $3`,
		tx.Organization, c.Email, tx.Now)
	if barred || err != nil {
		return false, err
	}
	_, joined, err := member.Join(tx, member.Joining{
		User: user.User{ID: c.User, Email: c.Email}, Role: api.RoleMember,
		Permissions: defaultPermissions[tx.View.Known.DefaultUserRole],
		AddedBy:     access.System, Attempted: "join_by_domain",
	})
	return joined, err
}
