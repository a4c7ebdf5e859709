package console

import (
	"cmp"
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/quota"
)

func settingsPages() []page {
	const at = inOrganization + "/settings"
	return []page{
		{path: at, allow: access.Admin, show: showSettings("general"), actions: actions{
			"profile": saveProfile, "notices": saveNotices, "content": saveContent, "delete": deleteOrganization,
		}},
		{
			path: at + "/security", allow: access.Admin, show: showSettings("security"),
			actions: actions{"security": saveSecurity},
		},
		{path: at + "/branding", allow: access.Admin, show: plain("branding"), actions: actions{"branding": saveBranding}},
		{path: at + "/quotas", allow: access.Admin, show: showCaps, actions: actions{
			"limit": setLimit, "policy": savePolicy,
		}},
		{path: at + "/plan", allow: access.Admin, show: showOwnPlan, actions: actions{"limit": setLimit}},
	}
}

func showSettings(name string) handler {
	return func(r *request) error {
		known, err := r.Org.Settings.Known()
		if err != nil {
			return err
		}
		limits, err := r.limitsInUse()
		return r.render(name, struct {
			api.KnownSettings
			// StoresFiles shows the settings about assets.
			StoresFiles bool
		}{known, r.storesFiles(limits) || r.Has(api.FeatureWatermarking) || known.RetentionDays != nil}, err)
	}
}

// Address is where the caller's request came from.
func (r *request) Address() string { return r.call.Address }

// saveSettings changes the settings that a form has, and no other.
func (r *request) saveSettings(values map[string]any) (err error) {
	changes := api.Settings{}
	for name, value := range values {
		if changes[name], err = json.Marshal(value); err != nil {
			return err
		}
	}
	if r.inputErr != nil {
		return r.inputErr
	}
	_, err = r.Organizations.UpdateSettings(r, r.call, r.org, changes)
	return r.done(err, "Settings saved.")
}

func saveProfile(r *request) error {
	_, err := r.Organizations.Update(r, r.call, r.org, api.UpdateOrganizationRequest{
		Name: new(r.text("name")), Slug: new(r.text("slug")), BillingEmail: new(r.text("billing_email")),
		Domain: api.Some(r.text("domain")), Description: api.Some(r.text("description")),
	})
	return r.done(err, "Profile saved.")
}

func saveNotices(r *request) error {
	return r.saveSettings(map[string]any{
		"notificationEmail": r.text("settings.notificationEmail"), "usageAlerts": r.checked("usageAlerts"),
		"weeklyReports": r.checked("weeklyReports"),
	})
}

func saveContent(r *request) error {
	values := map[string]any{
		"defaultAssetVisibility": r.text("settings.defaultAssetVisibility"),
		"retentionDays":          r.number("settings.retentionDays"),
		"enableVersioning":       r.checked("enableVersioning"),
	}
	// Without the feature these controls are hidden, and what was chosen is kept for an upgrade.
	if r.req.PostForm.Has("settings.watermarkText") {
		values["enableWatermark"], values["watermarkText"] = r.checked("enableWatermark"), r.text("settings.watermarkText")
	}
	return r.saveSettings(values)
}

func saveSecurity(r *request) error {
	values := map[string]any{
		"requireMfa": r.checked("requireMfa"), "defaultUserRole": r.text("settings.defaultUserRole"),
		"ipWhitelist": r.list("settings.ipWhitelist"), "allowedDomains": r.list("settings.allowedDomains"),
	}
	if r.checked("assets") {
		values["allowPublicSharing"] = r.checked("allowPublicSharing")
	}
	return r.saveSettings(values)
}

func saveBranding(r *request) error {
	_, err := r.Organizations.SetBranding(r, r.call, r.org, api.BrandingRequest{
		LogoURL: api.Some(r.text("logo_url")), PrimaryColor: api.Some(r.text("primary_color")),
		SecondaryColor: api.Some(r.text("secondary_color")), CustomDomain: api.Some(r.text("custom_domain")),
	})
	return r.done(err, "Branding saved.")
}

func deleteOrganization(r *request) error {
	if r.text("name") != strings.TrimSpace(r.Org.Name) {
		return fault.Field("name", "is not the organization's name")
	}
	_, err := r.Organizations.Delete(r, r.call, r.org)
	return r.doneAt(pathOf("home"), err, r.Org.Name+" has been deleted.")
}

func showCaps(r *request) error {
	thresholds := make([]string, len(r.actor.Policy.AlertThresholds))
	for i, threshold := range r.actor.Policy.AlertThresholds {
		thresholds[i] = strconv.Itoa(threshold)
	}
	caps, err := r.capTable()
	return r.render("caps", struct {
		api.QuotaPolicy
		Caps       limitTable
		Thresholds []string
	}{r.actor.Policy, caps, thresholds}, err)
}

// capTable is the limits that the organization uses, each with its own cap on that.
func (r *request) capTable() (limitTable, error) {
	totals, err := r.totalsInUse()
	if err != nil {
		return limitTable{}, err
	}
	caps, err := r.Allocations.LevelQuotas(r, r.call, r.org, api.LevelCap)
	if err != nil {
		return limitTable{}, err
	}
	quotas := caps.Quotas
	for _, q := range totals {
		if !slices.ContainsFunc(caps.Quotas, func(capped api.ScopeQuota) bool { return capped.Key == q.Key }) {
			q.Configured, q.State, q.Assignments, q.Pinned = nil, "", nil, false // those are the custom limit's
			quotas = append(quotas, q)
		}
	}
	slices.SortFunc(quotas, func(a, b api.ScopeQuota) int { return r.byProminence(a.Key, b.Key) })
	rows := make([]*limitRow, len(quotas))
	for i, q := range quotas {
		rows[i] = r.rowAt(api.LevelCap, q)
	}
	table, err := r.tableAt(api.LevelCap, rows)
	r.offerNew(&table, api.LevelCap, quota.Place{})
	return table, err
}

func savePolicy(r *request) error {
	req := api.QuotaPolicyRequest{
		AdminsManageQuotas: new(r.checked("admins")), DepartmentAdminsManageQuotas: new(r.checked("department_admins")),
		ProjectAdminsManageQuotas: new(r.checked("project_admins")), StrictAllocation: new(r.checked("strict")),
		AlertThresholds: []int{},
	}
	for _, word := range r.list("alert_thresholds") {
		threshold, err := strconv.Atoi(strings.TrimSuffix(word, "%"))
		if err != nil {
			return fault.Field("alert_thresholds", "must be percentages, such as 80, 95, 100")
		}
		req.AlertThresholds = append(req.AlertThresholds, threshold)
	}
	_, err := r.Allocations.SetPolicy(r, r.call, r.org, req)
	return r.done(err, "Policy saved.")
}

func showOwnPlan(r *request) error {
	d := struct {
		Plan     api.OrganizationPlan
		Period   api.BillingPeriod
		Limits   limitTable
		Features []api.Feature
	}{Features: r.featuresOn(r.Org.Features)}
	limits, err := r.limitsInUse()
	if !r.storesFiles(limits) { // every plan has this one unless it turns it off
		d.Features = slices.DeleteFunc(d.Features, func(f api.Feature) bool { return f == api.FeatureFileUploads })
	}
	var reads [3]error
	d.Plan, reads[0] = r.Organizations.Plan(r, r.call, r.org)
	d.Period, reads[1] = r.Organizations.Period(r, r.call, r.org)
	d.Limits, reads[2] = r.keyTable(quota.Place{})
	return r.render("own-plan", d, err, cmp.Or(reads[:]...))
}
