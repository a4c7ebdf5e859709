package allocation

import (
	"reflect"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/store"
)

// maxScheduled bounds the assignments of one slot, which every admission looks through.
const maxScheduled = 32

// assign stores an assignment, in place of the one with the same schedule.
func assign(tx *store.Tx, slot quota.Slot, a api.Assignment) {
	tx.DB.Queue(`INSERT INTO quota_assignments (organization_id, scope_id, scope_type, within, quota_key, effective_at, expires_at,
			value_json, state, pinned, created_by_user_id, updated_by_user_id, created_at, updated_at, adds)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $11, $12, $12, $13)
		ON CONFLICT (organization_id, scope_id, scope_type, within, quota_key, effective_at, expires_at, adds)
		DO UPDATE SET value_json = excluded.value_json, state = excluded.state, pinned = excluded.pinned,
			updated_by_user_id = excluded.updated_by_user_id, updated_at = excluded.updated_at`,
		tx.Organization, slot.ID, slot.Level, slot.Within, slot.Key, a.EffectiveAt, a.ExpiresAt,
		db.JSON(a.Value), a.State, a.Pinned, tx.Call.ID(), tx.Now, a.Adds)
}

// unassign deletes those of a slot's assignments that meet a condition.
func unassign(tx *store.Tx, slot quota.Slot, condition string, args ...any) {
	where := db.Where("organization_id = ? AND scope_id = ? AND scope_type = ? AND within = ? AND quota_key = ?",
		tx.Organization, slot.ID, slot.Level, slot.Within, slot.Key).And(condition, args...)
	tx.DB.Queue(`DELETE FROM quota_assignments`+where.SQL(), where.Args()...)
}

// writeAssignment stores one change to a slot whose timeline is given, and returns the assignment that it
// made. A null with no schedule clears the slot, scheduled values and all, and makes none.
func writeAssignment(tx *store.Tx, slot quota.Slot, timeline quota.Timeline, a api.Assignment) (*api.Assignment, error) {
	base := a.Schedule == api.Schedule{}
	switch {
	case base && a.Value.Inherits():
		unassign(tx, slot, "TRUE")
		return nil, nil
	case base && a.Adds: // a lasting increase replaces nothing
	case base:
		// A new base limit replaces the lasting changes that have begun and, if it is active, the lasting increases.
		unassign(tx, slot, "expires_at = 0 AND CASE WHEN adds THEN ? ELSE effective_at > 0 AND effective_at <= ? END",
			a.State == api.AssignmentActive, tx.Now)
	case len(timeline.Upcoming(tx.Now)) >= maxScheduled:
		return nil, fault.Invalidf("%s already has %d scheduled values here; clear it first", slot.Key, maxScheduled)
	}
	unassign(tx, slot, "expires_at > 0 AND expires_at <= ?", tx.Now)
	for _, other := range timeline {
		if n, _ := other.Value.Amount(); a.Adds && other.Adds && reflect.DeepEqual(other.Schedule, a.Schedule) {
			more, _ := a.Value.Amount()
			a.Value = api.LimitOf(min(n+more, api.MaxAmount)) // two increases for the same time are one row
		}
	}
	a.UpdatedBy, a.UpdatedAt = tx.Call.ID(), tx.Now
	assign(tx, slot, a)
	return &a, nil
}

// normalizeSchedule returns a schedule as it is stored: a start that is not in the future means now, and
// with no end that is the base limit.
func normalizeSchedule(s api.Schedule, now time.Time) (api.Schedule, error) {
	start := now
	if s.EffectiveAt != nil && s.EffectiveAt.After(now) {
		start = db.Instant(*s.EffectiveAt)
	}
	switch {
	case s.ExpiresAt == nil && start.Equal(now):
		return api.Schedule{}, nil
	case s.ExpiresAt == nil:
		return api.Schedule{EffectiveAt: &start}, nil
	case !db.Instant(*s.ExpiresAt).After(start):
		return s, fault.Field("expires_at", "must be in the future, and after effective_at")
	}
	return api.Schedule{EffectiveAt: &start, ExpiresAt: new(db.Instant(*s.ExpiresAt))}, nil
}

// shownAssignment returns the assignment to show for a timeline: the one that applies, or else the
// one that would if it were not observed or disabled.
func shownAssignment(timeline quota.Timeline, now time.Time) *api.Assignment {
	if a, found := timeline.At(now); found {
		return &a
	}
	if a, found := timeline.Observed(now); found {
		return &a
	}
	for _, a := range timeline {
		if quota.Covers(a.Schedule, now) && !a.Adds {
			return &a
		}
	}
	return nil
}

// BaseLimit returns the value that a limit has apart from temporary ones, even if it is disabled.
func BaseLimit(timeline quota.Timeline, now time.Time) api.Limit {
	if a := shownAssignment(timeline.Lasting(), now); a != nil {
		return a.Value
	}
	return api.Inherit()
}
