package console

import (
	"cmp"
	"fmt"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/allocation"
	"github.com/tenantry/tenantry/internal/fault"
)

// requestPages show the requests for more quota.
func requestPages() []page {
	return []page{
		{path: inOrganization + "/requests", allow: access.Member, show: showRequests, actions: requestActions()},
	}
}

// requestActions are those of any page that lists requests or refusals.
func requestActions() actions {
	return actions{"increase": requestIncrease, "approve": approve, "decline": decline, "withdraw": withdraw}
}

func showRequests(r *request) error {
	status := api.IncreaseStatus(cmp.Or(r.Query("status"), string(api.IncreaseOpen)))
	if status == "all" {
		status = ""
	}
	list, err := r.Allocations.Increases(r, r.call, r.org, api.IncreaseQuery{
		Status: status, Search: r.Query("q"), Paging: r.paging(),
	})
	return r.render("requests", list, err)
}

// RequestableLimits offers the limits of which the caller can ask for more. There are none for one who can use no quota.
func (r *request) RequestableLimits() ([]option, error) {
	if !r.mayUse(nil) {
		return nil, nil
	}
	limits, err := r.limitsInUse()
	return r.limitOptions(limits), err
}

// OtherLimitWarning says why a request would give the asker less than an amount, if it would.
func (r *request) OtherLimitWarning(increase api.Increase, n int64) string {
	if increase.Usable == nil || *increase.Usable >= n {
		return ""
	}
	other := increase.OtherLimits[0]
	helps := "this will not help"
	if *increase.Usable > 0 {
		helps = "only " + amount(increase.Key, increase.Usable) + " of the increase can be used"
	}
	return fmt.Sprintf("Another limit is in the way: %s has %s left of %s, so %s for now.", r.Whose(other),
		amount(other.Key, other.Remaining), r.Names().Rate(other.Key.In(other.Window), *other.Limit), helps)
}

// LimitOf leads to one of the other limits of a request.
func (r *request) LimitOf(q api.Quota, project api.ProjectID) limitLink {
	return r.linkToLimit(q, project, nil)
}

// Raises says whose limit a request would raise.
func (r *request) Raises(increase api.Increase) string {
	switch increase.Level {
	case api.LevelUser:
		return "their own limit in " + r.ProjectName(increase.ProjectID)
	case api.LevelMember:
		return "their personal limit"
	case api.LevelProject:
		return "the limit of " + r.ProjectName(increase.ProjectID)
	case api.LevelTenant:
		return "the limit of the whole organization"
	case api.LevelDepartment:
		return "the limit of " + r.DepartmentName(increase.DepartmentID)
	}
	return "the " + source(increase.Level)
}

// MayWithdraw reports whether the caller can take a request back, having made it.
func (r *request) MayWithdraw(increase api.Increase) bool {
	return increase.Status == api.IncreaseOpen && increase.RequestedBy == r.call.User
}

// shortfall is what a person would ask for after a refusal.
type shortfall struct {
	Key     api.Key
	Amount  int64
	Project api.ProjectID
	// Target tells its form from those of other refusals.
	Target string
}

// Shortfall returns how much was missing, or nil if more quota would not have helped.
func (r *request) Shortfall(d api.Decision, project api.ProjectID, target any) *shortfall {
	if (d.Code != api.CodeQuotaExceeded && d.Code != api.CodeStorageQuotaExceeded) || len(d.Quotas) == 0 ||
		d.Quotas[0].Remaining == nil {
		return nil
	}
	q := d.Quotas[0]
	if level, _ := allocation.LimitBehind(q, project); level == api.LevelPlan || level == api.LevelPlatform {
		return nil // only another plan raises these
	}
	return &shortfall{q.Key.In(q.Window), max(q.Requested-*q.Remaining, 1), project, fmt.Sprint(target)}
}

func requestIncrease(r *request) error {
	key := posted[api.Key](r, "key")
	req := api.IncreaseRequest{
		Key: key, Amount: r.requiredAmount("amount", key), ProjectID: posted[api.ProjectID](r, "project"),
		Reason: r.text("reason"),
	}
	if r.inputErr != nil {
		return r.inputErr
	}
	_, err := r.Allocations.RequestIncrease(r, r.call, r.org, req)
	if refusal, refused := fault.Answer(err); refused && refusal.Code == api.CodeAlreadyExists {
		err = fault.New(fault.Conflict, api.CodeAlreadyExists,
			"You already have an open request for this limit; withdraw it to ask for another amount")
	}
	return r.doneAt(r.In("requests"), err, "Request sent.")
}

func approve(r *request) error {
	req := api.ApproveRequest{
		Amount: new(r.requiredAmount("amount", posted[api.Key](r, "key"))), TTLSeconds: r.number("ttl_seconds"),
		DeclineRequest: api.DeclineRequest{Note: r.text("note")},
	}
	if r.inputErr != nil {
		return r.inputErr
	}
	approved, err := r.Allocations.Approve(r, r.call, r.org, posted[api.IncreaseID](r, "target"), req)
	return r.done(atField(err, "quotas.", ""),
		"Approved. "+cmp.Or(r.OtherLimitWarning(approved, approved.Granted), "The limit has been raised."))
}

func decline(r *request) error {
	_, err := r.Allocations.Decline(r, r.call, r.org, posted[api.IncreaseID](r, "target"),
		api.DeclineRequest{Note: r.text("note")})
	return r.done(err, "Request declined.")
}

func withdraw(r *request) error {
	_, err := r.Allocations.Withdraw(r, r.call, r.org, posted[api.IncreaseID](r, "target"))
	return r.done(err, "Request withdrawn.")
}
