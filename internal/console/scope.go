package console

import (
	"cmp"
	"slices"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/quota"
)

// scopePages show one department or project. Reading its quotas refuses those who may not see it.
func scopePages() []page {
	at := func(kind api.ScopeKind, act func(*request, quota.Scope) error) handler {
		return func(r *request) error { return act(r, quota.Scope{Kind: kind, ID: pathID[string](r)}) }
	}
	scope := func(kind api.ScopeKind, update, remove handler) page {
		return page{path: inOrganization + "/" + string(kind) + "s/{id}", allow: access.ViewAnyQuota,
			show: at(kind, showScope), actions: actions{
				"limit": setLimit, "update": update, "delete": remove,
				"grant": at(kind, grantScope), "ungrant": at(kind, ungrantScope), "suspend": at(kind, suspendScope),
			}}
	}
	return []page{
		scope(api.ScopeDepartment, renameDepartment, deleteDepartment),
		scope(api.ScopeProject, updateProject, deleteProject),
	}
}

// scopeView is a department or a project.
type scopeView struct {
	quota.Scope
	Name    string
	Project *api.Project
	// Key is the one that the projects or people beneath are shown under.
	Key       api.Key
	Keys      []option
	Limits    limitTable
	Beneath   limitTable
	Page      api.Page
	Consumers []rankRow
	Grants    api.GrantList
	Refusals  api.RefusalPage
	// Ask is set for a caller who cannot change the scope's own limits.
	Ask         *api.Authority
	LimitPeople bool
}

func showScope(r *request, scope quota.Scope) (err error) {
	d, place := scopeView{Scope: scope, Name: r.ScopeName(scope.Kind, scope.ID)}, scope.Place()
	if d.Limits, err = r.keyTable(place); err != nil {
		return err
	}
	if rows := d.Limits.Rows; len(rows) > 0 {
		d.Key = rows[max(slices.IndexFunc(rows, func(row *limitRow) bool { return row.Used > 0 }), 0)].Key
	}
	limits, err := r.delegableInUse()
	if err != nil {
		return err
	}
	d.Key = cmp.Or(api.Key(r.Query("key")), d.Key, limits[0])
	if !slices.Contains(limits, d.Key) {
		limits = append(limits, d.Key)
	}
	d.Keys = r.limitOptions(limits)
	var reads [5]error
	query := api.QuotaQuery{Scope: api.ScopeProject, DepartmentID: place.Department, Key: d.Key, Paging: r.paging()}
	var beneath api.QuotaList
	if scope.Kind == api.ScopeProject {
		query.Scope, query.ProjectID = api.ScopeUser, place.Project
		reads[0] = r.addProject(&d, &place)
		beneath, err = r.quotasOfPeople(query)
	} else {
		beneath, err = r.Allocations.Quotas(r, r.call, r.org, query)
	}
	d.Beneath, reads[1] = r.peopleTable(beneath.Quotas)
	d.Page = beneath.Page
	if d.Project == nil {
		d.Beneath.Heading = "Project"
	}
	d.Grants, reads[2] = r.Allocations.Grants(r, r.call, r.org, scope, api.Paging{Limit: api.MaxPageSize})
	d.Refusals, reads[3] = r.Allocations.Refusals(r, r.call, r.org, api.RefusalQuery{
		DepartmentID: scope.Place().Department, ProjectID: place.Project, CursorPaging: api.CursorPaging{Limit: 3},
	})
	if !r.may(access.SetLimit(access.Where(place))) {
		d.Ask, reads[4] = r.Allocations.WhoSets(r, r.call, r.org, scope.Level(), place, d.Key)
	}
	return r.render("scope", d, err, cmp.Or(reads[:]...))
}

// addProject adds what only a project has, and gives its place the department.
func (r *request) addProject(d *scopeView, place *quota.Place) error {
	project, err := r.Allocations.Project(r, r.call, r.org, place.Project)
	if err != nil {
		return err
	}
	d.Project = &project
	if project.DepartmentID != nil {
		place.Department = *project.DepartmentID
	}
	d.LimitPeople = r.may(access.SetLimit(access.Where{
		Department: place.Department, Project: place.Project, User: r.call.User,
	}))
	list, err := r.Allocations.Consumers(r, r.call, r.org, place.Project, api.ConsumerQuery{
		Key: d.Key, Paging: api.Paging{Limit: shortList},
	})
	for _, c := range list.Consumers {
		if taken := c.Used + c.Pending; taken > 0 {
			d.Consumers = append(d.Consumers, rankRow{Label: r.Person(c.UserID), Value: amount(c.Key, taken), amount: taken})
		}
	}
	d.Consumers = ranked(d.Consumers)
	return err
}

func renameDepartment(r *request) error {
	_, err := r.Allocations.UpdateDepartment(r, r.call, r.org, pathID[api.DepartmentID](r),
		api.UpdateDepartmentRequest{Name: r.text("name")})
	return r.done(err, "Department saved.")
}

func deleteDepartment(r *request) error {
	_, err := r.Allocations.DeleteDepartment(r, r.call, r.org, pathID[api.DepartmentID](r))
	return r.doneAt(r.In("quotas"), err, "Department deleted.")
}

func updateProject(r *request) error {
	req := api.UpdateProjectRequest{
		Name: new(r.text("name")), Restricted: new(r.checked("restricted")), DepartmentID: api.Null[api.DepartmentID](),
	}
	if id := posted[api.DepartmentID](r, "department_id"); id != "" {
		req.DepartmentID = api.Some(id)
	}
	_, err := r.Allocations.UpdateProject(r, r.call, r.org, pathID[api.ProjectID](r), req)
	return r.done(err, "Project saved.")
}

func deleteProject(r *request) error {
	_, err := r.Allocations.DeleteProject(r, r.call, r.org, pathID[api.ProjectID](r))
	return r.doneAt(r.In("quotas"), err, "Project deleted.")
}

func grantScope(r *request, scope quota.Scope) error {
	user := r.person("person")
	if r.inputErr != nil {
		return r.inputErr
	}
	_, err := r.Allocations.Grant(r, r.call, r.org, scope, user, api.GrantRequest{Role: posted[api.Role](r, "role")})
	return r.done(err, r.Person(user)+" added.")
}

func ungrantScope(r *request, scope quota.Scope) error {
	user := posted[api.UserID](r, "target")
	_, err := r.Allocations.Ungrant(r, r.call, r.org, scope, user)
	return r.done(err, r.Person(user)+" taken off the "+string(scope.Kind)+".")
}

func suspendScope(r *request, scope quota.Scope) error {
	suspend, message := r.text("target") == "", "Reactivated."
	if suspend {
		message = "Suspended. Nothing more is admitted here."
	}
	_, err := r.Allocations.SuspendScope(r, r.call, r.org, api.SuspendScopeRequest{
		ScopeRef:       api.ScopeRef{Scope: scope.Kind, ScopeID: scope.ID},
		SuspendRequest: api.SuspendRequest{Reason: r.text("reason")},
	}, suspend)
	return r.done(err, message)
}
