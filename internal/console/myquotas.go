package console

import (
	"slices"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/quota"
)

// ownPages show a member their own quotas.
func ownPages() []page {
	return []page{{path: inOrganization + "/me", allow: access.ViewOwnQuota, show: showOwn, actions: requestActions()}}
}

type ownView struct {
	Project  api.ProjectID
	Projects []option
	Tiles    []tile
	// Guest is set for a caller who can use no quota.
	Guest         bool
	Keys, Regions []option
	// Question is the form that asks "can I run this?", and Answer its decision.
	Question field
	Answer   *answer
	Refusals api.RefusalPage
	Shared   api.SharedResourceList
}

type answer struct {
	api.Decision
	Asked string
	Ask   *api.Authority
	Limit limitLink
}

// mayUse reports whether the caller can use quota in a project or, given nil, outside any.
func (r *request) mayUse(p *api.Project) bool {
	return access.Use(r.call.User, r.actor.Membership, p) == nil
}

// UsableProjects offers the projects in which the caller can use quota.
func (r *request) UsableProjects() ([]option, error) { return r.projectsWhere(r.mayUse) }

func showOwn(r *request) (err error) {
	d := ownView{
		Project: api.ProjectID(r.Query("project")), Question: r.Filter("text", "amount", "Amount"), Guest: !r.mayUse(nil),
	}
	if d.Projects, err = r.UsableProjects(); err != nil {
		return err
	}
	if !d.Guest {
		if err := r.addLimits(&d); err != nil {
			return err
		}
		if err := r.addAnswer(&d); err != nil {
			return err
		}
	}
	var reads [2]error
	d.Refusals, reads[0] = r.Allocations.Refusals(r, r.call, r.org, api.RefusalQuery{
		UserID: r.call.User, CursorPaging: api.CursorPaging{Limit: shortList},
	})
	d.Shared, reads[1] = r.Sharings.SharedWith(r, r.call, r.org, r.call.User,
		api.SharingQuery{Paging: api.Paging{Limit: shortList}})
	return r.render("own", d, reads[:]...)
}

// addLimits shows, for each limit that applies to the caller, the level that leaves them least room.
func (r *request) addLimits(d *ownView) error {
	quotas, err := r.quotasAt(quota.Place{Project: d.Project, User: r.call.User}, "")
	if err != nil {
		return err
	}
	var asked []api.Key
	for _, q := range quotas {
		key := r.key(q.Key)
		if key.Kind == api.PerRequest || !r.inUse(q) {
			continue
		}
		asked = append(asked, key.Key)
		if q.Remaining != nil {
			d.Tiles = append(d.Tiles, r.ownTile(q, quotas))
		}
	}
	inUse, err := r.delegableInUse()
	if err != nil {
		return err
	}
	asked = append(asked, keysOf(inUse)...)
	slices.SortFunc(asked, r.byProminence)
	d.Keys = r.limitOptions(slices.Compact(asked))
	e, err := r.Allocations.Entitlements(r, r.call, r.org, api.EntitlementQuery{ProjectID: d.Project, UserID: r.call.User})
	for _, region := range e.Regions {
		d.Regions = append(d.Regions, option{region, region})
	}
	return err
}

// ownTile says what is left for the caller under one of all their limits, whose limit that is, and what
// they have used themselves.
func (r *request) ownTile(q api.ScopeQuota, all []api.ScopeQuota) tile {
	t := tile{meter: r.meterOf(q), Name: r.Names().Limit(q.Key), Left: amount(q.Key, q.Remaining)}
	whose := "your own " + amount(q.Key, q.Effective)
	if by := q.LimitedBy; by != nil {
		t.meter = r.DecisionMeter(*by)
		whose = "the " + amount(q.Key, by.Limit) + " shared across " + r.ScopeName(by.Scope, by.ScopeID)
		if by.Scope == api.ScopeMember {
			whose = "your own " + amount(q.Key, by.Limit) + " across all projects"
		}
	}
	t.Notes = []string{"Of " + whose}
	if !q.Uncounted {
		t.Notes = append(t.Notes, "You have used "+amount(q.Key, q.Used))
	}
	tightest := q
	for _, other := range all {
		if r.key(other.Key) == r.key(q.Key) && other.Remaining != nil && *other.Remaining < *tightest.Remaining {
			tightest = other
		}
	}
	if tightest.Key != q.Key {
		t.Notes = append(t.Notes, "Tightest now: "+r.limitWithPeriod(tightest.Key))
	}
	if q.BlockedReason != nil && !outOfRoom(q.BlockedCode) {
		t.Notes = []string{*q.BlockedReason}
	}
	return t
}

// addAnswer makes the check that the URL asks for. It counts nothing, so it needs no POST.
func (r *request) addAnswer(d *ownView) error {
	if r.Query("amount") == "" {
		return nil
	}
	key := api.Key(r.Query("key"))
	n, err := parseAmount(key, r.Query("amount"))
	if err != nil {
		d.Question.Problem = sentence(err.Error())
		return nil
	}
	req := api.UsageRequest{Amounts: api.Amounts{key: n}, ProjectID: d.Project, UserID: r.call.User}
	if len(r.key(key).Regions) > 0 {
		req.Region = r.Query("region")
	}
	decision, err := r.Ledger.Check(r, r.call, r.org, req)
	if refusal, refused := fault.Answer(err); refused {
		reason := refusal.Message
		if len(refusal.Errors) == 1 && refusal.Errors[0].Field == "project_id" {
			reason = "a project " + refusal.Errors[0].Message
		}
		decision, err = api.Decision{Reason: sentence(reason)}, nil
	}
	if err != nil {
		return err
	}
	d.Answer = &answer{Decision: decision, Asked: r.Names().Quantity(key, n)}
	if outOfRoom(decision.Code) {
		d.Answer.Ask, err = r.Allocations.WhoLifts(r, r.call, r.org, decision, d.Project)
		d.Answer.Limit = r.linkToLimit(decision.Quotas[0], d.Project, d.Answer.Ask)
	}
	return err
}
