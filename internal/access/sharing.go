package access

import (
	"cmp"
	"slices"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/fault"
)

// SharingLevels lists the levels of a sharing, from the least rights to the most.
func SharingLevels() []api.SharingLevel {
	return []api.SharingLevel{
		api.SharingReadOnly, api.SharingReadWrite, api.SharingFullAccess, api.SharingAdmin, api.SharingOwner,
	}
}

// Includes reports whether level a has all the rights of level b. The level "" has none.
func Includes(a, b api.SharingLevel) bool {
	return slices.Index(SharingLevels(), a) >= slices.Index(SharingLevels(), b)
}

// CreateSharing is for active owners and admins.
func CreateSharing(a Actor) error {
	err := Admin(a)
	if err != nil && a.Status != api.MemberSuspended {
		return fault.Deniedf("User %s does not have permission to create sharing", a.ID())
	}
	return err
}

// Share is a caller's grant on one sharing. Its methods are the permissions on that sharing.
type Share struct {
	Sharing api.SharingID
	// Granted is "" for a caller who has no grant.
	Granted api.SharingLevel
	// Creator is set if the grant is the one that came with creating the sharing.
	Creator bool
	// Closed is the sharing's status unless that is active.
	Closed api.SharingStatus
}

// Level is what the grant is worth to an actor: nothing without an active membership, and no more
// than reading to a guest.
func (s Share) Level(a Actor) api.SharingLevel {
	switch {
	case !a.Active() || s.Granted == "":
		return ""
	case a.Role == api.RoleGuest:
		return api.SharingReadOnly
	}
	return s.Granted
}

// manages reports whether an actor may manage the sharing at a level. The organization's admins
// may at every level, though they need a grant like anyone else to use what is shared.
func (s Share) manages(a Actor, level api.SharingLevel) bool {
	return Admin(a) == nil || Includes(s.Level(a), level)
}

func (s Share) require(a Actor, allowed bool, verb string) error {
	if !allowed {
		return fault.Deniedf("User %s does not have permission to %s sharing %s", a.ID(), verb, s.Sharing)
	}
	return nil
}

// created reports whether the actor is the sharing's creator, who can see and end it in any role.
func (s Share) created(a Actor) bool { return s.Creator && a.Active() }

// requireOpen keeps a paused, expired or revoked sharing from those who do not manage it.
func (s Share) requireOpen(a Actor) error {
	if s.Closed != "" && !s.manages(a, api.SharingAdmin) && !s.created(a) {
		return fault.Deniedf("Sharing %s is %s", s.Sharing, s.Closed)
	}
	return nil
}

// View is for reading the sharing and its grants.
func (s Share) View(a Actor) error {
	return cmp.Or(s.require(a, s.manages(a, api.SharingReadOnly), "access"), s.requireOpen(a))
}

// Update is for changing its settings and quotas, pausing it, and seeing who used how much.
func (s Share) Update(a Actor) error { return s.require(a, s.manages(a, api.SharingAdmin), "update") }

// Revoke is for ending it.
func (s Share) Revoke(a Actor) error {
	return s.require(a, s.manages(a, api.SharingOwner) || s.created(a), "delete")
}

// Give is for granting a level. Nobody grants more than they hold.
func (s Share) Give(level api.SharingLevel) Rule {
	return func(a Actor) error {
		allowed := s.manages(a, api.SharingFullAccess) && s.manages(a, level)
		return cmp.Or(s.require(a, allowed, "grant "+string(level)+" on"), s.requireOpen(a))
	}
}

// Take is for lowering, limiting or ending a user's grant of a level. Anyone may give up their own.
func (s Share) Take(user api.UserID, level api.SharingLevel) Rule {
	return func(a Actor) error {
		allowed := a.User == user || (s.manages(a, api.SharingAdmin) && s.manages(a, level))
		return s.require(a, allowed, "change the grant of user "+string(user)+" on")
	}
}

// Use is for doing with the shared resource what needs a level. An amount is spent, as any quota is.
func (s Share) Use(level api.SharingLevel, amount int64) Rule {
	return func(a Actor) error {
		if err := User(a); err != nil {
			return err
		}
		if !Includes(s.Level(a), level) {
			return fault.Deniedf("User %s does not have %s access to sharing %s", a.ID(), level, s.Sharing)
		}
		if amount > 0 {
			return Spend(a)
		}
		return nil
	}
}
