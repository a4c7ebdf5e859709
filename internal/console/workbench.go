package console

import (
	"cmp"
	"slices"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/phrase"
	"github.com/tenantry/tenantry/internal/quota"
)

func workbenchPages() []page {
	forms := actions{"limit": setLimit, "department": once(createDepartment), "project": once(createProject)}
	return []page{
		{path: inOrganization + "/quotas", allow: access.ViewAnyQuota, show: showWorkbench, actions: forms},
		{path: inOrganization + "/quotas/members", allow: access.Admin, show: showMemberLimits, actions: forms},
	}
}

const (
	treePageSize = 50
	maxKeyTabs   = 5
)

// workbench is the tree, or the members, under one limit.
type workbench struct {
	// Key is the limit's name, and Base its quota key.
	Key, Base api.Key
	// Tabs are the most prominent of the keys in use, and More the others.
	Tabs, More []api.Key
	// Windows are the limits of a metered key.
	Windows []link
	Members bool
	Table   limitTable
	Page    api.Page
	// Empty is set while the organization has no department or project.
	Empty bool
	// WouldRefuse is whom the limit would have refused lately, where it is only observed.
	WouldRefuse []rankRow
}

// newWorkbench chooses the limit to show.
func (r *request) newWorkbench() (w workbench, err error) {
	limits, err := r.delegableInUse()
	if err != nil {
		return w, err
	}
	w.Key = r.inWindow(cmp.Or(api.Key(r.Query("key")), limits[0]), r.Query("window"))
	w.Base, _ = w.Key.Split()
	r.query.Set("key", string(w.Key)) // links keep the window with the key
	r.query.Del("window")
	keys := keysOf(limits)
	w.Tabs = slices.Clone(keys[:min(len(keys), maxKeyTabs)])
	if !slices.Contains(w.Tabs, w.Base) {
		w.Tabs = append(w.Tabs, w.Base)
	}
	w.More = slices.DeleteFunc(keys, func(key api.Key) bool { return slices.Contains(w.Tabs, key) })

	limits = append(limits, w.Base, w.Key)
	slices.SortFunc(limits, r.byProminence)
	for _, name := range slices.Compact(limits) {
		if key, window := name.Split(); key == w.Base && r.key(key).Kind == api.Metered {
			w.Windows = append(w.Windows, link{
				Label: capitalize(phrase.Per(cmp.Or(window, r.key(key).Period))), Current: name == w.Key,
				Href: r.Here("key", name, "edit", "", "add", "", "page", ""),
			})
		}
	}
	w.WouldRefuse, err = r.wouldRefuse(w.Key)
	return w, err
}

// wouldRefuse sums up the latest refusals of an observed limit by who asked, for those who may see them all.
func (r *request) wouldRefuse(name api.Key) (rows []rankRow, err error) {
	if !r.may(access.Admin) {
		return nil, nil
	}
	key, window := name.Split()
	page, err := r.Allocations.Refusals(r, r.call, r.org, api.RefusalQuery{
		Key: key, Observed: "true", CursorPaging: api.CursorPaging{Limit: 200},
	})
	counts := map[quota.Place]int64{}
	for _, refusal := range page.Refusals {
		if refusal.Quotas[0].Window == window {
			counts[quota.Place{Project: refusal.ProjectID, User: refusal.UserID}] += refusal.Count
		}
	}
	for who, n := range counts {
		label := cmp.Or(r.Person(who.User), "Requests with no user")
		if who.Project != "" {
			label += " in " + r.ProjectName(who.Project)
		}
		rows = append(rows, rankRow{
			Label: label, Value: phrase.Plural(n, "request"), amount: n,
			Href: withQuery(r.In("refusals"), "observed", "true", "key", key, "user", who.User, "project", who.Project),
		})
	}
	slices.SortFunc(rows, func(a, b rankRow) int { return cmp.Compare(a.Label, b.Label) })
	return ranked(rows)[:min(len(rows), 10)], err
}

// settingsFor returns the rows of an organization's caps or defaults, to those who may see all of it.
func (r *request) settingsFor(name api.Key, levels ...api.Level) (rows []*limitRow, err error) {
	if !r.may(access.Admin) {
		return nil, nil
	}
	for _, level := range levels {
		row, err := r.settingRow(level, name)
		if err != nil {
			return nil, err
		}
		rows = append(rows, row)
	}
	return rows, nil
}

func showWorkbench(r *request) error {
	w, err := r.newWorkbench()
	if err != nil {
		return err
	}
	var top []api.ScopeQuota
	if r.may(access.Admin) {
		if top, err = r.quotasAt(quota.Place{}, w.Key); err != nil {
			return err
		}
	}
	departments, err := r.Allocations.Quotas(r, r.call, r.org, api.QuotaQuery{
		Scope: api.ScopeDepartment, Key: w.Key, Paging: unpaged,
	})
	if err != nil {
		return err
	}
	projects, err := r.Allocations.Quotas(r, r.call, r.org, api.QuotaQuery{
		Scope: api.ScopeProject, Key: w.Key, Paging: unpaged,
	})
	if err != nil {
		return err
	}
	w.Empty = departments.Total+projects.Total == 0
	var shown []api.ScopeQuota
	shown, w.Page = pageOf(r.treeOrder(departments.Quotas, projects.Quotas), r.pagingBy(treePageSize))
	// A page that starts amid a department's projects says again whose they are.
	if len(shown) > 0 && shown[0].Scope == api.ScopeProject {
		if i := slices.IndexFunc(departments.Quotas, func(q api.ScopeQuota) bool {
			return q.DepartmentID == shown[0].DepartmentID
		}); i >= 0 {
			shown = slices.Concat(departments.Quotas[i:i+1], shown)
		}
	}
	rows, err := r.treeRows(slices.Concat(top, shown))
	if err != nil {
		return err
	}
	settings, err := r.settingsFor(w.Key, api.LevelCap, quota.ProjectDefault)
	if err != nil {
		return err
	}
	for _, row := range settings {
		row.Depth = 1
	}
	w.Table, err = r.tableOf("Name", slices.Insert(rows, len(top), settings...))
	return r.render("workbench", w, err)
}

// treeOrder puts each department before its projects, and leaves out what the filters do not ask for.
func (r *request) treeOrder(departments, projects []api.ScopeQuota) (tree []api.ScopeQuota) {
	wanted := func(q api.ScopeQuota, names ...string) bool {
		return r.matches(append(names, q.Name, q.ScopeID)...) &&
			(r.Query("show") == "" || q.NearLimit || q.BlockedReason != nil)
	}
	names, beneath := map[api.DepartmentID]string{}, map[api.DepartmentID][]api.ScopeQuota{}
	for _, q := range departments {
		names[q.DepartmentID] = q.Name
	}
	for _, q := range projects {
		parent := q.DepartmentID
		if names[parent] == "" {
			parent = ""
		}
		if wanted(q, names[parent]) {
			beneath[parent] = append(beneath[parent], q)
		}
	}
	for _, q := range departments {
		if wanted(q) || len(beneath[q.DepartmentID]) > 0 {
			tree = append(append(tree, q), beneath[q.DepartmentID]...)
		}
	}
	return append(tree, beneath[""]...)
}

// treeRows indents quotas, and adds the people of the project that is unfolded.
func (r *request) treeRows(quotas []api.ScopeQuota) (rows []*limitRow, err error) {
	depths := map[quota.Place]int{}
	for _, q := range quotas {
		row := r.rowOf(q)
		above, shown := depths[row.Place.Parent()]
		if shown {
			row.Depth = above + 1
		}
		depths[row.Place], rows = row.Depth, append(rows, row)
		if q.Scope != api.ScopeProject {
			continue
		}
		row.Unfold, row.Unfolded = r.Here("open", q.ScopeID, "edit", ""), r.Query("open") == q.ScopeID
		if !row.Unfolded {
			continue
		}
		row.Unfold = r.Here("open", "", "edit", "")
		people, err := r.Allocations.Quotas(r, r.call, r.org, api.QuotaQuery{
			Scope: api.ScopeUser, ProjectID: q.ProjectID, Key: q.Key, Paging: api.Paging{Limit: pageSize},
		})
		if err != nil {
			return nil, err
		}
		for _, person := range people.Quotas {
			child := r.rowOf(person)
			child.Depth, rows = row.Depth+1, append(rows, child)
		}
		row.People = people.Page
	}
	return rows, nil
}

func showMemberLimits(r *request) error {
	w, err := r.newWorkbench()
	if err != nil {
		return err
	}
	q := api.QuotaQuery{Scope: api.ScopeMember, Key: w.Key, NearLimit: r.Query("show") != "", Paging: r.paging()}
	list, err := r.quotasOfPeople(q)
	if err != nil {
		return err
	}
	settings, err := r.settingsFor(w.Key, quota.MemberDefault)
	if err != nil {
		return err
	}
	w.Members, w.Page = true, list.Page
	w.Table, err = r.peopleTable(list.Quotas, settings...)
	return r.render("workbench", w, err)
}

func (r *request) peopleTable(quotas []api.ScopeQuota, rows ...*limitRow) (limitTable, error) {
	for _, q := range quotas {
		rows = append(rows, r.rowOf(q))
	}
	return r.tableOf("Person", rows)
}

// Departments offers the organization's departments.
func (r *request) Departments() ([]option, error) {
	list, err := r.Allocations.Departments(r, r.call, r.org, api.DepartmentQuery{Paging: unpaged})
	options := make([]option, len(list.Departments))
	for i, d := range list.Departments {
		options[i] = option{string(d.DepartmentID), d.Name}
	}
	return options, err
}

func createDepartment(r *request) error {
	d, err := r.Allocations.CreateDepartment(r, r.call, r.org, api.CreateDepartmentRequest{
		Name: r.text("name"), DepartmentID: posted[api.DepartmentID](r, "department_id"),
	})
	return r.done(err, "Department "+d.Name+" created.")
}

func createProject(r *request) error {
	p, err := r.Allocations.CreateProject(r, r.call, r.org, api.CreateProjectRequest{
		Name: r.text("name"), ProjectID: posted[api.ProjectID](r, "project_id"),
		DepartmentID: posted[api.DepartmentID](r, "department_id"), Restricted: r.checked("restricted"),
	})
	return r.done(err, "Project "+p.Name+" created.")
}

// quotasOfPeople lists quotas of users or members: all, or those of the one whom the page's search names.
func (r *request) quotasOfPeople(q api.QuotaQuery) (api.QuotaList, error) {
	if who := r.Query("q"); who != "" {
		member, err := r.Members.LookUp(r, r.call, r.org, who)
		if fault.Is(err, fault.NotFound) {
			return api.QuotaList{Page: q.Of(0)}, nil
		}
		if err != nil {
			return api.QuotaList{}, err
		}
		q.ScopeID = string(*member.UserID)
	}
	return r.Allocations.Quotas(r, r.call, r.org, q)
}
