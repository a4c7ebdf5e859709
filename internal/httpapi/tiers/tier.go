package tiers

import (
	"encoding/json"
	"math"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/httpapi/edge"
	"github.com/tenantry/tenantry/internal/org"
)

// tierLimits are an organization's effective limits. Null is unlimited.
type tierLimits struct {
	MaxUsers         *int64   `json:"maxUsers"`
	MaxAssets        *int64   `json:"maxAssets"`
	MaxStorageGB     *float64 `json:"maxStorageGB"`
	MaxFileSizeMB    *float64 `json:"maxFileSizeMB"`
	MaxAssetGroups   *int64   `json:"maxAssetGroups"`
	MaxColorPalettes *int64   `json:"maxColorPalettes"`
	MaxFontFamilies  *int64   `json:"maxFontFamilies"`
}

func limitsOf(limits map[api.Key]*int64) tierLimits {
	return tierLimits{
		MaxUsers: limits[api.KeyUsers], MaxAssets: limits[api.KeyAssets], MaxAssetGroups: limits[api.KeyAssetGroups],
		MaxStorageGB:     inUnits(limits[api.KeyStorageBytes], api.GB),
		MaxFileSizeMB:    inUnits(limits[api.KeyFileSizeBytes], api.MB),
		MaxColorPalettes: limits[api.KeyColorPalettes], MaxFontFamilies: limits[api.KeyFontFamilies],
	}
}

func inUnits(n *int64, unit int64) *float64 {
	if n == nil {
		return nil
	}
	// The shortest decimal that stands for these bytes, so that 0.1 reads back as 0.1.
	exact := float64(*n) / float64(unit)
	if short := math.Round(exact*1000) / 1000; int64(short*float64(unit)) == *n {
		return &short
	}
	return &exact
}

// TierOverrides are the envelope and the feature overrides. In a request an absent one is kept.
type TierOverrides struct {
	MaxUsers         override              `json:"maxUsers,omitzero"`
	MaxAssets        override              `json:"maxAssets,omitzero"`
	MaxStorageGB     override              `json:"maxStorageGB,omitzero"`
	MaxFileSizeMB    override              `json:"maxFileSizeMB,omitzero"`
	MaxAssetGroups   override              `json:"maxAssetGroups,omitzero"`
	MaxColorPalettes override              `json:"maxColorPalettes,omitzero"`
	MaxFontFamilies  override              `json:"maxFontFamilies,omitzero"`
	Features         map[api.Feature]*bool `json:"features,omitempty"`
}

// override is an [api.Limit] in its field's unit, so it may have a fraction.
type override struct{ json.RawMessage }

func (override) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Description: `"unlimited" lifts the tier's limit; null returns to it.`,
		Extensions: map[string]any{"oneOf": []any{
			map[string]any{
				"type": "number", "minimum": 0,
			}, map[string]any{"type": "null"}, map[string]any{"const": "unlimited"},
		}}}
}

// overrideField ties a field of [TierOverrides] to its quota key.
type overrideField struct {
	name  string
	value *override
	key   api.Key
	unit  int64
}

func (o *TierOverrides) fields() []overrideField {
	return []overrideField{
		{"maxUsers", &o.MaxUsers, api.KeyUsers, 1},
		{"maxAssets", &o.MaxAssets, api.KeyAssets, 1},
		{"maxStorageGB", &o.MaxStorageGB, api.KeyStorageBytes, api.GB},
		{"maxFileSizeMB", &o.MaxFileSizeMB, api.KeyFileSizeBytes, api.MB},
		{"maxAssetGroups", &o.MaxAssetGroups, api.KeyAssetGroups, 1},
		{"maxColorPalettes", &o.MaxColorPalettes, api.KeyColorPalettes, 1},
		{"maxFontFamilies", &o.MaxFontFamilies, api.KeyFontFamilies, 1},
	}
}

// limits returns the limits that a request names.
func (o *TierOverrides) limits() (map[api.Key]api.Limit, error) {
	limits := map[api.Key]api.Limit{}
	for _, field := range o.fields() {
		if field.value.RawMessage == nil {
			continue
		}
		limit, err := field.read()
		if err != nil {
			return nil, err
		}
		limits[field.key] = limit
	}
	return limits, nil
}

func (f overrideField) read() (limit api.Limit, err error) {
	var number *float64
	if json.Unmarshal(f.value.RawMessage, &number) != nil || number == nil {
		if limit.UnmarshalJSON(f.value.RawMessage) == nil {
			return limit, nil
		}
	} else if n := *number * float64(f.unit); n >= 0 && n <= api.MaxAmount && (f.unit > 1 || n == math.Trunc(n)) {
		return api.LimitOf(int64(n)), nil
	}
	kind := "a number"
	if f.unit == 1 {
		kind = "an integer"
	}
	return limit, fault.Field("tierOverrides."+f.name, `must be %s from 0 to %d, null or "unlimited"`, kind,
		api.MaxAmount/f.unit)
}

func (f overrideField) write(limit api.Limit) {
	var value any = limit
	if n, ok := limit.Amount(); ok {
		value = inUnits(&n, f.unit)
	}
	f.value.RawMessage, _ = json.Marshal(value) // a limit and a finite number always marshal
}

func overridesOf(overrides api.Overrides) TierOverrides {
	o := TierOverrides{Features: map[api.Feature]*bool{}}
	for _, field := range o.fields() {
		if limit, set := overrides.Limits[field.key]; set {
			field.write(limit)
		}
	}
	for feature, on := range overrides.Features {
		o.Features[feature] = &on
	}
	return o
}

// Tier is an organization's plan, with its overrides applied.
type Tier struct {
	ID              api.PlanName         `json:"id"`
	Name            api.PlanName         `json:"name"`
	DisplayName     string               `json:"displayName"`
	Limits          tierLimits           `json:"limits"`
	Features        map[api.Feature]bool `json:"features"`
	TierOverrides   TierOverrides        `json:"tierOverrides"`
	MonthlyPriceUSD *float64             `json:"monthlyPriceUSD"`
	IsActive        bool                 `json:"isActive"`
	CreatedAt       time.Time            `json:"createdAt"`
}

func tierOf(p api.OrganizationPlan) Tier {
	return Tier{
		ID: p.Plan.Name, Name: p.Plan.Name, DisplayName: p.Plan.DisplayName, Limits: limitsOf(p.Limits),
		Features:      p.Features,
		TierOverrides: overridesOf(p.Overrides), MonthlyPriceUSD: inUnits(p.Plan.MonthlyPriceCents, 100),
		IsActive: p.Plan.IsActive, CreatedAt: p.Plan.CreatedAt,
	}
}

func (s routes) tier(c *edge.Context, _ *edge.None) (Tier, error) {
	plan, err := s.orgs.Plan(c, c.Call, c.Organization)
	return tierOf(plan), err
}

func (s routes) limits(c *edge.Context, _ *edge.None) (tierLimits, error) {
	plan, err := s.orgs.Plan(c, c.Call, c.Organization)
	return limitsOf(plan.Limits), err
}

// tierRequest changes an organization's tier, its overrides, or both.
type tierRequest struct {
	TierID        api.PlanName   `json:"tierId,omitempty" doc:"A plan's name. Without it, only the overrides change."`
	Tier          api.PlanName   `json:"tier,omitempty" doc:"Another name for tierId."`
	TierOverrides *TierOverrides `json:"tierOverrides,omitempty"`
	DryRun        bool           `json:"dryRun,omitempty" doc:"Changes nothing, and lists what the tier would put over its limit."`
}

// tierChange is the tier after a change, with what the change does. Nothing over its limit is evicted.
type tierChange struct {
	Tier
	TierID         api.PlanName  `json:"tierId" doc:"The tier that was asked for. In a dry run, the other fields are of the current one."`
	PreviousTierID api.PlanName  `json:"previousTierId"`
	DryRun         bool          `json:"dryRun"`
	OverLimit      []tierExcess  `json:"overLimit"`
	FeaturesLost   []api.Feature `json:"featuresLost"`
}

// tierExcess is a quota key whose use is over its limit on the new tier.
type tierExcess struct {
	Key   api.Key `json:"key" doc:"A quota key. Storage is in bytes here."`
	Limit *int64  `json:"limit"`
	Used  int64   `json:"used"`
}

func (s routes) setTier(c *edge.Context, in *edge.Body[tierRequest]) (tierChange, error) {
	b := in.Body
	plan, err := either("tierId", b.TierID, "tier", b.Tier)
	if err != nil {
		return tierChange{}, err
	}
	req := org.PlanAndOverrides{ChangePlanRequest: api.ChangePlanRequest{Plan: plan, DryRun: b.DryRun}}
	if o := b.TierOverrides; o != nil {
		req.Features, req.SentBack = o.Features, true
		if req.Limits, err = o.limits(); err != nil {
			return tierChange{}, err
		}
	} else if req.Plan == "" {
		return tierChange{}, fault.Field("tierId", "is required, unless tierOverrides is sent")
	}
	result, err := s.orgs.SetPlanAndOverrides(c, c.Call, c.Organization, req)
	change := result.Change
	return tierChange{
		Tier: tierOf(result.Plan), TierID: change.Plan, PreviousTierID: change.PreviousPlan, DryRun: change.DryRun,
		FeaturesLost: change.FeaturesLost,
		OverLimit:    each(change.OverLimit, func(q api.Quota) tierExcess { return tierExcess{q.Key, q.Limit, q.Used} }),
	}, err
}
