package ledger

import (
	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/counter"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/store"
)

// The seat gate. Every path that makes a member active passes it, under the organization's lock.

var seats = counter.Total(api.KeyUsers)

// SeatLimit returns how many seats the organization has, or nil for any number.
func SeatLimit(tx *store.Tx) (*int64, error) {
	c, err := Open(tx)
	if err != nil {
		return nil, err
	}
	totals, err := c.Totals(api.KeyUsers)
	return totals[api.KeyUsers].Limit, err
}

// RequireSeat refuses, and audits under the attempted action, when no seat is free. It takes none.
func RequireSeat(tx *store.Tx, user api.UserID, attempted string) error {
	return within(tx, func(c *Counters) error {
		_, err := c.freeSeat(user, attempted)
		return err
	})
}

// TakeSeat is RequireSeat, and takes the seat.
func TakeSeat(tx *store.Tx, user api.UserID, attempted string) error {
	return within(tx, func(c *Counters) error {
		demand, err := c.freeSeat(user, attempted)
		if err != nil {
			return err
		}
		d := seatDelta(api.OpJoin, user, 1)
		err = c.apply(d)
		c.updateGauge(demand, 0, seats, d)
		return err
	})
}

// SeatFounder seats a new organization's owner, whom no limit can refuse.
func SeatFounder(tx *store.Tx, user api.UserID) error {
	return within(tx, func(c *Counters) error { return c.apply(seatDelta(api.OpJoin, user, 1)) })
}

// SupposeSeats counts n more seats as taken, for a dry run whose writes will be undone.
func SupposeSeats(tx *store.Tx, n int64) error {
	return within(tx, func(c *Counters) error { return c.apply(seatDelta(api.OpJoin, "", n)) })
}

// FreeSeats gives back n seats: that of one user, or with no user, everybody's.
func FreeSeats(tx *store.Tx, user api.UserID, n int64) error {
	return within(tx, func(c *Counters) error { return c.apply(seatDelta(api.OpLeave, user, -n)) })
}

func (c *Counters) freeSeat(user api.UserID, attempted string) (*api.Demand, error) {
	demands, err := c.Usage(&store.ResolvedPath{Terms: c.tx.Terms()}, c.tx.Catalog.Keys[api.KeyUsers])
	if err != nil {
		return nil, err
	}
	demands[0].Requested, demands[0].Gauges[0].Delta = 1, 1
	if refused := c.enforceInChange(c.input(api.OpJoin, quota.Place{User: user}, demands), attempted); refused != nil {
		return nil, refused
	}
	return &demands[0], nil
}

func seatDelta(op api.Operation, user api.UserID, n int64) *delta {
	d := newDelta(op)
	d.move(seats, quota.Count{Used: n})
	d.line(quota.Place{User: user}, api.KeyUsers, booking{}).amount = n
	return d
}
