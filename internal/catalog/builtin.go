package catalog

import (
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/db"
)

func builtInKeys() map[api.Key]*api.QuotaKey {
	keys := map[api.Key]*api.QuotaKey{}
	define := func(kind api.KeyKind, period api.Period, names ...api.Key) {
		for _, name := range names {
			keys[name] = &api.QuotaKey{Key: name, Kind: kind, Period: period, BuiltIn: true}
		}
	}
	define(api.Held, "", api.KeyUsers, api.KeyStorageBytes, api.KeyAssets, api.KeyAssetGroups, api.KeyColorPalettes,
		api.KeyFontFamilies, api.KeyPages, api.KeySpreadsheets, api.KeyAllocations)
	define(api.Metered, api.Month, api.KeyCredits, api.KeySpendCents, api.KeyUploads, api.KeyDownloads, api.KeyAPICalls)
	define(api.PerRequest, "", api.KeyFileSizeBytes)
	keys[api.KeyStorageBytes].Feature = api.FeatureFileUploads
	keys[api.KeyUploads].Feature = api.FeatureFileUploads
	keys[api.KeyColorPalettes].Feature = api.FeatureColorPalettes
	keys[api.KeyFontFamilies].Feature = api.FeatureFontManagement
	return keys
}

// BuiltIn reports whether every catalog has a key.
func BuiltIn(name api.Key) bool { return builtInKeys()[name] != nil }

// defaultLimits are those of a plan that is created without any.
func defaultLimits() map[api.Key]int64 {
	return map[api.Key]int64{
		api.KeyUsers: 10, api.KeyAssets: 1000, api.KeyAssetGroups: 50,
		api.KeyStorageBytes: 10 * api.GB, api.KeyFileSizeBytes: 100 * api.MB,
	}
}

// builtInFeatures returns every built-in feature turned on or off, with uploads always on.
func builtInFeatures(on bool) map[api.Feature]bool {
	return map[api.Feature]bool{
		api.FeatureFileUploads: true, api.FeatureCustomS3: on, api.FeaturePasswordProtectedSharing: on,
		api.FeatureColorPalettes: on, api.FeatureFontManagement: on, api.FeatureAdvancedAnalytics: on,
		api.FeatureAPIAccess: on, api.FeatureCustomBranding: on, api.FeatureSSOIntegration: on,
		api.FeatureWatermarking: on, api.FeatureBulkOperations: on,
	}
}

// Seed stores the built-in plans in a catalog that has no plans yet.
func (s *Snapshot) Seed(tx *db.Tx, now time.Time) error {
	if len(s.Plans) > 0 {
		return nil
	}
	if err := s.Advance(tx); err != nil {
		return err
	}
	team := builtInFeatures(true)
	team[api.FeatureSSOIntegration] = false
	for _, plan := range []api.Plan{
		{Name: "free", DisplayName: "Free", Limits: map[api.Key]int64{api.KeyUsers: 5}, Features: builtInFeatures(false)},
		{Name: "family", DisplayName: "Family", Limits: map[api.Key]int64{api.KeyUsers: 6}, Features: builtInFeatures(false)},
		{Name: "team", DisplayName: "Team", Limits: map[api.Key]int64{api.KeyUsers: 25}, Features: team},
		{Name: "enterprise", DisplayName: "Enterprise", Limits: map[api.Key]int64{}, Features: builtInFeatures(true)},
	} {
		plan.IsActive, plan.CreatedAt = true, now
		s.SavePlan(tx, plan, now)
	}
	return nil
}
