package quota

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tenantry/tenantry/api"
)

// Suspension is the key of the assignment that suspends a scope. Being an assignment, a
// suspension is loaded, pinned and kept exactly as a limit is.
const Suspension api.Key = "*"

// Slot is where one limit is configured.
type Slot struct {
	Level      api.Level
	ID, Within string
	Key        api.Key
}

// Slot is where the scope's own limit for key is configured.
func (s Scope) Slot(key api.Key) Slot { return Slot{s.Level(), s.ID, s.Within, key} }

// Cap is where the organization's own safety catch for key is configured.
func Cap(key api.Key) Slot { return Slot{Level: api.LevelCap, Key: key} }

// Scope is the scope that the slot limits.
func (s Slot) Scope() Scope {
	if s.Level == api.LevelCap {
		return Tenant()
	}
	return Scope{api.ScopeKind(s.Level), s.ID, s.Within}
}

// Limits holds the assignments of some slots.
type Limits map[Slot]Timeline

// With adds an assignment to limits, which may be nil, and returns them.
func (l Limits) With(slot Slot, a api.Assignment) Limits {
	if l == nil {
		l = Limits{}
	}
	i, _ := slices.BinarySearchFunc(l[slot], a, func(a, b api.Assignment) int { return Start(a.Schedule).Compare(Start(b.Schedule)) })
	l[slot] = slices.Insert(l[slot], i, a)
	return l
}

// MarshalText lets a slot be a key in JSON. No part of one holds a control character.
func (s Slot) MarshalText() ([]byte, error) {
	return []byte(strings.Join([]string{string(s.Level), s.ID, s.Within, string(s.Key)}, "\n")), nil
}

// UnmarshalText is the inverse of MarshalText.
func (s *Slot) UnmarshalText(text []byte) error {
	parts := strings.Split(string(text), "\n")
	if len(parts) != 4 {
		return fmt.Errorf("%q is not a slot", text)
	}
	*s = Slot{api.Level(parts[0]), parts[1], parts[2], api.Key(parts[3])}
	return nil
}

// Timeline is a slot's standing value and the values scheduled over it, by their start.
type Timeline []api.Assignment

// At returns the assignment that applies at the given time, with the grants that add to it. A
// pinned one beats all others, a temporary one beats a lasting one, and otherwise the one that
// began last wins.
func (t Timeline) At(now time.Time) (winner api.Assignment, found bool) {
	for _, a := range t {
		if applies(a, now) && !a.Adds && (!found || precedence(a, winner) > 0) {
			winner, found = a, true
		}
	}
	if n, isNumber := winner.Value.Amount(); isNumber {
		winner.Value = api.LimitOf(t.raise(n, winner.Pinned, now))
	}
	return winner, found
}

// raise adds the running grants to a limit. Only the platform's add to a pinned one.
func (t Timeline) raise(limit int64, pinned bool, now time.Time) int64 {
	for _, a := range t {
		if n, _ := a.Value.Amount(); a.Adds && applies(a, now) && (a.Pinned || !pinned) {
			limit = min(limit+n, api.MaxAmount)
		}
	}
	return limit
}

func applies(a api.Assignment, now time.Time) bool {
	return a.State == api.AssignmentActive && Covers(a.Schedule, now)
}

// Pinned reports whether a platform admin has pinned a value that has not yet ended.
func (t Timeline) Pinned(now time.Time) bool {
	for _, a := range t {
		if a.Pinned && !Ended(a.Schedule, now) {
			return true
		}
	}
	return false
}

// Covers reports whether a schedule has begun and not ended.
func Covers(s api.Schedule, now time.Time) bool { return !Start(s).After(now) && !Ended(s, now) }

// Ended reports whether a schedule is over.
func Ended(s api.Schedule, now time.Time) bool {
	return s.ExpiresAt != nil && !now.Before(*s.ExpiresAt)
}

// Start is when a schedule begins: the zero time for a standing value.
func Start(s api.Schedule) time.Time {
	if s.EffectiveAt == nil {
		return time.Time{}
	}
	return *s.EffectiveAt
}

func precedence(a, b api.Assignment) int {
	prefer := func(a, b bool) int {
		switch {
		case a == b:
			return 0
		case a:
			return 1
		}
		return -1
	}
	return cmp.Or(
		prefer(a.Pinned, b.Pinned),
		prefer(a.ExpiresAt != nil, b.ExpiresAt != nil),
		Start(a.Schedule).Compare(Start(b.Schedule)),
		a.UpdatedAt.Compare(b.UpdatedAt))
}

// Upcoming returns the assignments that have not ended. It is never nil.
func (t Timeline) Upcoming(now time.Time) Timeline {
	return slices.DeleteFunc(append(Timeline{}, t...), func(a api.Assignment) bool { return Ended(a.Schedule, now) })
}

// Lasting returns the assignments that never end.
func (t Timeline) Lasting() Timeline {
	return slices.DeleteFunc(slices.Clone(t), func(a api.Assignment) bool { return a.ExpiresAt != nil })
}
