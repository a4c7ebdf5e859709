package console

import (
	"cmp"
	"slices"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/quota"
)

// creditPages show what pays for a metered key: the allowance, grants and overage.
func creditPages() []page {
	return []page{{path: inOrganization + "/credits", allow: access.Admin, show: showCredits, actions: actions{
		"limit": setLimit, "grant": once(grantQuota), "revoke": revokeGrant, "overage": setOverage,
	}}}
}

type creditsView struct {
	Key  api.Key
	Keys []option
	// Total is the organization's use in the key's own period, and Cap its own cap on that.
	Total   api.ScopeQuota
	Cap     *limitRow
	Windows []tile
	Current api.Statement
	Past    []api.Statement
	// Earlier is the cursor of the statements before those.
	Earlier *string
	Grants  api.QuotaGrantList
	// Overage is the organization's own, in place of the plan's.
	Overage api.Limit
}

func showCredits(r *request) error {
	limits, err := r.limitsInUse()
	if err != nil {
		return err
	}
	keys := slices.DeleteFunc(keysOf(limits), func(key api.Key) bool { return r.key(key).Kind != api.Metered })
	d := creditsView{Key: cmp.Or(api.Key(r.Query("key")), cmp.Or(keys...), api.KeyCredits)}
	if !slices.Contains(keys, d.Key) {
		keys = append(keys, d.Key)
	}
	d.Keys = r.limitOptions(keys)
	if d.Current, err = r.Ledger.Statement(r, r.call, r.org, api.StatementQuery{Key: d.Key}); err != nil {
		return err
	}
	totals, err := r.quotasAt(quota.Place{}, d.Key)
	if err != nil {
		return err
	}
	d.Total = totals[0]
	var reads [5]error
	var plan api.OrganizationPlan
	plan, reads[0] = r.Organizations.Plan(r, r.call, r.org)
	d.Overage = plan.Overrides.Overage[d.Key]
	d.Cap, reads[1] = r.settingRow(api.LevelCap, d.Key)
	d.Windows, reads[2] = r.windowTiles(d.Key)
	d.Grants, reads[3] = r.Ledger.Grants(r, r.call, r.org, api.QuotaGrantQuery{Key: d.Key, Paging: r.paging()})
	reads[4] = r.addStatements(&d)
	return r.render("credits", d, reads[:]...)
}

const statementsPerPage = 6

// addStatements adds those of the periods before the current one, or before the URL's cursor, the latest first.
func (r *request) addStatements(d *creditsView) (err error) {
	end := d.Current.PeriodStart
	if cursor := r.Query("cursor"); cursor != "" {
		if end, err = time.Parse(time.RFC3339Nano, cursor); err != nil {
			return fault.Field("cursor", "is not one that this list gave out")
		}
	}
	for d.Current.PeriodEnd != nil && end.After(r.Org.CreatedAt) {
		past, err := r.Ledger.Statement(r, r.call, r.org, api.StatementQuery{Key: d.Key, At: end.Add(-time.Microsecond)})
		switch {
		case fault.Is(err, fault.NotFound) || fault.Is(err, fault.Malformed):
			return nil // it is no longer kept
		case err != nil:
			return err
		case len(d.Past) == statementsPerPage:
			d.Earlier = new(end.UTC().Format(time.RFC3339Nano))
			return nil
		}
		d.Past, end = append(d.Past, past), past.PeriodStart
	}
	return nil
}

// ChargesOf leads to the charges of a statement's period.
func (r *request) ChargesOf(s api.Statement) string {
	if s.PeriodEnd == nil {
		return withQuery(r.In("charges"), "key", s.Key)
	}
	return withQuery(r.In("charges"), "key", s.Key, "period", formatPeriod(s.PeriodStart, *s.PeriodEnd))
}

func grantQuota(r *request) error {
	key := posted[api.Key](r, "key")
	req := api.QuotaGrantRequest{
		Key: key, Amount: r.requiredAmount("amount", key), Reason: r.text("reason"),
		EffectiveAt: r.dateTime("effective_at"), ExpiresAt: r.dateTime("expires_at"),
	}
	if r.inputErr != nil {
		return r.inputErr
	}
	_, err := r.Ledger.Grant(r, r.call, r.org, req)
	return r.done(err, r.Names().Quantity(key, req.Amount)+" granted.")
}

func revokeGrant(r *request) error {
	grant, err := r.Ledger.Revoke(r, r.call, r.org, posted[api.GrantID](r, "target"))
	return r.done(err, r.Names().Quantity(grant.Key, grant.Revoked)+" taken back.")
}

func setOverage(r *request) error {
	key := posted[api.Key](r, "key")
	req := api.SetEnvelopeRequest{Overage: map[api.Key]api.Limit{key: r.limit("overage", key)}}
	if r.inputErr != nil {
		return r.inputErr
	}
	_, err := r.Allocations.SetEnvelope(r, r.call, r.org, req)
	return r.done(atField(err, "overage.", "overage"), "Overage saved.")
}
