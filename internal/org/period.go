package org

import (
	"context"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/store"
)

// Period returns an organization's calendar and the month that it is in.
func (s *Organizations) Period(ctx context.Context, call access.Call, id api.OrganizationID) (api.BillingPeriod, error) {
	return store.Read(ctx, s.Store, call, id, store.Gate{Allow: access.Member},
		func(tx *store.Tx) (api.BillingPeriod, error) {
			return periodOf(tx), nil
		})
}

// SetPeriod gives an organization its own anchor, from the next period on, and its own time zone. A
// tenant who could do this could start a fresh allowance early.
func (s *Organizations) SetPeriod(
	ctx context.Context, call access.Call, id api.OrganizationID, req api.PeriodRequest,
) (api.BillingPeriod, error) {
	return store.Change(ctx, s.Store, call, id, store.Gate{Allow: access.Operator},
		func(tx *store.Tx) (api.BillingPeriod, error) {
			current := tx.View.Calendar
			next, err := revisePeriod(current, req)
			if err != nil {
				return api.BillingPeriod{}, err
			}
			if next.AnchorDay != current.AnchorDay || next.AnchorMonth != current.AnchorMonth || next.TimeZone != current.TimeZone {
				setCalendar(tx, current.ChangedAt(tx.Now, next))
			}
			return periodOf(tx), nil
		})
}

func setCalendar(tx *store.Tx, calendar quota.Calendar) {
	before, record := periodOf(tx), tx.View.Record
	record.Calendar = calendar
	tx.Save(record)
	recordChange(tx, "organization.period_changed", before, periodOf(tx), nil)
}

func periodOf(tx *store.Tx) api.BillingPeriod {
	calendar := tx.View.Calendar
	month := calendar.Span(api.Month, tx.Now)
	return api.BillingPeriod{
		AnchorDay: calendar.AnchorDay, AnchorMonth: max(calendar.AnchorMonth, 1), TimeZone: calendar.TimeZone,
		PeriodStart: month.Start, PeriodEnd: month.End,
	}
}

// revisePeriod returns a calendar with the anchor and time zone that a request names.
func revisePeriod(calendar quota.Calendar, req api.PeriodRequest) (quota.Calendar, error) {
	if day := req.AnchorDay; day != nil {
		if *day < 1 || *day > 31 {
			return calendar, fault.Field("anchor_day", "must be from 1 to 31")
		}
		calendar.AnchorDay = *day
	}
	if month := req.AnchorMonth; month != nil && *month != max(calendar.AnchorMonth, 1) {
		if *month < 1 || *month > 12 {
			return calendar, fault.Field("anchor_month", "must be from 1 to 12")
		}
		calendar.AnchorMonth = *month
	}
	// A zone that was accepted once, such as localtime, does not block a change of anchor.
	if zone := req.TimeZone; zone != nil && *zone != calendar.TimeZone {
		if _, err := quota.Zone(*zone); err != nil {
			return calendar, fault.Field("time_zone", "must be an IANA name such as Asia/Tokyo")
		}
		calendar.TimeZone = *zone
	}
	return calendar, nil
}
