package privacy_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/apptest"
)

// details are all that is personal about the person whom liveALife makes.
var details = []string{
	"Zebulon Quirk", "Zeb Quirkson", "zeb@first.example", "zeb&co@bücher.example", `zeb\u0026co`, "zeb&co@xn--",
	"198.51.100.77", "2001:db8::77", "QuirkBrowser",
}

// liveALife makes a person who leaves their details wherever they can be left.
func liveALife(t *testing.T, s *apptest.Server) (o *apptest.Org, zeb apptest.Client, id string) {
	browser := s.Anonymous.With("X-Forwarded-For", "198.51.100.77").With("User-Agent", "QuirkBrowser/1")
	o = s.Org("enterprise")
	s.Service.Put(users+"owner", `{"email": "owner@sample.example"}`).OK()
	token := o.Service.Keyed("invite").Post(o.Path+"/invitations", `{"email": "Zeb@first.example", "role": "owner"}`).
		OK().String("token")
	zeb, id = signedIn(browser, browser.Post("/api/v1/auth/invitations/accept",
		api.JoinRequest{Token: token, Name: "Zebulon Quirk", Password: password}))

	zeb.Post(o.Path+"/invitations", `{"email": "guest@sample.example"}`).OK()
	zeb.Keyed("profile").Put(o.Path, `{"billing_email": "ZEB@first.example", "description": "Ask zeb@first.example.",
		"settings": {"notificationEmail": "zeb@first.example", "kept": "as it is"}}`).OK()
	zeb.Keyed("lock-out").Put(o.Path, `{"settings": {"ipWhitelist": ["192.0.2.1"]}}`).Fails(400, api.CodeLockOut)
	o.Service.Keyed("member").Put(o.Path+"/members/"+id, `{"permissions": ["a"]}`).OK()
	importFile(t, o, zeb, "email,name\nzeb@first.example,Zebulon Quirk\nother@sample.example,Other Person\n")
	o.Service.Keyed("activity").Post(o.Path+"/activity", `{"action": "asset_upload", "resource_id": "a", "user_id": "`+id+
		`", "ip_address": "2001:db8::77", "user_agent": "QuirkBrowser/2", "metadata": {"note": "By Zebulon Quirk"}}`).OK()
	zeb.Post(o.Path+"/sharing", `{"resource_type": "storage", "resource_id": "r", "resource_name": "Zebulon Quirk's"}`).OK()
	o.Envelope(`{"credits": 100}`)
	zeb.With(api.HeaderOrganizationID, o.ID).Post("/api/v1/tenant/quota-requests",
		`{"key": "credits", "amount": 5, "reason": "Mail zeb@first.example"}`).OK()
	o.Consume(`{"amounts": {"credits": 7, "assets": 1}, "resource_id": "a", "user_id": %q}`, id).OK()

	// Metadata on their own use is about them even without an address, and other people's only with one.
	const own = `{"amounts": {"api_calls": 1}, "user_id": %q, "metadata": {"for": "Zebulon Quirk", "job": "kept",
		"client_ip": "198.51.100.77", "user_agent": "QuirkBrowser/3"}}`
	const others = `{"amounts": {"api_calls": 1}, "metadata": {"mailed_to": "Zeb@first.example"}}`
	for _, path := range []string{"/usage/consume", "/reservations"} {
		o.Service.Keyed("own"+path).Post(o.Path+path, fmt.Sprintf(own, id)).OK()
		o.Service.Keyed("others"+path).Post(o.Path+path, others).OK()
	}
	relaying := o.Service.With(api.HeaderUserIP, "198.51.100.77")
	relaying.Post(o.Path+"/usage/consume", fmt.Sprintf(`{"amounts": {"api_calls": 1}, "user_id": %q, "force": true}`, id)).OK()
	relaying.Put(o.Path+"/members/"+id, `{"permissions": ["a", "b"]}`).OK()
	o.Platform.Keyed("grant").Post(o.Path+"/grants",
		`{"key": "credits", "amount": 5, "reason": "Promised to Zebulon Quirk <zeb@first.example>"}`).OK()
	zeb.Post(o.Path+"/keys", `{"name": "Laptop of zeb@first.example"}`).OK()
	receiver := httptest.NewServer(http.NotFoundHandler())
	t.Cleanup(receiver.Close)
	s.Platform.Post("/api/v1/admin/webhooks",
		`{"url": "`+receiver.URL+`", "paused": true, "description": "Run by zeb@first.example"}`).OK()

	zeb.Keyed("rename").Put(users+id, `{"name": "Zeb Quirkson"}`).OK()
	zeb.Post("/api/v1/auth/email", api.ChangeEmailRequest{Email: "zeb&co@bücher.example", Password: password}).OK()
	zeb, _ = signedIn(browser, browser.Post("/api/v1/auth/links/redeem",
		api.RedeemLinkRequest{Token: linkTo(t, s, "zeb&co@xn--bcher-kva.example")}))
	browser.Post("/api/v1/auth/password/reset", api.EmailRequest{Email: "zeb&co@bücher.example"}).OK()

	// Organizations that they are no member of.
	s.Service.Keyed("create").Post("/api/v1/organizations",
		`{"name": "Billed", "billing_email": "Zeb&co@Bücher.example", "owner_user_id": "nameless"}`).OK()
	inviting := s.Org("team")
	inviting.Service.Post(inviting.Path+"/invitations", `{"email": "zeb&co@bücher.example"}`).OK()
	s.Platform.Post("/api/v1/admin/admins", api.EmailRequest{Email: "zeb&co@bücher.example"}).OK()
	zeb.Post(inviting.Path+"/invitations", `{"email": "friend@sample.example"}`).OK()
	s.Platform.Delete("/api/v1/admin/admins/" + id).OK()
	return o, zeb, id
}

func TestAnErasedPersonIsInNoColumn(t *testing.T) {
	each(t, func(t *testing.T, s *apptest.Server) {
		o, zeb, id := liveALife(t, s)
		before := holding(t, s, details...)
		for _, column := range []string{
			"accounts.email", "audit_log.after_json", "audit_log.ip_address", "audit_log.user_agent", "events.data",
			"family_sharing_resources.resource_name", "former_details.value", "idempotency_records.answer",
			"import_rows.name", "imports.importer", "logins.ip_address", "mail.sealed", "organization_invitations.email",
			"organizations.billing_email", "organizations.settings", "quota_requests.reason", "sign_in_links.email",
			"users.name", "grants.reason", "ledger.metadata", "reservations.terms", "api_keys.name", "webhooks.description",
		} {
			if !slices.Contains(before, column) {
				t.Errorf("%s has nothing to erase", column)
			}
		}

		s.Clock.Advance(time.Hour)
		zeb.Delete(users+id).Fails(403, api.CodePasswordRequired)
		zeb.Do("DELETE", users+id, api.EraseUserRequest{Password: password}).OK()
		apptest.Equal(t, holding(t, s, details...), nil)
		verified(t, s)

		zeb.Get("/api/v1/auth/session").Is(401)
		s.Platform.Get(users + id).OK().Has(`{"status": "erased", "email": "", "name": ""}`)
		s.Platform.Delete(users + id).OK()
		o.Service.Get(o.Path).Has(`{"member_count": 1, "billing_email": "owner@sample.example",
			"description": "Ask [erased].", "settings": {"kept": "as it is"}}`)
		o.Quota(api.ScopeTenant, "", "credits").Has(`{"used": 7}`)
		o.Service.Get(o.Path + "/grants").Says("Promised to [erased]")
		o.Service.Get(o.Path + "/ledger").Says(`{"client_ip":"","for":"[erased]","job":"kept","user_agent":""}`)
		o.Audit("asset_upload").Has(`[{"actor_id": %q, "metadata": {"note": "By [erased]"}}]`, id)
		o.Service.Keyed("member").Put(o.Path+"/members/"+id, `{"permissions": ["a"]}`).OK().Has(`{"name": "[erased]"}`)
		apptest.Equal(t, holding(t, s, "Other Person"), []string{"import_rows.name", "organization_invitations.name"})
		apptest.Equal(t, s.Count(`SELECT count(*) FROM organization_invitations WHERE email = '' AND status = 'pending'`), 0)
		s.Platform.Get("/api/v1/admin/audit?action=user.erased").Has(`{"entries": [{"entity_id": %q}]}`, id)

		// An organization that is left without a billing address can still be changed.
		billed := s.Open(s.As("nameless").Get("/api/v1/organizations").String("organizations.0.organization_id"))
		billed.Service.Put(billed.Path, `{"name": "Renamed"}`).OK().Has(`{"billing_email": ""}`)
	})
}

func TestTheBuiltBinaryErasesAPerson(t *testing.T) {
	apptest.EachStore(t, func(t *testing.T, store apptest.Store) {
		s := apptest.StartProcess(t, withMailQueued(t, store), "--trusted-proxies", "127.0.0.1")
		_, zeb, id := liveALife(t, s)
		zeb.Get(users + id + "/export").OK().Says("Zebulon Quirk")
		s.Platform.Delete(users + id).OK()
		apptest.Equal(t, holding(t, s, details...), nil)
		verified(t, s)
		apptest.Equal(t, slices.Contains(holding(t, s, "user.erased"), "events.type"), true)
	})
}

func TestAnErasureTakesNothingFromOtherPeople(t *testing.T) {
	each(t, func(t *testing.T, s *apptest.Server) {
		o := s.Org("enterprise")
		add := func(id, email, name string) {
			o.Service.Keyed(id).Post(o.Path+"/members", api.AddMemberRequest{UserID: api.UserID(id), Email: email, Name: name}).
				OK()
		}
		neighbours := []string{"jo.ann@a.example", "ann@a.example.org", "joann@a.example"}
		for _, email := range append(neighbours, "ann@a.example") {
			o.Owner.Post(o.Path+"/invitations", api.InviteRequest{Email: email}).OK()
		}
		add("admin", "ann@a.example", "member")
		o.As("admin").Put(users+"admin", `{"name": "Same Name"}`).OK()
		add("twin", "twin@a.example", "Same Name")
		s.Clock.Advance(time.Minute)
		s.Service.Put(users+"admin", `{"email": "moved@a.example"}`).OK()
		s.Clock.Advance(time.Minute)
		o.Owner.Post(o.Path+"/invitations", `{"email": "ann@a.example"}`).OK()
		add("heir", "ann@a.example", "")

		s.Service.Delete(users + "admin").OK()
		o.Audit("organization.member_invited").Has(`[{"after": {"email": "ann@a.example"}}, {"after": {"email": "[erased]"}},
			{"after": {"email": %q}}, {"after": {"email": %q}}, {"after": {"email": %q}}]`,
			neighbours[2], neighbours[1], neighbours[0])
		o.Audit("organization.member_added").At("2").Has(`{"entity_id": "admin", "after": {"role": "member"}}`)
		o.Service.Keyed("twin").Post(o.Path+"/members", api.AddMemberRequest{
			UserID: "twin", Email: "twin@a.example", Name: "Same Name",
		}).OK().Has(`{"name": "Same Name"}`)
		s.Service.Get(users + "heir").Has(`{"email": "ann@a.example"}`)
		apptest.Equal(t, holding(t, s, "moved@a.example"), nil)
	})
}

func TestTheOnlyOwnerIsNotErased(t *testing.T) {
	each(t, func(t *testing.T, s *apptest.Server) {
		shared, sole := s.Org("team"), s.Org("team")
		shared.Add("ann", api.RoleOwner)
		s.Service.Put(users+"owner", `{"name": "Sample Owner"}`).OK()
		s.Service.Delete(users+"owner").Fails(409, api.CodeLastOwner).Says(sole.ID)
		shared.Owner.Get(shared.Path).OK()
		s.Service.Get(users + "owner").Has(`{"name": "Sample Owner", "status": "active"}`)
		shared.As("ann").Delete(users + "owner").Is(403)

		sole.Owner.Delete(sole.Path).OK()
		statuses := apptest.Together(2, func(i int) *apptest.Reply {
			return s.Service.Delete(users + []string{"owner", "ann"}[i])
		})
		apptest.Equal(t, statuses, map[int]int{200: 1, 409: 1})
		verified(t, s)
	})
}

func TestAnErasureThatWasCutShortIsFinished(t *testing.T) {
	each(t, func(t *testing.T, s *apptest.Server) {
		_, _, id := liveALife(t, s)
		_, err := s.App.People.BeginErasure(t.Context(), access.SystemCall("test"), api.UserID(id), api.EraseUserRequest{})
		apptest.Must(t, err)
		apptest.Equal(t, slices.Contains(holding(t, s, details...), "audit_log.ip_address"), true)
		s.Job("finish-erasures")
		apptest.Equal(t, holding(t, s, details...), nil)
	})
}

func TestADeletedOrganizationLosesItsPersonalData(t *testing.T) {
	each(t, func(t *testing.T, s *apptest.Server) {
		o, _, id := liveALife(t, s)
		kept := s.Org("team")
		kept.Service.Post(kept.Path+"/invitations", `{"email": "kept@sample.example"}`).OK()
		o.Owner.Delete(o.Path).OK()
		theirs := []string{"guest@sample.example", "other@sample.example", "Other Person", "2001:db8::77", "QuirkBrowser/2"}

		s.Clock.Advance(47 * time.Hour)
		s.Job("erase-deleted-organizations")
		apptest.Equal(t, slices.Contains(holding(t, s, theirs...), "audit_log.ip_address"), true)
		s.Clock.Advance(time.Hour)
		s.Job("erase-deleted-organizations")
		s.Job("erase-deleted-organizations")

		apptest.Equal(t, holding(t, s, theirs...), nil)
		for _, path := range []string{"/audit?limit=1000", "/events?limit=1000"} {
			body := string(o.Service.Get(o.Path + path).OK().Body)
			apptest.Equal(t, regexp.MustCompile(`@|Quirk|198\.51`).FindAllString(body, -1), nil)
		}
		o.Audit("organization.erased").Has(`[{}]`)
		kept.Service.Get(kept.Path + "/invitations").Says("kept@sample.example")
		s.Platform.Get(users + id).Has(`{"name": "Zeb Quirkson"}`)
		verified(t, s)
	}, "--deleted-organization-retention", "48h")
}

func TestAnExportHasWhatIsStoredAndNoSecret(t *testing.T) {
	each(t, func(t *testing.T, s *apptest.Server) {
		o, zeb, id := liveALife(t, s)
		// More than a page of ledger rows.
		item := api.UsageBatchItem{
			OrganizationID: api.OrganizationID(o.ID),
			UsageRequest:   api.UsageRequest{Amounts: api.Amounts{api.KeyAPICalls: 1}, UserID: api.UserID(id)},
		}
		items := slices.Repeat([]api.UsageBatchItem{item}, 1000)
		s.Service.Post("/api/v1/usage/batch", api.UsageBatchRequest{Items: items}).OK()
		s.Job("roll-up")
		o.Owner.With(api.HeaderUserIP, "203.0.113.5").Put(o.Path+"/members/"+id, `{"permissions": []}`).OK()
		o.Owner.Get(users + id + "/export").Is(403)

		reply := zeb.Get(users+id+"/export").OK().Has(`{"user": {"name": "Zeb Quirkson", "account": {"has_password": true}},
			"records": {"memberships": [{"organization_id": %q, "role": "owner", "permissions": []}],
			"logins": [{"ip_address": "198.51.100.77"}], "resources": [{"released": false, "amounts": {"assets": 1}}]}}`, o.ID)
		export := apptest.Decode[api.UserExport](reply)
		rows := int(s.Count(`SELECT count(*) FROM ledger WHERE user_id = $1`, id))
		apptest.Equal(t, rows > 1000, true)
		apptest.Equal(t, len(export.Records["ledger"]), rows)
		for _, kind := range []string{
			"former_details", "invitations", "quota_requests", "sharings", "usage_by_day", "active_days", "audit", "events",
		} {
			if len(export.Records[kind]) == 0 {
				t.Errorf("the export has no %s", kind)
			}
		}
		reply.Says("zeb@first.example").Says("2001:db8::77").Says("friend@sample.example")
		apptest.Equal(t, regexp.MustCompile(`argon2|tlk_|tlg_|203\.0\.113\.5`).FindAllString(string(reply.Body), -1), nil)
		s.Service.Get(users + "owner/export").OK().Has(`{"user": {"email": "owner@sample.example"}}`)
		s.Platform.Get("/api/v1/admin/audit?action=user.exported").Has(`{"entries": [{}, {"actor_id": %q}]}`, id)
	})
}
