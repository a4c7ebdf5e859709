package allocation

import (
	"cmp"
	"maps"
	"slices"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/ledger"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/store"
)

// tree is an organization's scopes with their limits and counters, read in a few statements so
// that a report over all of them costs no more.
type tree struct {
	tx    *store.Tx
	terms *quota.Terms
	// slots has the slots in which a limit is set, by the limit's name.
	slots  map[api.Key][]quota.Slot
	counts map[quota.Slot]ledger.Count
	pools  api.Amounts
	names  map[quota.Scope]string
	// departmentOf has every project.
	departmentOf map[api.ProjectID]api.DepartmentID
	// children has departments and projects by name, then the users who have a limit or a count.
	// members has those who have one as a member.
	children map[quota.Place][]quota.Place
	members  []quota.Place
	// former has the users who have a limit and are no longer members.
	former map[api.UserID]bool
	// sumsNow caches the sums for [tree.allocated].
	sumsNow map[api.Key]*sums
}

// loadTree reads what a query needs. Users can be many, so their counters are read only if it asks for them.
func loadTree(tx *store.Tx, q api.QuotaQuery) (*tree, error) {
	t := &tree{
		tx: tx, counts: map[quota.Slot]ledger.Count{}, names: map[quota.Scope]string{},
		departmentOf: map[api.ProjectID]api.DepartmentID{}, children: map[quota.Place][]quota.Place{},
		slots: map[api.Key][]quota.Slot{}, former: map[api.UserID]bool{}, sumsNow: map[api.Key]*sums{},
	}
	personal := q.Scope == api.ScopeUser || q.Scope == api.ScopeMember
	filter := db.Where("TRUE").If(q.Key != "", "quota_key IN (?, '*')", q.Key).
		If(personal && q.ScopeID != "", "(scope_type NOT IN ('user', 'member') OR scope_id = ?)", q.ScopeID)
	limits, err := tx.Limits(filter)
	if err != nil {
		return nil, err
	}
	t.terms = tx.Terms(limits)
	for slot := range limits.All() {
		t.slots[slot.Key] = append(t.slots[slot.Key], slot)
	}
	t.askFormerMembers(q, personal)
	if err := t.loadScopes(); err != nil {
		return nil, err
	}
	if err := t.loadCounts(q, personal); err != nil {
		return nil, err
	}
	t.placePeople()
	return t, nil
}

func (t *tree) askFormerMembers(q api.QuotaQuery, personal bool) {
	limited := db.Where("a.organization_id = ? AND a.scope_type IN ('user', 'member')", t.tx.Organization).
		If(personal && q.ScopeID != "", "a.scope_id = ?", q.ScopeID).
		And(`NOT EXISTS (SELECT 1 FROM organization_members m WHERE m.organization_id = a.organization_id
			AND m.user_id = a.scope_id AND m.status IN ('active', 'suspended'))`)
	t.tx.DB.Ask(func(row db.Row) error {
		user, err := db.Column[api.UserID](row)
		t.former[user] = true
		return err
	}, `SELECT DISTINCT a.scope_id FROM quota_assignments a`+limited.SQL(), limited.Args()...)
}

func (t *tree) loadScopes() error {
	return t.tx.DB.Each(func(row db.Row) error {
		var place quota.Place
		var name string
		err := row.Scan(&place.Department, &place.Project, &name)
		t.names[place.Scope()] = name
		t.children[place.Parent()] = append(t.children[place.Parent()], place)
		if place.Project != "" {
			t.departmentOf[place.Project] = place.Department
		}
		return err
	}, `SELECT department_id, '' AS project_id, name FROM departments WHERE organization_id = $1
		UNION ALL SELECT department_id, project_id, name FROM projects WHERE organization_id = $1
		ORDER BY name, department_id, project_id`, t.tx.Organization)
}

func (t *tree) loadCounts(q api.QuotaQuery, personal bool) error {
	counters, err := ledger.Open(t.tx)
	if err != nil {
		return err
	}
	if t.pools, err = counters.Pools(t.tx.Catalog.SortedKeys()...); err != nil {
		return err
	}
	queries := []ledger.CountQuery{{Scope: api.ScopeTenant}, {Scope: api.ScopeDepartment}, {Scope: api.ScopeProject}}
	if personal || q.Scope == "" {
		queries = append(queries, ledger.CountQuery{Scope: api.ScopeMember, ID: q.ScopeID})
	}
	if q.Scope == api.ScopeUser || q.Scope == "" {
		queries = append(queries, ledger.CountQuery{Scope: api.ScopeUser, ID: q.ScopeID, Within: string(q.ProjectID)})
	}
	for _, query := range queries {
		query.Key = q.Key
		counts, err := counters.Counts(query)
		if err != nil {
			return err
		}
		for _, c := range counts {
			t.counts[c.Scope.Slot(c.Key.In(c.Window))] = c
		}
	}
	return nil
}

// placePeople adds the users and members who have a limit or a count to the tree.
func (t *tree) placePeople() {
	people := map[quota.Scope]bool{}
	slots := slices.Collect(maps.Keys(t.counts))
	for _, limited := range t.slots {
		slots = append(slots, limited...)
	}
	for _, slot := range slots {
		if slot.Level == api.LevelUser || slot.Level == api.LevelMember {
			people[slot.Scope()] = true
		}
	}
	for _, scope := range slices.SortedFunc(maps.Keys(people), func(a, b quota.Scope) int {
		return cmp.Compare(a.ID, b.ID)
	}) {
		place, exists := t.locate(scope.Place())
		if scope.Kind == api.ScopeMember {
			t.members = append(t.members, place)
		} else if exists {
			t.children[place.Parent()] = append(t.children[place.Parent()], place)
		}
	}
}

// locate fills in the department of a place's project, and reports whether that project exists.
func (t *tree) locate(place quota.Place) (_ quota.Place, exists bool) {
	if place.Project == "" {
		return place, true
	}
	place.Department, exists = t.departmentOf[place.Project]
	return place, exists
}

// limitKeys returns every quota key by name, each followed by the windows that any limit gives it.
func (t *tree) limitKeys() (limits []quota.LimitKey) {
	for _, key := range t.tx.Catalog.SortedKeys() {
		limits = append(append(limits, quota.Own(key)), t.terms.Windows(key)...)
	}
	return limits
}

// demand returns a limit's counters and ceilings at every scope of a place.
func (t *tree) demand(place quota.Place, limit quota.LimitKey) api.Demand {
	demand := t.terms.Demand(limit.Key, 0)
	for _, scope := range place.Scopes() {
		demand.Gauges = append(demand.Gauges, t.gauge(scope, limit))
	}
	return demand
}

func (t *tree) gauge(scope quota.Scope, limit quota.LimitKey) api.Gauge {
	counted := t.counts[scope.Slot(limit.Name)]
	gauge := t.terms.Gauge(limit, scope, counted.Count)
	gauge.Name = t.names[scope]
	quota.SetPool(&gauge, t.pools[limit.Name])
	if limit.Window != "" {
		gauge.ResetsAt = t.terms.Window(limit.Window, db.Time(counted.Start)).ResetsAt()
	}
	return gauge
}

// allocated returns how much of a limit is promised to the scopes beneath a place.
func (t *tree) allocated(place quota.Place, name api.Key) int64 {
	if t.sumsNow[name] == nil {
		t.sumsNow[name] = t.newSums(name)
	}
	return min(t.sumsNow[name].beneath[place].amount(), api.MaxAmount)
}
