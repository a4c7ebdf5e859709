package console_test

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/apptest"
)

var screenshots = flag.String("screenshots", "",
	"check every page in every width and theme, with its dialogs, and save a picture of each in this folder")

// look is a width and a theme.
type look struct {
	width int64
	theme string
}

var looks = []look{{1280, "light"}, {390, "dark"}, {1280, "dark"}, {390, "light"}}

// audit runs axe-core on the page, and then on each kind of dialog if asked to. It returns what is worse than minor.
const audit = `(async (theme, dialogs) => {
	document.documentElement.dataset.theme = theme;
	const faults = document.documentElement.scrollWidth > innerWidth ? ["the page scrolls sideways"] : [];
	const check = async (part) => {
		for (const v of (await axe.run(part, {preload: false, resultTypes: ["violations"]})).violations) {
			if (v.impact !== "minor") faults.push(v.id + ": " + v.nodes[0].html.slice(0, 200) + " " + v.nodes[0].failureSummary);
		}
	};
	await check(document);
	const kinds = new Map([...document.querySelectorAll("dialog")].map(d => [d.querySelector("[name=do]").value, d]));
	for (const dialog of dialogs ? kinds.values() : []) {
		dialog.showModal();
		await check(dialog);
		dialog.close();
	}
	return faults;
})(%q, %t)`

// TestNoPageHasAnAccessibilityFault checks each page in one look, taking the looks in turn.
func TestNoPageHasAnAccessibilityFault(t *testing.T) {
	t.Parallel()
	browser := chromium(t)
	axe, err := os.ReadFile(providerFolder + "/node_modules/axe-core/axe.min.js")
	if err != nil {
		apptest.Missing(t, "axe-core: run npm ci in internal/console/"+providerFolder)
	}
	s := apptest.Start(t, apptest.SQLite(t), "--demo", "--upgrade-url", upgradeURL)
	turn := 0
	check := func(b tab, targets ...string) {
		for _, target := range targets {
			some := looks
			if turn++; *screenshots == "" {
				some = looks[turn%len(looks):][:1]
			}
			b.checkPage(s.URL+target, some, string(axe))
		}
	}

	const publisher, startup = "/console/o/sample-publisher", "/console/o/sample-startup"
	o := s.Open("sample-publisher")
	invitation := o.Service.Post(o.Path+"/invitations", api.InviteRequest{Email: "new@sample.example"}).OK().String("token")
	b := newTab(browser, t)
	check(b, "/console/login", "/console/signup", "/console/forgot", "/console/invitation?token="+invitation,
		strings.TrimPrefix(adminLink(t, s), s.URL))

	enterAsPlatformAdmin(b, s, "axe@sample.example")
	pages := samplePages(t, s)
	// Leave out files and redirects, and the pages that have more to show of the publisher.
	elsewhere := regexp.MustCompile(`(/export|organization}|\$}|/me|/credits|/charges.*)$`)
	maps.DeleteFunc(pages, func(path, _ string) bool { return elsewhere.MatchString(path) })
	check(b, slices.Sorted(maps.Values(pages))...)
	check(b, publisher+"/credits", publisher+"/charges",
		publisher+"/charges/"+o.Service.Get(o.Path+"/charges?refunded=true").OK().String("charges.0.charge_id"),
		startup+"/manage?plan=free&when=period_end&add=1")

	b = newTab(browser, t)
	b.do(chromedp.Navigate(signInLink(t, s, "sample-writer")))
	b.click("Continue")
	b.sees("Nearest their limits")
	editor := signedIn(t, s, "sample-writer").get(publisher + "/quotas/members?key=credits/day").follow("edit the limit of")
	check(b, publisher+"/me?key=credits&amount=99999", publisher+"/overview", publisher+"/settings/plan",
		publisher+"/refusals", editor.url.RequestURI())
}

var notInAName = regexp.MustCompile(`^.*/console/|token=.*|[^a-z0-9]+`)

func (b tab) checkPage(address string, some []look, axe string) {
	b.t.Helper()
	b.do(chromedp.Navigate(address), chromedp.Evaluate[chromedp.Void](axe+"\n;true"))
	for i, l := range some {
		b.do(chromedp.EmulateViewport(l.width, 900))
		script := fmt.Sprintf(audit, l.theme, *screenshots != "" && i == 0)
		faults, err := chromedp.Run(b.ctx, chromedp.Evaluate[[]string](script, chromedp.EvalAwaitPromise))
		apptest.Must(b.t, err)
		for _, fault := range faults {
			b.t.Errorf("%s at %d px, %s: %s", address, l.width, l.theme, fault)
		}
		if *screenshots == "" {
			continue
		}
		picture, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
		apptest.Must(b.t, err)
		name := fmt.Sprintf("%s-%d-%s.png", strings.Trim(notInAName.ReplaceAllString(address, "-"), "-"), l.width, l.theme)
		apptest.Must(b.t, os.WriteFile(filepath.Join(*screenshots, name), picture, 0o600))
	}
}
