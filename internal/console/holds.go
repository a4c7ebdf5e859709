package console

import (
	"maps"
	"slices"
	"strings"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
)

// holdPages show what takes up quota without having been spent: pending reservations, and resources.
func holdPages() []page {
	return []page{
		{
			path: inOrganization + "/reservations", allow: access.Member, show: showReservations,
			actions: actions{"release": releaseReservation},
		},
		{
			path: inOrganization + "/resources", allow: access.Member, show: showResources,
			actions: actions{"release": releaseResource},
		},
	}
}

// Amounts writes some amounts on one line, leaving out those that are 0.
func (r *request) Amounts(amounts api.Amounts) string {
	var parts []string
	for _, key := range slices.SortedFunc(maps.Keys(amounts), r.byProminence) {
		if amounts[key] != 0 {
			parts = append(parts, r.Names().Quantity(key, amounts[key]))
		}
	}
	return strings.Join(parts, ", ")
}

func showReservations(r *request) error {
	filter, err := r.usageFilter()
	if err != nil {
		return err
	}
	list, err := r.Ledger.Reservations(r, r.call, r.org, api.ReservationQuery{
		Status: api.ReservationPending, UsageFilter: filter, Paging: r.paging(),
	})
	return r.render("reservations", list, err)
}

func showResources(r *request) error {
	filter, err := r.usageFilter()
	if err != nil {
		return err
	}
	filter.ResourceID = api.ResourceID(r.Query("q"))
	list, err := r.Ledger.Resources(r, r.call, r.org, api.ResourceQuery{UsageFilter: filter, Paging: r.paging()})
	return r.render("resources", list, err)
}

func releaseReservation(r *request) error {
	_, err := r.Ledger.Cancel(r, r.call, r.org, posted[api.ReservationID](r, "target"))
	return r.done(err, "Reservation released.")
}

func releaseResource(r *request) error {
	_, err := r.Ledger.Release(r, r.call, r.org, api.ReleaseRequest{ResourceID: api.ResourceID(r.verbatim("target"))})
	return r.done(err, "Resource released.")
}
