package console_test

import (
	"encoding/json"
	"io"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/apptest"
)

const (
	providerFolder = "testdata/oidc-provider"
	clientID       = "tenantry"
	clientSecret   = "a sample secret"
)

// oidcProvider is npm's package of that name, in a process of its own.
type oidcProvider struct {
	t      *testing.T
	issuer string
	input  io.Writer
	output *apptest.Buffer
}

func startOIDCProvider(t *testing.T) oidcProvider {
	if _, err := os.Stat(providerFolder + "/node_modules"); err != nil {
		apptest.Missing(t, "oidc-provider: run npm ci in internal/console/"+providerFolder)
	}
	p := oidcProvider{t: t, output: &apptest.Buffer{}}
	cmd := exec.CommandContext(t.Context(), "node", "provider.js")
	cmd.Dir, cmd.Stdout, cmd.Stderr = providerFolder, p.output, p.output
	var err error
	p.input, err = cmd.StdinPipe()
	apptest.Must(t, err)
	apptest.Must(t, cmd.Start())
	t.Cleanup(func() {
		if err := cmd.Wait(); t.Failed() {
			t.Logf("oidc-provider ended with %v; its output:\n%s", err, p.output)
		}
	})
	issuerLine := regexp.MustCompile(`(?m)^http://\S+\n`)
	apptest.Eventually(t, "oidc-provider to listen", func() bool { return issuerLine.MatchString(p.output.String()) })
	p.issuer = strings.TrimSpace(issuerLine.FindString(p.output.String()))
	return p
}

// register gives the provider its one client. It answers no request before that.
func (p oidcProvider) register(redirectURLs ...string) {
	apptest.Must(p.t, json.NewEncoder(p.input).Encode(redirectURLs))
	apptest.Eventually(p.t, "oidc-provider to serve", func() bool { return strings.Contains(p.output.String(), "\nready\n") })
}

// signInAtProvider fills in the provider's own pages.
func (b tab) signInAtProvider(login string) {
	b.t.Helper()
	b.until(`document.forms[0]?.login`)
	b.do(chromedp.SendKeys(chromedp.CSS("[name=login]"), login), chromedp.SendKeys(chromedp.CSS("[name=password]"), "any"))
	b.click("Sign-in")
	b.sees("Authorize")
	b.click("Continue")
}

func TestABrowserSignsInThroughOIDCProvider(t *testing.T) {
	apptest.EachStore(t, func(t *testing.T, store apptest.Store) {
		browser, p := chromium(t), startOIDCProvider(t)
		s := apptest.StartProcess(t, store, "--sso-issuer", p.issuer, "--sso-client-id", clientID,
			"--sso-client-secret", clientSecret, "--sso-allowed-networks", "127.0.0.1")
		o := s.Org("enterprise")
		p.register(s.URL+"/api/v1/auth/sso/callback", s.URL+"/api/v1/auth/sso/callback/"+o.ID)

		// The operator's provider opens the whole account.
		b := newTab(browser, t)
		b.do(chromedp.Navigate(s.URL + "/console/account"))
		b.click("Continue with single sign-on")
		b.signInAtProvider("ann")
		b.sees("Sample ann")
		b.sees("ann@corp.example · linked just now")
		b.click("Unlink")
		b.click("Unlink")
		b.sees("Identity unlinked.")

		// An organization's provider, set up in the console, opens that organization.
		owner, id := joined(t, s, o, "owner@sample.example")
		o.Service.Put(o.Path+"/members/"+id, api.UpdateMemberRequest{Role: api.RoleOwner}).OK()
		owner.get("/console/o/"+o.ID+"/settings/sso").
			submit("provider", "issuer", p.issuer+"/", "client_id", clientID, "client_secret", clientSecret).
			says("Must be written as the provider writes it").
			submit("provider", "issuer", p.issuer, "client_secret", clientSecret, "trust_email", "on").says("provider saved")
		o.Service.Get(o.Path + "/sso").Has(`{"trust_email": true}`)
		owner.get("/console/o/"+o.ID+"/settings/sso").submit("provider", "client_secret", clientSecret, "trust_email", "")
		o.Service.Get(o.Path + "/sso").Has(`{"trust_email": false}`)
		o.Platform.Post(o.AdminPath+"/domains/corp.example/approve", nil).OK()
		o.Service.Put(o.Path+"/settings", `{"allowedDomains": ["corp.example"]}`).OK()

		b = newTab(browser, t)
		b.do(chromedp.Navigate(s.URL + "/console/login"))
		b.click("Use your organization's sign-in")
		b.fill("Organization", o.ID)
		b.click("Continue")
		b.signInAtProvider("bob")
		b.sees("Can I run this?")
		o.Service.Get(o.Path + "/members").Says("bob@corp.example")

		// A browser's own check of an email field would refuse this address.
		joined(t, s, o, "zoë@sample.example")
		b.do(chromedp.Navigate(s.URL + "/console/login"))
		b.fill("Email address", "Zoë@sample.example")
		b.fill("Password", password)
		b.click("Sign in")
		b.sees("zoë@sample.example")
	})
}
