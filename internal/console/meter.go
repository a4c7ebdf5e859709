package console

import (
	"cmp"
	"time"

	"github.com/tenantry/tenantry/api"
)

// meter is how much of a limit is taken. The use and the limit belong to the same scope.
type meter struct {
	Key           api.Key
	Unit          string
	Used, Pending int64
	// Limit is nil if there is none.
	Limit *int64
	Near  bool
	// Observed is set if the limit refuses nothing.
	Observed bool
	// Extended is set if grants leave room although use is past the limit.
	Extended bool
	// InOverage is set once the allowance and grants are spent, and overage pays.
	InOverage bool
	// ResetsAt is nil if the meter never resets, or has a window that has not begun.
	ResetsAt *time.Time
}

// meterOf measures a scope against its own limit. A limit that it shares is left out, since other scopes use that too.
func (r *request) meterOf(q api.ScopeQuota) meter {
	m := meter{Key: q.Key, Unit: r.key(q.Key).Unit, Used: q.Used, Pending: q.Pending}
	m.ResetsAt = resetTime(q.ResetsAt, q.Window, q.Used+q.Pending)
	if q.LimitScope == q.Scope {
		m.Limit, m.Near, m.Extended = q.Effective, q.NearLimit, *q.Remaining > 0
	} else if q.Observed != nil {
		m.Limit, m.Observed = q.Observed, true
	}
	m.InOverage = q.Scope == api.ScopeTenant && q.Allowance != nil && q.Allowance.OverageUsed > 0
	return m
}

// DecisionMeter is meterOf for a line of a decision.
func (r *request) DecisionMeter(q api.Quota) meter {
	return meter{
		Key: q.Key.In(q.Window), Unit: r.key(q.Key).Unit, Used: q.Used, Pending: q.Pending, Limit: q.Limit,
		Extended: *cmp.Or(q.Remaining, new(int64)) > 0, ResetsAt: resetTime(q.ResetsAt, q.Window, q.Used+q.Pending),
	}
}

// resetTime is nil for an unused window of a fixed length, such as 5h, since that starts with the next use.
func resetTime(resetsAt *time.Time, window api.Period, taken int64) *time.Time {
	if taken == 0 && window != "" && window[0] <= '9' {
		return nil
	}
	return resetsAt
}

// fullness is the share of the limit that is taken, and 0 without one.
func (m meter) fullness() float64 {
	if m.Limit == nil {
		return 0
	}
	return float64(m.Used+m.Pending) / float64(max(*m.Limit, 1))
}

// UsedWidth is the length of the bar of what is used.
func (m meter) UsedWidth() string { return m.width(m.Used) }

// TakenWidth is the length of the bar of what is used or pending.
func (m meter) TakenWidth() string { return m.width(m.Used + m.Pending) }

func (m meter) width(n int64) string {
	if m.Limit == nil {
		return "0%"
	}
	return percent(float64(n), float64(max(*m.Limit, 1)))
}

// Percent is how much is taken, rounded down so that 100% means full.
func (m meter) Percent() string {
	if m.Limit == nil || *m.Limit == 0 {
		return ""
	}
	if share := (m.Used + m.Pending) * 100 / *m.Limit; share < 1000 {
		return count(share) + "%"
	}
	return "over 999%"
}

// Tone is the meter's colour.
func (m meter) Tone() string {
	full := m.Limit != nil && m.Used+m.Pending >= *m.Limit
	switch {
	case full && !m.Observed && !m.Extended:
		return "bad"
	case full || m.Near || m.InOverage:
		return "warn"
	}
	return ""
}

// Warning says in words what the meter's colour does.
func (m meter) Warning() string {
	switch tone := m.Tone(); {
	case tone == "":
		return ""
	case m.Observed && m.fullness() >= 1:
		return "Would be refused"
	case tone == "warn" && m.InOverage && !m.Near:
		return "In overage"
	case tone == "warn":
		return "Near limit"
	case m.Used+m.Pending > *m.Limit:
		return "Over limit"
	}
	return "At limit"
}

// tile is a meter with a card of its own.
type tile struct {
	meter
	Name, Href string
	// Left, if set, is the figure to show in place of what is used.
	Left  string
	Notes []string
}

// tileOf shows one of the organization's own limits.
func (r *request) tileOf(q api.ScopeQuota) tile {
	t := tile{meter: r.meterOf(q), Name: r.Names().Limit(q.Key), Notes: []string{"No limit"}}
	switch {
	case q.Remaining != nil:
		t.Notes[0] = amount(q.Key, q.Remaining) + " left"
	case t.Observed:
		t.Notes[0] = "Only observed"
	}
	if origin := r.origin(q); origin != "" {
		t.Notes = append(t.Notes, capitalize(origin))
	}
	return t
}

// origin says where the limit that applies at a scope comes from, unless the scope has set it itself.
func (r *request) origin(q api.ScopeQuota) string {
	a := q.Allowance
	switch {
	case a != nil && q.Effective == nil && a.Overage.IsUnlimited():
		return madeOf(q.Key, a) + ", then overage"
	case q.InheritedFrom == nil:
		return ""
	case q.LimitScope == api.ScopeMember && q.Scope != api.ScopeMember:
		return "for this person, across all projects"
	case q.LimitScope != q.Scope:
		return "shared across " + r.scopeAbove(q)
	case a != nil && *q.InheritedFrom == a.Source && *q.Effective > a.Amount:
		text := madeOf(q.Key, a)
		if overage := *q.Effective - a.Amount - a.Grants; overage > 0 {
			text += " + " + amount(q.Key, overage) + " of overage"
		}
		return text
	case *q.InheritedFrom == api.Level(q.Scope) && q.Scope != api.ScopeTenant:
		return ""
	case *q.InheritedFrom == api.LevelTenant:
		return "a custom limit"
	case *q.InheritedFrom == api.LevelCap && a != nil:
		return "set by the organization's own cap; the " + source(a.Source) + " gives " + amount(q.Key, a.Amount)
	}
	return "set by the " + source(*q.InheritedFrom)
}

func madeOf(key api.Key, a *api.Allowance) string {
	text := amount(key, a.Amount) + " from the " + source(a.Source)
	if a.Grants > 0 {
		text += " + " + amount(key, a.Grants) + " in grants"
	}
	return text
}

// scopeAbove names the scope whose limit is a quota's effective one.
func (r *request) scopeAbove(q api.ScopeQuota) string {
	if q.LimitScope == api.ScopeDepartment {
		return r.DepartmentName(q.DepartmentID)
	}
	return r.ScopeName(q.LimitScope, string(q.ProjectID))
}
