package console

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
)

// planPages edit the plans.
func planPages() []page {
	return []page{
		{path: "/platform/plans", allow: access.Platform, show: showPlans, actions: actions{"create": createPlan}},
		{path: "/platform/plans/{id}", allow: access.Platform, show: showPlan, actions: actions{"plan": savePlan}},
	}
}

func showPlans(r *request) error {
	plans, err := r.plans()
	shown, part := pageOf(plans, r.paging())
	return r.render("plans", struct {
		Plans []*api.Plan
		Page  api.Page
	}{shown, part}, err)
}

// FeaturesOf names the features that a plan turns on.
func (r *request) FeaturesOf(plan *api.Plan) (names []string) {
	for _, feature := range r.featuresOn(plan.Features) {
		names = append(names, r.Names().Feature(feature))
	}
	return names
}

// createPlan makes an empty plan, where the API would give it default limits and file uploads.
func createPlan(r *request) error {
	name := posted[api.PlanName](r, "plan")
	if _, err := r.Allocations.Plan(r, r.call, name); !fault.Is(err, fault.NotFound) {
		return cmp.Or(err, error(fault.Field("plan", "is the ID of another plan")))
	}
	_, err := r.Allocations.PutPlan(r, r.call, name, api.PlanRequest{
		DisplayName: new(r.text("display_name")), Limits: map[api.Key]api.Limit{},
		Features: map[api.Feature]*bool{api.FeatureFileUploads: new(false)},
	})
	return r.doneAt(pathOf("platform", "plans", name), err, "Plan created. Now add its limits.")
}

// planLimit is all that a plan says of one limit, as it is typed.
type planLimit struct {
	Name                                api.Key
	Key                                 *api.QuotaKey
	Limit, PerMember, Overage, Rollover string
	// Needs is the feature that the key needs, if the plan has that off.
	Needs api.Feature
}

// Metered reports whether the limit can have overage.
func (l planLimit) Metered() bool { return l.Key.Kind == api.Metered && l.Name == l.Key.Key }

// Resets reports whether the limit can roll over.
func (l planLimit) Resets() bool { return l.Metered() && l.Key.Period != api.Lifetime }

func (r *request) planLimits(plan *api.Plan) (rows []planLimit) {
	names := slices.Collect(maps.Keys(plan.Overage))
	for _, amounts := range []map[api.Key]int64{plan.Limits, plan.MemberLimits, plan.Rollover} {
		names = slices.AppendSeq(names, maps.Keys(amounts))
	}
	slices.SortFunc(names, r.byProminence)
	for _, name := range slices.Compact(names) {
		typed := func(amounts map[api.Key]int64) string {
			if n, named := amounts[name]; named {
				return exact(name, n)
			}
			return ""
		}
		row := planLimit{
			Name: name, Key: r.key(name), Limit: typed(plan.Limits), PerMember: typed(plan.MemberLimits),
			Overage: exactLimit(name, plan.Overage[name]), Rollover: typed(plan.Rollover),
		}
		if !plan.Features[row.Key.Feature] {
			row.Needs = row.Key.Feature
		}
		rows = append(rows, row)
	}
	return rows
}

func showPlan(r *request) error {
	plan, err := r.Allocations.Plan(r, r.call, pathID[api.PlanName](r))
	if err != nil {
		return err
	}
	d := struct {
		api.Plan
		Price        string
		Rows         []planLimit
		On           []api.Feature
		Keys, Others []option
	}{
		Plan: *plan, Rows: r.planLimits(plan), On: r.featuresOn(plan.Features),
		Keys: r.limitOptions(r.keysWhere(func(*api.QuotaKey) bool { return true })),
	}
	if plan.MonthlyPriceCents != nil {
		d.Price = strings.TrimPrefix(dollars(*plan.MonthlyPriceCents), "$")
	}
	d.Others, err = r.otherFeatures(d.On)
	return r.render("plan", d, err)
}

var priceShape = regexp.MustCompile(`^\$?([\d,]{1,15})(?:\.(\d\d))?$`)

// price reads dollars, and returns cents.
func (r *request) price(name string) *int64 {
	if r.text(name) == "" {
		return nil
	}
	if parts := priceShape.FindStringSubmatch(r.text(name)); parts != nil {
		if whole, err := parseAmount("", parts[1]); err == nil {
			cents, _ := strconv.ParseInt(parts[2], 10, 64) // none is 0
			return new(whole*100 + cents)
		}
	}
	r.invalid(name, "must be a price in dollars, such as 49 or 49.90")
	return nil
}

// savePlan changes what the form shows. The rest of the plan is kept.
func savePlan(r *request) error {
	req := api.PlanRequest{
		DisplayName: new(r.text("display_name")), IsActive: new(r.checked("is_active")),
		MonthlyPriceCents: optional(r.price("monthly_price_cents")), Features: map[api.Feature]*bool{},
		Limits: map[api.Key]api.Limit{}, MemberLimits: map[api.Key]api.Limit{}, Overage: map[api.Key]api.Limit{},
		Rollover: map[api.Key]api.Limit{},
	}
	parts := map[string]map[api.Key]api.Limit{
		"limits": req.Limits, "member_limits": req.MemberLimits, "overage": req.Overage, "rollover": req.Rollover,
	}
	for _, field := range slices.Sorted(maps.Keys(r.req.PostForm)) {
		if part, name, _ := strings.Cut(field, "."); parts[part] != nil {
			parts[part][api.Key(name)] = r.limit(field, api.Key(name))
		}
	}
	added := ""
	if key, part := posted[api.Key](r, "key"), r.text("part"); key != "" && parts[part] != nil {
		name := r.inWindow(key, r.text("window"))
		parts[part][name], added = r.limit("limit", name), part+"."+string(name)
		if !r.checked("limit") {
			r.invalid("limit", "is required")
		}
	} else if r.checked("limit") {
		r.invalid("key", "is required")
	}
	// A box that is not ticked posts nothing, so the form lists the features that it showed.
	for _, feature := range r.req.PostForm["feature"] {
		req.Features[api.Feature(feature)] = new(r.checked("features." + feature))
	}
	for _, feature := range append(r.list("add_feature"), r.list("features")...) {
		req.Features[api.Feature(feature)] = new(true)
	}
	if r.inputErr != nil {
		return r.inputErr
	}
	_, err := r.Allocations.PutPlan(r, r.call, pathID[api.PlanName](r), req)
	if added != "" {
		err = atField(err, added, "limit")
	}
	return r.done(err, "Plan saved. It applies from the next request of every organization on it.")
}
