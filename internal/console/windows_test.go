package console_test

import (
	"net/http"
	"testing"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/apptest"
)

// chatProduct defines the price list of a product that sells tokens, and returns a customer with the member ada.
func chatProduct(s *apptest.Server) (o *apptest.Org, at string) {
	s.Platform.Post("/api/v1/admin/catalog/apply", `{
		"quota_keys": {"big.in": {"kind": "metered", "display_name": "Big model", "unit": "tokens", "costs": {"credits": "0.003"}}},
		"features": {"sla": {"display_name": "Priority support"}},
		"plans": {"chat": {
			"limits": {"users": 5, "credits": 1000, "credits/day": 600}, "member_limits": {"api_calls/minute": 2},
			"overage": {"credits": 500}, "rollover": {"credits": 100}, "features": {"sla": true}}}}`).OK()
	o = s.Org("chat")
	o.Add("ada", api.RoleMember)
	return o, "/console/o/" + o.ID
}

func editsWindowsDefaultsAndCaps(t *testing.T, s *apptest.Server) {
	o, at := chatProduct(s)
	o.Project("p", "")
	owner := signedIn(t, s, "owner")

	owner.get(at + "/quotas/members?page=2").says("Past the end").follow("Per day").omits("Past the end")
	daily := owner.get(at + "/quotas").says("1,000 from the plan + 500 of overage").follow("Per day").says("0 of 600")
	daily.follow("edit the limit of Own cap").submit("limit", "limit", "500").says("0 of 500").
		follow("edit the limit of Default for each project").submit("limit", "limit", "501").says("Can be at most 500").
		submit("limit", "limit", "300").says("0 of 300", "set by the organization's default")
	o.Quota(api.ScopeProject, "p", "credits/day").Has(`{"effective": 300, "inherited_from": "default"}`)
	o.Quota(api.ScopeTenant, o.ID, "credits/day").Has(`{"effective": 500, "inherited_from": "cap"}`)

	observed := owner.get(at+"/quotas/members?key=credits&window=300m").says("Per 5 hours").
		follow("edit the limit of Default for each member").submit("limit", "limit", "10", "state", "observe")
	for range 3 {
		o.Consume(`{"amounts": {"credits": 20}, "user_id": "ada"}`).OK()
	}
	observed = owner.get(observed.url.String()).
		says("Only observed", "60 of 10 observed", "Would be refused", "Who would have been refused", "3 requests")
	observed.follow("See each").says("ada would have been refused 20 credits", "3 times", "10 credits per 5 hours")
	observed.follow("edit the limit of Default for each member").submit("limit", "state", "active").says("Over limit")
	o.Consume(`{"amounts": {"credits": 1}, "user_id": "ada"}`).Fails(http.StatusConflict, api.CodeQuotaExceeded)

	adding := owner.get(at + "/projects/p").follow("Add a limit")
	adding.submit("limit", "key", "credits", "window", "fortnight", "limit", "5").says("a window is minute, hour")
	adding.submit("limit", "key", "credits", "window", "Week", "limit", "5").says("Credits per week")
	owner.get(at+"/usage").says("Credits per month", "Credits per day", "440 left", "Resets in 14 hours")
}

func keepsAllOfAPlan(t *testing.T, s *apptest.Server) {
	chatProduct(s)
	const path = "/api/v1/admin/plans/chat"
	before := s.Platform.Get(path).OK()
	editor := platformAdmin(t, s, "plans@sample.example").get("/console/platform/plans/chat").
		says("Priority support").submit("plan").says("Plan saved")
	apptest.Equal(t, string(s.Platform.Get(path).Body), string(before.Body))

	editor = editor.submit("plan", "overage.credits", "unlimited", "rollover.credits", "", "limits.credits/day", "700",
		"key", "big.in", "window", "5h", "part", "member_limits", "limit", "9,000")
	plan := apptest.Decode[api.Plan](s.Platform.Get(path).Has(`{"overage": {"credits": "unlimited"},
		"limits": {"credits/day": 700}, "member_limits": {"api_calls/minute": 2, "big.in/5h": 9000}}`))
	apptest.Equal(t, len(plan.Rollover), 0)
	editor.submit("plan", "key", "users", "window", "day", "limit", "1").says("only a metered key has windows")

	empty := editor.get("/console/platform/plans").submit("create", "plan", "empty", "display_name", "Empty")
	plan = apptest.Decode[api.Plan](s.Platform.Get("/api/v1/admin/plans/empty"))
	apptest.Equal(t, len(plan.Limits), 0)
	apptest.Equal(t, plan.Features[api.FeatureFileUploads], false)

	empty.get("/console/platform/features").submit("feature sla", "display_name", "Fast answers").says("Fast answers")
	empty.get("/console/platform/quota-keys?q=big").submit("key big.in", "display_name", "Bigger model").
		says("Bigger model saved")
	s.Platform.Get("/api/v1/admin/quota-keys/big.in").Has(`{"unit": "tokens", "costs": {"credits": "0.003"}}`)

	billing := s.Anonymous.Bearer(empty.get("/console/platform/keys").submit("create", "name", "Pay", "kind", "billing").secret())
	billing.Put(s.Org("free").AdminPath+"/plan", `{"plan": "chat"}`).OK()
}

func speaksTheProductsWords(t *testing.T, s *apptest.Server) {
	o, at := chatProduct(s)
	o.Consume(`{"amounts": {"big.in": 100000}, "user_id": "owner"}`).OK()
	o.Envelope(`{"big.in": 100000}`)
	o.Consume(`{"amounts": {"big.in": 5000}, "user_id": "ada"}`).Says("Not enough Big model: 5000 tokens needed")
	owner := signedIn(t, s, "owner")
	for _, path := range []string{
		"/overview", "/me", "/quotas", "/quotas/members", "/usage", "/refusals", "/members/ada", "/settings",
		"/settings/plan", "/settings/quotas", "/settings/security",
	} {
		owner.get(at+path).is(http.StatusOK).
			omits("Color palettes", "Font", "atermark", "Storage", "File uploads", "Branding", "nvelope")
	}
	owner.get(at+"/settings/plan").says("Priority support", "100,000 of 100,000 tokens")
	owner.get(at + "/refusals").says("ada was refused 5,000 tokens of Big model")
}

func saysWhoseFigureItIs(t *testing.T, s *apptest.Server) {
	o, at := chatProduct(s)
	o.Department("d")
	o.Project("p", "d")
	o.Project("q", "d")
	o.Limit("departments/d", `{"credits": 400}`).OK()
	o.Platform.Post(o.AdminPath+"/credits", `{"amount": 50}`).OK()
	o.Consume(`{"amounts": {"credits": 300}, "project_id": "q", "user_id": "owner"}`).OK()

	owner := signedIn(t, s, "owner")
	owner.get(at+"/projects/p").says("shared across d", "100 left in d").omits("0 of 400")
	owner.get(at + "/settings/plan").says("1,000 from the plan + 50 in grants + 500 of overage")
	signedIn(t, s, "ada").get(at+"/me").
		says("1,250 left", "Of the 1,550 shared across", "You have used 0", "Tightest now: Credits per day", "Of your own 2")

	o.Owner.Put("/api/v1/tenant/caps", `{"quotas": {"credits": 100}}`).OK()
	owner.get(at+"/overview").says("Over limit", "300% of 100").omits("nearly used up")
	platformAdmin(t, s, "fullest@sample.example").get("/console/platform/organizations?q=publisher").
		says("In overage").omits("Over limit")
}

func leadsFromARefusalToItsLimit(t *testing.T, s *apptest.Server) {
	o, at := chatProduct(s)
	o.Project("p", "")
	o.Limit("projects/p", `{"credits/hour": 5}`).OK()
	o.Limit("projects/p/users/ada", `{"credits": 1}`).OK()
	o.Limit("users/ada", `{"big.in": 1}`).OK()
	o.Owner.Put("/api/v1/tenant/caps", `{"quotas": {"credits": 50}}`).OK()
	owner, ada := signedIn(t, s, "owner"), signedIn(t, s, "ada")
	for id, test := range map[string]struct{ body, limit string }{
		"project": {`{"amounts": {"credits": 6}, "project_id": "p", "user_id": "owner"}`, "5"},
		"user":    {`{"amounts": {"credits": 2}, "project_id": "p", "user_id": "ada"}`, "1"},
		"member":  {`{"amounts": {"big.in": 2}, "user_id": "ada"}`, "1"},
		"cap":     {`{"amounts": {"credits": 51}, "user_id": "owner"}`, "50"},
	} {
		o.Service.With(api.HeaderCorrelationID, id).Post(o.Path+"/usage/consume", test.body).Is(http.StatusConflict)
		found := owner.get(at + "/refusals?q=" + id).says("Request ID " + id).omits("Request an increase")
		_, values := found.follow("Change the limit").form("limit")
		apptest.Equal(t, values.Get("limit"), test.limit)
	}
	owner.get(at + "/refusals?key=big.in").says("Request ID member").omits("Request ID cap")
	owner.get(at + "/refusals?user=ada&project=p").says("Request ID user").omits("Request ID member")
	ada.get(at + "/refusals?q=user").says("Request an increase").omits("Change the limit").follow("See the limit").
		says("Of your own 1")

	o.Consume(`{"amounts": {"api_calls": 3}, "user_id": "ada"}`).Is(http.StatusConflict)
	ada.get(at + "/refusals?key=api_calls").says("2 API calls per minute").omits("Request an increase")
}
