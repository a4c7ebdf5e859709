package report

import (
	"slices"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/ledger"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/store"
)

// guardGate admits any active member, and gives everybody else the guards' own refusal.
var guardGate = store.Gate{WhileSuspended: true, Allow: func(a access.Actor) error {
	if access.Member(a) != nil {
		return guardError(api.UnauthorizedOrg())
	}
	return nil
}}

// organizationUsageIn reads the credits and storage usage of a transaction's organization.
func organizationUsageIn(tx *store.Tx) (api.OrganizationUsage, error) {
	counters, err := ledger.Open(tx)
	if err != nil {
		return api.OrganizationUsage{}, err
	}
	g, err := readGuardUsage(tx, counters, prefetches[api.GuardOrganization])
	if err != nil {
		return api.OrganizationUsage{}, err
	}
	return g.organizationUsage(), nil
}

// Guards run on every request of a product, so each reads only the counters that it needs. One
// that can refuse reads the member's own too, which say whether the member is suspended.
var (
	everyGuard = ledger.Prefetch{
		Keys: []api.Key{api.KeyUsers, api.KeyPages, api.KeySpreadsheets},
		Own:  []api.Key{api.KeyCredits, api.KeyStorageBytes},
	}
	prefetches = map[api.Guard]ledger.Prefetch{
		api.GuardOrganization:     {Keys: slices.Concat(everyGuard.Keys, everyGuard.Own)},
		api.GuardConversation:     {Own: []api.Key{api.KeyCredits}},
		api.GuardUserConversation: {Own: []api.Key{api.KeyCredits}},
		api.GuardUploads:          {Keys: []api.Key{api.KeyStorageBytes, api.KeyPages, api.KeySpreadsheets}},
		api.GuardStorage: {
			Keys: []api.Key{api.KeyPages, api.KeySpreadsheets}, Own: []api.Key{api.KeyStorageBytes},
		},
	}
)

// guardUsage holds the keys that the guards look at, each with the organization's gauges and,
// if they were read, the member's. A key that was not read counts as unlimited and unused.
type guardUsage struct {
	credits, storage, seats, pages, spreadsheets api.Demand
	// creditsPath is the path along which the credits were read.
	creditsPath *store.ResolvedPath
}

var unread = api.Demand{Gauges: []api.Gauge{{Scope: api.ScopeTenant}}}

func readGuardUsage(tx *store.Tx, counters *ledger.Counters, prefetch ledger.Prefetch) (*guardUsage, error) {
	g := &guardUsage{unread, unread, unread, unread, unread, nil}
	read := func(user api.UserID, names []api.Key) error {
		if len(names) == 0 {
			return nil
		}
		path, err := tx.ResolvePath(quota.Place{User: user})
		if err != nil {
			return err
		}
		path.Terms.EnforceShare = true
		keys := make([]*api.QuotaKey, len(names))
		for i, name := range names {
			keys[i] = tx.Catalog.Keys[name]
		}
		demands, err := counters.Usage(path, keys...)
		for _, d := range demands {
			*g.of(d.Key) = d
			if d.Key == api.KeyCredits {
				g.creditsPath = path
			}
		}
		return err
	}
	if err := read("", prefetch.Keys); err != nil {
		return g, err
	}
	return g, read(tx.Call.User, prefetch.Own)
}

func (g *guardUsage) of(key api.Key) *api.Demand {
	switch key {
	case api.KeyCredits:
		return &g.credits
	case api.KeyStorageBytes:
		return &g.storage
	case api.KeyUsers:
		return &g.seats
	case api.KeyPages:
		return &g.pages
	}
	return &g.spreadsheets
}

// organizationTotal reports a key's own period at the organization.
func organizationTotal(d api.Demand) api.Quota {
	d.Gauges = d.Gauges[:1]
	return quota.Usage(d)
}

// allowance returns what the plan or envelope grants of a key, or nil if that is unlimited.
func allowance(d api.Demand) *int64 {
	for _, ceiling := range d.Gauges[0].Ceilings {
		if ceiling.Level == api.LevelPlan || ceiling.Level == api.LevelTenant {
			return &ceiling.Limit
		}
	}
	return nil
}

func (g *guardUsage) userLimits() api.UserLimits {
	gauges := quota.InWindow(g.credits, "").Gauges
	member := gauges[len(gauges)-1]
	limits := api.UserLimits{UserUsed: member.Used}
	if bound, limited := quota.Effective(member); limited {
		limits.UserLimit = new(bound.Limit())
	}
	return limits
}

func (g *guardUsage) organizationUsage() api.OrganizationUsage {
	credits, seats, uploads := organizationTotal(g.credits), organizationTotal(g.seats), g.uploadLimits()
	return api.OrganizationUsage{
		Limits: api.AllocatedLimits{
			TotalCreditsAllocated: credits.Limit, TotalStorageAllocated: uploads.StorageCapacity,
			MaxSeats: allowance(g.seats), EffectiveMaxSeats: seats.Limit,
			PagesLimit: uploads.PagesLimit, SpreadsheetLimit: uploads.SpreadsheetLimit,
		},
		CurrentUsage: api.CurrentUsage{
			CurrentUsed: credits.Used, CreditsPending: credits.Pending, CreditsRemaining: credits.Remaining,
			CurrentUsedStorage: uploads.UsedStorage, SeatsUsed: seats.Used,
			PagesUsed: uploads.PagesUsed, SpreadsheetsUsed: uploads.SpreadsheetsUsed,
		},
		IsCreditsExceeded: nothingRemains(credits), IsAllowedToUploadFiles: uploads.IsAllowedToUploadFiles,
	}
}

func (g *guardUsage) uploadLimits() api.UploadLimits {
	storage := organizationTotal(g.storage)
	pages, spreadsheets := organizationTotal(g.pages), organizationTotal(g.spreadsheets)
	allowed := g.storage.MissingFeature == "" && !g.storage.NotGranted && !g.storage.Gauges[0].Suspended
	return api.UploadLimits{
		StorageCapacity: optionalGB(storage.Limit), UsedStorage: *optionalGB(&storage.Used),
		FreeStorage:            optionalGB(storage.Remaining),
		PercentageUsed:         quota.Percent(storage.Used, storage.Limit),
		IsAllowedToUploadFiles: allowed, IsStorageLimitExceeded: nothingRemains(storage),
		PagesUsed: pages.Used, PagesLimit: pages.Limit, SpreadsheetsUsed: spreadsheets.Used,
		SpreadsheetLimit: spreadsheets.Limit,
	}
}

func nothingRemains(q api.Quota) bool { return q.Remaining != nil && *q.Remaining == 0 }

func optionalGB(bytes *int64) *float64 {
	if bytes == nil {
		return nil
	}
	return new(float64(*bytes) / float64(api.GB))
}
