package allocation

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/ledger"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/store"
)

// setActions are the audit actions and event types of setting a limit at each level.
var setActions = map[api.Level]string{
	api.LevelTenant:      "quota.tenant_envelope.set",
	api.LevelCap:         "quota.cap.set",
	api.LevelDepartment:  "quota.department.set",
	api.LevelProject:     "quota.project.set",
	api.LevelUser:        "quota.user_override.set",
	api.LevelMember:      "quota.member.set",
	quota.MemberDefault:  "quota.member_default.set",
	quota.ProjectDefault: "quota.project_default.set",
}

const clearAction = "quota.override.clear"

// maxKeysPerChange bounds the work that one request does under the organization's lock.
const maxKeysPerChange = 256

// Delegable reports whether a key can be limited beneath the organization. Seats cannot: they are
// counted for the organization as a whole.
func Delegable(key api.Key) bool { return key != api.KeyUsers }

// SetQuotas sets limits on a department, a project, a user in a project or a member.
func (s *Allocations) SetQuotas(
	ctx context.Context, call access.Call, organization api.OrganizationID, place quota.Place, req api.SetQuotasRequest,
) (api.ScopeQuotas, error) {
	if place == (quota.Place{}) {
		return api.ScopeQuotas{}, fault.Invalidf("Name the department, project or user whose limits to set")
	}
	return store.Change(ctx, s.Store, call, organization, store.Limiting(place),
		func(tx *store.Tx) (api.ScopeQuotas, error) {
			return setAndReport(tx, place.Scope().Level(), place, req)
		})
}

// ClearQuota removes a scope's own limit for one key, so that it inherits again.
func (s *Allocations) ClearQuota(
	ctx context.Context, call access.Call, organization api.OrganizationID, place quota.Place, key api.Key,
) (api.Message, error) {
	return store.Change(ctx, s.Store, call, organization, store.Limiting(place), func(tx *store.Tx) (api.Message, error) {
		err := set(tx, place.Scope().Level(), place,
			api.SetQuotasRequest{Quotas: map[api.Key]api.Limit{key: api.Inherit()}})
		return api.Message{Message: "Quota override cleared successfully"}, err
	})
}

func setAndReport(tx *store.Tx, level api.Level, place quota.Place, req api.SetQuotasRequest) (api.ScopeQuotas, error) {
	limits, err := change{tx: tx, level: level}.run(place, req)
	if err != nil {
		return api.ScopeQuotas{}, err
	}
	rows, err := quotaRows(tx, level, place, limits)
	return api.ScopeQuotas{Quotas: rows}, err
}

func set(tx *store.Tx, level api.Level, place quota.Place, req api.SetQuotasRequest) error {
	_, err := change{tx: tx, level: level}.run(place, req)
	return err
}

// change is one request to set limits. Its caller fills in tx, level and perhaps onTopOf, and calls run.
type change struct {
	tx      *store.Tx
	level   api.Level
	path    *store.ResolvedPath
	values  map[api.Key]api.Limit
	pin     *bool
	replace bool
	// onTopOf, if set, makes the value an increase that adds to this limit.
	onTopOf  *int64
	state    api.AssignmentState
	schedule api.Schedule
}

// run changes the limits of one level at one place, and returns those that the request names. Every limit
// below the plan is set here, so every one is checked against pins and parents, audited and announced alike.
func (c change) run(place quota.Place, req api.SetQuotasRequest) (limits []quota.LimitKey, err error) {
	if c.level == api.LevelTenant {
		ledger.KeepRollover(c.tx)
	}
	if c.path, err = resolveToSet(c.tx, place, req); err != nil {
		return nil, err
	}
	if limits, err = c.prepare(req); err != nil {
		return nil, err
	}
	before, after := map[string]journal.Data{}, map[string]journal.Data{}
	applyAll := func() error {
		for _, limit := range limits {
			was, is, err := c.apply(limit)
			if err != nil {
				return err
			}
			action := setActions[c.level]
			if is == nil && c.level == place.Scope().Level() {
				action = clearAction
			}
			if before[action] == nil {
				before[action], after[action] = journal.Data{}, journal.Data{}
			}
			before[action][string(limit.Name)], after[action][string(limit.Name)] = was, is
		}
		return nil
	}
	err = withinBound(c.tx, func() error { return keepStrict(c.tx, c.path.Place, limits, applyAll) })
	if err != nil {
		return nil, err
	}
	c.record(before, after)
	if err := c.tx.Reload(); err != nil {
		return nil, err
	}
	return limits, c.checkWindows(limits)
}

// resolveToSet is resolvePlace, but lets the limits of a former member be cleared.
func resolveToSet(tx *store.Tx, place quota.Place, req api.SetQuotasRequest) (*store.ResolvedPath, error) {
	sets := slices.ContainsFunc(slices.Collect(maps.Values(req.Quotas)), func(l api.Limit) bool { return !l.Inherits() })
	if place.User != "" && !sets && req.Schedule == (api.Schedule{}) {
		if member, err := tx.Member(place.User); err == nil && member.Status != "" {
			return tx.ResolvePath(place)
		}
	}
	return resolvePlace(tx, place)
}

// record audits and announces the change, once for each action.
func (c *change) record(before, after map[string]journal.Data) {
	tx, level, path, scope := c.tx, c.level, c.path, c.path.Scope()
	for _, action := range slices.Sorted(maps.Keys(after)) {
		tx.Record(journal.Change{
			Action: action, EntityType: string(scope.Kind), EntityID: cmp.Or(scope.ID, string(tx.Organization)),
			Before: before[action], After: after[action],
			Metadata: journal.Data{"level": level, "department_id": path.Department, "project_id": path.Project},
		})
	}
	if path.Place == (quota.Place{}) && len(after) > 0 {
		tx.Touch() // the envelope and the caps show in the organization's own reply
	}
}

// prepare checks a request, and returns its limits by name.
func (c *change) prepare(req api.SetQuotasRequest) (limits []quota.LimitKey, err error) {
	c.pin, c.replace = req.Pinned, req.Replace
	if c.pin != nil && *c.pin && access.Platform(c.tx.Actor) != nil {
		return nil, fault.Deniedf("Only a platform admin can pin a limit")
	}
	if len(req.Quotas) > maxKeysPerChange {
		return nil, fault.Field("quotas", "may name at most %d quota keys", maxKeysPerChange)
	}
	c.state = cmp.Or(req.State, api.AssignmentActive)
	err = fault.CheckOneOf("state", c.state, api.AssignmentActive, api.AssignmentObserve, api.AssignmentDisabled)
	if err != nil {
		return nil, err
	}
	if c.schedule, err = normalizeSchedule(req.Schedule, c.tx.Now); err != nil {
		return nil, err
	}
	if limits, c.values, err = c.tx.Catalog.Limits("quotas", req.Quotas); err != nil {
		return nil, err
	}
	for _, limit := range limits {
		field, value := "quotas."+string(limit.Name), c.values[limit.Name]
		n, _ := value.Amount()
		switch {
		case value.IsUnlimited() && c.level != api.LevelTenant:
			return nil, fault.Field(field, `can be "unlimited" in an envelope only; with no value it inherits`)
		case !Delegable(limit.Name) && c.slot(limit).Scope() != quota.Tenant():
			return nil, fault.Field(field, "is counted for the organization as a whole; cap it with max_users")
		}
		if err := fault.CheckAmount(field, n); err != nil {
			return nil, err
		}
	}
	return limits, nil
}

func (c *change) slot(limit quota.LimitKey) quota.Slot {
	return target{c.level, c.path.Place, limit.Name}.slot()
}

// checkWindows refuses a change, once it is written, that has given its scope too many windows for a key.
func (c *change) checkWindows(limits []quota.LimitKey) error {
	has := func(terms *quota.Terms, limit quota.LimitKey) bool {
		slot := c.slot(limit)
		return terms.Counts(limit, slot.Scope()) || len(terms.Timeline(slot).Upcoming(c.tx.Now)) > 0
	}
	for _, limit := range limits {
		if limit.Window == "" || has(c.path.Terms, limit) {
			continue
		}
		after, err := c.tx.ResolvePath(c.path.Place)
		if err != nil {
			return err
		}
		windows := slices.DeleteFunc(after.Terms.Windows(limit.Key), func(w quota.LimitKey) bool { return !has(after.Terms, w) })
		if len(windows) > api.MaxWindows && slices.Contains(windows, limit) {
			return fault.Field("quotas."+string(limit.Name), "would give %s %d windows here; a scope may have %d",
				limit.Key.Key, len(windows), api.MaxWindows)
		}
	}
	return nil
}

// apply changes one limit, and returns the previous assignment and the new one.
func (c *change) apply(limit quota.LimitKey) (before, after *api.Assignment, err error) {
	slot, value := c.slot(limit), c.values[limit.Name]
	timeline := c.path.Terms.Timeline(slot)
	a := api.Assignment{
		Value: value, State: c.state, Pinned: timeline.Pinned(c.tx.Now), Adds: c.onTopOf != nil, Schedule: c.schedule,
	}
	if rule, _ := LimitRule(c.level, c.path.Place, a.Pinned); a.Pinned && rule(c.tx.Actor) != nil {
		return nil, nil, fault.New(fault.Denied, api.CodeQuotaPinned,
			"A platform admin has pinned %s here, and only one can change it", limit.Name)
	}
	if c.pin != nil {
		a.Pinned = *c.pin
	}
	if n, isNumber := value.Amount(); isNumber && c.state != api.AssignmentDisabled && c.level != api.LevelCap {
		if a.Adds {
			n += *c.onTopOf
		}
		if err := c.checkParent(limit, n); err != nil {
			return nil, nil, err
		}
	}
	// Pinning the base limit also drops the scheduled values, which would override it.
	if c.replace || (c.pin != nil && *c.pin && c.schedule == api.Schedule{}) {
		unassign(c.tx, slot, "effective_at > 0")
	}
	after, err = writeAssignment(c.tx, slot, timeline, a)
	return shownAssignment(timeline, c.tx.Now), after, err
}
