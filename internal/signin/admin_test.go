package signin_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/app"
	"github.com/tenantry/tenantry/internal/apptest"
)

func (s site) setUp(token, email, password string) *apptest.Reply {
	return s.stranger.Post(auth+"/links/redeem", api.RedeemLinkRequest{Token: token, Email: email, Password: password})
}

func TestPlatformAdmins(t *testing.T) {
	const admins = "/api/v1/admin/admins"
	each(t, func(run func(string, func(*testing.T, site))) {
		run("the link of a start makes the first and no other", func(t *testing.T, s site) {
			const email = "first@sample.example"
			first, second := tokenIn(s.Out.String(), "setup"), tokenIn(s.Replica().Out.String(), "setup")
			s.setUp(first, "no address", password).Is(400)
			admin := s.enter(s.setUp(first, email, password))
			admin.Get(admins).OK().Has(`{"admins": [{"email": %q}]}`, email)
			s.setUp(second, "second@sample.example", password).Fails(404, api.CodeLinkInvalid)
			apptest.Equal(t, tokenIn(s.Replica().Out.String(), "setup"), "")

			admin.Get(auth + "/session").OK().Has(`{"platform_admin": true, "email_verified": false}`)
			admin.Post(auth+"/verification", nil).OK()
			s.redeem(s.token(email, "verify"), "").OK()
			admin.Get(auth + "/session").OK().Has(`{"email_verified": true}`)
		})

		run("the command's link makes another, and takes over no account", func(t *testing.T, s site) {
			s.signUp("taken@sample.example")
			s.Clock.Set(time.Now()) // the command reads the real clock
			link, err := app.AdminLink(t.Context(), apptest.Config(t, s.Store).StoreConfig, s.URL, s.App.Log)
			apptest.Must(t, err)
			s.setUp(tokenIn(link, "setup"), "taken@sample.example", "another password").Fails(403, api.CodeBadCredentials)
			s.enter(s.setUp(tokenIn(link, "setup"), "taken@sample.example", password)).Get(admins).OK()
			s.Clock.Set(apptest.Epoch)
		})

		run("a right password at such a link is no failed guess, whatever else refuses it", func(t *testing.T, s site) {
			const email = "disabled@sample.example"
			b := s.signUp(email)
			link, err := s.App.People.AdminLink(t.Context(), access.SystemCall("test"))
			apptest.Must(t, err)
			s.Platform.Post(support+b.id+"/disable", nil).OK()
			for range 11 {
				s.setUp(tokenIn(link, "setup"), email, password).Fails(403, api.CodeUserDisabled)
			}
			s.Platform.Post(support+b.id+"/enable", nil).OK()
			s.login(email, password).OK()
		})

		run("rights are granted and revoked from the next request", func(t *testing.T, s site) {
			admin, b := s.platformAdmin("granter@sample.example"), s.signUp("granted@sample.example")
			grant := api.EmailRequest{Email: "granted@sample.example"}
			b.Post(admins, grant).Is(403)
			s.Service.Post(admins, grant).Is(403)
			admin.Post(admins, api.EmailRequest{Email: "nobody@sample.example"}).Is(404)
			admin.Post(admins, grant).OK()
			b.Get(admins).OK()
			s.As(b.id).Get(admins).Is(403)
			b.Delete(admins + "/" + b.id).Is(400)
			admin.Delete(admins + "/" + b.id).OK()
			b.Get(admins).Is(403)
		})

		impersonate := func(admin browser, id string) browser {
			session := admin.Post("/api/v1/admin/impersonation", api.ImpersonateRequest{
				UserID: api.UserID(id), Reason: "ticket 1", Minutes: 5,
			}).OK().
				Has(`{"user_id": %q, "impersonator_id": %q, "platform_admin": false, "manages_account": false}`,
					id, admin.id)
			return browser{admin.With(api.HeaderCSRFToken, session.String("csrf_token")), id}
		}

		run("an impersonator has the user's roles and nothing more", func(t *testing.T, s site) {
			admin, target := s.platformAdmin("support@sample.example"), s.platformAdmin("target@sample.example")
			o, other := s.org("enterprise", target), s.Org("team")
			req := api.ImpersonateRequest{UserID: api.UserID(target.id), Reason: " "}
			admin.Post("/api/v1/admin/impersonation", req).Is(422).Says("reason")
			req.Reason, req.Minutes = "ticket 1", 241
			admin.Post("/api/v1/admin/impersonation", req).Is(422).Says("minutes")
			s.Platform.Post("/api/v1/admin/impersonation", req).Is(403)
			s.signUp("plain@sample.example").Post("/api/v1/admin/impersonation", req).Is(403)

			as := impersonate(admin, target.id)
			as.Put(o.Path, `{"name": "Renamed"}`).OK()
			for _, refused := range []*apptest.Reply{
				as.Get(other.Path), as.Get(admins), as.Post("/api/v1/admin/impersonation", req), as.Get(auth + "/logins"),
				as.Put(auth+"/password", api.ChangePasswordRequest{
					CurrentPassword: password, Password: "another password",
				}),
				as.Post(auth+"/totp", nil), as.Post(auth+"/totp/disable", api.CodeRequest{}),
				as.Post(o.Path+"/keys", `{"name": "kept"}`),
				as.Delete(o.Path + "/sso"),
			} {
				refused.Fails(403, api.CodeAccessDenied)
			}
			as.Delete(auth+"/impersonation").OK().Has(`{"user_id": %q, "platform_admin": true}`, admin.id)
			both := fmt.Sprintf(`"actor_id": %q, "impersonator_id": %q`, target.id, admin.id)
			o.Audit("impersonation.started").Has(`[{%s, "metadata": {"reason": "ticket 1"}}]`, both)
			o.Audit("organization.updated").Has(`[{%s}]`, both)
			o.Audit("impersonation.ended").Has(`[{%s}]`, both)
			admin.Get("/api/v1/admin/audit?action=impersonation.started").OK().Has(`{"entries": [{%s}]}`, both)
		})

		run("an impersonation ends with its time or with the admin's rights", func(t *testing.T, s site) {
			admin, o := s.platformAdmin("timed@sample.example"), s.Org("team")
			as := impersonate(admin, "owner")
			s.Clock.Advance(5 * time.Minute)
			as.Put(o.Path, `{"name": "Late"}`).Fails(403, api.CodeCSRFFailed)
			as = impersonate(admin, "owner")
			s.Platform.Delete(admins + "/" + admin.id).OK()
			as.Get(o.Path).Fails(403, api.CodeAccessDenied)
		})
	})
}

func TestAPlatformAdminSeesEveryOrganization(t *testing.T) {
	each(t, func(run func(string, func(*testing.T, site))) {
		run("one lists every organization, and is named as the creator of theirs", func(_ *testing.T, s site) {
			const all = "/api/organizations"
			admin, user := s.platformAdmin("admin@sample.example"), s.signUp("user@sample.example")
			s.org("free", user)
			admin.Post(all, `{"name": "Made", "adminEmail": "owner@sample.example"}`).OK().Has(`{"createdBy": %q}`, admin.id)
			admin.Get(all).OK().Has(`{"total": 2}`)
			user.Get(all).OK().Has(`{"total": 1}`)
		})
	})
}
