package console_test

import (
	"context"
	"net/http"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/apptest"
)

// enterAsPlatformAdmin makes one, by the set-up link.
func enterAsPlatformAdmin(b tab, s *apptest.Server, email string) {
	b.do(chromedp.Navigate(adminLink(b.t, s)))
	b.fill("Email address", email)
	b.fill("Password", password)
	b.click("Continue")
	b.sees("Monthly revenue")
}

// supportAndItsCustomerFollowTheMoney changes only the sample's publisher.
func supportAndItsCustomerFollowTheMoney(browser context.Context, t *testing.T, s *apptest.Server) {
	o := s.Open("sample-publisher")
	charge := o.Consume(`{"amounts": {"large.output": 10000}, "user_id": "sample-reviewer", "metadata": {"chat": "broken",
		"trace": "` + strings.Repeat("0", 200) + `"}}`).
		OK().String("charge_id")
	o.Service.With(api.HeaderCorrelationID, "the-refused-one").Post(o.Path+"/usage/consume",
		`{"amounts": {"large.output": 400000}, "user_id": "sample-reviewer"}`).Is(http.StatusConflict)

	t.Run("support finds the customer, explains a refusal, refunds and grants", func(t *testing.T) {
		b := newTab(browser, t)
		enterAsPlatformAdmin(b, s, "support@sample.example")
		b.click("Organizations")
		b.sees("Sample Labs")
		b.fill("Search", "sample-reviewer@sample-publisher.example")
		b.do(chromedp.KeyEvent(kb.Enter))
		b.until(`document.querySelectorAll("tbody tr").length === 1`)
		b.click("Sample Publisher")

		b.click("Refusals")
		b.fill("Request ID", "the-refused-one")
		b.do(chromedp.KeyEvent(kb.Enter))
		b.until(`location.search.includes("the-refused-one")`)
		b.sees("Sample Reviewer was refused 6,000 credits")
		b.sees("of the 8,000 credits per day allowed to Sample Publisher by the plan")
		b.click("Change the limit")
		b.until(`document.querySelector(".editor label")?.textContent === "Credits per day: limit"`)

		b.click("Charges")
		b.sees("chat: broken")
		b.until(`document.documentElement.scrollWidth <= innerWidth`)
		b.fill("Search", charge)
		b.do(chromedp.KeyEvent(kb.Enter))
		b.sees("What was counted")
		b.click("Refund")
		b.fill("Reason", "The answer was cut off")
		b.click("Refund")
		b.sees("Refunded.")

		b.click("Credits")
		b.sees("Spending cap")
		b.click("Grant")
		b.fill("Credits", "500")
		b.fill("Reason", "With our apologies")
		b.click("Grant")
		b.sees("500 credits granted.")
		o.Service.Get(o.Path + "/charges/" + charge).Has(`{"refunds": [{"amounts": {"credits": 150}}]}`)
	})

	t.Run("the customer, on a phone, sees what was charged and sets a cap", func(t *testing.T) {
		b := newTab(browser, t)
		b.do(chromedp.EmulateViewport(390, 800), chromedp.Navigate(signInLink(t, s, "sample-writer")))
		b.click("Continue")
		b.sees("Nearest their limits")
		b.click("Menu")
		b.click("Charges")
		b.sees("10,000 tokens of Large model output: 150 credits")
		b.click("15 Jan 2027")
		b.sees("The answer was cut off")

		b.click("Menu")
		b.click("Credits")
		b.sees("With our apologies")
		b.fill("Your cap", "12,000")
		b.click("Save cap")
		b.sees("Limit saved.")
		o.Check(`{"amounts": {"credits": 1}}`).Has(`{"allowed": false, "quotas": [{"limit": 12000, "inherited_from": "cap"}]}`)
	})
}
