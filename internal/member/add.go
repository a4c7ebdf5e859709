package member

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/ledger"
	"github.com/tenantry/tenantry/internal/mailaddr"
	"github.com/tenantry/tenantry/internal/store"
	"github.com/tenantry/tenantry/internal/user"
)

// Add makes a user a member, or invites them if it has only an email or needs their consent. Someone who
// already is a member, or is already invited, is returned unchanged.
func (s *Members) Add(
	ctx context.Context, call access.Call, organization api.OrganizationID, req api.AddMemberRequest,
) (api.Member, error) {
	if err := CheckAddition(&req); err != nil {
		return api.Member{}, err
	}
	// The account service is asked before the lock is taken, but only an authorized caller learns its answer.
	unknown := s.Accounts.Confirm(ctx, req.UserID)
	return store.Change(ctx, s.Store, call, organization, store.Gate{Allow: access.Grant(req.Role)},
		func(tx *store.Tx) (api.Member, error) {
			if unknown != nil {
				return api.Member{}, unknown
			}
			m, _, err := s.AddIn(tx, req, "add_member")
			return m, err
		})
}

// CheckAddition checks a request to add a member, and fills in its defaults.
func CheckAddition(req *api.AddMemberRequest) error {
	req.Role, req.Email = cmp.Or(req.Role, api.RoleMember), mailaddr.Key(req.Email)
	if strings.TrimSpace(string(req.UserID)) == "" && req.Email == "" {
		return fault.Invalidf("Either user_id or email must be provided")
	}
	err := cmp.Or(user.CheckID("user_id", req.UserID), user.CheckName("name", req.Name),
		checkRights(req.Role, req.Permissions), checkGuest(req.Role, req.Permissions))
	if err != nil || req.Email == "" {
		return err
	}
	return mailaddr.Check("email", req.Email)
}

// AddIn is Add within a change, for a request that has passed [CheckAddition]. It reports whether
// anything changed. A seat refusal is audited under the attempted action.
func (s *Members) AddIn(tx *store.Tx, req api.AddMemberRequest, attempted string) (m api.Member, changed bool, err error) {
	if err := access.Grant(req.Role)(tx.Actor); err != nil {
		return m, false, err
	}
	if req.UserID == "" {
		return s.addByEmail(tx, req, attempted)
	}
	newcomer := user.User{ID: req.UserID, Email: req.Email, Name: req.Name}
	if !tx.Call.Backend() && !tx.Call.Platform() {
		// Only the operator vouches for users. If a tenant could add any id, it could read the
		// address of another tenant's user, and follow their sign-ins.
		direct, err := needsNoConsent(tx, req.UserID)
		if err != nil {
			return m, false, err
		}
		if !direct {
			return s.inviteOnce(tx, newInvitation(tx, api.Invitation{
				UserID: req.UserID, Role: req.Role, Permissions: req.Permissions,
			}), attempted)
		}
		newcomer = user.User{ID: req.UserID}
	}
	m, changed, err = Join(tx, Joining{
		User: newcomer, Role: req.Role, Permissions: req.Permissions, AddedBy: tx.Call.ID(), Attempted: attempted,
	})
	if changed {
		// Or they would be listed twice: as active, and as pending.
		err = revokeOpen(tx, m)
	}
	return m, changed, err
}

// needsNoConsent reports whether a user is a member already, or was removed by somebody else.
func needsNoConsent(tx *store.Tx, id api.UserID) (bool, error) {
	return db.Exists(tx.DB, `SELECT 1 FROM `+memberTables+`
		WHERE m.organization_id = $1 AND m.user_id = $2 AND (m.status <> 'removed' OR (m.readmissible AND u.erased_at = 0))`,
		tx.Organization, id)
}

func (s *Members) addByEmail(tx *store.Tx, req api.AddMemberRequest, attempted string) (api.Member, bool, error) {
	// An import's row may have waited through an upgrade or an erasure.
	if err := mailaddr.Check("email", req.Email); err != nil {
		return api.Member{}, false, err
	}
	existing, err := withEmail(tx, req.Email)
	if err != nil {
		return api.Member{}, false, err
	}
	if existing != nil {
		return *existing, false, nil
	}
	next := newInvitation(tx, api.Invitation{Email: req.Email, Role: req.Role, Permissions: req.Permissions})
	next.name = req.Name
	return s.inviteOnce(tx, next, attempted)
}

// inviteOnce sends an invitation, unless its invitee has one that they can accept.
func (s *Members) inviteOnce(tx *store.Tx, next *invitation, attempted string) (api.Member, bool, error) {
	open, err := openInvitation(tx, next.Email, next.UserID)
	if err != nil {
		return api.Member{}, false, err
	}
	if open != nil {
		if err := open.requireAuthority(tx); !fault.Is(err, fault.Denied) {
			return open.pendingMember(), false, err
		}
		endInvitation(tx, open, api.InvitationRevoked) // nobody could accept it
	}
	invited, err := s.issue(tx, next, attempted)
	m := next.pendingMember()
	m.Token = invited.Token
	return m, true, err
}

// Joining is a user about to become a member.
type Joining struct {
	User        user.User
	Role        api.Role
	Permissions []string
	AddedBy     string
	// InvitedAt is when their invitation was made, if they had one.
	InvitedAt *time.Time
	// Attempted names how they join, such as add_member, in the audit entry of the addition or of its refusal.
	Attempted string
}

// Join makes a user an active member if a seat is free, and reports whether they were not one
// before. A current member, even a suspended one, is returned unchanged. The caller has checked
// the right to do this.
func Join(tx *store.Tx, j Joining) (api.Member, bool, error) {
	existing, err := currentMember(tx, j.User.ID)
	if !fault.Is(err, fault.NotFound) {
		return existing, false, err
	}
	if err := ledger.TakeSeat(tx, j.User.ID, j.Attempted); err != nil {
		return api.Member{}, false, err
	}
	m, err := saveNewMember(tx, j)
	if err != nil {
		return m, false, err
	}
	const action = "organization.member_added"
	tx.Audit(journal.Change{
		Action: action, EntityType: "member", EntityID: string(j.User.ID), After: rightsOf(m),
		Metadata: journal.Data{"via": j.Attempted},
	})
	tx.Emit(action, journal.Data{"user_id": j.User.ID, "role": m.Role, "added_by": j.AddedBy, "permissions": m.Permissions})
	return m, true, nil
}

// AddFounder makes a user the owner of a new organization.
func AddFounder(tx *store.Tx, owner user.User) error {
	if err := ledger.SeatFounder(tx, owner.ID); err != nil {
		return err
	}
	_, err := saveNewMember(tx, Joining{User: owner, Role: api.RoleOwner})
	return err
}

func saveNewMember(tx *store.Tx, j Joining) (api.Member, error) {
	if err := user.CheckRoutable("user_id", j.User.ID); err != nil {
		return api.Member{}, err
	}
	if j.InvitedAt == nil && j.AddedBy != "" {
		j.InvitedAt = &tx.Now
	}
	user.Record(tx.DB, j.User, tx.Now)
	if u, err := user.Require(tx.DB, j.User.ID); err != nil || u.DisabledAt != nil {
		return api.Member{}, cmp.Or(err, user.Disabled(j.User.ID))
	}
	save(tx, api.Member{
		UserID: &j.User.ID, Role: j.Role, Status: api.MemberActive, Permissions: withinRole(j.Role, j.Permissions),
		InvitedBy: j.AddedBy, InvitedAt: j.InvitedAt, JoinedAt: &tx.Now,
	})
	return currentMember(tx, j.User.ID)
}
