package allocation

import (
	"math"
	"slices"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/quota"
)

// sums adds up how much of one limit is promised beneath each place of a tree. A place with no value of its own
// counts for what is promised beneath it. The sums are carried forward through time one change at a time, so
// checking every scheduled instant costs as much as there are scheduled values.
type sums struct {
	now     time.Time
	own     map[quota.Place]int64
	beneath map[quota.Place]wideSum
	// members adds up the limits of members, who are outside the tree.
	members wideSum
	// upcoming are the times at which a value begins or ends, in order.
	upcoming []valueChange
}

type valueChange struct {
	at time.Time
	// place is empty for the organization's own limits and defaults, which are not added up.
	place    quota.Place
	timeline quota.Timeline
}

// wideSum is high × 2^32 + low, so that no number of limits overflows it.
type wideSum struct{ high, low int64 }

func wide(n int64) wideSum { return wideSum{n >> 32, n & math.MaxUint32} }

func (w wideSum) plus(other wideSum, sign int64) wideSum {
	return wideSum{w.high + sign*other.high, w.low + sign*other.low}
}

// amount returns the sum, or MaxAmount+1 if it is larger, which is above any limit.
func (w wideSum) amount() int64 {
	return min(min(w.high, api.MaxAmount>>32+1)<<32+w.low, api.MaxAmount+1)
}

// newSums returns the sums of a limit as of now. The limits of former members do not count.
func (t *tree) newSums(name api.Key) *sums {
	s := &sums{now: t.tx.Now, own: map[quota.Place]int64{}, beneath: map[quota.Place]wideSum{}}
	for _, slot := range t.slots[name] {
		place, exists := t.locate(slot.Scope().Place())
		if !exists || t.former[place.User] {
			continue
		}
		timeline := t.terms.Timeline(slot)
		s.update(valueChange{s.now, place, timeline})
		for _, a := range timeline {
			for _, at := range []*time.Time{a.EffectiveAt, a.ExpiresAt} {
				if at != nil && at.After(s.now) {
					s.upcoming = append(s.upcoming, valueChange{*at, place, timeline})
				}
			}
		}
	}
	slices.SortFunc(s.upcoming, func(a, b valueChange) int { return a.at.Compare(b.at) })
	return s
}

// times returns now, and each later time at which a value begins or ends.
func (s *sums) times() []time.Time {
	times := []time.Time{s.now}
	for _, change := range s.upcoming {
		times = append(times, change.at)
	}
	return slices.CompactFunc(times, time.Time.Equal)
}

// advance moves the sums forward to a time.
func (s *sums) advance(to time.Time) {
	for len(s.upcoming) > 0 && !s.upcoming[0].at.After(to) {
		s.update(s.upcoming[0])
		s.upcoming = s.upcoming[1:]
	}
}

func (s *sums) update(change valueChange) {
	place := change.place
	if place == (quota.Place{}) {
		return
	}
	before := s.promisedTo(place)
	a, _ := change.timeline.At(change.at)
	delete(s.own, place)
	if n, limited := a.Value.Amount(); limited {
		s.own[place] = n
	}
	difference := s.promisedTo(place).plus(before, -1)
	if place.Scope().Kind == api.ScopeMember {
		s.members = s.members.plus(difference, 1)
		return
	}
	for limited := false; !limited && place != (quota.Place{}); _, limited = s.own[place] {
		place = place.Parent()
		s.beneath[place] = s.beneath[place].plus(difference, 1)
	}
}

func (s *sums) promisedTo(place quota.Place) wideSum {
	if n, limited := s.own[place]; limited {
		return wide(n)
	}
	return s.beneath[place]
}

// sharedParent returns the place whose limit a place shares with its siblings: the nearest one
// above it that has a limit configured, or else the organization.
func (s *sums) sharedParent(place quota.Place) quota.Place {
	for limited := false; !limited && place != (quota.Place{}); _, limited = s.own[place] {
		place = place.Parent()
	}
	return place
}

// siblings adds up the limits of a place and of all that share a parent's limit with it.
func (s *sums) siblings(place, parent quota.Place) int64 {
	if place.Scope().Kind == api.ScopeMember {
		return s.members.amount()
	}
	return s.beneath[parent].amount()
}
