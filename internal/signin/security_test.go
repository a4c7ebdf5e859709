package signin_test

import (
	"strings"
	"testing"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/apptest"
)

func TestSecondFactorsAndSecuritySettings(t *testing.T) {
	each(t, func(run func(string, func(*testing.T, site))) {
		run("a code is needed, and works once", func(t *testing.T, s site) {
			const email = "totp@sample.example"
			b := s.signUp(email)
			without := s.enter(s.login(email, password))
			key, recovery := s.enrol(b)
			without.Get(auth + "/session").Is(401)
			b.Post(auth+"/totp", nil).Fails(409, api.CodeAlreadyExists)
			waiting := func() browser { return s.enter(s.login(email, password).Has(`{"code_required": true}`)) }

			first := waiting()
			first.Get("/api/v1/organizations").Fails(401, api.CodeCodeRequired)
			first.Post(auth+"/login/code", api.CodeRequest{Code: "abcdef"}).Fails(403, api.CodeBadCredentials)
			s.enter(first.Post(auth+"/login/code", s.code(key))).Get(auth + "/session").OK().
				Has(`{"second_factor": true, "recovery_codes_left": 10}`)
			first.Get(auth+"/session").Fails(401, api.CodeUnauthenticated)
			waiting().Post(auth+"/login/code", s.code(key)).Fails(403, api.CodeBadCredentials)

			used := api.CodeRequest{Code: strings.ToUpper(recovery[0])}
			s.enter(waiting().Post(auth+"/login/code", used)).Get(auth + "/session").OK().Has(`{"recovery_codes_left": 9}`)
			waiting().Post(auth+"/login/code", used).Is(403)
			renewed := b.Post(auth+"/totp/recovery-codes", api.CodeRequest{Code: recovery[1]}).OK().
				String("recovery_codes.0")
			b.Post(auth+"/totp/disable", api.CodeRequest{Code: recovery[2]}).Is(403)
			b.Post(auth+"/totp/disable", api.CodeRequest{Code: renewed}).OK()
			b.Get(auth + "/session").OK().Has(`{"second_factor": false, "totp_enabled": false, "recovery_codes_left": 0}`)
			s.login(email, password).OK().Has(`{"code_required": false}`)
		})

		run("a login that waits for its code can sign out", func(t *testing.T, s site) {
			const email = "waiting@sample.example"
			open := s.signUp(email)
			o := s.org("team", open)
			key, _ := s.enrol(open)
			waiting := s.enter(s.login(email, password).Has(`{"code_required": true}`))
			waiting.With("Sec-Fetch-Site", "cross-site").Post(auth+"/logout", nil).Fails(403, api.CodeCSRFFailed)
			apptest.Equal(t, cookieOf(t, waiting.Post(auth+"/logout", nil).OK(), "tenantry_login").MaxAge, -1)
			waiting.Post(auth+"/login/code", s.code(key)).Fails(401, api.CodeUnauthenticated)
			o.Audit("user_logout").Has(`[]`)

			s.stranger.Post(auth+"/logout", nil).Fails(401, api.CodeUnauthenticated)
			open.With(api.HeaderCSRFToken, "").Post(auth+"/logout", nil).Fails(403, api.CodeCSRFFailed)
			open.Get(auth + "/session").OK()
		})

		run("a reset neither skips the code nor buys more guesses at it", func(t *testing.T, s site) {
			const email = "guesses@sample.example"
			key, _ := s.enrol(s.signUp(email))
			b := s.enter(s.login(email, password))
			statuses := apptest.Together(8, func(int) *apptest.Reply {
				return b.Post(auth+"/login/code", api.CodeRequest{Code: "wrong"})
			})
			apptest.Equal(t, statuses, map[int]int{403: 5, 429: 3})
			s.stranger.Post(auth+"/password/reset", api.EmailRequest{Email: email}).OK()
			b = s.enter(s.redeem(s.token(email, "reset"), password).Has(`{"code_required": true}`))
			b.Post(auth+"/login/code", s.code(key)).Fails(429, api.CodeTooManyAttempts)
			s.Clock.Advance(15 * time.Minute)
			b.Post(auth+"/login/code", s.code(key)).Fails(401, api.CodeUnauthenticated)
		})

		run("enrolling long after signing in takes the password, and shows the secret once", func(t *testing.T, s site) {
			b := s.signUp("later@sample.example")
			s.Clock.Advance(time.Hour)
			b.Post(auth+"/totp", nil).Fails(403, api.CodePasswordRequired)
			b.Keyed("k").Post(auth+"/totp", api.EnrolTOTPRequest{Password: password}).OK().Says("otpauth://totp/")
			replay := b.Keyed("k").Post(auth+"/totp", api.EnrolTOTPRequest{Password: password}).OK()
			apptest.Equal(t, apptest.Decode[api.TOTPEnrolment](replay), api.TOTPEnrolment{})
			s.login("later@sample.example", password).OK().Has(`{"code_required": false}`)
		})

		run("a retry is no failed guess at a password or a code", func(t *testing.T, s site) {
			const email = "retried@sample.example"
			b := s.signUp(email)
			enrol := func() *apptest.Reply {
				return b.Keyed("enrol").Post(auth+"/totp", api.EnrolTOTPRequest{Password: password}).OK()
			}
			code := s.code(enrol().String("secret"))
			for range 11 {
				enrol()
				b.Keyed("confirm").Post(auth+"/totp/confirm", code).OK()
			}
			s.login(email, password).OK()
		})

		run("requireMfa holds a person until they enrol, and hides no other organization", func(t *testing.T, s site) {
			b := s.signUp("held@sample.example")
			strict := s.org("team", b)
			s.Clock.Advance(time.Second)
			open := s.org("team", b)
			key := s.stranger.Bearer(b.Post(strict.Path+"/keys", `{"name": "sample"}`).OK().String("key"))
			configure(strict, `{"requireMfa": true}`)

			b = s.enter(s.login("held@sample.example", password))
			b.Get(strict.Path).Fails(403, api.CodeMFARequired)
			b.Get("/api/v1/organizations").OK().
				Has(`{"organizations": [{"organization_id": %q, "refusal": "MFA_REQUIRED", "billing_email": ""},
				{"organization_id": %q, "billing_email": "billing@sample.example"}]}`, strict.ID, open.ID)
			key.Get(strict.Path).OK()
			s.enrol(b)
			b.Get(strict.Path).OK()
		})

		run("ipWhitelist binds people and organization keys", func(t *testing.T, s site) {
			b := s.signUp("listed@sample.example")
			o := s.org("team", b)
			key := s.stranger.Bearer(b.Post(o.Path+"/keys", `{"name": "sample"}`).OK().String("key"))
			configure(o, `{"ipWhitelist": ["192.0.2.0/24", "2001:db8::/32", "198.51.100.7"]}`)
			direct := s.Replica() // which trusts no proxy
			for _, caller := range []apptest.Client{b.Client, key} {
				for forwarded, status := range map[string]int{
					"192.0.2.9": 200, "2001:db8::1": 200, "::ffff:192.0.2.9": 200, "198.51.100.7": 200,
					"203.0.113.1, 192.0.2.9": 200,
					"":                       403, "198.51.100.8": 403, "3fff::1": 403,
					"192.0.2.9, 203.0.113.1": 403, "unknown": 403,
				} {
					caller.With("X-Forwarded-For", forwarded).Get(o.Path).Is(status)
				}
				caller.On(direct).With("X-Forwarded-For", "192.0.2.9").Get(o.Path).Fails(403, api.CodeAddressNotAllowed)
				caller.Get("/api/v1/organizations").OK().Has(`{"organizations": [{"refusal": "ADDRESS_NOT_ALLOWED"}]}`)
			}
			o.As(b.id).Get(o.Path).OK()
		})
	}, "--trusted-proxies", "127.0.0.1")
}
