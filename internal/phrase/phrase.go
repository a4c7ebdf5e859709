// Package phrase formats numbers, quota keys and features for people to read. Pages, mail and commands share it, so
// that each thing has the same name everywhere.
package phrase

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/size"
)

// Count writes a number with its thousands marked.
func Count(n int64) string {
	digits := strconv.FormatInt(n, 10)
	for i := len(digits) - 3; i > 0 && digits[i-1] != '-'; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Plural writes a count with the form of a regular noun that fits: "1 row", "2 audit entries".
func Plural[N ~int | ~int64](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	if stem, cut := strings.CutSuffix(noun, "y"); cut && strings.TrimRight(stem, "aeou") == stem {
		noun = stem + "ie"
	}
	return Count(int64(n)) + " " + noun + "s"
}

// unclearSingular matches the units whose singular may not be found by dropping the final s: queries, status, ms.
var unclearSingular = regexp.MustCompile(`([hiosx]e|[isu]|^.?)s$`)

// Counted puts a number before an operator's unit, which is a plural or empty: "5 tokens", "1 token", "1 × queries".
func Counted(number, unit string) string {
	switch {
	case unit == "":
		return number
	case number != "1":
		return number + " " + unit
	case unclearSingular.MatchString(unit):
		return "1 × " + unit
	}
	return "1 " + strings.TrimSuffix(unit, "s")
}

// Amount writes an amount of a key for reading at a glance: a size, if the key counts bytes.
func Amount(key api.Key, n int64) string {
	if size.Counts(key) {
		return size.Round(n)
	}
	return Count(n)
}

var timeUnits = map[byte]string{'s': "second", 'm': "minute", 'h': "hour", 'd': "day"}

// Per writes a window or a period, to follow an amount: "per day", "per 5 hours", "in total".
func Per(window api.Period) string {
	if window == api.Lifetime {
		return "in total"
	}
	n, err := strconv.Atoi(string(window[:max(len(window)-1, 0)]))
	switch {
	case err != nil:
		return "per " + string(window)
	case n == 1:
		return "per " + timeUnits[window[len(window)-1]]
	}
	return "per " + Plural(n, timeUnits[window[len(window)-1]])
}

// builtInKeys gives each key a title and, if it counts things, a singular noun.
var builtInKeys = map[api.Key]struct{ title, noun string }{
	api.KeyUsers: {"Seats", "seat"}, api.KeyStorageBytes: {"Storage", ""}, api.KeyFileSizeBytes: {"File size", ""},
	api.KeyCredits: {"Credits", "credit"}, api.KeySpendCents: {"Spend in cents", "cent"},
	api.KeyAPICalls: {"API calls", "API call"}, api.KeyAssets: {"Assets", "asset"},
	api.KeyAssetGroups: {"Asset groups", "asset group"}, api.KeyColorPalettes: {"Color palettes", "color palette"},
	api.KeyFontFamilies: {"Font families", "font family"}, api.KeyPages: {"Pages", "page"},
	api.KeySpreadsheets: {"Spreadsheets", "spreadsheet"}, api.KeyAllocations: {"Allocations", "allocation"},
	api.KeyUploads: {"Uploads", "upload"}, api.KeyDownloads: {"Downloads", "download"},
	api.KeySharing: {"Shared use", ""},
}

var builtInFeatures = map[api.Feature]string{
	api.FeatureFileUploads: "File uploads", api.FeatureCustomS3: "Own S3 bucket",
	api.FeaturePasswordProtectedSharing: "Password-protected sharing", api.FeatureColorPalettes: "Color palettes",
	api.FeatureFontManagement: "Font management", api.FeatureAdvancedAnalytics: "Advanced analytics",
	api.FeatureAPIAccess: "API access", api.FeatureCustomBranding: "Custom branding",
	api.FeatureSSOIntegration: "Single sign-on", api.FeatureWatermarking: "Watermarking",
	api.FeatureBulkOperations: "Bulk operations",
}

// Names are what a deployment calls its quota keys and features. The zero value knows the built-in ones.
// The maps are shared, and read-only.
type Names struct {
	Keys     map[api.Key]*api.QuotaKey
	Features map[api.Feature]*api.FeatureDefinition
}

// Definition returns the quota key of a limit such as credits/day. For an unknown key, only Key is set.
func (n Names) Definition(limit api.Key) *api.QuotaKey {
	key, _ := limit.Split()
	return cmp.Or(n.Keys[key], &api.QuotaKey{Key: key})
}

// Key names the key in a limit's name: "Credits" for credits/day.
func (n Names) Key(limit api.Key) string {
	key := n.Definition(limit)
	return cmp.Or(key.DisplayName, builtInKeys[key.Key].title, string(key.Key))
}

// Limit names a key with its window, if it has one: "Credits per day".
func (n Names) Limit(limit api.Key) string { return inWindow(n.Key(limit), limit) }

// Quantity is an amount with what it is of: "5 GB of storage", "200 credits", "90 tokens of Large model input".
func (n Names) Quantity(limit api.Key, amount int64) string {
	key, number := n.Definition(limit), Amount(limit, amount)
	name, builtIn := n.Key(limit), builtInKeys[key.Key]
	if name == builtIn.title && name != builtInKeys[api.KeyAPICalls].title {
		name = strings.ToLower(name)
	}
	switch {
	case size.Counts(limit) || key.Key == api.KeySharing:
		return number + " of " + name
	case key.Unit != "" && strings.HasSuffix(strings.ToLower(name), strings.ToLower(key.Unit)):
		return Counted(number, name)
	case key.Unit != "":
		return Counted(number, key.Unit) + " of " + name
	case key.DisplayName != "" && (amount != 1 || !strings.HasSuffix(name, "s")):
		return number + " " + name
	case key.DisplayName == "" && builtIn.noun != "":
		return Plural(amount, builtIn.noun)
	}
	return number + " × " + name
}

// Rate is Quantity with the limit's window, if it has one: "200 credits per day".
func (n Names) Rate(limit api.Key, amount int64) string {
	return inWindow(n.Quantity(limit, amount), limit)
}

func inWindow(text string, limit api.Key) string {
	if _, window := limit.Split(); window != "" {
		return text + " " + Per(window)
	}
	return text
}

// Feature names a feature.
func (n Names) Feature(feature api.Feature) string {
	if defined := n.Features[feature]; defined != nil && defined.DisplayName != "" {
		return defined.DisplayName
	}
	return cmp.Or(builtInFeatures[feature], string(feature))
}
