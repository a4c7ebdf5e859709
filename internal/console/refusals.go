package console

import (
	"cmp"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/allocation"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/quota"
)

// refusalPages show what was refused, and by which limit.
func refusalPages() []page {
	return []page{{path: inOrganization + "/refusals", allow: access.Member, show: showRefusals, actions: requestActions()}}
}

func showRefusals(r *request) error {
	var d struct {
		api.RefusalPage
		Keys []option
	}
	user, err := r.queriedUser()
	if err != nil {
		return err
	}
	limits, err := r.limitsInUse()
	if err != nil {
		return err
	}
	d.Keys = r.limitOptions(keysOf(limits))
	d.RefusalPage, err = r.Allocations.Refusals(r, r.call, r.org, api.RefusalQuery{
		DepartmentID: api.DepartmentID(r.Query("department")), ProjectID: api.ProjectID(r.Query("project")), UserID: user,
		Key: api.Key(r.Query("key")), Observed: r.Query("observed"), CorrelationID: r.Query("q"), CursorPaging: r.cursor(),
	})
	return r.render("refusals", d, err)
}

// queriedUser returns whom the URL names by address or id. A former member still has their id.
func (r *request) queriedUser() (api.UserID, error) {
	who := r.Query("user")
	if who == "" {
		return "", nil
	}
	m, err := r.Members.LookUp(r, r.call, r.org, who)
	if _, refused := fault.Answer(err); refused {
		return api.UserID(who), nil
	}
	if err != nil {
		return "", err
	}
	return *m.UserID, nil
}

// ViewableProjects offers the projects whose use the caller may see.
func (r *request) ViewableProjects() ([]option, error) { return r.projectsWhere(r.mayView) }

func (r *request) mayView(p *api.Project) bool {
	department := *cmp.Or(p.DepartmentID, new(api.DepartmentID))
	return r.may(access.ViewQuota(access.Where{Department: department, Project: p.ProjectID}))
}

func (r *request) projectsWhere(wanted func(*api.Project) bool) (options []option, err error) {
	list, err := r.Allocations.Projects(r, r.call, r.org, api.ProjectQuery{Paging: unpaged})
	for _, p := range list.Projects {
		if wanted(&p) {
			options = append(options, option{string(p.ProjectID), p.Name})
		}
	}
	return options, err
}

// limitLink leads to a limit. It has no Href if the caller has no page that shows it.
type limitLink struct {
	Label, Href string
	// Edits is set if it opens the limit's editor.
	Edits bool
}

// RefusalLimit leads to the limit that gave a refusal: to its editor, for a caller who can change it.
func (r *request) RefusalLimit(refusal api.Refusal) limitLink {
	return r.linkToLimit(refusal.Quotas[0], refusal.ProjectID, refusal.Ask)
}

func (r *request) linkToLimit(q api.Quota, project api.ProjectID, ask *api.Authority) limitLink {
	level, place := allocation.LimitBehind(q, project)
	name, l := q.Key.In(q.Window), limitLink{Label: "See the limit"}
	path, query := r.In("settings", "plan"), []any{}
	switch {
	case q.Scope == api.ScopeSharing || q.Scope == api.ScopeSharingMember:
		if l.Href = r.In("sharing"); q.Scope == api.ScopeSharing {
			l.Href = r.In("sharing", q.ScopeID)
		}
		return l
	case !r.mayOpen(place):
		if r.may(access.ViewOwnQuota) {
			l.Href = withQuery(r.In("me"), "project", project)
		}
		return l
	case level == api.LevelCap:
		path = r.In("settings", "quotas")
	case q.Scope == api.ScopeDepartment:
		path = r.In("departments", q.ScopeID)
	case q.Scope == api.ScopeProject:
		path = r.In("projects", q.ScopeID)
	case q.Scope == api.ScopeUser:
		path, query = r.In("projects", project), []any{"key", name, "q", q.ScopeID}
	case q.Scope == api.ScopeMember:
		path = r.In("members", q.ScopeID)
	case r.may(access.Platform):
		path = r.In("manage")
	}
	row := limitAnchor(level, place, name)
	if level != api.LevelCap {
		row = limitAnchor(place.Scope().Level(), place, name)
	}
	// A plan's limit for each member and the platform's maximum are not changed in any row.
	if ask != nil && ask.Caller && (level == api.LevelCap || level == place.Scope().Level()) {
		l.Label, l.Edits, query = "Change the limit", true, append(query, "edit", row)
	}
	l.Href = withQuery(path, query...) + "#" + row
	return l
}

// mayOpen reports whether the caller can see the page that has a place's limits. A person's limit in a project
// is on the project's.
func (r *request) mayOpen(place quota.Place) bool {
	if place.Project != "" {
		project, err := r.Allocations.Project(r, r.call, r.org, place.Project)
		return err == nil && r.mayView(&project)
	}
	return r.may(access.ViewQuota(access.Where(place)))
}
