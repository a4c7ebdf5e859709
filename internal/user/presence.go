package user

import (
	"cmp"
	"context"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
)

const (
	// presenceWindow is how exact a time of last activity is: only a member's first request in each is noted.
	presenceWindow = 5 * time.Minute
	// maxPresent bounds the members remembered in one window. Any more wait for the next.
	maxPresent = 50_000
	// presencePause is the pause between two rounds of writing, and presenceStep the rows of one transaction.
	presencePause = time.Second
	presenceStep  = 200
)

// Presence notes when members were last active by requests that write nothing themselves, such as guards. It
// stores that in the background and in groups, so a crash can lose the last second of it.
type Presence struct {
	database *db.DB
	log      *slog.Logger
	wake     chan struct{}

	mu     sync.Mutex
	window time.Time
	// noted holds who has been seen in this window, and unsaved those of any window who are not stored yet.
	noted, unsaved map[membership]time.Time
}

type membership struct {
	organization api.OrganizationID
	user         api.UserID
}

// NewPresence returns a Presence that stores nothing until [Presence.Work] runs.
func NewPresence(database *db.DB, log *slog.Logger) *Presence {
	return &Presence{database: database, log: log, wake: make(chan struct{}, 1), unsaved: map[membership]time.Time{}}
}

// Note records that a caller was active in an organization. An admin who impersonates a user is not that user.
func (p *Presence) Note(caller access.Caller, organization api.OrganizationID, now time.Time) {
	if caller.User == "" || caller.Impersonator != "" || organization == "" {
		return
	}
	who := membership{organization, caller.User}
	p.mu.Lock()
	defer p.mu.Unlock()
	if window := now.Truncate(presenceWindow); window.After(p.window) {
		p.window, p.noted = window, map[membership]time.Time{}
	}
	if _, seen := p.noted[who]; seen || max(len(p.noted), len(p.unsaved)) >= maxPresent {
		return
	}
	p.noted[who], p.unsaved[who] = now, now
	select {
	case p.wake <- struct{}{}:
	default:
	}
}

// Noted returns when this replica saw a member in the current window, which may not be stored yet.
func (p *Presence) Noted(organization api.OrganizationID, id api.UserID) (at time.Time, seen bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	at, seen = p.noted[membership{organization, id}]
	return at, seen
}

// Work stores what is noted until ctx ends, and then what is left.
func (p *Presence) Work(ctx context.Context) {
	for ctx.Err() == nil {
		select {
		case <-p.wake:
		case <-ctx.Done():
		}
		p.flush(context.WithoutCancel(ctx))
		select {
		case <-time.After(presencePause):
		case <-ctx.Done():
			p.flush(context.WithoutCancel(ctx))
		}
	}
}

func (p *Presence) flush(ctx context.Context) {
	p.mu.Lock()
	times := p.unsaved
	p.unsaved = map[membership]time.Time{}
	p.mu.Unlock()
	// In order, so that two replicas cannot each wait for a row that the other has.
	members := slices.SortedFunc(maps.Keys(times), func(a, b membership) int {
		return cmp.Or(cmp.Compare(a.organization, b.organization), cmp.Compare(a.user, b.user))
	})
	for step := range slices.Chunk(members, presenceStep) {
		if err := p.save(ctx, step, times); err != nil {
			p.log.WarnContext(ctx, "could not store when members were last active", "error", err)
			return // their next request in a later window is noted again
		}
	}
}

var presenceColumns = db.NewColumns("organization text, member text, day bigint, seen_at bigint")

func (p *Presence) save(ctx context.Context, members []membership, times map[membership]time.Time) error {
	set, organizations := presenceColumns.Set(len(members)), make([]api.OrganizationID, len(members))
	for i, m := range members {
		at := times[m]
		set.Add(string(m.organization), string(m.user), db.Micros(at.Truncate(24*time.Hour)), db.Micros(at))
		organizations[i] = m.organization
	}
	return p.database.Write(ctx, db.Organizations(slices.Compact(organizations)...), func(tx *db.Tx) error {
		// Somebody who has been removed or erased meanwhile leaves no trace.
		tx.QueueSet(`INSERT INTO active_days (organization_id, day, user_id, last_at)
			SELECT r.organization, r.day, r.member, r.seen_at FROM {rows} CROSS JOIN organization_members m
			WHERE m.organization_id = r.organization AND m.user_id = r.member AND m.status = 'active'
			ON CONFLICT (organization_id, day, user_id) DO UPDATE SET last_at = excluded.last_at
				WHERE excluded.last_at > active_days.last_at`, set)
		return nil
	})
}
