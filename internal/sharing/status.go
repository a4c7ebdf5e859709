package sharing

import (
	"context"
	"slices"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/store"
)

// moves are the changes of status that a caller can make. Only time makes a sharing expire, and it
// does so whether or not that is paused.
var moves = map[api.SharingStatus][]api.SharingStatus{
	api.SharingActive:  {api.SharingPaused, api.SharingRevoked},
	api.SharingPaused:  {api.SharingActive, api.SharingRevoked},
	api.SharingExpired: {api.SharingRevoked},
}

// statusVerbs name the event of a move to each status.
var statusVerbs = map[api.SharingStatus]string{
	api.SharingActive: "resumed", api.SharingPaused: "paused", api.SharingExpired: "expired", api.SharingRevoked: "revoked",
}

// lapsed is the condition on a sharing that has expired by the time ?, and is not stored so yet.
const lapsed = `status IN ('active', 'paused') AND expires_at > 0 AND expires_at <= ?`

// ended reports whether the sharing can never give access again.
func (s *sharing) ended() bool {
	return s.Status == api.SharingExpired || s.Status == api.SharingRevoked
}

func (s *sharing) requireNotEnded() error {
	if s.ended() {
		return fault.New(fault.Invalid, api.CodeInvalidTransition,
			"Sharing %s is %s, and cannot be changed; create a new one", s.SharingID, s.Status)
	}
	return nil
}

// setStatus changes the sharing's status, unless it already has that one.
func (s *sharing) setStatus(tx *store.Tx, to api.SharingStatus) error {
	s.saveExpiry(tx)
	from := s.Status
	if from == to {
		return nil
	}
	if !slices.Contains(moves[from], to) {
		return fault.New(fault.Invalid, api.CodeInvalidTransition, "A sharing that is %s cannot be made %s", from, to)
	}
	s.Status, s.UpdatedAt = to, tx.Now
	s.save(tx)
	s.announce(&tx.Writer, from)
	return nil
}

// saveExpiry stores and announces the sharing's expiry, if it has expired and that is not stored yet.
func (s *sharing) saveExpiry(tx *store.Tx) {
	if s.lapsedFrom == "" {
		return
	}
	// Time did this, not the caller who happened to notice.
	system := tx.Writer
	system.Call = access.SystemCall(tx.Call.CorrelationID)
	s.save(tx)
	s.announce(&system, s.lapsedFrom)
	s.lapsedFrom = ""
}

func (s *sharing) announce(w *journal.Writer, from api.SharingStatus) {
	verb := statusVerbs[s.Status]
	s.record(w, "family.sharing_"+verb, journal.Data{"status": from}, journal.Data{"status": s.Status},
		journal.Data{"status": s.Status, "previous_status": from, "expires_at": s.ExpiresAt, verb + "_by": w.Call.ID()})
}

// Revoke ends a sharing for good. Its record stays, and repeating this is harmless.
func (s *Sharings) Revoke(
	ctx context.Context, call access.Call, organization api.OrganizationID, id api.SharingID,
) (api.Message, error) {
	var v callerSharing
	return store.Change(ctx, s.Store, call, organization, v.gate(id, access.Share.Revoke),
		func(tx *store.Tx) (api.Message, error) {
			return api.Message{Message: "Sharing deleted successfully"}, v.setStatus(tx, api.SharingRevoked)
		})
}

// RevokeAll ends every sharing of an organization that is being deleted.
func RevokeAll(tx *store.Tx) error {
	list := listed(tx, db.Where("organization_id = ? AND status <> 'revoked'", tx.Organization))
	list.OrderBy, list.MaxBytes = "created_at, sharing_id", 8<<20
	for {
		some, more, err := list.First(tx.DB, 1000)
		if err != nil {
			return err
		}
		for i := range some {
			if err := some[i].setStatus(tx, api.SharingRevoked); err != nil {
				return err
			}
		}
		if !more {
			return nil
		}
	}
}

// ExpireLapsed stores and announces the expiry of sharings that nothing else has touched. They
// stopped giving access at that instant, whether or not this runs.
func (s *Sharings) ExpireLapsed(ctx context.Context, call access.Call) error {
	const step = 100
	gate := store.Gate{Allow: access.Platform, WhileSuspended: true, KeepsView: true}
	due := db.Where(lapsed, s.Store.Now())
	return s.Store.ForEach(ctx, func(organization api.OrganizationID) (bool, error) {
		return store.Change(ctx, s.Store, call, organization, gate, func(tx *store.Tx) (bool, error) {
			some, err := listed(tx, db.Where("organization_id = ?", organization).And(lapsed, tx.Now)).Rows(tx.DB, step, 0)
			for i := range some {
				some[i].saveExpiry(tx)
			}
			return len(some) == step, err
		})
	}, `SELECT DISTINCT organization_id FROM family_sharing_resources`+due.SQL(), due.Args()...)
}
