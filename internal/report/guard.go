package report

import (
	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/ledger"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/tenant"
)

// Belonging is the gate of the guards' usage routes: any active member, with the guards' own
// refusal for everybody else.
var Belonging = tenant.Gate{WhileSuspended: true, Allow: func(a access.Actor) error {
	if access.Member(a) != nil {
		return guardError(api.UnauthorizedOrg())
	}
	return nil
}}

// OrganizationUsageIn reads where the credits and storage of a transaction's organization stand.
func OrganizationUsageIn(tx *tenant.Tx) (api.OrganizationUsage, error) {
	book, err := ledger.Open(tx)
	if err != nil {
		return api.OrganizationUsage{}, err
	}
	return OrganizationUsageOf(tx, book)
}

// OrganizationUsageOf is [OrganizationUsageIn] for a book that is already open.
func OrganizationUsageOf(tx *tenant.Tx, book *ledger.Book) (api.OrganizationUsage, error) {
	s, err := readGuarded(tx, book, "")
	if err != nil {
		return api.OrganizationUsage{}, err
	}
	return s.organizationUsage(), nil
}

// GuardedKeys are the keys that the guards look at, for a [ledger.Glance].
var GuardedKeys = []api.Key{api.KeyCredits, api.KeyStorageBytes, api.KeyUsers, api.KeyPages, api.KeySpreadsheets}

// guarded holds the [GuardedKeys], each with the organization's gauge and then,
// if a user was named, that member's.
type guarded struct {
	credits, storage, seats, pages, spreadsheets api.Demand
}

func readGuarded(tx *tenant.Tx, book *ledger.Book, user api.UserID) (*guarded, error) {
	site, err := tx.Site(quota.Place{User: user})
	if err != nil {
		return nil, err
	}
	site.Terms.EnforceShare = true
	keys := make([]*api.QuotaKey, len(GuardedKeys))
	for i, name := range GuardedKeys {
		keys[i] = tx.Catalog.Keys[name]
	}
	d, err := book.Standing(site, keys...)
	if err != nil {
		return nil, err
	}
	return &guarded{d[0], d[1], d[2], d[3], d[4]}, nil
}

func organizationTotal(d api.Demand) api.Quota {
	d.Gauges = d.Gauges[:1]
	return quota.Standing(d)
}

func (g *guarded) userLimits() api.UserLimits {
	member := g.credits.Gauges[1]
	limits := api.UserLimits{UserUsed: member.Used}
	if bound, limited := quota.Effective(member); limited {
		limits.UserLimit = new(bound.Limit())
	}
	return limits
}

func (g *guarded) organizationUsage() api.OrganizationUsage {
	credits, seats, uploads := organizationTotal(g.credits), organizationTotal(g.seats), g.uploadLimits()
	return api.OrganizationUsage{
		Limits: api.AllocatedLimits{
			TotalCreditsAllocated: credits.Limit, TotalStorageAllocated: uploads.StorageCapacity, MaxSeats: seats.Limit,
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

func (g *guarded) uploadLimits() api.UploadLimits {
	storage, pages, spreadsheets := organizationTotal(g.storage), organizationTotal(g.pages), organizationTotal(g.spreadsheets)
	return api.UploadLimits{
		StorageCapacity: optionalGB(storage.Limit), UsedStorage: *optionalGB(&storage.Used), FreeStorage: optionalGB(storage.Remaining),
		PercentageUsed:         quota.Percent(storage.Used, storage.Limit),
		IsAllowedToUploadFiles: g.storage.MissingFeature == "", IsStorageLimitExceeded: nothingRemains(storage),
		PagesUsed: pages.Used, PagesLimit: pages.Limit, SpreadsheetsUsed: spreadsheets.Used, SpreadsheetLimit: spreadsheets.Limit,
	}
}

func nothingRemains(q api.Quota) bool { return q.Remaining != nil && *q.Remaining == 0 }

func optionalGB(bytes *int64) *float64 {
	if bytes == nil {
		return nil
	}
	return new(float64(*bytes) / float64(api.GB))
}
