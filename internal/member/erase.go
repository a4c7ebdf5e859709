package member

import (
	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/store"
)

// Expel ends the membership of a user who is being erased, if they have one. The caller has checked the right
// to do this.
func Expel(tx *store.Tx, id api.UserID) error {
	m, err := Find(tx, id)
	if m == nil || m.Status == api.MemberRemoved {
		return err
	}
	_, err = remove(tx, *m)
	return err
}

// Withdraw revokes an invitation whose address is being erased, if it is open.
func Withdraw(tx *store.Tx, id api.InvitationID) error {
	i, err := findInvitation(tx, `invitation_id = $2`, id)
	if i != nil && i.Status == api.InvitationPending {
		endInvitation(tx, i, api.InvitationRevoked)
	}
	return err
}
