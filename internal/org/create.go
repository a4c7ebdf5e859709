package org

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/member"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/store"
	"github.com/tenantry/tenantry/internal/user"
)

// Create makes an organization with its first owner.
func (s *Organizations) Create(
	ctx context.Context, call access.Call, req api.CreateOrganizationRequest,
) (api.Organization, error) {
	return s.CreateWith(ctx, call, req, Extras{})
}

// CreateWith is Create with overrides and branding, all or nothing.
func (s *Organizations) CreateWith(
	ctx context.Context, call access.Call, req api.CreateOrganizationRequest, extras Extras,
) (api.Organization, error) {
	owner := cmp.Or(req.OwnerUserID, call.User)
	var unknown error
	if call.Backend() {
		unknown = s.Accounts.Confirm(ctx, owner)
	}
	allow := mayCreate(req)
	req.OrganizationID = idOf(req)
	scope := db.Organizations(req.OrganizationID)
	if creationLimited(&call) {
		scope = db.AllOrganizations()
	}
	return store.ChangeUnlocked(ctx, s.Store, call, scope, allow, func(platform *store.Tx) (api.Organization, error) {
		if unknown != nil {
			return api.Organization{}, unknown
		}
		tx, err := s.CreateIn(platform, req, extras, user.User{ID: owner})
		if err != nil {
			return api.Organization{}, err
		}
		return Present(tx)
	})
}

// mayCreate lets any user create an organization of their own, on the default plan.
func mayCreate(req api.CreateOrganizationRequest) access.Rule {
	return func(a access.Actor) error {
		switch {
		case a.Backend() || a.Platform():
			return nil
		case a.Only != "":
			return fault.Deniedf("This credential is good for organization %s only", a.Only)
		case req.Plan != "" || req.OrganizationID != "" || req.Period != nil || cmp.Or(req.OwnerUserID, a.User) != a.User:
			return fault.Deniedf("Only a backend key can choose the plan, id, period or owner of a new organization")
		}
		return nil
	}
}

// CreateIn is CreateWith within a change on the platform. It returns the new organization's transaction.
func (s *Organizations) CreateIn(
	platform *store.Tx, req api.CreateOrganizationRequest, extras Extras, owner user.User,
) (*store.Tx, error) {
	id := idOf(req)
	record, err := s.newRecord(platform, id, req, owner.ID)
	if err != nil {
		return nil, err
	}
	tx, err := platform.Create(id, record)
	if err != nil {
		return nil, err
	}
	var later api.UpdateOrganizationRequest
	if extras.hasOverrides() {
		later.Settings, req.Settings = req.Settings, nil // they may need a feature that an override gives
	}
	record = tx.View.Record
	if record.Slug, err = firstSlug(tx, req.Slug); err != nil {
		return nil, err
	}
	if record.Settings, err = reviseSettings(tx, req.Settings); err != nil {
		return nil, err
	}
	tx.Save(record)
	subscribe(tx, api.KnownSettings{})
	if err := member.AddFounder(tx, owner); err != nil {
		return nil, err
	}
	const action = "organization.created"
	tx.Audit(journal.Change{
		Action: action, EntityType: "organization", EntityID: string(id), After: profileOf(record),
		Metadata: journal.Data{"owner_user_id": owner.ID, "plan": record.Plans.Base, "type": record.Type},
	})
	tx.Emit(action, journal.Data{
		"organization_name": record.Name, "owner_user_id": owner.ID, "billing_email": record.BillingEmail,
		"plan": record.Plans.Base, "type": record.Type, "created_by": tx.Call.ID(),
	})
	if !extras.hasOverrides() && extras.Branding == (api.BrandingRequest{}) {
		return tx, nil
	}
	return tx, s.applyUpdate(tx, later, extras)
}

// idOf returns the id that a request names, or else a new one.
func idOf(req api.CreateOrganizationRequest) api.OrganizationID {
	return cmp.Or(req.OrganizationID, db.NewID[api.OrganizationID]("org"))
}

func checkOwner(id api.UserID) error {
	if id == "" {
		return fault.Invalidf("An organization needs an owner: send owner_user_id, or the %s header", api.HeaderUserID)
	}
	return user.CheckID("owner_user_id", id)
}

// newRecord checks a request to create an organization, and returns the record to store.
func (s *Organizations) newRecord(
	platform *store.Tx, id api.OrganizationID, req api.CreateOrganizationRequest, owner api.UserID,
) (store.Record, error) {
	record := store.Record{
		Name: req.Name, Type: cmp.Or(req.Type, api.TypeBusiness), Domain: req.Domain, Description: req.Description,
		BillingEmail: req.BillingEmail, Plans: quota.Plans{Base: cmp.Or(req.Plan, s.DefaultPlan)},
		Calendar: quota.DefaultCalendar(),
	}
	if err := cmp.Or(checkProfile(store.Record{}, record), checkOwner(owner)); err != nil {
		return record, err
	}
	if err := checkID(platform, id); err != nil {
		return record, err
	}
	err := fault.CheckOneOf("type", record.Type, api.TypeBusiness, api.TypeFamily, api.TypeTeam, api.TypeEnterprise)
	if err != nil {
		return record, err
	}
	if _, err := platform.Catalog.OpenPlan(record.Plans.Base); err != nil {
		return record, err
	}
	if req.Period != nil {
		if record.Calendar, err = revisePeriod(record.Calendar, *req.Period); err != nil {
			return record, err
		}
	}
	if !platform.Call.Backend() {
		record.CreatedBy = platform.Call.User
	}
	if !creationLimited(&platform.Call) {
		return record, nil
	}
	return record, s.checkCreationLimit(platform)
}

func checkID(platform *store.Tx, id api.OrganizationID) error {
	if strings.EqualFold(string(id), "context") {
		return fault.Field("organization_id", "cannot be %q, which is a route", id)
	}
	if err := fault.CheckSegment("organization_id", id); err != nil {
		return err
	}
	platform.DB.Lock("organization " + string(id))
	taken, err := db.Exists(platform.DB, `SELECT 1 FROM organizations WHERE organization_id = $1`, id)
	if taken {
		return fault.Exists("Organization", id)
	}
	return err
}

// creationLimited reports whether a caller may create only so many organizations.
func creationLimited(call *access.Call) bool { return !call.Backend() && !call.Platform() }

// checkCreationLimit enforces --max-organizations-per-user. An organization that was deleted this month, or while
// suspended, still counts. Otherwise deleting would bring a fresh quota, or end a suspension.
func (s *Organizations) checkCreationLimit(platform *store.Tx) error {
	platform.DB.Lock("creator " + string(platform.Call.User))
	month := time.Date(platform.Now.Year(), platform.Now.Month(), 1, 0, 0, 0, 0, time.UTC)
	var created, deleted int
	err := platform.DB.Each(func(row db.Row) error { return row.Scan(&created, &deleted) },
		`SELECT count(*), count(*) FILTER (WHERE status = 'deleted') FROM organizations
		WHERE created_by = $1 AND (status <> 'deleted' OR deleted_at >= $2 OR deleted_while_suspended)`,
		platform.Call.User, month)
	note := " (the server's --max-organizations-per-user)"
	if deleted > 0 {
		note += ". One that was deleted this month, or while it was suspended, still counts"
	}
	switch {
	case err != nil || created < s.MaxPerUser:
		return err
	case s.MaxPerUser == 0:
		return fault.Deniedf("Only the operator creates organizations here")
	case s.MaxPerUser == 1:
		return fault.Deniedf("A user can create at most 1 organization%s", note)
	}
	return fault.Deniedf("A user can create at most %d organizations%s", s.MaxPerUser, note)
}
