package org

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/store"
)

const (
	// maxMeasured bounds how many organizations one search measures anew, and measuredAtOnce one transaction.
	maxMeasured    = 2000
	measuredAtOnce = 100
)

// Ranking remembers how full each organization was when a search last sorted by that. No column has it: it
// depends on the clock, and admissions would pay for keeping one. Its zero value is ready to use.
type Ranking struct {
	mu    sync.Mutex
	known map[api.OrganizationID]measurement
}

// revision changes with anything that is written and bears on how full an organization is.
type revision struct{ catalog, view, ledger int64 }

type measurement struct {
	// fullest is nil for an organization with no limit.
	fullest  *api.FullestLimit
	revision revision
	// at is when it was made. The clock alone cannot change it before until, which is zero for never.
	at, until time.Time
}

func (m measurement) share() float64 {
	if m.fullest == nil {
		return -1
	}
	return float64(m.fullest.Used) / float64(max(m.fullest.Limit, 1))
}

// expireBy makes the measurement expire no later than any of some times. It ignores nil and past ones.
func (m *measurement) expireBy(times ...*time.Time) {
	for _, t := range times {
		if t != nil && t.After(m.at) && (m.until.IsZero() || t.Before(m.until)) {
			m.until = *t
		}
	}
}

// measure finds an organization's fullest limit. One whose security settings keep the caller out has none.
func measure(platform *store.Tx, id api.OrganizationID) (m measurement, err error) {
	m.at = platform.Now
	tx, err := platform.Enter(id, store.Gate{Allow: access.Member, AfterDeletion: true})
	if _, refused := fault.Answer(err); refused {
		return m, nil
	}
	if err != nil {
		return m, err
	}
	demands, err := usageUnder(tx, tx.Terms())
	for _, demand := range demands {
		for _, gauge := range demand.Gauges {
			bound, limited := quota.Alerting(false, gauge)
			if !limited || demand.NotGranted || tx.Catalog.Keys[demand.Key].Kind == api.PerRequest {
				continue
			}
			used, limit := gauge.Used+gauge.Pending, bound.Included()
			tightest, capped := quota.Tightest(gauge)
			this := measurement{fullest: &api.FullestLimit{
				Key: demand.Key.In(gauge.Window), Used: used, Limit: limit, Percent: used * 100 / max(limit, 1),
				InOverage: bound.Ceiling.OverageUsed > 0 && (!capped || tightest.Room() > 0),
			}}
			if this.share() > m.share() {
				m.fullest = this.fullest
			}
			if used > 0 {
				m.expireBy(quota.ResetsAt(demand, &gauge))
			}
			if gauge.Pending > 0 {
				m.expireBy(new(m.at.Add(time.Minute))) // a reservation may lapse
			}
		}
	}
	m.expireBy(&tx.View.Plans.TrialEndsAt, &tx.View.Plans.NextAt)
	for _, grant := range tx.View.Grants {
		m.expireBy(&grant.EffectiveAt, &grant.ExpiresAt)
	}
	for _, timeline := range tx.View.Limits.All() {
		for _, a := range timeline {
			m.expireBy(a.EffectiveAt, a.ExpiresAt)
		}
	}
	return m, err
}

// candidate is an organization that a search matches.
type candidate struct {
	id      api.OrganizationID
	current revision
	last    measurement
}

// rank returns the organizations that meet a condition, the fullest first. It measures those that may have changed,
// the longest unmeasured first, and says how many of them it had no time for.
func (s *Organizations) rank(
	ctx context.Context, call access.Call, where *db.Filter,
) (ids []api.OrganizationID, unranked int, err error) {
	all, err := store.ReadPlatform(ctx, s.Store, call, access.Platform, func(tx *store.Tx) ([]*candidate, error) {
		return db.All(tx.DB, func(row db.Row) (*candidate, error) {
			c := &candidate{current: revision{catalog: tx.Catalog.Version}}
			return c, row.Scan(&c.id, &c.current.view, &c.current.ledger)
		}, `SELECT organization_id, version, ledger_seq FROM organization_heads
			WHERE organization_id IN (SELECT organization_id FROM organizations`+where.SQL()+`)`, where.Args()...)
	})
	if err != nil {
		return nil, 0, err
	}
	stale := s.Ranking.recall(all, s.Store.Now())
	slices.SortFunc(stale, func(a, b *candidate) int { return a.last.at.Compare(b.last.at) })
	for step := range slices.Chunk(stale[:min(len(stale), maxMeasured)], measuredAtOnce) {
		_, err := store.ReadPlatform(ctx, s.Store, call, access.Platform, func(tx *store.Tx) (_ bool, err error) {
			for _, c := range step {
				if c.last, err = measure(tx, c.id); err != nil {
					return false, err
				}
				c.last.revision = c.current
			}
			return true, nil
		})
		if err != nil {
			return nil, 0, err
		}
		s.Ranking.remember(step)
	}
	slices.SortFunc(all, func(a, b *candidate) int {
		return cmp.Or(cmp.Compare(b.last.share(), a.last.share()), cmp.Compare(a.id, b.id))
	})
	for _, c := range all {
		ids = append(ids, c.id)
	}
	return ids, max(len(stale)-maxMeasured, 0), nil
}

// recall gives candidates their last measurements, and returns those for which that may no longer hold.
func (r *Ranking) recall(candidates []*candidate, now time.Time) (stale []*candidate) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, c := range candidates {
		c.last = r.known[c.id]
		if c.last.revision != c.current || (!c.last.until.IsZero() && !now.Before(c.last.until)) {
			stale = append(stale, c)
		}
	}
	return stale
}

func (r *Ranking) remember(candidates []*candidate) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.known == nil {
		r.known = map[api.OrganizationID]measurement{}
	}
	for _, c := range candidates {
		r.known[c.id] = c.last
	}
}
