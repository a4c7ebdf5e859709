package ledger_test

import (
	"bytes"
	"cmp"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/apptest"
)

var seeds = flag.Uint64("seeds", 2, "how many seeds the property test runs")

// walkStart is close to the end of a month. A walk takes a few days, so it crosses that.
var walkStart = time.Date(2027, time.January, 30, 0, 0, 0, 0, time.UTC)

func TestRandomOperationsAgreeWithASimpleModel(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Server) {
		s.Platform.Put("/api/v1/admin/plans/walk", fmt.Sprintf(`{"limits": {}, "rollover": {"credits": %d}}`, modelRollover)).OK()
		s.Platform.Put("/api/v1/admin/quota-keys/tokens", `{"kind": "metered", "costs": {"credits": "0.25"}}`).OK()
		outcomes := map[outcome]int{}
		for seed := range *seeds {
			w := newWalk(s, seed)
			for step := range 200 {
				name, reply, want := w.step()
				outcomes[want]++
				if reply != nil && (reply.Status != map[bool]int{true: 200, false: 409}[want.admitted] ||
					bytes.Contains(reply.Body, []byte("would_refuse")) != want.wouldRefuse) {
					t.Fatalf("seed %d, step %d, %s: the model says %+v, and the server %d %s", seed, step, name,
						want, reply.Status, reply.Body)
				}
				if difference := cmp.Or(w.compareCounters(), w.compareGrants(), w.compareStatements()); difference != "" {
					t.Fatalf("seed %d, step %d, at %v, after %s: %s", seed, step, w.now, name, difference)
				}
			}
			w.o.Service.Post(w.o.Path+"/reconcile", `{"dry_run": true}`).OK().Has(`{"drifted": 0}`)
		}
		if admitted := outcomes[outcome{admitted: true}]; outcomes[outcome{}]*15 < admitted || outcomes[outcome{true, true}] == 0 {
			t.Errorf("too few operations were refused, or would have been: %+v", outcomes)
		}
	})
}

// walk makes the same random moves on a server and on the model.
type walk struct {
	*rand.Rand
	model
	s       *apptest.Server
	o       *apptest.Org
	replies []*apptest.Reply
	// charges has the id of each charge of the model, or "" for one that counted nothing.
	charges []api.ChargeID
}

func newWalk(s *apptest.Server, seed uint64) *walk {
	s.Clock.Set(walkStart)
	w := &walk{Rand: rand.New(rand.NewPCG(seed, 0)), s: s, o: s.Org("walk"), model: model{
		now: walkStart, departments: map[string]string{"p": "d", "q": "e", "r": ""},
		limits: map[meter]limit{organizationCredits: {n: 60}}, started: map[meter]time.Time{}, resources: map[string]claim{},
		sources: sources{overage: map[time.Time]int64{}},
	}}
	w.o.Envelope(`{"credits": 60}`)
	w.o.Add("ann", api.RoleMember)
	w.o.Add("bob", api.RoleMember)
	w.o.Department("d")
	w.o.Department("e")
	for project, department := range w.departments {
		w.o.Project(project, department)
	}
	return w
}

func (w *walk) pick(options ...string) string { return options[w.IntN(len(options))] }

func (w *walk) hours(most int) time.Time { return w.now.Add(time.Duration(1+w.IntN(most)) * time.Hour) }

// request returns a random request, as a reservation for the model and as a body.
func (w *walk) request() (reserved, api.UsageRequest) {
	r := reserved{
		claim:    claim{project: w.pick("", "p", "q", "r"), user: w.pick("", "ann", "bob")},
		resource: w.pick("", "x", "y", "z"),
	}
	req := api.UsageRequest{ProjectID: api.ProjectID(r.project), UserID: api.UserID(r.user), ResourceID: api.ResourceID(r.resource)}
	req.Amounts, r.credits, r.assets = w.amounts(r.resource != "", 8)
	return r, req
}

// amounts returns some, with the credits that they come to.
func (w *walk) amounts(holds bool, most int64) (amounts api.Amounts, credits, assets int64) {
	amounts = api.Amounts{"credits": w.Int64N(most), "tokens": w.Int64N(2 * most)}
	if holds {
		amounts["assets"] = w.Int64N(2 * most)
	}
	return amounts, amounts["credits"] + (amounts["tokens"]+3)/4, amounts["assets"]
}

// charged notes the id of the next charge.
func (w *walk) charged(reply *apptest.Reply) *apptest.Reply {
	id := apptest.Decode[struct {
		ID api.ChargeID `json:"charge_id"`
	}](reply).ID
	if slices.Contains(w.charges, id) {
		id = "" // a repeated finalize
	}
	w.charges = append(w.charges, id)
	return reply
}

var done = outcome{admitted: true}

func (w *walk) step() (name string, reply *apptest.Reply, want outcome) {
	switch n := w.IntN(100); {
	case n < 20:
		r, req := w.request()
		req.Force = w.IntN(12) == 0
		want = w.consume(r.claim, r.resource, r.credits, len(w.charges), req.Force)
		w.o.Service.Post(w.o.Path+"/usage/check", req).OK().Has(`{"allowed": %v}`, want.admitted)
		return fmt.Sprintf("consume %+v", req), w.charged(w.o.Service.Post(w.o.Path+"/usage/consume", req)), want
	case n < 38:
		r, req := w.request()
		r.expires = w.hours(24)
		ttl := api.ExtendRequest{TTLSeconds: new(int64(r.expires.Sub(w.now) / time.Second))}
		reply = w.o.Service.Post(w.o.Path+"/reservations", api.ReserveRequest{UsageRequest: req, ExtendRequest: ttl})
		if want = w.reserve(r); want.admitted {
			w.replies = append(w.replies, reply)
		}
		return fmt.Sprintf("reserve %+v", req), reply, want
	case n < 53 && len(w.replies) > 0:
		return w.settle(len(w.replies) - 1 - w.IntN(min(4, len(w.replies))))
	case n < 61 && len(w.charges) > 0:
		charge, credits := w.IntN(len(w.charges)), 1+w.Int64N(5)
		if w.charges[charge] == "" {
			return "nothing", nil, done
		}
		req := api.RefundRequest{ChargeID: w.charges[charge], Amounts: api.Amounts{"credits": credits}}
		return fmt.Sprintf("refund %+v", req), w.o.Service.Post(w.o.Path+"/usage/refund", req), w.refund(charge, credits)
	case n < 64:
		resource := w.pick("x", "y", "z")
		delete(w.resources, resource)
		return "release " + resource, w.o.Release(resource), done
	case n < 68:
		project, department := w.pick("p", "q", "r"), w.pick("", "d", "e")
		return "move " + project, w.o.Service.Put("/api/v1/tenant/projects/"+project,
			fmt.Sprintf(`{"department_id": %q}`, department)), w.move(project, department)
	case n < 76:
		return w.changeSources()
	case n < 86:
		w.advance(1 + w.IntN(9))
		w.s.Clock.Set(w.now)
		if job := w.pick("", "expire-reservations", "review-grants"); job != "" {
			w.s.Job(job)
		}
		return "wait", nil, done
	}
	return w.limit()
}

func (w *walk) settle(i int) (string, *apptest.Reply, outcome) {
	if w.IntN(4) == 0 {
		return "cancel", w.o.Settle(w.replies[i], "release", ""), w.end(i, "released")
	}
	amounts, credits, assets := w.amounts(w.reservations[i].resource != "", 10)
	req := api.FinalizeRequest{Amounts: amounts, Force: w.IntN(8) == 0}
	name := fmt.Sprintf("finalize %+v as %+v", w.reservations[i], req)
	want := w.finalize(i, credits, assets, len(w.charges), req.Force)
	return name, w.charged(w.o.Service.Post(w.o.Path+"/reservations/"+w.replies[i].String("reservation_id")+"/finalize", req)), want
}

func (w *walk) changeSources() (string, *apptest.Reply, outcome) {
	switch n := w.IntN(6); {
	case n == 0:
		w.overageAllowed = w.Int64N(25)
		return "overage", w.o.Platform.Put(w.o.AdminPath+"/quotas", fmt.Sprintf(`{"overage": {"credits": %d}}`, w.overageAllowed)), done
	case n == 1 && len(w.grants) > 0:
		g := w.grants[w.IntN(len(w.grants))]
		if strings.HasPrefix(g.id, "rollover") {
			return "nothing", nil, done
		}
		g.revoked = g.revoked || w.now.Before(g.expires)
		return "revoke " + g.id, w.o.Platform.Delete(w.o.Path + "/grants/" + g.id), done
	}
	// Grants of the same instant are as old as their ids are low.
	req := api.QuotaGrantRequest{GrantID: api.GrantID(fmt.Sprintf("s%03d", len(w.grants))), Key: "credits", Amount: 1 + w.Int64N(20)}
	effective, expires := w.now, never
	if w.IntN(4) == 0 {
		effective = w.hours(12)
		req.EffectiveAt = &effective
	}
	switch w.IntN(4) {
	case 0:
		expires = monthOf(effective).AddDate(0, 1, 0)
	case 1, 2:
		expires = effective.Add(time.Duration(1+w.IntN(48)) * time.Hour)
	}
	if expires != never {
		req.ExpiresAt = &expires
	}
	w.give(string(req.GrantID), req.Amount, effective, expires)
	return "grant " + string(req.GrantID), w.o.Platform.Post(w.o.Path+"/grants", req), done
}

// limit sets or clears a limit. The parent rule is not the ledger's, so the model follows the server on that.
func (w *walk) limit() (string, *apptest.Reply, outcome) {
	scopes := append(w.scopes(claim{project: w.pick("p", "q", "r"), user: w.pick("ann", "bob")}), "member", "project")
	at, value := meter{w.pick(scopes...), w.pick(append(creditLimits, "assets")...)}, api.LimitOf(10+w.Int64N(60))
	if at.key == "credits/5h" {
		value = api.LimitOf(w.Int64N(25))
	}
	if w.IntN(6) == 0 {
		value = api.Inherit()
	}
	path := w.o.AdminPath
	switch words := strings.Fields(at.scope); {
	case at.scope == "member" || at.scope == "project":
		path = "/api/v1/tenant/defaults/" + at.scope + "s"
	case words[0] == "department" || words[0] == "project":
		path = "/api/v1/tenant/" + words[0] + "s/" + words[1]
	case words[0] == "member":
		path = "/api/v1/tenant/users/" + words[1]
	case words[0] == "user":
		path = "/api/v1/tenant/projects/" + words[1] + "/users/" + words[2]
	}
	req := api.SetQuotasRequest{Quotas: map[api.Key]api.Limit{api.Key(at.key): value}}
	if w.IntN(4) == 0 {
		req.State = api.AssignmentObserve
	}
	if reply := w.o.Platform.Put(path+"/quotas", req); reply.Status != 200 {
		reply.Fails(400, api.CodeQuotaAboveParent)
	} else if n, isNumber := value.Amount(); isNumber {
		w.limits[at] = limit{n, req.State != ""}
	} else {
		delete(w.limits, at)
	}
	return fmt.Sprintf("limit %v to %+v", at, req), nil, done
}

// compareCounters returns a difference between the server's counters and the model's sums, if there is one.
func (w *walk) compareCounters() string {
	counted := map[meter][2]int64{}
	for _, q := range apptest.Decode[api.QuotaList](w.o.Service.Get("/api/v1/tenant/quotas?limit=1000").OK()).Quotas {
		scope := map[api.ScopeKind]string{
			api.ScopeTenant: "tenant", api.ScopeUser: "user " + string(q.ProjectID) + " " + q.ScopeID,
		}[q.Scope]
		counted[meter{cmp.Or(scope, string(q.Scope)+" "+q.ScopeID), string(q.Key)}] = [2]int64{q.Used, q.Pending}
	}
	for _, at := range w.meters() {
		if strings.Contains(at.key, "/") && w.limitsAt(at) == nil {
			continue
		}
		if used, pending := w.count(at, w.run(at)); counted[at] != [2]int64{used, pending} {
			return fmt.Sprintf("%v has used and pending %v, and [%d %d] in the model", at, counted[at], used, pending)
		}
	}
	return ""
}

func (w *walk) compareGrants() string {
	if pool := w.o.Service.Get(w.o.Path).Int("credits_pool"); pool != w.pool() {
		return fmt.Sprintf("the pool is %d, and %d in the model", pool, w.pool())
	}
	listed := apptest.Decode[api.QuotaGrantList](w.o.Service.Get(w.o.Path + "/grants").OK()).Grants
	if len(listed) != len(w.grants) {
		return fmt.Sprintf("there are %d grants, and %d in the model", len(listed), len(w.grants))
	}
	for _, got := range listed {
		g := w.grants[slices.IndexFunc(w.grants, func(g *grant) bool { return g.id == string(got.GrantID) })]
		unspent := got.Remaining + got.Expired + got.Revoked
		if got.Amount != g.amount || unspent != g.left() || got.Spent+got.Held+unspent != got.Amount || min(got.Spent, got.Held) < 0 {
			return fmt.Sprintf("the grant is %+v, and %+v in the model", got, g)
		}
	}
	return ""
}

// compareStatements holds each statement to the model as it would be without its pending reservations.
func (w *walk) compareStatements() string {
	for _, month := range months() {
		got := apptest.Decode[api.Statement](w.o.Service.Get(w.o.Path + "/statement?at=" + month.Format(time.RFC3339)).OK())
		settled := w.model
		settled.overage, settled.grants = maps.Clone(w.overage), nil
		for _, g := range w.grants {
			settled.grants = append(settled.grants, new(*g))
			settled.grants[g.age].drawn = maps.Clone(g.drawn)
		}
		used, pending := w.count(organizationCredits, month)
		for total := used + pending; total > used; total-- {
			settled.repayOne(month, total)
		}
		want := [4]int64{used, settled.fromAllowance(month, used), settled.fromGrants(month), settled.overage[month]}
		if [4]int64{got.Used, got.FromAllowance, got.FromGrants, got.Overage} != want {
			return fmt.Sprintf("the statement is %+v, and %v in the model", got, want)
		}
	}
	return ""
}
