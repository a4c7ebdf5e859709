package api

import "time"

// ScopeKind says what a counter counts.
type ScopeKind string

// The kinds of scope.
const (
	ScopeTenant     ScopeKind = "tenant"
	ScopeDepartment ScopeKind = "department"
	ScopeProject    ScopeKind = "project"
	// ScopeUser is one user within one project.
	ScopeUser ScopeKind = "user"
	// ScopeMember is one user across the organization.
	ScopeMember ScopeKind = "member"
	// ScopeSharing and ScopeSharingMember count the use of a sharing, and never reset.
	ScopeSharing       ScopeKind = "sharing"
	ScopeSharingMember ScopeKind = "sharing_member"
)

// Level says who set a limit.
type Level string

// The levels, from the top.
const (
	LevelPlatform   Level = "platform"
	LevelPlan       Level = "plan"
	LevelTenant     Level = "tenant"
	LevelCap        Level = "cap"
	LevelDepartment Level = "department"
	LevelProject    Level = "project"
	LevelUser       Level = "user"
	LevelMember     Level = "member"
	// LevelShare is a member's equal part of the organization's credits.
	LevelShare   Level = "share"
	LevelSharing Level = "sharing"
)

// Decision is the answer to "may they use this much more?".
type Decision struct {
	Allowed       bool    `json:"allowed"`
	Reason        string  `json:"reason" doc:"A sentence that a user can act on."`
	Code          Code    `json:"code,omitempty" doc:"In a refusal, its error code."`
	CorrelationID string  `json:"correlation_id"`
	Quotas        []Quota `json:"quotas" doc:"For each key, the scope with the least room. In a refusal the key that blocked is first."`
}

// Quota is where one key stands at one scope. After an admission it includes what was admitted.
type Quota struct {
	Key           Key        `json:"key"`
	Requested     int64      `json:"requested"`
	Limit         *int64     `json:"limit" doc:"Null is unlimited. For credits it includes the prepaid pool."`
	Used          int64      `json:"used"`
	Pending       int64      `json:"pending"`
	Remaining     *int64     `json:"remaining"`
	Scope         ScopeKind  `json:"scope"`
	ScopeID       string     `json:"scope_id"`
	InheritedFrom *Level     `json:"inherited_from" doc:"The level whose value binds."`
	ResetsAt      *time.Time `json:"resets_at"`
}

// DecisionInput is everything that a decision depends on. A policy engine given this document
// can reach the same Decision.
type DecisionInput struct {
	Actor          string         `json:"actor"`
	OrganizationID OrganizationID `json:"tenant"`
	DepartmentID   DepartmentID   `json:"department,omitempty"`
	ProjectID      ProjectID      `json:"project,omitempty"`
	UserID         UserID         `json:"user,omitempty"`
	Action         Operation      `json:"action"`
	ResourceID     ResourceID     `json:"resource,omitempty"`
	Region         string         `json:"region,omitempty"`
	CorrelationID  string         `json:"correlation_id"`
	Demands        []Demand       `json:"demands"`
}

// Demand is one key of a request, with every counter that the key passes through.
type Demand struct {
	Key            Key        `json:"key"`
	Requested      int64      `json:"requested"`
	NotGranted     bool       `json:"not_granted,omitempty" doc:"The key needs an entitlement that neither plan nor envelope names."`
	MissingFeature Feature    `json:"missing_feature,omitempty"`
	Regions        []string   `json:"regions,omitzero" doc:"Where the key is available; absent for everywhere."`
	ResetsAt       *time.Time `json:"resets_at,omitempty"`
	Gauges         []Gauge    `json:"gauges"`
}

// Gauge is one counter, the ceilings over it, and how much a request would add to it.
type Gauge struct {
	Scope     ScopeKind `json:"scope"`
	ScopeID   string    `json:"scope_id"`
	Name      string    `json:"name,omitempty"`
	Suspended bool      `json:"suspended,omitempty"`
	Used      int64     `json:"used"`
	Pending   int64     `json:"pending"`
	Delta     int64     `json:"delta" doc:"The change to used plus pending. Less than requested when a resource is replaced."`
	Ceilings  []Ceiling `json:"ceilings"`
}

// Ceiling is one limit over a counter, with its source.
type Ceiling struct {
	Level      Level `json:"source"`
	Limit      int64 `json:"limit"`
	Pinned     bool  `json:"pinned,omitempty" doc:"Set by a platform admin on a lower scope."`
	OwnersOnly bool  `json:"owners_only,omitempty" doc:"The organization's admins may not change it."`
	// Pool and Drawn apply to the plan's or envelope's credits only.
	Pool  int64 `json:"pool,omitempty" doc:"Prepaid credits that extend this ceiling."`
	Drawn int64 `json:"drawn,omitempty" doc:"How much of used plus pending the pool paid for."`
}

// Explanation is a decision with the input that led to it.
type Explanation struct {
	Input    DecisionInput `json:"input"`
	Decision Decision      `json:"decision"`
}
