package member

import (
	"fmt"
	"time"

	"github.com/tenantry/tenantry/internal/ledger"
	"github.com/tenantry/tenantry/internal/store"
)

// An invitation makes the server mail a stranger, so a tenant gets only so many. The operator, acting for nobody,
// is not counted.

const invitationsSent = "invitations"

// checkBounds counts an invitation that is about to be mailed, and refuses one too many.
func checkBounds(tx *store.Tx, i *invitation) error {
	if tx.Call.Unbound() {
		return nil
	}
	b := tx.Bounds
	seats, err := ledger.SeatLimit(tx)
	if err != nil {
		return err
	}
	daily, flag := b.MaxDailyInvitations, "max-daily-invitations"
	if seats != nil && b.InvitationsPerSeat > 0 {
		most := max(int(min(*seats, 1<<30))*b.InvitationsPerSeat, b.MinInvitations)
		if err := tx.RequireRoom(most, "invitations-per-seat", "pending invitations", `SELECT 1 FROM organization_invitations
			WHERE organization_id = $1 AND status = 'pending' AND expires_at > $2 AND invitation_id <> $3`,
			tx.Now, i.InvitationID); err != nil {
			return err
		}
		if daily == 0 || most < daily {
			daily, flag = most, "invitations-per-seat"
		}
	}
	if err := tx.RequireDaily(invitationsSent, 1, daily, flag, "invitations"); err != nil {
		return err
	}
	// An invitation by user id is counted under the id. Counting it under the user's address would let a tenant
	// find that address by seeing which one is refused.
	return tx.RequireDaily(fmt.Sprintf("invitations to %q %q", i.Email, i.UserID), 1, b.MaxInvitationsToAddress,
		"max-invitations-to-address", "invitations to one person")
}

// SupposeInvitations counts n more invitations as sent today, for a dry run whose writes will be undone.
func SupposeInvitations(tx *store.Tx, n int) error {
	_, _, err := tx.Tally(invitationsSent, n, 24*time.Hour)
	return err
}

// DropInvitationMail takes an organization's invitations out of the outbox. They can be sent again.
func DropInvitationMail(tx *store.Tx) {
	tx.DB.Queue(`DELETE FROM mail WHERE organization_id = $1 AND topic IN
		(SELECT invitation_id FROM organization_invitations WHERE organization_id = $1 AND status = 'pending')`,
		tx.Organization)
}
