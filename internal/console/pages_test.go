package console_test

import (
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/apptest"
	"github.com/tenantry/tenantry/internal/console"
)

// TestPages shares one server with the sample data. The subtests that change it come last.
func TestPages(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Server) {
		for _, test := range []struct {
			name string
			run  func(*testing.T, *apptest.Server)
		}{
			{"each page refuses the wrong role", refusesTheWrongRole},
			{"a form needs its token and this origin", needsItsToken},
			{"bad input is refused before a database sees it", refusesBadInput},
			{"a sign-in leads on within the console only", leadsWithinTheConsole},
			{"a refused form keeps what was typed", keepsWhatWasTyped},
			{"a refusal is told by its code, whatever its words", tellsRefusalsByCode},
			{"a form that is not shown cannot be posted", refusesHiddenForms},
			{"names and branding stay text", staysText},
			{"credits that are submitted twice are added once", addsCreditsOnce},
			{"windows, defaults, caps and observed limits are edited", editsWindowsDefaultsAndCaps},
			{"saving a plan keeps all of it", keepsAllOfAPlan},
			{"a customer sees only this product's words", speaksTheProductsWords},
			{"a figure says whose it is", saysWhoseFigureItIs},
			{"a refusal leads to its limit", leadsFromARefusalToItsLimit},
			{"a charge is found, explained and refunded", followsACharge},
			{"the credits page shows what pays", showsWhatPays},
			{"trials and scheduled changes", changesPlansOverTime},
			{"an approver is warned of other limits", warnsOfAnIncreaseThatWillNotHelp},
			{"a product without credits", servesAProductWithoutCredits},
			{"a refusal in the sample is found by its request id", findsASampleRefusalByItsID},
			{"invitations and sharings are searched", searchesLists},
			{"an owner's forms", ownerForms},
			{"a platform admin's forms", platformForms},
			{"an account's forms", accountForms},
			{"people change, export and erase themselves", profileForms},
			{"a platform admin helps a user", supportForms},
		} {
			t.Run(test.name, func(t *testing.T) { test.run(t, s) })
		}
	}, "--demo", "--upgrade-url", upgradeURL)
}

// samplePages returns, by its path, an address in the sample data of each page that needs a sign-in.
func samplePages(t *testing.T, s *apptest.Server) map[string]string {
	const o = "/o/{organization}"
	sample := s.Open("sample-labs")
	hook := s.Platform.Post("/api/v1/admin/webhooks", api.CreateWebhookRequest{
		URL: s.URL, Paused: true, EventTypes: []string{"organization.deleted"},
	}).OK().String("webhook_id")
	s.Platform.Post("/api/v1/admin/webhooks/"+hook+"/test", nil).OK()
	var log api.DeliveryPage
	apptest.Eventually(t, "the test event to be queued", func() bool {
		log = apptest.Decode[api.DeliveryPage](s.Platform.Get("/api/v1/admin/webhooks/" + hook + "/deliveries"))
		return len(log.Deliveries) > 0
	})
	ids := map[string]string{
		o + "/departments/{id}": "research", o + "/projects/{id}": "training", o + "/members/{id}": "sample-analyst",
		o + "/sharing/{id}": sample.Service.Get(sample.Path + "/sharing?resource_id=datasets").OK().
			String("sharings.0.sharing_id"),
		o + "/imports/{id}": sample.Service.Post(sample.Path+"/imports?dry_run=true",
			"email\nsomeone@sample.example\n").OK().String("import_id"),
		o + "/charges/{id}":    sample.Consume(`{"amounts": {"credits": 1}}`).OK().String("charge_id"),
		"/platform/plans/{id}": "sample-chat", "/platform/users/{id}": "sample-guest",
		"/platform/users/{id}/export": "sample-guest", "/platform/webhooks/{id}": hook, "/platform/webhooks/{id}/payload": hook,
	}
	pages := map[string]string{}
	for _, path := range console.Paths() {
		if !slices.Contains(publicPages, path) {
			pages[path] = "/console" + strings.NewReplacer("{organization}", "sample-labs", "{id}", ids[path], "{$}", "").Replace(path)
		}
	}
	pages["/platform/webhooks/{id}/payload"] += "?delivery=" + string(log.Deliveries[0].DeliveryID)
	return pages
}

var publicPages = strings.Fields("/login /code /signup /forgot /invitation /verify /reset /welcome /setup /link")

func refusesTheWrongRole(t *testing.T, s *apptest.Server) {
	const (
		anybody   = "outsider guest researcher lead manager admin platform"
		members   = "guest researcher lead manager admin platform"
		overseers = "lead manager admin platform"
		admins    = "admin platform"
		o         = "/o/{organization}"
	)
	allowed := func(path string) string {
		switch rest, inside := strings.CutPrefix(path, o); {
		case strings.HasPrefix(path, "/platform") || rest == "/manage":
			return "platform"
		case !inside:
			return anybody
		case rest == "/me":
			return "guest researcher lead manager admin"
		case rest == "/quotas" || rest == "/projects/{id}":
			return overseers
		case rest == "/departments/{id}":
			return "manager admin platform"
		case slices.Contains([]string{
			"", "/requests", "/refusals", "/members", "/members/{id}", "/sharing", "/sharing/{id}",
			"/charges", "/charges/export", "/reservations", "/resources",
		}, rest):
			return members
		}
		return admins
	}
	visitors := map[string]visitor{
		"outsider": signedIn(t, s, "sample-photographer"), "platform": platformAdmin(t, s, "roles@sample.example"),
	}
	for _, role := range strings.Fields("guest researcher lead manager admin") {
		visitors[role] = signedIn(t, s, api.UserID("sample-"+role))
	}
	anonymous := stranger(t, s)
	for path, target := range samplePages(t, s) {
		if p := anonymous.get(target); p.url.Path != "/console/login" {
			t.Errorf("%s led a stranger to %s", path, p.url)
		}
		for role, v := range visitors {
			want := http.StatusForbidden
			if slices.Contains(strings.Fields(allowed(path)), role) {
				want = http.StatusOK
			}
			if p := v.get(target); p.status != want {
				t.Errorf("%s answered %s with %d, want %d", path, role, p.status, want)
			}
		}
	}
	visitors["manager"].get(labs+"/quotas").says("Research", "Model training").omits("Assistant")
	visitors["lead"].get(labs + "/projects/evaluation").is(http.StatusForbidden)
	visitors["researcher"].get(labs + "/refusals").says("2 × gpu.h200").omits("Sample Engineer")
	visitors["researcher"].get(labs + "/refusals?user=sample-engineer").is(http.StatusForbidden)
}

func needsItsToken(t *testing.T, s *apptest.Server) {
	owner := signedIn(t, s, "sample-owner")
	action, values := owner.get(labs+"/quotas").form("department", "name", "Forged")
	owner.do(http.MethodPost, action, values.Encode(), "Sec-Fetch-Site", "cross-site").is(http.StatusForbidden)
	_, others := signedIn(t, s, "sample-admin").get(labs + "/quotas").form("department")
	for _, token := range []string{"", others.Get("csrf_token")} {
		values.Set("csrf_token", token)
		owner.do(http.MethodPost, action, values.Encode()).is(http.StatusForbidden).says("Nothing was changed")
	}
	owner.get(action + "?" + values.Encode()).omits("Forged")

	v := stranger(t, s)
	action, values = v.get("/console/login").form("sign-in", "email", "roles@sample.example", "password", password)
	v.do(http.MethodPost, action, values.Encode(), "Origin", "https://elsewhere.example").is(http.StatusForbidden)
}

func refusesBadInput(t *testing.T, s *apptest.Server) {
	owner := signedIn(t, s, "sample-owner")
	for _, target := range []string{
		labs + "/members?q=%00", labs + "/members?q=%ff", labs + "/members/%00", "/console/o/%ff/members",
		labs + "/audit?since=soon", labs + "/audit?cursor=x",
	} {
		owner.get(target).is(http.StatusUnprocessableEntity)
	}
	owner.get(labs + "/members?page=99999999999999999999").says("Past the end")
	owner.get(labs + "/quotas?key=unknown").says("unknown")
	owner.get("/console/nowhere").is(http.StatusNotFound)
	form := owner.get(labs + "/quotas")
	form.submit("department", "name", "a\x00b").is(http.StatusUnprocessableEntity)
	form.submit("department", "name", "a\xffb").is(http.StatusUnprocessableEntity)
	form.submit("department", "name", strings.Repeat("a", api.MaxBodyBytes)).is(http.StatusRequestEntityTooLarge)
}

func leadsWithinTheConsole(t *testing.T, s *apptest.Server) {
	platformAdmin(t, s, "next@sample.example")
	v := stranger(t, s)
	apptest.Equal(t, v.do(http.MethodGet, "/", "", "Accept", "text/html").url.Path, "/console/login")
	s.Anonymous.Get("/").OK().Has(`{"service": %q}`, api.ServiceName)

	v = v.withoutRedirects()
	for next, want := range map[string]string{
		labs + "/members?q=a": labs + "/members?q=a", "https://elsewhere.example/console/": "/console/",
		"//elsewhere.example": "/console/", `/console/../\elsewhere.example`: "/console/",
		"/console/../health": "/console/",
	} {
		p := v.get("/console/login?next="+url.QueryEscape(next)).
			submit("sign-in", "email", "next@sample.example", "password", password)
		apptest.Equal(t, p.header.Get("Location"), want)
	}
}

func keepsWhatWasTyped(t *testing.T, s *apptest.Server) {
	owner := signedIn(t, s, "sample-owner")
	editor := owner.get(labs + "/quotas?key=storage_bytes").follow("edit the limit of Model training").
		says("Research allows up to 300 GB")
	for _, test := range []struct {
		page     shown
		do, says string
		fields   []string
	}{
		{editor, "limit", "Can be at most 300 GB", []string{"limit", "0.5 TB", "expires_at", "2027-02-01T09:00"}},
		{editor, "limit", "unknown unit", []string{"limit", "5 parsecs"}},
		{owner.get(labs + "/quotas"), "project", "already exists", []string{
			"name", "Twin", "project_id", "training", "department_id", "product", "restricted", "on",
		}},
		{owner.get(labs + "/settings/security"), "security", "Must be an IP address", []string{
			"settings.ipWhitelist", "127.0.0.1\nthe office", "allowPublicSharing", "",
		}},
		{owner.get(labs + "/settings/security"), "security", "would lock you out", []string{"requireMfa", "on"}},
		{owner.get(labs + "/projects/training"), "grant", "user ID of a member", []string{
			"person", "sample-photographer", "role", "admin",
		}},
		{stranger(t, s).get("/console/login"), "sign-in", "password", []string{"email", "nobody@sample.example"}},
	} {
		refused := test.page.submit(test.do, test.fields...).says(test.says)
		_, values := refused.form(test.do)
		for pair := range slices.Chunk(test.fields, 2) {
			apptest.Equal(t, values.Get(pair[0]), pair[1])
		}
		if refused.status < http.StatusBadRequest {
			t.Errorf("%s was answered with %d", test.do, refused.status)
		}
	}
	if p := stranger(t, s).get("/console/login").submit("sign-in", "email", "nobody@sample.example", "password",
		password); strings.Contains(p.source, password) {
		t.Error("a password was sent back")
	}
}

func tellsRefusalsByCode(t *testing.T, s *apptest.Server) {
	s.Platform.Put("/api/v1/admin/quota-keys/project_ids", `{"kind": "metered", "requires": ["project"]}`).OK()
	o := s.Org("team")
	o.Platform.Put(o.AdminPath+"/quotas", `{"quotas": {"credits": 0, "users": 1, "file_size_bytes": 0}}`).OK()
	o.Quota(api.ScopeTenant, o.ID, "credits").Has(`{"blocked_code": %q}`, api.CodeQuotaExceeded)

	owner, at := signedIn(t, s, "owner"), "/console/o/"+o.ID
	owner.get(at + "/settings/plan").says("Nothing is left of this limit").omits("Not enough").omits("too large")
	owner.get(at + "/me?amount=1&key=project_ids").says("A project is required with project_ids.")
	owner.get(at + "/me?amount=1&key=project_id_unknown").says("project_id_unknown").omits("a project_unknown")
}

func refusesHiddenForms(t *testing.T, s *apptest.Server) {
	action, values := signedIn(t, s, "sample-manager").get(labs+"/quotas").follow("edit the limit of Model training").
		form("limit", "limit", "12")
	lead := signedIn(t, s, "sample-lead")
	page := lead.get(action).says("This limit can be changed by Sample Manager, Sample Admin or Sample Owner.")
	_, own := page.form("switch")
	values.Set("csrf_token", own.Get("csrf_token"))
	lead.do(http.MethodPost, action, values.Encode()).is(http.StatusForbidden).says("does not have admin access")
	s.Open("sample-labs").Quota(api.ScopeProject, "training", "gpu.h200").Has(`{"configured": 10}`)
}

func staysText(t *testing.T, s *apptest.Server) {
	const name = `<script>alert("&")</script>`
	o := s.Org("team")
	o.Service.Post(o.Path+"/members", api.AddMemberRequest{UserID: "a/b?<i>", Name: name}).OK()
	owner, at := signedIn(t, s, "owner"), "/console/o/"+o.ID
	owner.get(at+"/settings").submit("profile", "name", name, "description", "</textarea>"+name).says("Profile saved")
	owner.get(at+"/quotas").submit("project", "name", name, "project_id", "p").says("Project " + name + " created")
	owner.get(at+"/sharing").submit("share", "resource_name", name, "resource_id", name).is(http.StatusOK)
	for _, path := range []string{
		"/overview", "/me", "/quotas", "/projects/p", "/members", "/members/" + url.PathEscape("a/b?<i>"), "/sharing",
		"/audit", "/settings", "/members?q=" + url.QueryEscape(`">`+name),
	} {
		p := owner.get(at + path).is(http.StatusOK).says(name)
		if len(elements(p.root(), "script")) != 1 || len(elements(p.root(), "i", "style")) > 0 ||
			strings.Contains(p.source, " style=") {
			t.Errorf("%s has markup that is not its own:\n%s", path, p.source)
		}
	}

	branding := owner.get(at + "/settings/branding")
	branding.submit("branding", "primary_color", "red;}*{display:none").says("Must be a colour")
	branding.submit("branding", "logo_url", "javascript:alert(1)").says("Must be an https URL")
	policy := func(p shown) string { return p.header.Get("Content-Security-Policy") }
	strict := policy(branding)
	if !strings.HasPrefix(strict, "default-src 'none'; script-src 'self'; style-src 'self';") ||
		!strings.HasSuffix(strict, "img-src 'self'") {
		t.Errorf("the policy is %s", strict)
	}
	branded := branding.submit("branding", "logo_url", "https://logos.example/a;b.png", "primary_color", "#004400")
	apptest.Equal(t, policy(branded), strict+" https://logos.example")
	apptest.Equal(t, policy(owner.get("/console/account")), strict)
	links := elements(branded.root(), "link")
	sheet, _ := attribute(links[len(links)-1], "href")
	owner.get(sheet).says("--accent: light-dark(#004400,")
	apptest.Equal(t, policy(branding.submit("branding", "logo_url", "https://*.example;sandbox/a.png")), strict)
	apptest.Equal(t, owner.get("/console/assets/brand.css?primary="+url.QueryEscape("#fff}*{a:b")).source, "")
}

func addsCreditsOnce(t *testing.T, s *apptest.Server) {
	o, admin := s.Org("team"), platformAdmin(t, s, "credits@sample.example")
	o.Envelope(`{"credits": 10}`)
	page := admin.get("/console/o/" + o.ID + "/manage")
	page.submit("credits", "amount", "1,000")
	page.submit("credits", "amount", "1,000").says("The balance is 1,000").submit("credits", "amount", "1,000").
		says("The balance is 2,000")
	o.Service.Get(o.Path).Has(`{"credits_pool": 2000}`)
}
