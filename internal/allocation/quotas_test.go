package allocation_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/apptest"
)

func TestTheReadModelsShowWhereThingsStand(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Server) {
		s.Platform.Put("/api/v1/admin/quota-keys/gpu.h200",
			`{"kind": "held", "entitlement": "sku", "regions": ["eu", "us"]}`).OK()
		s.Platform.Put("/api/v1/admin/quota-keys/app.jupyter", `{"kind": "held", "entitlement": "app"}`).OK()
		o := company(s)
		o.Platform.Put(o.AdminPath+"/quotas", `{"quotas": {"gpu.h200": 16}, "regions": {"gpu.h200": ["eu"]}}`).OK()
		o.Limit("departments/d", `{"gpu.h200": 10}`).OK()
		o.Limit("projects/p", `{"gpu.h200": 8}`).OK()
		const launch = `{"amounts": {"gpu.h200": %d}, "resource_id": %q, "project_id": "p", "user_id": %q, "region": "eu"}`
		o.Consume(launch, 5, "a", "ann").OK()
		o.Reserve(launch, 3, "b", "pat").OK()

		o.Quota("department", "d", "gpu.h200").
			Has(`{"configured": 10, "effective": 10, "inherited_from": "department", "used": 5,
			"pending": 3, "remaining": 2, "blocked_reason": null, "allocated": 8, "near_limit": true}`)
		o.Quota("project", "q", "gpu.h200").
			Has(`{"configured": null, "effective": 16, "inherited_from": "tenant", "remaining": 8}`)
		o.Quota("project", "p", "gpu.h200").Has(`{"remaining": 0}`).Says("project p has 0 left of 8")
		o.Owner.Get(tenant + "/quotas?near_limit=true").
			Has(`{"total": 2, "quotas": [{"scope_id": "p"}, {"scope_id": "d"}]}`)
		o.Owner.Get(tenant + "/quotas?scope=project&key=gpu.h200&limit=1&offset=1").
			Has(`{"total": 2, "quotas": [{"scope_id": "q"}]}`)
		o.Owner.Get(tenant + "/quotas?department_id=e&key=gpu.h200").
			Has(`{"quotas": [{"scope_id": "e"}, {"scope_id": "q"}]}`)
		o.Owner.Get(tenant + "/quotas?scope=project&scope_id=nowhere").Is(404)
		o.Owner.Get(tenant + "/quotas?key=nothing").Is(422)

		o.As("pat").Get(tenant + "/projects/p/consumers").
			Has(`{"consumers": [{"user_id": "ann", "used": 5}, {"user_id": "pat", "pending": 3}]}`)
		o.As("ann").Get("/api/v1/v3/access/entitlements?project_id=p").OK().Has(`{"user_id": "ann", "regions": ["eu"],
			"skus": [{"key": "gpu.h200", "entitled": true, "regions": ["eu"], "effective": 8, "inherited_from": "project", "remaining": 0}],
			"apps": [{"key": "app.jupyter", "entitled": false, "effective": 0}]}`).At("apps.0.blocked_reason").
			Says("platform admin can grant")
	})
}

func TestARefusalSaysWhomToAsk(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Server) {
		o := company(s)
		o.Envelope(`{"credits": 10}`)
		o.Limit("projects/p/users/ann", `{"credits": 1}`).OK()
		o.Consume(`{"amounts": {"credits": 11}, "user_id": "pat"}`).Is(409)
		o.Consume(`{"amounts": {"credits": 2}, "project_id": "p", "user_id": "ann"}`).Is(409)

		o.As("pat").Get(tenant + "/refusals").
			Has(`{"refusals": [{"ask": {"platform": true, "contacts": [{"user_id": "owner"}]}}]}`)
		o.As("ann").Get(tenant + "/refusals").
			Has(`{"refusals": [{"operation": "consume", "code": "QUOTA_EXCEEDED", "project_id": "p",
			"ask": {"platform": false, "contacts": [{"user_id": "admin"}, {"user_id": "owner"}]}}]}`).
			Says("user ann in this project has 1 left")
		o.Owner.Put(policy, `{"admins_manage_quotas": false, "project_admins_manage_quotas": true}`).OK()
		o.As("ann").Get(tenant + "/refusals").
			Has(`{"refusals": [{"ask": {"contacts": [{"user_id": "pat"}, {"user_id": "owner"}]}}]}`)

		first := o.Owner.Get(tenant + "/refusals?limit=1").Has(`{"refusals": [{"user_id": "ann"}]}`)
		o.Owner.Get(tenant + "/refusals?limit=1&cursor=" + first.String("next_cursor")).
			Has(`{"refusals": [{"user_id": "pat"}], "next_cursor": null}`)
	})
}

func TestARequestForMoreGoesToWhoeverCanGrantIt(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Server) {
		o := company(s)
		const requests = tenant + "/quota-requests"
		ask := func(amount int) *apptest.Reply {
			return o.As("ann").Post(requests,
				fmt.Sprintf(`{"key": "assets", "amount": %d, "project_id": "p", "reason": "a deadline"}`, amount))
		}
		path := func(r *apptest.Reply, verb string) string {
			return requests + "/" + r.String("request_id") + "/" + verb
		}
		limit := func(want int) { t.Helper(); o.Quota("user", "ann", "assets").Has(`{"effective": %d}`, want) }
		ask(1).Is(400).Says("Nothing limits")
		o.Envelope(`{"assets": 10}`)
		o.Limit("projects/p/users/ann", `{"assets": 2}`).OK()

		r := ask(9).OK().
			Has(`{"status": "open", "level": "user", "project_id": "p", "user_id": "ann", "can_decide": false}`)
		ask(1).Is(409)
		o.As("pat").Get(requests + "?status=open").Has(`{"requests": [{"can_decide": false}]}`)
		o.As("dana").Get(requests).Has(`{"total": 1}`)
		o.Add("bob", api.RoleMember).Get(requests).Has(`{"total": 0}`)
		o.As("ann").Post(path(r, "approve"), nil).Is(403)
		o.As("pat").Post(path(r, "approve"), nil).Is(403)
		o.Owner.Post(path(r, "approve"), nil).Fails(400, api.CodeQuotaAboveParent)

		o.Owner.Put(policy, `{"project_admins_manage_quotas": true}`).OK()
		statuses := apptest.Together(4, func(int) *apptest.Reply {
			return o.As("pat").
				Post(path(r, "approve"), fmt.Sprintf(`{"amount": 3, "expires_at": %q}`, s.Clock.In(time.Hour)))
		})
		apptest.Equal(t, statuses, map[int]int{200: 1, 409: 3})
		limit(5)

		// A lasting increase does not make the temporary one last.
		o.Owner.Post(path(ask(1).OK(), "approve"), nil).OK().
			Has(`{"status": "approved", "granted": 1, "decided_by": "owner"}`)
		limit(6)
		// Each of two temporary grants ends at its own time.
		o.Owner.Post(path(ask(2).OK(), "approve"), `{"ttl_seconds": 7200}`).OK()
		for _, want := range []int{8, 5} {
			limit(want)
			s.Clock.Advance(time.Hour)
		}
		limit(3)

		o.Owner.Post(path(ask(1).OK(), "decline"), `{"note": "Not now"}`).OK().
			Has(`{"status": "declined", "note": "Not now"}`)
		r = ask(1).OK()
		o.As("bob").Post(path(r, "withdraw"), nil).Is(403)
		o.As("ann").Post(path(r, "withdraw"), nil).OK()
		limit(3)

		// What the envelope blocks, only the platform can grant.
		o.Limit("projects/p/users/ann", `{"assets": null}`).OK()
		r = ask(5).OK().Has(`{"level": "tenant"}`)
		o.Owner.Post(path(r, "approve"), nil).Is(403)
		s.Platform.Get("/api/v1/admin/quota-requests").OK().
			Has(`{"requests": [{"organization_id": %q, "key": "assets", "amount": 5}]}`, o.ID)
		o.Platform.Post(path(r, "approve"), nil).OK()
		o.Quota("tenant", "", "assets").Has(`{"effective": 15}`)

		// A member can name the scope, and a grant adds to a plan's limit too.
		o.As("ann").Post(requests, `{"key": "users", "amount": 2, "scope": "project", "project_id": "p"}`).Is(400)
		o.Platform.Put(o.AdminPath+"/plan", `{"plan": "team"}`).OK()
		r = o.As("ann").Post(requests, `{"key": "users", "amount": 2, "scope": "tenant"}`).OK()
		o.Platform.Post(path(r, "approve"), `{"ttl_seconds": 60}`).OK()
		o.Owner.Get(o.Path).Has(`{"max_members": 27}`)
	})
}
