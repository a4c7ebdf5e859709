// Package catalog holds what the platform defines for all organizations: plans, quota keys and features.
//
// The database keeps one version number, which changes whenever any of those or an API key does. Each transaction
// reads that version, so a cached [Snapshot] is never stale on any replica.
package catalog

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"sync/atomic"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/rediscache"
	"github.com/tenantry/tenantry/internal/suggest"
)

// Snapshot is the catalog at one version. It is shared: nothing in it may be changed.
type Snapshot struct {
	Version int64
	Plans   map[api.PlanName]*api.Plan
	Keys    map[api.Key]*api.QuotaKey
	// Features has those that an operator has described.
	Features map[api.Feature]*api.FeatureDefinition
	// Unused holds the keys whose kind and period can still change.
	Unused map[api.Key]bool
	// Prices has the costs of the keys that have any.
	Prices quota.Prices
	// Revisions has what plans said about rollover before they were last changed, the oldest first.
	Revisions map[api.PlanName][]Revision
	// RollsOver has the keys that any plan or revision rolls over.
	RollsOver map[api.Key]bool
}

// Cache keeps the last snapshot. Its zero value is ready to use.
type Cache struct {
	// Shared, if set, is asked before the database.
	Shared *rediscache.Cache
	last   atomic.Pointer[Snapshot]
}

// Last returns the snapshot that was read last, which may be out of date.
func (c *Cache) Last() *Snapshot { return c.last.Load() }

// Current returns the catalog as a transaction sees it. The transaction must not have changed it.
func (c *Cache) Current(tx *db.Tx) (*Snapshot, error) {
	version, err := StoredVersion(tx)
	if err != nil {
		return nil, err
	}
	return c.Ask(tx, version)()
}

// Ask asks, as [db.Tx.Ask] does, for the catalog at a version, unless that is cached. The function
// that it returns waits for the answer.
func (c *Cache) Ask(tx *db.Tx, version int64) (await func() (*Snapshot, error)) {
	if last := c.last.Load(); last != nil && last.Version == version {
		return func() (*Snapshot, error) { return last, nil }
	}
	snapshot := &Snapshot{}
	stored := c.Shared.Get(sharedName(version))
	shared := stored != nil && json.Unmarshal(stored[0], snapshot) == nil
	if !shared {
		snapshot = ask(tx)
	}
	return func() (*Snapshot, error) {
		if err := tx.Await(); err != nil {
			return nil, err
		}
		if !shared {
			c.Shared.Put(sharedName(snapshot.Version), snapshot)
		}
		c.last.Store(snapshot)
		return snapshot, nil
	}
}

func sharedName(version int64) string { return fmt.Sprintf("/%d/%x/catalog", db.Format(), version) }

const selectVersion = `SELECT revision FROM catalog_version`

// StoredVersion reads the catalog's version.
func StoredVersion(tx *db.Tx) (int64, error) { return db.Value[int64](tx, selectVersion) }

func ask(tx *db.Tx) *Snapshot {
	s := &Snapshot{
		Plans: map[api.PlanName]*api.Plan{}, Keys: builtInKeys(), Unused: map[api.Key]bool{}, Prices: quota.Prices{},
		Revisions: map[api.PlanName][]Revision{}, RollsOver: map[api.Key]bool{},
		Features: map[api.Feature]*api.FeatureDefinition{},
	}
	// The version comes first: a change in between then costs a reload, not a stale answer.
	tx.Ask(func(row db.Row) error { return row.Scan(&s.Version) }, selectVersion)
	tx.Ask(func(row db.Row) error {
		var plan api.Plan
		var revisions []Revision
		err := row.Scan(db.JSON(&plan), db.JSON(&revisions))
		s.addPlan(&plan, revisions)
		return err
	}, `SELECT definition, revisions FROM plans`)
	tx.Ask(func(row db.Row) error {
		var key api.QuotaKey
		var used bool
		if err := row.Scan(db.JSON(&key), &used); err != nil {
			return err
		}
		if key.Kind == api.Metered && !slices.Contains(quota.Periods(), key.Period) {
			return fmt.Errorf("the quota key %s has the unknown period %q", key.Key, key.Period)
		}
		s.Keys[key.Key], s.Unused[key.Key] = &key, !used && !key.BuiltIn
		prices, err := pricesOf(&key)
		if len(prices) > 0 {
			s.Prices[key.Key] = prices
		}
		return err
	}, `SELECT definition, used FROM quota_keys`)
	tx.Ask(func(row db.Row) error {
		var feature api.FeatureDefinition
		err := row.Scan(db.JSON(&feature))
		s.Features[feature.Feature] = &feature
		return err
	}, `SELECT definition FROM features`)
	return s
}

// Advance declares that the transaction changes the catalog or an API key, based on this
// snapshot. Call it once, before writing. If another transaction has changed the catalog first, this
// one fails with an error for which [Changed] is true.
func (s *Snapshot) Advance(tx *db.Tx) error {
	s.queueAdvance(tx)
	return tx.Await()
}

// queueAdvance writes NULL if the version has moved. The database refuses that, so the statement can
// be sent together with the commit that depends on it.
func (s *Snapshot) queueAdvance(tx *db.Tx) {
	tx.Queue(`UPDATE catalog_version SET revision = CASE WHEN revision = $1 THEN CAST($2 AS BIGINT) END`,
		s.Version, db.NewVersion())
}

// Changed reports whether a transaction failed because another changed the catalog first. Nothing
// is lost by running it again. On SQLite, which has one writer, that cannot happen.
func Changed(err error) bool { return db.NullIn(err, "revision") }

// MayBeHeld reports whether a key is held, or could be by the time of a later snapshot.
func (s *Snapshot) MayBeHeld(name api.Key) bool {
	key := s.Keys[name]
	return key == nil || key.Kind == api.Held || s.Unused[name]
}

// Key returns a quota key, or an error that names the field in which it was asked for.
func (s *Snapshot) Key(field string, name api.Key) (*api.QuotaKey, error) {
	if key := s.Keys[name]; key != nil {
		return key, nil
	}
	hint := cmp.Or(suggest.Hint(name, slices.Collect(maps.Keys(s.Keys))), "; a platform admin can define it")
	unknown := fault.Field(field, "names %q, which is not a quota key%s", name, hint)
	unknown.Code = api.CodeUnknownQuotaKey
	return nil, unknown
}

// Limit returns what the name of a limit stands for, such as credits or credits/day. An error names the
// field in which it was asked for.
func (s *Snapshot) Limit(field string, name api.Key) (quota.LimitKey, error) {
	base, written := name.Split()
	key, err := s.Key(field, base)
	if err != nil {
		return quota.LimitKey{}, err
	}
	if base == name {
		return quota.Own(key), nil
	}
	window, valid := quota.ParseWindow(written)
	switch {
	case key.Kind != api.Metered:
		return quota.LimitKey{}, fault.Field(field, "names %q, but only a metered key has windows", name)
	case !valid:
		return quota.LimitKey{}, fault.Field(field, "names %q; a window is minute, hour, day, week, month, year, "+
			"lifetime, or a length from 1s to 366d such as 30s, 5h or 7d", name)
	case window == key.Period:
		return quota.LimitKey{}, fault.Field(field, "names %q, which is the key's own period; write %s", name, base)
	}
	return quota.LimitKey{Name: base.In(window), Key: key, Window: window}, nil
}

// Stored is Limit for a name that has been checked and stored.
func (s *Snapshot) Stored(name api.Key) quota.LimitKey {
	key, window := name.Split()
	return quota.LimitKey{Name: name, Key: s.Keys[key], Window: window}
}

// Limits is Limit for the names of a request. It returns them in order, with their values by stored name.
func (s *Snapshot) Limits(field string, values map[api.Key]api.Limit) ([]quota.LimitKey, map[api.Key]api.Limit, error) {
	var limits []quota.LimitKey
	stored := make(map[api.Key]api.Limit, len(values))
	for _, name := range slices.Sorted(maps.Keys(values)) {
		limit, err := s.Limit(field, name)
		if err != nil {
			return nil, nil, err
		}
		if _, twice := stored[limit.Name]; twice {
			return nil, nil, fault.Field(field, "names the limit %s twice, once as %s", limit.Name, name)
		}
		limits, stored[limit.Name] = append(limits, limit), values[name]
	}
	return limits, stored, nil
}

// SortedKeys returns every quota key, by name.
func (s *Snapshot) SortedKeys() []*api.QuotaKey { return sorted(s.Keys) }

// SortedPlans returns every plan, by name.
func (s *Snapshot) SortedPlans() []*api.Plan { return sorted(s.Plans) }

func sorted[K ~string, V any](byName map[K]V) []V {
	all := make([]V, 0, len(byName))
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		all = append(all, byName[name])
	}
	return all
}

// OpenPlan returns a plan that an organization may be put on.
func (s *Snapshot) OpenPlan(name api.PlanName) (*api.Plan, error) {
	switch plan := s.Plans[name]; {
	case plan == nil:
		return nil, fault.Field("plan", "names %q, which is not a plan%s", name,
			suggest.Hint(name, slices.Collect(maps.Keys(s.Plans))))
	case !plan.IsActive:
		return nil, fault.Invalidf("Plan %s is retired, and takes no more organizations", name)
	default:
		return plan, nil
	}
}
