package console

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/phrase"
)

// catalogPages edit what can be counted and turned on: quota keys and features.
func catalogPages() []page {
	return []page{
		{path: "/platform/quota-keys", allow: access.Platform, show: showQuotaKeys, actions: actions{"key": saveQuotaKey}},
		{path: "/platform/features", allow: access.Platform, show: showFeatures, actions: actions{"feature": saveFeature}},
	}
}

// quotaKeyRow is a quota key with its form, which for a new key is empty.
type quotaKeyRow struct {
	api.QuotaKey
	NeedsProject, NeedsUser bool
}

// Prices writes the key's costs as they are typed: "credits 0.003".
func (row quotaKeyRow) Prices() string {
	var prices []string
	for _, key := range slices.Sorted(maps.Keys(row.Costs)) {
		prices = append(prices, string(key)+" "+row.Costs[key])
	}
	return strings.Join(prices, ", ")
}

// prices is the inverse of [quotaKeyRow.Prices].
func (r *request) prices(name string) map[api.Key]string {
	costs := map[api.Key]string{}
	for pair := range slices.Chunk(r.list(name), 2) {
		if len(pair) < 2 {
			r.invalid(name, "must be pairs of a quota key and a price, such as credits 0.003")
			break
		}
		costs[api.Key(pair[0])] = pair[1]
	}
	return costs
}

func showQuotaKeys(r *request) error {
	list, err := r.Allocations.Keys(r, r.call, unpaged)
	var own, builtIn []quotaKeyRow
	for _, key := range list.QuotaKeys {
		row := quotaKeyRow{
			*key, slices.Contains(key.Requires, api.ScopeProject), slices.Contains(key.Requires, api.ScopeUser),
		}
		switch {
		case !r.matches(string(key.Key), r.Names().Key(key.Key)):
		case key.BuiltIn:
			builtIn = append(builtIn, row)
		default:
			own = append(own, row)
		}
	}
	rows, part := pageOf(append(own, builtIn...), r.paging())
	return r.render("quota-keys", struct {
		Rows []quotaKeyRow
		New  quotaKeyRow
		Page api.Page
	}{Rows: rows, Page: part}, err)
}

func saveQuotaKey(r *request) error {
	name := posted[api.Key](r, "target")
	if name == "" {
		name = posted[api.Key](r, "key")
		if _, err := r.Allocations.Key(r, r.call, name); !fault.Is(err, fault.NotFound) {
			return cmp.Or(err, error(fault.Field("key", "is the name of another quota key")))
		}
	}
	var requires api.Requirements
	for _, scope := range []api.ScopeKind{api.ScopeProject, api.ScopeUser} {
		if r.checked("requires." + string(scope)) {
			requires = append(requires, scope)
		}
	}
	kind, period, _ := strings.Cut(r.text("kind"), "/")
	req := api.QuotaKeyRequest{
		Kind: api.KeyKind(kind), Period: api.Period(period),
		Entitlement: api.Some(posted[api.Entitlement](r, "entitlement")),
		Regions:     api.Some(r.list("regions")), Requires: api.Some(requires),
		MaxPerOrganization: optional(r.amount("max_per_organization", name)),
		MaxPerUser:         optional(r.amount("max_per_user", name)),
		DisplayName:        api.Some(r.text("display_name")), Unit: api.Some(r.text("unit")),
		Observe: api.Some(r.checked("observe")), Costs: api.Some(r.prices("costs")),
	}
	if r.inputErr != nil {
		return r.inputErr
	}
	_, err := r.Allocations.PutKey(r, r.call, name, req)
	return r.done(atField(err, "costs.", "costs"), cmp.Or(r.text("display_name"), phrase.Names{}.Key(name))+" saved.")
}

func showFeatures(r *request) error {
	plans, err := r.plans()
	if err != nil {
		return err
	}
	type row struct {
		api.FeatureDefinition
		// Plans are the display names of those that turn it on.
		Plans []string
	}
	list, err := r.Allocations.Features(r, r.call, unpaged)
	var own, builtIn []row
	for _, feature := range list.Features {
		shown := row{FeatureDefinition: *feature}
		for _, plan := range plans {
			if plan.Features[feature.Feature] {
				shown.Plans = append(shown.Plans, plan.DisplayName)
			}
		}
		if feature.BuiltIn {
			builtIn = append(builtIn, shown)
		} else {
			own = append(own, shown)
		}
	}
	rows, part := pageOf(append(own, builtIn...), r.paging())
	return r.render("features", struct {
		Rows []row
		Page api.Page
	}{rows, part}, err)
}

func saveFeature(r *request) error {
	_, err := r.Allocations.PutFeature(r, r.call, api.Feature(cmp.Or(r.text("target"), r.text("feature"))),
		api.FeatureRequest{DisplayName: api.Some(r.text("display_name"))})
	return r.done(err, "Feature saved.")
}
