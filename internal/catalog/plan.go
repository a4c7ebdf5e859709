package catalog

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/suggest"
)

var nameShape = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$`)

// checkName checks the name of a plan, quota key, feature or region.
func checkName[S ~string](field string, name S) error {
	if !nameShape.MatchString(string(name)) {
		return fault.Field(field,
			"has the name %q; a name is 1 to 64 letters, digits, dots, dashes or underscores, and starts with a letter or digit", name)
	}
	return nil
}

// RevisePlan returns a plan as a request leaves it, or as it creates it. It stores nothing.
func (s *Snapshot) RevisePlan(name api.PlanName, req api.PlanRequest, now time.Time) (api.Plan, error) {
	plan := api.Plan{
		Name: name, DisplayName: string(name), Limits: map[api.Key]int64{}, Features: builtInFeatures(false),
		IsActive: true, CreatedAt: now,
	}
	if current := s.Plans[name]; current != nil {
		plan = *current
	} else if req.Limits == nil {
		plan.Limits = defaultLimits()
	}
	if req.DisplayName != nil {
		plan.DisplayName = *req.DisplayName
	}
	if req.IsActive != nil {
		plan.IsActive = *req.IsActive
	}
	if req.MonthlyPriceCents.Set {
		plan.MonthlyPriceCents = req.MonthlyPriceCents.Value
	}
	if err := s.reviseLimits(&plan, req); err != nil {
		return plan, err
	}
	var err error
	plan.Features, err = ReviseFeatures(plan.Features, req.Features)
	return plan, cmp.Or(err, checkName("plan", name), fault.CheckName("display_name", plan.DisplayName),
		fault.CheckOptionalAmount("monthly_price_cents", plan.MonthlyPriceCents))
}

func (s *Snapshot) reviseLimits(plan *api.Plan, req api.PlanRequest) (err error) {
	plan.Limits, err = s.reviseAmounts("limits", plan.Limits, req.Limits, func(l quota.LimitKey, v api.Limit) string {
		if v.IsUnlimited() && l.Key.Entitlement != "" {
			return "needs a number: a plan grants a key with an entitlement by limiting it"
		}
		return ""
	})
	if err != nil {
		return err
	}
	if plan.Limits == nil {
		plan.Limits = map[api.Key]int64{}
	}
	plan.MemberLimits, err = s.reviseAmounts("member_limits", plan.MemberLimits, req.MemberLimits,
		func(l quota.LimitKey, _ api.Limit) string {
			if l.Name == api.KeyUsers {
				return "is counted for the organization as a whole"
			}
			return ""
		})
	if err != nil {
		return err
	}
	plan.Rollover, err = s.reviseAmounts("rollover", plan.Rollover, req.Rollover, func(l quota.LimitKey, v api.Limit) string {
		switch {
		case l.Key.Kind != api.Metered || l.Window != "" || l.Key.Period == api.Lifetime:
			return "must be a metered key that resets, without a window"
		case v.IsUnlimited():
			return "needs a number; to roll over all that is unused, give the allowance"
		}
		return ""
	})
	if err != nil {
		return err
	}
	plan.Overage, err = s.ReviseOverage(plan.Overage, req.Overage)
	return err
}

// reviseAmounts returns a copy of some of a plan's numbers with changes applied, or nil if none is left.
// objection says what is wrong with one change, if anything is.
func (s *Snapshot) reviseAmounts(
	field string, amounts map[api.Key]int64, changes map[api.Key]api.Limit, objection func(quota.LimitKey, api.Limit) string,
) (map[api.Key]int64, error) {
	for _, name := range slices.Sorted(maps.Keys(changes)) {
		if _, err := s.Limit(field+"."+string(name), name); err != nil {
			return nil, err
		}
	}
	limits, values, err := s.Limits(field, changes)
	if err != nil {
		return nil, err
	}
	revised := map[api.Key]int64{}
	maps.Copy(revised, amounts)
	for _, limit := range limits {
		at, value := field+"."+string(limit.Name), values[limit.Name]
		if problem := objection(limit, value); problem != "" && !value.Inherits() {
			return nil, fault.Field(at, "%s", problem)
		}
		n, limited := value.Amount()
		if err := fault.CheckAmount(at, n); err != nil {
			return nil, err
		}
		delete(revised, limit.Name)
		if limited {
			revised[limit.Name] = n
		}
	}
	for _, limit := range limits {
		if windowsOf(revised, limit.Key.Key) > api.MaxWindows {
			return nil, fault.Field(field, "may have at most %d windows for %s", api.MaxWindows, limit.Key.Key)
		}
	}
	if len(revised) == 0 {
		return nil, nil
	}
	return revised, nil
}

// ReviseOverage returns a copy of the overage of a plan or an envelope with changes applied, or nil if none is left.
func (s *Snapshot) ReviseOverage(overage, changes map[api.Key]api.Limit) (map[api.Key]api.Limit, error) {
	revised := map[api.Key]api.Limit{}
	maps.Copy(revised, overage)
	for _, name := range slices.Sorted(maps.Keys(changes)) {
		field, value := "overage."+string(name), changes[name]
		limit, err := s.Limit(field, name)
		if err != nil {
			return nil, err
		}
		if limit.Key.Kind != api.Metered || limit.Window != "" {
			return nil, fault.Field(field, "must be a metered key, without a window")
		}
		n, _ := value.Amount()
		if err := fault.CheckAmount(field, n); err != nil {
			return nil, err
		}
		revised[name] = value
	}
	maps.DeleteFunc(revised, func(_ api.Key, value api.Limit) bool { return value.Inherits() })
	if len(revised) == 0 {
		return nil, nil
	}
	return revised, nil
}

// ReviseFeatures returns a copy of features with changes applied. A nil change removes the flag.
func ReviseFeatures(features map[api.Feature]bool, changes map[api.Feature]*bool) (map[api.Feature]bool, error) {
	revised := map[api.Feature]bool{}
	maps.Copy(revised, features)
	for feature, on := range changes {
		if err := checkName("features."+string(feature), feature); err != nil {
			return nil, err
		}
		if _, stored := features[feature]; !stored && on != nil {
			if err := checkSpelling(feature); err != nil {
				return nil, err
			}
		}
		delete(revised, feature)
		if on != nil {
			revised[feature] = *on
		}
	}
	return revised, nil
}

// checkSpelling refuses a misspelling of a built-in feature, which would be kept as a flag of the product's own and turn
// nothing on or off. A name with punctuation follows another convention, so it is the product's.
func checkSpelling(feature api.Feature) error {
	meant, slip := suggest.Misspelt(feature, slices.Collect(maps.Keys(builtInFeatures(false))))
	if !slip || strings.ContainsAny(string(feature), "._-") {
		return nil
	}
	return fault.Field("features."+string(feature), "is not a built-in feature; did you mean %s?", meant)
}

// SavePlan stores a plan, after [Snapshot.Advance].
func (s *Snapshot) SavePlan(tx *db.Tx, plan api.Plan, now time.Time) {
	tx.Queue(`INSERT INTO plans (name, definition, revisions) VALUES ($1, $2, $3)
		ON CONFLICT (name) DO UPDATE SET definition = excluded.definition, revisions = excluded.revisions`,
		plan.Name, db.JSON(plan), db.JSON(s.revisionsAfter(plan, now)))
}
