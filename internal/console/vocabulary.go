package console

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/allocation"
	"github.com/tenantry/tenantry/internal/phrase"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/size"
)

// A catalog has many built-in keys and features, of which one product needs few. An organization's pages
// show those that it uses. The others appear only in a picker that somebody has opened.

// Names are what this deployment calls its quota keys and features.
func (r *request) Names() phrase.Names {
	if r.Org != nil {
		return r.Org.Names
	}
	if r.platformNames.Keys == nil {
		r.platformNames, _ = r.Allocations.Names(r, r.call) // without them, each thing goes by its key
	}
	return r.platformNames
}

// key returns the definition of the quota key in a limit's name.
func (r *request) key(name api.Key) *api.QuotaKey { return r.Names().Definition(name) }

// limitWithPeriod names a limit so that the key's own period can be told from its windows: "Credits per month".
func (r *request) limitWithPeriod(name api.Key) string {
	if key := r.key(name); key.Key == name && key.Period != "" {
		name = name.In(key.Period)
	}
	return r.Names().Limit(name)
}

// limitsInUse returns the names of the limits that matter to the organization, the most prominent first.
func (r *request) limitsInUse() ([]api.Key, error) {
	names, err := r.Allocations.LimitsInUse(r, r.call, r.org)
	slices.SortFunc(names, r.byProminence)
	return names, err
}

// delegableInUse is limitsInUse for what can be limited beneath the organization. It is never empty.
func (r *request) delegableInUse() ([]api.Key, error) {
	names, err := r.limitsInUse()
	if names = slices.DeleteFunc(names, func(name api.Key) bool { return !allocation.Delegable(name) }); len(names) == 0 {
		names = []api.Key{api.KeyCredits}
	}
	return names, err
}

// keysOf returns the quota keys of sorted limits, each once.
func keysOf(limits []api.Key) []api.Key {
	keys := make([]api.Key, len(limits))
	for i, name := range limits {
		keys[i], _ = name.Split()
	}
	return slices.Compact(keys)
}

// byProminence orders limits as people look for them: hardware, credits, storage, apps, then the rest. A key's
// windows follow it, the longest first.
func (r *request) byProminence(a, b api.Key) int {
	rank := func(key *api.QuotaKey) int {
		return slices.Index([]bool{
			key.Entitlement == api.EntitlementSKU, key.Key == api.KeyCredits, key.Key == api.KeyStorageBytes,
			key.Entitlement != "", key.Costs == nil, true,
		}, true)
	}
	length := func(window api.Period) time.Duration {
		if _, valid := quota.ParseWindow(window); !valid {
			return math.MaxInt64 // the key's own period
		}
		return cmp.Or(quota.Longest(window), math.MaxInt64-1)
	}
	keyA, windowA := a.Split()
	keyB, windowB := b.Split()
	return cmp.Or(cmp.Compare(rank(r.key(a)), rank(r.key(b))), cmp.Compare(keyA, keyB),
		cmp.Compare(length(windowB), length(windowA)), cmp.Compare(a, b))
}

func (r *request) limitOptions(names []api.Key) []option {
	options := make([]option, len(names))
	for i, name := range names {
		options[i] = option{string(name), r.Names().Limit(name)}
	}
	return options
}

// keysWhere returns the catalog's keys that pass a test, the most prominent first.
func (r *request) keysWhere(wanted func(*api.QuotaKey) bool) (keys []api.Key) {
	for name, key := range r.Names().Keys {
		if wanted(key) {
			keys = append(keys, name)
		}
	}
	slices.SortFunc(keys, r.byProminence)
	return keys
}

// KeyOptions offers every key that can be limited at a level, those in use first. Only the platform is offered the
// SKUs and apps that the organization does not have.
func (r *request) KeyOptions(level api.Level) ([]option, error) {
	limits, err := r.limitsInUse()
	used := keysOf(limits)
	others := r.keysWhere(func(key *api.QuotaKey) bool {
		return !slices.Contains(used, key.Key) && (key.Entitlement == "" || r.may(access.Platform))
	})
	return r.limitOptions(slices.DeleteFunc(append(used, others...), func(key api.Key) bool {
		return level != api.LevelTenant && level != api.LevelCap && !allocation.Delegable(key)
	})), err
}

// featuresOn returns the features that are on in any of some sets, in the order of their names.
func (r *request) featuresOn(sets ...map[api.Feature]bool) []api.Feature {
	on := map[api.Feature]bool{}
	for _, set := range sets {
		for feature := range set {
			if set[feature] {
				on[feature] = true
			}
		}
	}
	return r.sortedFeatures(on)
}

func (r *request) sortedFeatures(set map[api.Feature]bool) []api.Feature {
	return slices.SortedFunc(maps.Keys(set), func(a, b api.Feature) int {
		return cmp.Or(cmp.Compare(r.Names().Feature(a), r.Names().Feature(b)), cmp.Compare(a, b))
	})
}

// otherFeatures offers the catalog's features that a form does not show yet.
func (r *request) otherFeatures(shown []api.Feature) ([]option, error) {
	list, err := r.Allocations.Features(r, r.call, unpaged)
	others := map[api.Feature]bool{}
	for _, defined := range list.Features {
		if !slices.Contains(shown, defined.Feature) {
			others[defined.Feature] = true
		}
	}
	var options []option
	for _, feature := range r.sortedFeatures(others) {
		options = append(options, option{string(feature), r.Names().Feature(feature)})
	}
	return options, err
}

// storesFiles reports whether some limits in use are about the files that a product stores.
func (r *request) storesFiles(limits []api.Key) bool {
	return slices.ContainsFunc(limits, func(name api.Key) bool {
		return r.key(name).Feature == api.FeatureFileUploads || name == api.KeyAssets || name == api.KeyAssetGroups ||
			name == api.KeyFileSizeBytes
	})
}

// UnitHint says in what a field takes an amount of a key, unless the key's name does.
func (r *request) UnitHint(key api.Key) string {
	if size.Counts(key) {
		return "A size, such as 5 GB. "
	}
	if unit := r.key(key).Unit; unit != "" {
		return "In " + unit + ". "
	}
	return ""
}
