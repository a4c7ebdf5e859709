package console

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/quota"
)

// managePages are for what the platform gives one organization.
func managePages() []page {
	return []page{{path: inOrganization + "/manage", allow: access.Platform, show: showManage, actions: actions{
		"limit": setLimit, "plan": once(changePlan), "end-trial": endTrial, "unschedule": unschedulePlan,
		"credits": once(addCredits), "features": overrideFeatures,
		"suspend": suspendOrganization, "reactivate": reactivateOrganization,
	}}}
}

func showManage(r *request) error {
	var d struct {
		Plan     api.OrganizationPlan
		Plans    planList
		Limits   limitTable
		Features []featureRow
		// Others are the features that neither the plan nor an override turns on.
		Others  []option
		Preview *planPreview
		// Credits is set if the organization uses the key of that name.
		Credits bool
	}
	var reads [5]error
	d.Plan, reads[0] = r.Organizations.Plan(r, r.call, r.org)
	d.Plans, reads[1] = r.plans()
	d.Limits, reads[2] = r.keyTable(quota.Place{})
	d.Preview, reads[3] = r.previewPlan()
	d.Credits = r.Org.CreditsPool > 0 ||
		slices.ContainsFunc(d.Limits.Rows, func(row *limitRow) bool { return r.key(row.Key).Key == api.KeyCredits })
	overridden := map[api.Feature]bool{}
	for feature := range d.Plan.Overrides.Features {
		overridden[feature] = true
	}
	shown := r.featuresOn(d.Plan.Plan.Features, overridden)
	d.Others, reads[4] = r.otherFeatures(shown)
	for _, feature := range shown {
		row := featureRow{Feature: feature, InPlan: d.Plan.Plan.Features[feature]}
		if on, overridden := d.Plan.Overrides.Features[feature]; overridden {
			row.Override = strconv.FormatBool(on)
		}
		d.Features = append(d.Features, row)
	}
	return r.render("manage", d, reads[:]...)
}

// featureRow is a feature of a plan, and "true" or "false" where an organization has its own.
type featureRow struct {
	api.Feature
	InPlan   bool
	Override string
}

// planPreview is what a change of plan would do, or why it cannot be made.
type planPreview struct {
	api.PlanChange
	// When completes the sentence "Move to Pro".
	When, Problem string
}

// askedPlan reads the change of plan that the URL describes, and says in words when it would be.
func (r *request) askedPlan() (req api.ChangePlanRequest, when string, err error) {
	req.Plan = api.PlanName(r.Query("plan"))
	at, unreadable := time.Parse(inputTime, r.Query("at"))
	switch kind := r.Query("when"); {
	case kind == "restart":
		req.RestartPeriod, when = true, "and start a new period"
	case kind == api.PeriodEnd:
		req.EffectiveAt, when = kind, "when the period ends"
	case kind != "trial" && kind != "later":
	case unreadable != nil || !at.After(r.Now()):
		err = fault.Invalidf("A trial or a later change needs a date and time in the future")
	case kind == "trial":
		req.ExpiresAt, when = &at, "as a trial until "+instant(at)
	default:
		req.EffectiveAt, when = at.Format(time.RFC3339), "on "+instant(at)
	}
	return req, when, err
}

func (r *request) previewPlan() (*planPreview, error) {
	req, when, err := r.askedPlan()
	if req.Plan == "" {
		return nil, nil
	}
	preview := &planPreview{When: when}
	if req.DryRun = true; err == nil {
		preview.PlanChange, err = r.Organizations.ChangePlan(r, r.call, r.org, req)
	}
	if refusal, refused := fault.Answer(err); refused {
		preview.Problem, err = r.explain(refusal), nil
	}
	return preview, err
}

// ChangesInTrial reports whether the scheduled plan replaces the base plan before the trial ends, and so follows it.
func (r *request) ChangesInTrial() bool {
	t := r.Org.Timeline
	return t.TrialEndsAt != nil && t.Scheduled != nil && !t.Scheduled.EffectiveAt.After(*t.TrialEndsAt)
}

// CustomLimit leads to the editor of one of the organization's custom limits.
func (r *request) CustomLimit(name api.Key) string {
	row := limitAnchor(api.LevelTenant, quota.Place{}, name)
	return r.Here("edit", row) + "#" + row
}

func changePlan(r *request) error {
	req, _, err := r.askedPlan()
	if err != nil {
		return err
	}
	_, err = r.Organizations.ChangePlan(r, r.call, r.org, req)
	message := "Plan changed."
	if req.ExpiresAt != nil {
		message = "Trial started."
	} else if req.EffectiveAt != "" {
		message = "Change scheduled."
	}
	return r.doneAt(r.In("manage"), err, message)
}

func endTrial(r *request) error {
	_, err := r.Organizations.ChangePlan(r, r.call, r.org, api.ChangePlanRequest{Plan: r.Org.Timeline.BasePlan})
	return r.done(err, "Trial ended.")
}

// unschedulePlan schedules the base plan itself, which cancels a change and leaves a trial running.
func unschedulePlan(r *request) error {
	_, err := r.Organizations.ChangePlan(r, r.call, r.org, api.ChangePlanRequest{
		Plan: r.Org.Timeline.BasePlan, EffectiveAt: api.PeriodEnd,
	})
	return r.done(err, "The change is cancelled.")
}

func addCredits(r *request) error {
	req := api.TopUpRequest{Amount: r.requiredAmount("amount", api.KeyCredits), Reason: r.text("reason")}
	if r.inputErr != nil {
		return r.inputErr
	}
	pool, err := r.Organizations.TopUp(r, r.call, r.org, req)
	return r.done(err, r.Names().Quantity(api.KeyCredits, req.Amount)+" added. The balance is "+count(pool.CreditsPool)+".")
}

func overrideFeatures(r *request) error {
	changes := map[api.Feature]*bool{}
	for field := range r.req.PostForm {
		if name, isFeature := strings.CutPrefix(field, "features."); isFeature {
			changes[api.Feature(name)] = nil
			if on, err := strconv.ParseBool(r.text(field)); err == nil {
				changes[api.Feature(name)] = &on
			}
		}
	}
	if added := posted[api.Feature](r, "add_feature"); added != "" {
		changes[added] = new(true)
	}
	_, err := r.Organizations.SetFeatures(r, r.call, r.org, api.FeaturesRequest{Features: changes})
	return r.done(err, "Features saved.")
}

func suspendOrganization(r *request) error {
	_, err := r.Organizations.Suspend(r, r.call, r.org, api.SuspendRequest{Reason: r.text("reason")})
	return r.done(err, r.Org.Name+" is suspended.")
}

func reactivateOrganization(r *request) error {
	_, err := r.Organizations.Reactivate(r, r.call, r.org, api.SuspendRequest{})
	return r.done(err, r.Org.Name+" is active again.")
}
