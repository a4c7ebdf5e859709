package main

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"golang.org/x/sync/errgroup"
)

type growthCommand struct {
	Of      []string `default:"organizations,members,ledger" enum:"organizations,members,ledger" help:"What to grow."`
	Percent int      `default:"100" help:"Share of the full sizes: 100,000 organizations, 100,000 members, 5 million rows."`
}

// active is how many tenants or members are in use at once, while the store grows around them.
const active = 1000

// Run compares two servers side by side, one with ten times as much of something as the other.
func (c *growthCommand) Run(ctx context.Context, o *options) error {
	return inLab(ctx, o, func(l *lab, database string) error {
		for _, what := range c.Of {
			shared := len(l.cleanups)
			size := map[string]int{"organizations": 1000, "members": 1000, "ledger": 50000}[what] * c.Percent
			var some, all []*cell
			for _, n := range []int{size / 10, size} {
				t, err := l.grown(database, what, n)
				if err != nil {
					return err
				}
				spread := func(among int) *cell {
					name := fmt.Sprintf("%d, %d in use", n, among)
					if what != "members" {
						return t.consuming(name, among)
					}
					return &cell{name: name, process: t.process, send: func() error {
						r := consumption(0)
						r.body = usageBody(userID(rand.IntN(among)))
						return t.service.call(r, nil)
					}}
				}
				some, all = append(some, spread(min(active, size/10))), append(all, spread(n))
			}
			if err := l.compare(database+", "+what, some...); err != nil {
				return err
			}
			if what != "ledger" {
				if err := l.compare(database+", "+what, all...); err != nil {
					return err
				}
			}
			if err := l.unwind(shared); err != nil {
				return err
			}
		}
		return nil
	})
}

type soakCommand struct {
	Tenants int           `default:"1000" help:"How many tenants share the load."`
	For     time.Duration `default:"10m" help:"How long to send."`
}

// Run saturates a server, and prints its rate and memory ten times along the way.
func (c *soakCommand) Run(ctx context.Context, o *options) error {
	return inLab(ctx, o, func(l *lab, database string) error {
		s, err := l.newServer(database)
		if err != nil {
			return err
		}
		t, err := s.addTenants(c.Tenants)
		if err != nil {
			return err
		}
		fmt.Printf("\n%-10s %10s %9s %9s\n", database, "requests/s", "p99 ms", "MiB")
		for i := range time.Duration(10) {
			r, err := saturate(l.Connections, c.For/10, t.consuming("", c.Tenants).send)
			if err != nil {
				return err
			}
			fmt.Printf("%-10v %10.0f %9.2f %9d\n", (i+1)*c.For/10, r.perSecond, milliseconds(r.percentile(99)), s.memory("VmRSS"))
		}
		fmt.Printf("Peak memory: %d MiB.\n", s.memory("VmHWM"))
		return t.audit()
	})
}

type neighbourCommand struct{}

// Run measures a tenant with one connection: alone, and beside one that saturates the server.
func (neighbourCommand) Run(ctx context.Context, o *options) error {
	return inLab(ctx, o, func(l *lab, database string) error {
		s, err := l.newServer(database)
		if err != nil {
			return err
		}
		t, err := s.addTenants(2)
		if err != nil {
			return err
		}
		fmt.Printf("\n%-34s %9s %9s\n", database+", a quiet tenant", "p50 ms", "p99 ms")
		for _, noise := range []int{0, l.Connections} {
			var neighbour errgroup.Group
			neighbour.Go(func() error {
				_, err := saturate(noise, l.Duration, t.consuming("", 1).send)
				return err
			})
			r, err := saturate(1, l.Duration, func() error { return t.consume(1) })
			if err = cmp.Or(neighbour.Wait(), err); err != nil {
				return err
			}
			fmt.Printf("%-34s %9.2f %9.2f\n", fmt.Sprintf("beside %d busy connections", noise), milliseconds(r.percentile(50)), milliseconds(r.percentile(99)))
		}
		return t.audit()
	})
}
