package console

import (
	"math"
	"slices"
	"strings"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/org"
)

// platformPages are for whoever runs Tenantry.
func platformPages() []page {
	return []page{
		{path: "/platform", allow: access.Platform, show: showAnalytics},
		{path: "/platform/export", allow: access.Platform, show: func(r *request) error {
			return r.Reports.ExportAnalytics(r, r.call, r.download("analytics.csv"))
		}},
		{
			path: "/platform/organizations", allow: access.Platform, show: showOrganizations,
			actions: actions{"create": once(createOrganization)},
		},
		{path: "/platform/organizations/export", allow: access.Platform, show: func(r *request) error {
			return r.Reports.ExportOrganizations(r, r.call, r.download("organizations.csv"))
		}},
		{path: "/platform/admins", allow: access.Platform, show: showAdmins, actions: actions{
			"grant": grantAdmin, "revoke": revokeAdmin,
		}},
		{path: "/platform/requests", allow: access.Platform, show: func(r *request) error {
			list, err := r.Allocations.EnvelopeRequests(r, r.call, r.paging())
			return r.render("platform-requests", list, err)
		}},
	}
}

// planList is the plans, for naming and choosing them.
type planList []*api.Plan

func (r *request) plans() (planList, error) {
	list, err := r.Allocations.Plans(r, r.call, unpaged)
	return list.Plans, err
}

// Title returns a plan's display name.
func (plans planList) Title(name api.PlanName) string {
	if i := slices.IndexFunc(plans, func(p *api.Plan) bool { return p.Name == name }); i >= 0 {
		return plans[i].DisplayName
	}
	return string(name)
}

// Options offers the plans: all of them, or those that an organization can be put on.
func (plans planList) Options(retired bool) (options []option) {
	for _, plan := range plans {
		if plan.IsActive || retired {
			options = append(options, option{string(plan.Name), plan.DisplayName})
		}
	}
	return options
}

func showAnalytics(r *request) error {
	plans, err := r.plans()
	if err != nil {
		return err
	}
	var d struct {
		api.PlatformAnalytics
		Storage, Revenue     int64
		ByPlan, RevenueShare []rankRow
	}
	d.PlatformAnalytics, err = r.Reports.Analytics(r, r.call)
	d.Storage = int64(d.TotalStorageUsedBytes)
	for _, plan := range plans {
		if n := d.OrganizationsByPlan[plan.Name]; n > 0 {
			href := withQuery(pathOf("platform", "organizations"), "plan", plan.Name)
			d.ByPlan = append(d.ByPlan, rankRow{Label: plan.DisplayName, Href: href, Value: count(n), amount: n})
		}
		if cents := int64(math.Round(d.RevenueByPlan[plan.Name] * 100)); cents > 0 {
			d.Revenue += cents
			d.RevenueShare = append(d.RevenueShare, rankRow{Label: plan.DisplayName, Value: dollars(cents), amount: cents})
		}
	}
	d.ByPlan, d.RevenueShare = ranked(d.ByPlan), ranked(d.RevenueShare)
	return r.render("analytics", d, err)
}

// Fullness is an organization's fullest limit as a meter.
func (r *request) Fullness(f *api.FullestLimit) meter {
	const near = 80 // each organization has thresholds of its own, which a list of all cannot follow
	unit := r.key(f.Key).Unit
	if f.InOverage {
		unit = strings.TrimSpace(unit + " included") // the limit with overage, which other pages show, is higher
	}
	return meter{
		Key: f.Key, Unit: unit, Used: f.Used, Limit: &f.Limit,
		Near: f.Percent >= near && !f.InOverage, InOverage: f.InOverage, Extended: f.InOverage,
	}
}

func showOrganizations(r *request) error {
	plans, err := r.plans()
	if err != nil {
		return err
	}
	list, err := r.Organizations.Search(r, r.call, api.OrganizationQuery{
		Search: r.Query("q"), Plan: api.PlanName(r.Query("plan")), Status: api.OrganizationStatus(r.Query("status")),
		Fullest: true, Sort: r.Query("sort"), OrganizationPaging: api.OrganizationPaging(r.paging()),
	})
	return r.render("organizations", struct {
		api.OrganizationList
		Plans planList
	}{list, plans}, err)
}

func createOrganization(r *request) error {
	created, err := r.People.CreateOrganizationFor(r, r.call, api.CreateOrganizationRequest{
		Name: r.text("name"), Plan: posted[api.PlanName](r, "plan"), Type: posted[api.OrganizationType](r, "type"),
	}, org.Extras{}, r.text("adminEmail"), r.text("adminName"))
	return r.doneAt(pathOf("o", created.OrganizationID, "manage"), err,
		created.Name+" is ready, and its owner has been sent a welcome.")
}

func showAdmins(r *request) error {
	list, err := r.People.Admins(r, r.call, r.paging())
	return r.render("admins", list, err)
}

func grantAdmin(r *request) error {
	admin, err := r.People.GrantAdmin(r, r.call, api.EmailRequest{Email: r.text("email")})
	return r.done(err, admin.Email+" is now a platform admin.")
}

func revokeAdmin(r *request) error {
	_, err := r.People.RevokeAdmin(r, r.call, posted[api.UserID](r, "target"))
	return r.done(err, "Platform rights removed.")
}
