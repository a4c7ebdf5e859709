package console

import (
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
)

// chargePages answer "what was I charged for?". Members see their own charges, and admins all.
func chargePages() []page {
	return []page{
		{path: inOrganization + "/charges", allow: access.Member, show: showCharges},
		{path: inOrganization + "/charges/export", allow: access.Member, show: exportCharges},
		{
			path: inOrganization + "/charges/{id}", allow: access.Member, show: showCharge,
			actions: actions{"refund": once(refund)},
		},
	}
}

// usageFilter reads whose use the URL asks for. By default that is all that the caller may see.
func (r *request) usageFilter() (f api.UsageFilter, err error) {
	f.ProjectID = api.ProjectID(r.Query("project"))
	if f.UserID, err = r.queriedUser(); f == (api.UsageFilter{}) && !r.may(access.Admin) {
		f.UserID = r.call.User
	}
	return f, err
}

func (r *request) chargeFilter() (f api.ChargeFilter, err error) {
	f = api.ChargeFilter{Key: api.Key(r.Query("key")), Search: r.Query("q"), Refunded: r.Query("show") == "refunded"}
	if f.UsageFilter, err = r.usageFilter(); err != nil {
		return f, err
	}
	if f.Since, f.Until, err = r.days(); err != nil || r.Query("period") == "" {
		return f, err
	}
	start, end, err := parsePeriod(r.Query("period"))
	if f.Since.Before(start) {
		f.Since = start
	}
	if f.Until.IsZero() || f.Until.After(end) {
		f.Until = end
	}
	return f, err
}

// formatPeriod writes a statement's period for a URL. Dates would not do: a period can start at any time of day.
func formatPeriod(start, end time.Time) string {
	return start.UTC().Format(time.RFC3339Nano) + "/" + end.UTC().Format(time.RFC3339Nano)
}

func parsePeriod(text string) (start, end time.Time, err error) {
	from, to, _ := strings.Cut(text, "/")
	start, badStart := time.Parse(time.RFC3339Nano, from)
	end, badEnd := time.Parse(time.RFC3339Nano, to)
	if badStart != nil || badEnd != nil {
		return start, end, fault.Field("period", "is not one that a statement links to")
	}
	return start, end, nil
}

// chargeRow is a charge with its lines split: Priced have costs in other keys, such as credits, and Totals have none.
type chargeRow struct {
	api.Charge
	Totals, Priced []api.ChargeLine
	// Refundable are the lines of which something can still be given back.
	Refundable []api.ChargeLine
}

func (r *request) chargeRowOf(c api.Charge) chargeRow {
	row := chargeRow{Charge: c}
	slices.SortFunc(c.Lines, func(a, b api.ChargeLine) int { return r.byProminence(a.Key, b.Key) })
	for _, l := range c.Lines {
		if l.Costs == nil {
			row.Totals = append(row.Totals, l)
		} else {
			row.Priced = append(row.Priced, l)
		}
		if c.ChargeID != "" && r.key(l.Key).Kind == api.Metered && l.Refunded < l.Amount {
			row.Refundable = append(row.Refundable, l)
		}
	}
	return row
}

// Unrefunded is what is left of a line of a charge.
func (*request) Unrefunded(l api.ChargeLine) int64 { return l.Amount - l.Refunded }

// MetadataLine writes a product's metadata on one line.
func (*request) MetadataLine(metadata api.Metadata) string {
	var pairs []string
	for _, name := range slices.Sorted(maps.Keys(metadata)) {
		pairs = append(pairs, name+": "+metadata[name])
	}
	return strings.Join(pairs, " · ")
}

// Cost writes an exact decimal amount of a key: "1,037.5 credits".
func (r *request) Cost(key api.Key, decimal string) string {
	whole, fraction, pointed := strings.Cut(decimal, ".")
	n, err := parseAmount("", whole)
	if err == nil && !pointed {
		return r.Names().Quantity(key, n)
	}
	if err == nil {
		decimal = count(n) + "." + fraction
	}
	_, noun, _ := strings.Cut(r.Names().Quantity(key, 2), " ")
	return decimal + " " + noun
}

func showCharges(r *request) error {
	var d struct {
		api.ChargePage
		Rows   []chargeRow
		Keys   []option
		Export string
		Filter api.ChargeFilter
	}
	if id := r.Query("q"); strings.HasPrefix(id, "chg_") {
		if _, err := r.Ledger.Charge(r, r.call, r.org, api.ChargeID(id)); !fault.Is(err, fault.NotFound) {
			return r.doneAt(r.In("charges", id), err, "")
		}
	}
	filter, err := r.chargeFilter()
	if err != nil {
		return err
	}
	d.Filter = filter
	limits, err := r.limitsInUse()
	if err != nil {
		return err
	}
	d.Keys = r.limitOptions(slices.DeleteFunc(keysOf(limits), func(key api.Key) bool {
		return key == api.KeyUsers || r.key(key).Kind == api.PerRequest
	}))
	d.ChargePage, err = r.Ledger.Charges(r, r.call, r.org, api.ChargeQuery{ChargeFilter: filter, CursorPaging: r.cursor()})
	for _, c := range d.Charges {
		d.Rows = append(d.Rows, r.chargeRowOf(c))
	}
	d.Export = buildURL(r.In("charges", "export"), r.query, "cursor", "")
	return r.render("charges", d, err)
}

func exportCharges(r *request) error {
	filter, err := r.chargeFilter()
	if err != nil {
		return err
	}
	return r.Reports.ExportCharges(r, r.call, r.org, filter, r.download("charges.csv"))
}

// refundNote is what the audit log says of a refund.
type refundNote struct{ By, Reason string }

func showCharge(r *request) error {
	c, err := r.Ledger.Charge(r, r.call, r.org, pathID[api.ChargeID](r))
	if err != nil {
		return err
	}
	d := struct {
		chargeRow
		// Why has the note of each refund, by the id of its request.
		Why map[string]refundNote
	}{r.chargeRowOf(c), map[string]refundNote{}}
	if len(c.Refunds) == 0 || !r.may(access.Admin) {
		return r.render("charge", d)
	}
	log, err := r.Organizations.Audit(r, r.call, r.org, api.AuditQuery{
		AuditFilter:  api.AuditFilter{EntityType: "charge", EntityID: string(c.ChargeID), Since: c.CreatedAt},
		CursorPaging: api.CursorPaging{Limit: min(len(c.Refunds), api.MaxPageSize)},
	})
	for _, e := range log.Entries {
		d.Why[e.CorrelationID] = refundNote{r.Person(e.ActorID), flatten(e.Metadata)["reason"]}
	}
	return r.render("charge", d, err)
}

func refund(r *request) error {
	req := api.RefundRequest{ChargeID: pathID[api.ChargeID](r), Reason: r.text("reason")}
	key := posted[api.Key](r, "key")
	if key != "" {
		req.Amounts = api.Amounts{key: r.requiredAmount("amount", key)}
	} else if r.checked("amount") {
		r.invalid("amount", "goes with one part of the charge; choose which, or leave this empty")
	}
	if r.inputErr != nil {
		return r.inputErr
	}
	done, err := r.Ledger.Refund(r, r.call, r.org, req)
	if refusal, refused := fault.Answer(err); refused && refusal.Code == api.CodeRefundExceedsCharge {
		if key == "" {
			return fault.New(fault.Conflict, refusal.Code, "All of this charge has been refunded already")
		}
		return fault.Field("amount", "is more than is left of the charge")
	}
	message := "Refunded."
	if !maps.Equal(done.Refunded, done.Restored) {
		message += " What an ended period or grant paid cannot be spent again."
	}
	return r.done(err, message)
}
