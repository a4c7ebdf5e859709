package catalog

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/fault"
)

// Define returns the catalog with each plan, key and feature of a document in place of its namesake. It
// stores nothing. An error's field is its path in the document, such as plans.team.limits.users.
func (s *Snapshot) Define(document api.Catalog, now time.Time) (*Snapshot, error) {
	next := *s
	next.Keys, next.Plans = maps.Clone(s.Keys), map[api.PlanName]*api.Plan{}
	for _, name := range slices.Sorted(maps.Keys(document.QuotaKeys)) {
		key, err := s.defineKey(name, document.QuotaKeys[name])
		if err != nil {
			return nil, atPath("quota_keys."+string(name), err)
		}
		next.Keys[name] = &key
	}
	next.Features = maps.Clone(s.Features)
	for _, name := range slices.Sorted(maps.Keys(document.Features)) {
		req := document.Features[name]
		req.DisplayName.Set = true
		feature, err := s.ReviseFeature(name, req)
		if err != nil {
			return nil, atPath("features."+string(name), err)
		}
		next.Features[name] = &feature
	}
	// next has no plans yet, so each is made afresh, and may use the document's keys.
	plans := maps.Clone(s.Plans)
	for _, name := range slices.Sorted(maps.Keys(document.Plans)) {
		plan, err := next.RevisePlan(name, document.Plans[name], now)
		if err != nil {
			return nil, atPath("plans."+string(name), err)
		}
		if current := s.Plans[name]; current != nil {
			plan.CreatedAt = current.CreatedAt
		}
		plans[name] = &plan
	}
	next.Plans = plans
	for _, name := range slices.Sorted(maps.Keys(document.QuotaKeys)) {
		if err := next.CheckReferences(next.Keys[name]); err != nil {
			return nil, atPath("quota_keys."+string(name), err)
		}
	}
	return &next, nil
}

// defineKey is [Snapshot.ReviseKey], but clears the fields that the request leaves out. A built-in key keeps its kind
// and period.
func (s *Snapshot) defineKey(name api.Key, req api.QuotaKeyRequest) (api.QuotaKey, error) {
	if current := s.Keys[name]; req.Kind == "" && (current == nil || !current.BuiltIn) {
		return api.QuotaKey{}, fault.Field("kind", "is required: held, metered or per_request")
	}
	if req.Kind == api.Metered && req.Period == "" {
		req.Period = api.Month
	}
	req.Entitlement.Set, req.Regions.Set, req.Requires.Set = true, true, true
	req.MaxPerOrganization.Set, req.MaxPerUser.Set = true, true
	req.DisplayName.Set, req.Unit.Set, req.Observe.Set, req.Costs.Set = true, true, true, true
	return s.ReviseKey(name, req)
}

// atPath returns the error of one entry as an error of the document.
func atPath(path string, err error) error {
	cause, ok := fault.Answer(err)
	if !ok {
		return err
	}
	e := *cause
	e.Message = fmt.Sprintf("%s: %s", path, cause.Message)
	e.Errors = []api.FieldError{{Field: path, Message: cause.Message}}
	if len(cause.Errors) > 0 {
		e.Errors[0] = api.FieldError{Field: path + "." + cause.Errors[0].Field, Message: cause.Errors[0].Message}
	}
	return &e
}

// Document returns what [Snapshot.Define] would turn into this catalog. It leaves out the built-in
// keys that have no policy, and the features that are off by default.
func (s *Snapshot) Document() api.Catalog {
	document := api.Catalog{QuotaKeys: map[api.Key]api.QuotaKeyRequest{}, Plans: map[api.PlanName]api.PlanRequest{}}
	for name, key := range s.Keys {
		req := api.QuotaKeyRequest{
			Kind: key.Kind, Period: key.Period,
			Entitlement:        api.Optional[api.Entitlement]{Set: key.Entitlement != "", Value: &key.Entitlement},
			Regions:            api.Optional[[]string]{Set: len(key.Regions) > 0, Value: &key.Regions},
			Requires:           api.Optional[api.Requirements]{Set: len(key.Requires) > 0, Value: &key.Requires},
			MaxPerOrganization: api.Optional[int64]{Set: key.MaxPerOrganization != nil, Value: key.MaxPerOrganization},
			MaxPerUser:         api.Optional[int64]{Set: key.MaxPerUser != nil, Value: key.MaxPerUser},
			DisplayName:        api.Optional[string]{Set: key.DisplayName != "", Value: &key.DisplayName},
			Unit:               api.Optional[string]{Set: key.Unit != "", Value: &key.Unit},
			Observe:            api.Optional[bool]{Set: key.Observe, Value: &key.Observe},
			Costs:              api.Optional[map[api.Key]string]{Set: key.Costs != nil, Value: &key.Costs},
		}
		if !key.BuiltIn || req.Entitlement.Set || req.Regions.Set || req.Requires.Set || req.MaxPerOrganization.Set ||
			req.MaxPerUser.Set || req.DisplayName.Set || req.Unit.Set || req.Observe.Set || req.Costs.Set {
			document.QuotaKeys[name] = req
		}
	}
	document.Features = map[api.Feature]api.FeatureRequest{}
	for name, feature := range s.Features {
		document.Features[name] = api.FeatureRequest{DisplayName: api.Some(feature.DisplayName)}
	}
	defaults := builtInFeatures(false)
	for name, plan := range s.Plans {
		req := api.PlanRequest{
			DisplayName: &plan.DisplayName, IsActive: &plan.IsActive, Limits: asLimits(plan.Limits),
			MemberLimits: asLimits(plan.MemberLimits), Rollover: asLimits(plan.Rollover), Overage: plan.Overage,
			Features:          map[api.Feature]*bool{api.FeatureFileUploads: new(plan.Features[api.FeatureFileUploads])},
			MonthlyPriceCents: api.Optional[int64]{Set: plan.MonthlyPriceCents != nil, Value: plan.MonthlyPriceCents},
		}
		for feature, on := range plan.Features {
			if _, builtIn := defaults[feature]; on || !builtIn {
				req.Features[feature] = &on
			}
		}
		document.Plans[name] = req
	}
	return document
}

func asLimits(amounts map[api.Key]int64) map[api.Key]api.Limit {
	limits := make(map[api.Key]api.Limit, len(amounts))
	for key, n := range amounts {
		limits[key] = api.LimitOf(n)
	}
	return limits
}
