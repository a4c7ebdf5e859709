package allocation

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/store"
)

// RequestIncrease asks for more of a key. The request goes to the limit that leaves the caller
// least room, and so to whoever has authority over that.
func (s *Allocations) RequestIncrease(
	ctx context.Context, call access.Call, organization api.OrganizationID, req api.IncreaseRequest,
) (api.Increase, error) {
	if err := cmp.Or(checkIncrease(req.Amount), fault.CheckParagraph("reason", req.Reason, 1000)); err != nil {
		return api.Increase{}, err
	}
	return store.Change(ctx, s.Store, call, organization, store.Gate{Allow: access.MemberUser, KeepsView: true},
		func(tx *store.Tx) (api.Increase, error) {
			t, err := tightestLimit(tx, quota.Place{Project: req.ProjectID, User: call.User}, req.Key, req.Scope)
			if err != nil {
				return api.Increase{}, err
			}
			r := api.Increase{
				RequestID: db.NewID[api.IncreaseID]("qrq"), Status: api.IncreaseOpen, RequestedBy: call.User, Key: t.key,
				Amount: req.Amount, Reason: req.Reason, Level: t.level, DepartmentID: t.place.Department,
				ProjectID: t.place.Project, UserID: t.place.User, CreatedAt: tx.Now,
			}
			open, err := db.One(tx.DB, db.Column[api.IncreaseID], `SELECT request_id FROM quota_requests
			WHERE organization_id = $1 AND status = 'open' AND requested_by = $2 AND quota_key = $3 AND level = $4
				AND department_id = $5 AND project_id = $6`, organization, call.User, r.Key, r.Level,
				r.DepartmentID, r.ProjectID)
			if err != nil {
				return r, err
			}
			if open != nil {
				return r, fault.New(fault.Conflict, api.CodeAlreadyExists,
					"Your request %s for this limit is still open", *open)
			}
			if err := tx.RequireRoom(tx.Bounds.MaxOpenQuotaRequests, "max-open-quota-requests", "open requests by a member",
				`SELECT 1 FROM quota_requests WHERE organization_id = $1 AND status = 'open' AND requested_by = $2`,
				call.User); err != nil {
				return r, err
			}
			saveIncrease(tx, r, "created", nil)
			if err := s.mailApprovers(tx, r); err != nil {
				return r, err
			}
			r.CanDecide, err = canDecide(tx, r)
			return r, err
		})
}

func checkIncrease(amount int64) error {
	if amount < 1 || amount > api.MaxAmount {
		return fault.Field("amount", "must be an integer from 1 to %d", int64(api.MaxAmount))
	}
	return nil
}

// tightestLimit returns the limit that leaves least room for a key at a place, or at one of its scopes. The key
// may name a window.
func tightestLimit(tx *store.Tx, place quota.Place, name api.Key, scope api.ScopeKind) (target, error) {
	limit, err := tx.Catalog.Limit("key", name)
	if err != nil {
		return target{}, err
	}
	path, err := tx.ResolvePath(place)
	if err != nil {
		return target{}, err
	}
	if err := path.Usable(); err != nil {
		return target{}, err
	}
	demand, err := demandAt(tx, path, limit.Key)
	if err != nil {
		return target{}, err
	}
	demand.Gauges = slices.DeleteFunc(demand.Gauges, func(g api.Gauge) bool {
		return scope != "" && g.Scope != scope
	})
	if len(demand.Gauges) == 0 {
		return target{}, fault.Field("scope", "is not one that this request passes through")
	}
	if limit.Window != "" {
		demand = quota.InWindow(demand, limit.Window)
	}
	names := tx.Catalog.Names()
	if _, limited := quota.Tightest(demand.Gauges...); !limited {
		return target{}, fault.Invalidf("Nothing limits %s here", names.Limit(name))
	}
	usage := quota.Usage(demand)
	t := targetOf(usage, place.Project)
	switch t.level {
	case api.LevelPlan:
		return t, fault.Invalidf("The plan sets the limit for %s for each member, and only another plan can raise it",
			names.Limit(t.key))
	case api.LevelPlatform:
		return t, fault.Invalidf("The limit for %s here is the platform's maximum, which no request can raise",
			names.Limit(name))
	}
	return t, nil
}

const maxGrantSeconds = 366 * 24 * 60 * 60

// Approve raises the limit that a request is about, for good or until a time. The new value must
// fit under its parent like any other.
func (s *Allocations) Approve(
	ctx context.Context, call access.Call, organization api.OrganizationID, id api.IncreaseID, req api.ApproveRequest,
) (api.Increase, error) {
	return s.decide(ctx, call, organization, id, api.IncreaseApproved, req.Note, func(tx *store.Tx, r *api.Increase) error {
		r.Granted = r.Amount
		if req.Amount != nil {
			r.Granted = *req.Amount
		}
		switch ttl := req.TTLSeconds; {
		case ttl != nil && (*ttl < 1 || *ttl > maxGrantSeconds || req.ExpiresAt != nil):
			return fault.Field("ttl_seconds", "must be from 1 to %d, and cannot go with expires_at", maxGrantSeconds)
		case ttl != nil:
			r.ExpiresAt = new(tx.Now.Add(time.Duration(*ttl) * time.Second))
		case req.ExpiresAt != nil:
			r.ExpiresAt = new(db.Instant(*req.ExpiresAt))
		}
		if err := checkIncrease(r.Granted); err != nil {
			return err
		}
		if err := addOtherLimits(tx, r, r.Granted); err != nil {
			return err
		}
		return raise(tx, targetOfIncrease(*r), r.Granted, r.ExpiresAt)
	})
}

// Decline turns a request down.
func (s *Allocations) Decline(
	ctx context.Context, call access.Call, organization api.OrganizationID, id api.IncreaseID, req api.DeclineRequest,
) (api.Increase, error) {
	return s.decide(ctx, call, organization, id, api.IncreaseDeclined, req.Note, nil)
}

// Withdraw takes back the caller's own request.
func (s *Allocations) Withdraw(
	ctx context.Context, call access.Call, organization api.OrganizationID, id api.IncreaseID,
) (api.Increase, error) {
	return s.decide(ctx, call, organization, id, api.IncreaseWithdrawn, "", nil)
}

// decide closes an open request with a status. For an approval, grant raises the limit; otherwise it is nil.
func (s *Allocations) decide(ctx context.Context, call access.Call, organization api.OrganizationID, id api.IncreaseID,
	status api.IncreaseStatus, note string, grant func(*store.Tx, *api.Increase) error,
) (api.Increase, error) {
	if err := fault.CheckParagraph("note", note, 1000); err != nil {
		return api.Increase{}, err
	}
	var before api.Increase
	gate := store.Gate{WhileSuspended: grant == nil, AllowFor: func(tx *store.Tx) (rule access.Rule, err error) {
		found, err := db.One(tx.DB, scanIncrease, `SELECT `+increaseColumns+` FROM quota_requests
			WHERE organization_id = $1 AND request_id = $2`, organization, id)
		if found == nil {
			return nil, cmp.Or(err, error(fault.Missing("Request", id)))
		}
		before = *found
		if status == api.IncreaseWithdrawn {
			return access.SelfOrAdmin(before.RequestedBy), nil
		}
		rule, _, err = targetOfIncrease(before).rule(tx)
		return rule, err
	}}
	return store.Change(ctx, s.Store, call, organization, gate, func(tx *store.Tx) (api.Increase, error) {
		if before.Status != api.IncreaseOpen {
			return before, fault.New(fault.Conflict, api.CodeInvalidTransition, "Request %s has been %s", id, before.Status)
		}
		r := before
		r.Status, r.Note, r.DecidedBy, r.DecidedAt = status, note, call.ID(), &tx.Now
		if grant != nil {
			if err := grant(tx, &r); err != nil {
				return r, err
			}
		}
		saveIncrease(tx, r, string(status), &before)
		return r, s.mailAsker(tx, r)
	})
}

// Increases lists requests for more quota: all of them for owners and admins, and for other members
// their own and those from the departments and projects that they administer.
func (s *Allocations) Increases(
	ctx context.Context, call access.Call, organization api.OrganizationID, q api.IncreaseQuery,
) (api.IncreaseList, error) {
	return store.Read(ctx, s.Store, call, organization, memberGate, func(tx *store.Tx) (api.IncreaseList, error) {
		list, err := increases(tx, q)
		for i := range list.Requests {
			if r := &list.Requests[i]; err == nil && r.CanDecide {
				err = addOtherLimits(tx, r, r.Amount)
			}
		}
		return list, err
	})
}

// maxWaiting is how many open requests [Allocations.Waiting] looks at.
const maxWaiting = 100

// Waiting counts the open requests that the caller can decide, among the latest.
func (s *Allocations) Waiting(ctx context.Context, call access.Call, organization api.OrganizationID) (int, error) {
	return store.Read(ctx, s.Store, call, organization, memberGate, func(tx *store.Tx) (int, error) {
		list, err := increases(tx, api.IncreaseQuery{Status: api.IncreaseOpen, Paging: api.Paging{Limit: maxWaiting}})
		return len(slices.DeleteFunc(list.Requests, func(r api.Increase) bool { return !r.CanDecide })), err
	})
}

func increases(tx *store.Tx, q api.IncreaseQuery) (list api.IncreaseList, err error) {
	where := db.Where("organization_id = ?", tx.Organization).Equal("status", string(q.Status)).
		If(access.Admin(tx.Actor) != nil, `(requested_by = ? OR EXISTS (
			SELECT 1 FROM scope_grants g LEFT JOIN projects p ON p.organization_id = g.organization_id
			AND p.project_id = q.project_id
			WHERE g.organization_id = q.organization_id AND g.user_id = ? AND g.role = 'admin' AND (
				(g.scope_type = 'project' AND g.scope_id = q.project_id) OR
				(g.scope_type = 'department' AND g.scope_id IN (q.department_id, p.department_id)))))`,
			tx.Call.User, tx.Call.User)
	if q.Search != "" {
		where.And("(" + where.Contains(q.Search, "reason", "quota_key", "requested_by") +
			" OR EXISTS (SELECT 1 FROM users u WHERE u.user_id = q.requested_by AND " +
			where.Contains(q.Search, "u.name", "u.email") + "))")
	}
	list.Requests, list.Page, err = db.List[api.Increase]{
		Select: increaseColumns, From: "quota_requests q", Where: where, OrderBy: "request_id DESC", Scan: scanIncrease,
	}.Page(tx.DB, q.Paging)
	if err != nil {
		return list, err
	}
	for i, request := range list.Requests {
		if list.Requests[i].CanDecide, err = canDecide(tx, request); err != nil {
			return list, err
		}
	}
	return list, nil
}

func targetOfIncrease(r api.Increase) target {
	return target{r.Level, quota.Place{Department: r.DepartmentID, Project: r.ProjectID, User: r.UserID}, r.Key}
}

// canDecide reports whether the caller may approve or decline a request now.
func canDecide(tx *store.Tx, r api.Increase) (bool, error) {
	if r.Status != api.IncreaseOpen {
		return false, nil
	}
	rule, _, err := targetOfIncrease(r).rule(tx)
	return err == nil && rule(tx.Actor) == nil, err
}

const increaseColumns = `request_id, status, requested_by, quota_key, level, department_id, project_id, user_id, amount,
	reason, decided_by, note, granted, created_at, decided_at, expires_at`

func scanIncrease(row db.Row) (r api.Increase, err error) {
	err = row.Scan(&r.RequestID, &r.Status, &r.RequestedBy, &r.Key, &r.Level, &r.DepartmentID, &r.ProjectID, &r.UserID,
		&r.Amount, &r.Reason, &r.DecidedBy, &r.Note, &r.Granted, &r.CreatedAt, &r.DecidedAt, &r.ExpiresAt)
	return r, err
}

func saveIncrease(tx *store.Tx, r api.Increase, verb string, before *api.Increase) {
	r.OtherLimits, r.Usable = nil, nil // they are no part of the record
	tx.DB.Queue(`INSERT INTO quota_requests (organization_id, `+increaseColumns+`)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17)
		ON CONFLICT (organization_id, request_id) DO UPDATE SET status = excluded.status, decided_by = excluded.decided_by,
			note = excluded.note, granted = excluded.granted, decided_at = excluded.decided_at, expires_at = excluded.expires_at`,
		tx.Organization, r.RequestID, r.Status, r.RequestedBy, r.Key, r.Level, r.DepartmentID, r.ProjectID, r.UserID,
		r.Amount, r.Reason, r.DecidedBy, r.Note, r.Granted, r.CreatedAt, r.DecidedAt, r.ExpiresAt)
	tx.Record(journal.Change{
		Action: "quota.request." + verb, EntityType: "quota_request", EntityID: string(r.RequestID),
		Before: before, After: r,
	})
}

// withdrawOpen closes the open requests of a department, project or member that is being removed.
func withdrawOpen(tx *store.Tx, column, id string) {
	tx.DB.Queue(`UPDATE quota_requests SET status = 'withdrawn', decided_by = $3, decided_at = $4
		WHERE organization_id = $1 AND status = 'open' AND `+column+` = $2`, tx.Organization, id, tx.Call.ID(), tx.Now)
}
