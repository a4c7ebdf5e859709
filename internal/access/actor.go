package access

import (
	"cmp"
	"slices"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/fault"
)

// Membership is a user's role, status and grants in an organization. Its zero value is that of a stranger.
type Membership struct {
	Role        api.Role
	Status      api.MemberStatus
	Permissions []string
	Grants      []api.Grant
}

// Active reports whether the membership gives any rights.
func (m Membership) Active() bool { return m.Status == api.MemberActive }

// Current reports whether the user is an active or suspended member.
func (m Membership) Current() bool { return m.Active() || m.Status == api.MemberSuspended }

// RoleOn returns the role with which the member is listed on a department or project, or "".
func (m Membership) RoleOn(scope api.ScopeKind, id string) api.Role {
	i := slices.IndexFunc(m.Grants, func(g api.Grant) bool { return g.Scope == scope && g.ScopeID == id })
	if i < 0 {
		return ""
	}
	return m.Grants[i].Role
}

// Actor is a caller within one organization.
type Actor struct {
	Caller
	Membership
	Organization api.OrganizationID
	Policy       api.QuotaPolicy
}

// Rule is a permission: nil, or the reason why the actor lacks it.
type Rule func(Actor) error

// Anyone lets every authenticated caller through.
func Anyone(Actor) error { return nil }

// Platform is for platform keys and platform admins.
func Platform(a Actor) error {
	if !a.Platform() {
		return a.notPlatform("Only a platform admin can do this")
	}
	return nil
}

// notPlatform refuses a caller who has no platform rights, and tells an admin how to get theirs.
func (a Actor) notPlatform(message string) error {
	if a.AdminNeedsMFA {
		return fault.New(fault.Denied, api.CodeMFARequired,
			"This server requires a second factor of platform admins; set one up, and sign in with it")
	}
	return fault.Deniedf("%s", message)
}

// Billing is for changing an organization's plan, envelope, features and grants: the platform, or a
// billing key that acts for nobody.
func Billing(a Actor) error {
	if !a.Platform() && (a.Key != api.BillingKey || a.User != "") {
		return a.notPlatform("Only a platform admin or a billing key can do this")
	}
	return nil
}

// Operator is for whoever stands outside organizations: the platform, or the product's backend.
func Operator(a Actor) error {
	if !a.Unbound() {
		return a.notPlatform("Only a backend key that acts for nobody, or a platform admin, can do this")
	}
	return nil
}

// User is for a caller who is, or acts for, a user.
func User(a Actor) error {
	if a.User == "" {
		return fault.Invalidf("This is done by a user: sign in, or name one in the %s header", api.HeaderUserID)
	}
	return nil
}

// Member is for active members of any role.
func Member(a Actor) error {
	switch {
	case a.Unbound():
		return nil
	case a.Status == api.MemberSuspended:
		return fault.Deniedf("User membership is not active")
	case !a.Active():
		return fault.Deniedf("User %s does not have access to organization %s", a.ID(), a.Organization)
	}
	return nil
}

// MemberUser is for active members who are users, not keys.
func MemberUser(a Actor) error { return cmp.Or(User(a), Member(a)) }

// Admin is for active owners and admins.
func Admin(a Actor) error {
	return a.atLeast(api.RoleAdmin, "User %s does not have admin access to organization %s")
}

// Owner is for active owners.
func Owner(a Actor) error {
	return a.atLeast(api.RoleOwner, "User %s is not the owner of organization %s")
}

func (a Actor) atLeast(role api.Role, refusal string) error {
	switch {
	case a.Unbound() || (a.Active() && rank(a.Role) >= rank(role)):
		return nil
	case a.Status == api.MemberSuspended:
		return Member(a)
	}
	return fault.Deniedf(refusal, a.ID(), a.Organization)
}

func rank(role api.Role) int {
	return slices.Index([]api.Role{api.RoleGuest, api.RoleMember, api.RoleAdmin, api.RoleOwner}, role)
}

// SelfOrAdmin is for what concerns one member: that member, or an owner or admin.
func SelfOrAdmin(user api.UserID) Rule {
	return func(a Actor) error {
		if user != "" && a.User == user {
			return Member(a)
		}
		return Admin(a)
	}
}
