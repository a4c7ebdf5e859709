package console_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/apptest"
)

// chromium starts a headless browser that lasts as long as the test.
func chromium(t *testing.T) context.Context {
	apptest.SkipIfShort(t, "Chromium")
	var program string
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if found, err := exec.LookPath(name); err == nil && program == "" {
			program = found
		}
	}
	if program == "" {
		apptest.Missing(t, "Chromium on the PATH")
	}
	options := []chromedp.ExecAllocatorOption{
		chromedp.ExecPath(program), chromedp.Headless, chromedp.WindowSize(1280, 900),
		chromedp.WSURLReadTimeout(time.Minute),
		// No page may reach beyond this machine.
		chromedp.Flag("no-proxy-server", true), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
		// These cost processor time for each window or page, and no test needs them.
		chromedp.Flag("disable-features", "RenderDocument,BackForwardCache,SpareRendererForSitePerProcess,"+
			"WebUIOmniboxPopup,WebUIOmniboxAimPopup,PreloadTopChromeWebUI"),
	}
	for _, flag := range strings.Fields(
		"disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync disable-dev-shm-usage") {
		options = append(options, chromedp.Flag(flag, true))
	}
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, giveUp := context.WithTimeout(context.Background(), 10*time.Minute)
	ctx, stop := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeBrowser := chromedp.NewContext(ctx)
	t.Cleanup(func() { closeBrowser(); stop(); giveUp() })
	apptest.Must(t, chromedp.Do(ctx))
	return ctx
}

// tab is one person's browser. Any error on its console, a violation of the policy included, fails the test.
type tab struct {
	t   *testing.T
	ctx context.Context
}

func newTab(browser context.Context, t *testing.T) tab {
	ctx, closeTab := chromedp.NewContext(browser, chromedp.WithNewBrowserContext())
	messages := chromedp.Console(ctx)
	var watching sync.WaitGroup
	watching.Go(func() {
		for m, err := range messages {
			if err != nil {
				return
			}
			if m.Type == chromedp.ConsoleError || m.IsException() {
				t.Errorf("%s at %s", m, m.URL)
			}
		}
	})
	t.Cleanup(func() { closeTab(); watching.Wait() })
	return tab{t, ctx}
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	apptest.Must(b.t, chromedp.Do(b.ctx, steps...))
}

// until waits for a script to be true, across any change of page.
func (b tab) until(script string) {
	b.t.Helper()
	apptest.Eventually(b.t, script, func() bool {
		met, err := chromedp.Run(b.ctx,
			chromedp.Evaluate[bool](`document.readyState === "complete" && Boolean(`+script+`)`))
		return err == nil && met
	})
}

func (b tab) sees(text string) {
	b.t.Helper()
	b.until(fmt.Sprintf(`document.body.innerText.includes(%q)`, text))
}

// click presses, with the mouse, the first control that can be reached and has some words.
func (b tab) click(words string) {
	b.t.Helper()
	control := fmt.Sprintf(`[...(document.querySelector(":modal") ?? document).querySelectorAll("a, button, summary")]
		.find(e => e.checkVisibility() && (e.ariaLabel ?? e.textContent).includes(%q))`, words)
	b.until(control)
	at, err := chromedp.Run(b.ctx, chromedp.Evaluate[[2]float64](`(e => {
		e.scrollIntoView({block: "center"});
		const box = e.getBoundingClientRect();
		return [box.x + box.width / 2, box.y + box.height / 2];
	})(`+control+`)`))
	apptest.Must(b.t, err)
	b.do(chromedp.MouseClickXY(at[0], at[1]))
}

// fill sets the field that can be reached and has a label.
func (b tab) fill(label, value string) {
	b.t.Helper()
	b.until(fmt.Sprintf(`(label => label && (label.control.focus(), label.control.value = %q))(
		[...(document.querySelector(":modal") ?? document).querySelectorAll("label")].find(e => e.checkVisibility() && e.textContent === %q))`, value, label))
}

func TestEachRoleDoesItsWorkInABrowser(t *testing.T) {
	t.Parallel()
	browser, s := chromium(t), apptest.Start(t, apptest.SQLite(t), "--demo")
	o := s.Open("sample-labs")
	enter := func(t *testing.T, link string) tab {
		b := newTab(browser, t)
		b.do(chromedp.Navigate(link))
		b.click("Continue")
		return b
	}

	t.Run("a member on a phone is refused, and asks for more", func(t *testing.T) {
		b := enter(t, signInLink(t, s, "sample-analyst"))
		b.sees("Can I run this?")
		b.do(chromedp.EmulateViewport(390, 800), chromedp.Navigate(s.URL+labs+"/me?project=evaluation"))
		b.fill("Amount", "1")
		b.click("Check")
		b.sees("Nothing left of the 2 × gpu.h200 allowed to Evaluation.")
		b.sees("Ask Sample Manager, Sample Admin or Sample Owner.")
		b.until(`document.documentElement.scrollWidth <= innerWidth`)
		b.click("Request an increase")
		b.fill("What is it for?", "One more run")
		b.click("Send request")
		b.sees("Request sent.")
		b.click("Menu")
		b.click("Sharing")
		b.sees("Labelling service")
	})

	t.Run("a department admin approves it", func(t *testing.T) {
		b := enter(t, signInLink(t, s, "sample-manager"))
		b.sees("The departments and projects that you look after.")
		b.click("Requests")
		b.sees("One more run")
		b.do(chromedp.Click(chromedp.CSS(".feed .primary")))
		b.fill("Note (optional)", "Go ahead")
		b.click("Approve")
		b.sees("The limit has been raised.")
		o.Quota(api.ScopeProject, "evaluation", "gpu.h200").Has(`{"configured": 3}`)
	})

	t.Run("a project admin sees who consumes, and whom to ask", func(t *testing.T) {
		b := enter(t, signInLink(t, s, "sample-lead"))
		b.click("People in Model training")
		b.click("see who sets the limit of Sample Researcher")
		b.sees("This limit can be changed by Sample Manager")
	})

	t.Run("the owner, by the printed link, edits a limit by keyboard and imports members", func(t *testing.T) {
		b := enter(t, regexp.MustCompile(`http\S+/link\?token=\S+`).FindString(s.Out.String()))
		b.sees("Nearest their limits")
		b.do(chromedp.Navigate(s.URL + labs + "/quotas?key=storage_bytes"))
		b.click("edit the limit of Evaluation")
		b.until(`document.activeElement.name === "limit"`)
		b.do(chromedp.KeyEvent(kb.Escape))
		b.until(`document.activeElement.matches("a.own")`)
		b.do(chromedp.KeyEvent(kb.Enter))
		b.sees("Research allows up to 300 GB")
		b.do(chromedp.KeyEvent("5 GB" + kb.Enter))
		b.sees("Limit saved.")
		o.Quota(api.ScopeProject, "evaluation", "storage_bytes").Has(`{"configured": %d}`, 5*api.GB)

		file := filepath.Join(t.TempDir(), "people.csv")
		apptest.Must(t, os.WriteFile(file, []byte("email\none@sample.example\nnot an address\n"), 0o600))
		b.do(chromedp.Navigate(s.URL+labs+"/imports"), chromedp.SetUploadFiles(chromedp.ID("import-file"), []string{file}))
		b.click("Start import")
		b.sees("2 of 2 rows done")
		b.sees("not a valid email address")

		b.do(chromedp.Navigate(s.URL + labs + "/settings/branding"))
		b.fill("Primary colour", "#005500")
		b.click("Save branding")
		b.until(`getComputedStyle(document.documentElement).getPropertyValue("--accent").includes("#005500")`)
	})

	t.Run("a platform admin changes a plan, impersonates, and enrols an authenticator", func(t *testing.T) {
		b := newTab(browser, t)
		enterAsPlatformAdmin(b, s, "operator@sample.example")
		b.click("Organizations")
		b.click("Sample Labs")
		b.sees("Plan and limits")
		b.fill("Plan", "free")
		b.click("Preview change")
		b.sees("Seats would be over the limit, with 9 of 5.")
		b.click("Move to Free")
		b.sees("Plan changed.")

		b.click("Members")
		b.click("Sample Guest")
		b.click("Impersonate")
		b.fill("Reason", "Support")
		b.click("Impersonate")
		b.sees("You are acting as Sample Guest")
		b.sees("Guests can open what is shared with them")
		b.click("Stop impersonating")
		b.sees("You are yourself again.")

		b.click("operator@sample.example")
		b.click("Set up")
		b.fill("Your password", password)
		b.click("Continue")
		b.until(`document.querySelector(".enrol img")?.naturalWidth`)
	})

	supportAndItsCustomerFollowTheMoney(browser, t, s)
}
