package console

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
)

// name caches a lookup for the request. It returns the id if the thing has no name or is gone.
func (r *request) name(kind, id string, find func() (string, error)) string {
	if id == "" {
		return ""
	}
	if _, known := r.names[kind+id]; !known {
		name, _ := find()
		r.names[kind+id] = cmp.Or(name, id)
	}
	return r.names[kind+id]
}

// Person names a user, or whatever else has acted.
func (r *request) Person(who any) string {
	id := inputText(who)
	switch id {
	case access.System:
		return "Tenantry"
	case access.InternalService:
		return "The product's backend"
	}
	return r.name("user ", id, func() (string, error) {
		name, err := r.People.NameOf(r, r.call, r.org, api.UserID(id))
		if name == "" && strings.HasPrefix(id, "key_") {
			return "API key", err
		}
		return name, err
	})
}

// ProjectName names a project.
func (r *request) ProjectName(id api.ProjectID) string {
	return r.name("project ", string(id), func() (string, error) {
		project, err := r.Allocations.Project(r, r.call, r.org, id)
		return project.Name, err
	})
}

// DepartmentName names a department.
func (r *request) DepartmentName(id api.DepartmentID) string {
	return r.name("department ", string(id), func() (string, error) {
		department, err := r.Allocations.Department(r, r.call, r.org, id)
		if err != nil {
			return "", err
		}
		return department.Name, nil
	})
}

// ScopeName names whatever a counter counts.
func (r *request) ScopeName(kind api.ScopeKind, id string) string {
	switch kind {
	case api.ScopeDepartment:
		return r.DepartmentName(api.DepartmentID(id))
	case api.ScopeProject:
		return r.ProjectName(api.ProjectID(id))
	case api.ScopeUser, api.ScopeMember, api.ScopeSharingMember:
		return r.Person(id)
	case api.ScopeSharing:
		return r.name("sharing ", id, func() (string, error) {
			detail, err := r.Sharings.Get(r, r.call, r.org, api.SharingID(id), api.GrantPaging{Limit: 1})
			return cmp.Or(detail.Sharing.ResourceName, string(detail.Sharing.ResourceID)), err
		})
	}
	return r.Org.Name
}

// Whose names the scope of a line of a decision, to follow "left in".
func (r *request) Whose(q api.Quota) string {
	switch q.Scope {
	case api.ScopeMember:
		return "the personal limit"
	case api.ScopeUser:
		return "the person's limit in the project"
	}
	return r.ScopeName(q.Scope, q.ScopeID)
}

// Why explains a refusal with names and units, where the API's reason has ids and bytes.
func (r *request) Why(d api.Decision) string {
	if len(d.Quotas) == 0 || d.Code == api.CodeNotEntitled || d.Code == api.CodeScopeSuspended ||
		d.Code == api.CodeOrgSuspended {
		return d.Reason
	}
	q := d.Quotas[0]
	if q.Limit == nil || q.Remaining == nil || q.InheritedFrom == nil {
		return d.Reason
	}
	if q.Key == api.KeyFileSizeBytes {
		return fmt.Sprintf("The file is too large: the %s allows %s in one.", source(*q.InheritedFrom),
			amount(q.Key, q.Limit))
	}
	why := "Nothing left"
	if *q.Remaining > 0 && *q.Remaining == *q.Limit {
		why = "That is more than all"
	} else if *q.Remaining > 0 {
		why = "Only " + amount(q.Key, q.Remaining) + " left"
	}
	why += " of the " + r.Names().Rate(q.Key.In(q.Window), *q.Limit) + " allowed to " + r.ScopeName(q.Scope, q.ScopeID)
	switch level := *q.InheritedFrom; level {
	case api.LevelDepartment, api.LevelProject, api.LevelMember, api.LevelSharing:
	case api.LevelUser:
		why += " in this project"
	default:
		why += " by the " + source(level)
		if q.Included != nil && (level == api.LevelPlan || level == api.LevelTenant) && *q.Limit > *q.Included {
			why += ", overage included"
		}
	}
	if q.ResetsAt != nil && q.Window != "" {
		why += ", until " + instant(*q.ResetsAt)
	} else if q.ResetsAt != nil {
		why += ", until " + date(*q.ResetsAt)
	}
	return why + "."
}

// apiNames are the settings and fields that refusals mention by their names in the API.
var apiNames = strings.NewReplacer("requireMfa", "Requiring two-step sign-in", "ipWhitelist", "This list of networks",
	"after effective_at", "after the start")

// explain says why a feature refused.
func (r *request) explain(e *fault.Error) string {
	switch {
	case e.Decision != nil && r.Org != nil:
		return r.Why(*e.Decision)
	case e.Code == api.CodeIdempotencyKeyReused:
		return "This form was already sent with other values, so nothing more was changed. Check the page before you send it again."
	case e.Code == api.CodeLockOut:
		return sentence(apiNames.Replace(e.Message))
	case e.Code == api.CodeQuotaAboveParent && len(e.Errors) == 1:
		return "That is more than the level above allows: the limit " + e.Errors[0].Message + "."
	}
	return sentence(e.Message)
}

// MemberOptions suggests the first active members for a field that takes one. Any other can be typed.
func (r *request) MemberOptions() ([]option, error) {
	list, err := r.Members.List(r, r.call, r.org, api.MemberQuery{Status: api.MemberActive, Paging: api.Paging{Limit: 200}})
	options := make([]option, len(list.Members))
	for i, m := range list.Members {
		options[i] = option{cmp.Or(m.Email, string(*m.UserID)), m.Name}
	}
	return options, err
}
