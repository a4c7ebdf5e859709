package ledger

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tenantry/tenantry/api"
)

// Arrivals, takes and finishes happen in a random order, as they could between goroutines.
func TestALaneServesEveryJobInOrderAndNoOrganizationTwiceAtOnce(t *testing.T) {
	for _, c := range []struct{ width, organizations, most int }{{1, 100, 1}, {2, 1, 1}, {2, 5, 2}, {2, 100, 2}} {
		t.Run(fmt.Sprintf("width %d, %d organizations", c.width, c.organizations), func(t *testing.T) {
			random, l := rand.New(rand.NewPCG(1, 2)), newLane("", c.width)
			waiting := map[api.OrganizationID][]*job{}
			var running [][]*job
			idle, most := 0, 0
			for bursts := 2000; bursts > 0 || idle+len(running) > 0; {
				switch step := random.IntN(3); {
				case step == 0 && bursts > 0:
					bursts--
					id := api.OrganizationID(fmt.Sprint(random.IntN(c.organizations)))
					for range random.IntN(20) {
						j := &job{organization: id}
						if waiting[id] = append(waiting[id], j); l.add(j) {
							idle++
						}
					}
				case step == 1 && idle > 0:
					idle--
					batch, others := l.take(), slices.Concat(running...)
					for _, j := range batch {
						if waiting[j.organization][0] != j || slices.ContainsFunc(others, func(o *job) bool {
							return o.organization == j.organization
						}) {
							t.Fatalf("a job of organization %s went out of order", j.organization)
						}
						waiting[j.organization] = waiting[j.organization][1:]
					}
					if batch != nil {
						running = append(running, batch)
						most = max(most, len(running))
					}
				case step == 2 && len(running) > 0:
					i := random.IntN(len(running))
					l.finish(running[i])
					running, idle = slices.Delete(running, i, i+1), idle+1
				}
			}
			for id, jobs := range waiting {
				if len(jobs) > 0 {
					t.Errorf("%d jobs of organization %s were left with no server", len(jobs), id)
				}
			}
			if most != c.most {
				t.Errorf("%d batches were under way at once; want %d", most, c.most)
			}
		})
	}
}

func TestBulkItemsTakeLongTransactionsOnlyWhileNoSingleRequestsCome(t *testing.T) {
	l := newLane("", 1)
	for range 4000 {
		l.add(&job{organization: "busy", bulk: true})
	}
	for i, step := range []struct{ singles, want int }{{0, 1000}, {1, 256 + 1}, {0, 256}, {0, 1000}, {300, 256 + 256}} {
		for range step.singles {
			l.add(&job{organization: "quiet"})
		}
		batch := l.take()
		if l.finish(batch); len(batch) != step.want {
			t.Errorf("batch %d has %d jobs; want %d", i, len(batch), step.want)
		}
	}
}
