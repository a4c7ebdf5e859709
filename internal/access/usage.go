package access

import (
	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/fault"
)

// Spend is for consuming, reserving, finalizing and releasing. It needs a backend key or platform rights,
// since a tenant who could release its own use would escape every limit.
func Spend(a Actor) error {
	if err := Member(a); err != nil {
		return err
	}
	if err := Spender(a.Caller); err != nil {
		return err
	}
	if a.Role == api.RoleGuest && !a.Platform() {
		return guestCannotUse(a.User)
	}
	return nil
}

// Spender is the part of Spend that needs no organization.
func Spender(c Caller) error {
	if !c.Backend() && !c.Platform() {
		return fault.Deniedf("Only a backend key can spend, reserve, finalize or release")
	}
	return nil
}

// SpendAs is Spend for a request that names a user. A key that acts for a user spends as that user.
func SpendAs(user api.UserID) Rule {
	return func(a Actor) error {
		if !a.Unbound() && a.Backend() && user != a.User {
			return fault.Deniedf("A key that acts for user %s cannot spend as user %s", a.User, user)
		}
		return Spend(a)
	}
}

// CheckAs is for asking whether a user's request would pass.
func CheckAs(user api.UserID) Rule {
	if user == "" {
		return Member
	}
	return SelfOrAdmin(user)
}

// Use says whether usage may be counted for a user, in a project if one is given.
func Use(user api.UserID, m Membership, project *api.Project) error {
	switch {
	case !m.Active():
		return fault.Deniedf("User %s is not an active member of the organization", user)
	case m.Role == api.RoleGuest:
		return guestCannotUse(user)
	case project != nil && project.Restricted && m.RoleOn(api.ScopeProject, string(project.ProjectID)) == "":
		return fault.Deniedf("Project %s is restricted, and user %s is not listed on it", project.ProjectID, user)
	}
	return nil
}

func guestCannotUse(user api.UserID) error {
	return fault.Deniedf("User %s is a guest, and guests cannot use quota", user)
}
