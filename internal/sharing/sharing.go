// Package sharing records which members may use which of the product's resources, and answers whether one of them
// may do so now. Package ledger counts and enforces a sharing's quotas.
//
// A sharing expires at the instant of its expires_at. The expiry is stored and announced by a job, or earlier
// by a call that updates or revokes the sharing. No answer depends on that.
package sharing

import (
	"cmp"
	"encoding/json"
	"log/slog"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/ledger"
	"github.com/tenantry/tenantry/internal/store"
)

// Sharings serves the sharing routes.
type Sharings struct {
	Store  *store.Store
	Ledger *ledger.Ledger
	Log    *slog.Logger
}

type sharing struct {
	api.Sharing
	// lapsedFrom is the status that is still stored, if the sharing has expired since.
	lapsedFrom api.SharingStatus
}

const sharingColumns = `organization_id, sharing_id, resource_type, resource_id, resource_name, created_by,
	share_with_all_members, default_permission, status, quota_settings, restrictions, metadata,
	created_at, updated_at, expires_at`

// scanAt returns a function that reads a sharing as it is at a given time.
func scanAt(now time.Time) func(db.Row) (sharing, error) {
	return func(row db.Row) (s sharing, err error) {
		err = row.Scan(&s.OrganizationID, &s.SharingID, &s.ResourceType, &s.ResourceID, &s.ResourceName, &s.CreatedBy,
			&s.ShareWithAllMembers, &s.DefaultPermission, &s.Status, db.JSON(&s.QuotaSettings), db.JSON(&s.Restrictions),
			db.JSON(&s.Metadata), &s.CreatedAt, &s.UpdatedAt, &s.ExpiresAt)
		s.lapse(now)
		return s, err
	}
}

// lapse shows the sharing as expired if it is by a time.
func (s *sharing) lapse(now time.Time) {
	if !s.ended() && s.ExpiresAt != nil && !s.ExpiresAt.After(now) {
		s.lapsedFrom, s.Status, s.UpdatedAt = s.Status, api.SharingExpired, *s.ExpiresAt
	}
}

func (s *sharing) save(tx *store.Tx) {
	tx.DB.Queue(`INSERT INTO family_sharing_resources (`+sharingColumns+`)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15)
		ON CONFLICT (organization_id, sharing_id) DO UPDATE SET resource_name = excluded.resource_name,
			share_with_all_members = excluded.share_with_all_members, default_permission = excluded.default_permission,
			status = excluded.status, quota_settings = excluded.quota_settings, restrictions = excluded.restrictions,
			metadata = excluded.metadata, updated_at = excluded.updated_at, expires_at = excluded.expires_at`,
		s.OrganizationID, s.SharingID, s.ResourceType, s.ResourceID, s.ResourceName, s.CreatedBy, s.ShareWithAllMembers,
		s.DefaultPermission, s.Status, db.JSON(s.QuotaSettings), db.JSON(s.Restrictions), db.JSON(s.Metadata),
		s.CreatedAt, s.UpdatedAt, s.ExpiresAt)
}

// record audits a change to the sharing, and emits an event with the facts and what is shared.
func (s *sharing) record(w *journal.Writer, action string, before, after any, facts journal.Data) {
	facts["sharing_id"], facts["resource_type"], facts["resource_id"] = s.SharingID, s.ResourceType, s.ResourceID
	w.Audit(journal.Change{
		Action: action, EntityType: "sharing", EntityID: string(s.SharingID), Before: before, After: after, Metadata: facts,
	})
	w.Emit(action, facts)
}

// callerSharing is a sharing with what the caller may do to it. Its gate fills it in.
type callerSharing struct {
	sharing
	// own is the caller's grant, or the zero grant.
	own    api.SharingGrant
	rights access.Share
}

// gate looks up a sharing and the caller's grant on it, and applies a permission. It lets a suspended
// organization through, so a change that gives more access must call [store.Tx.RequireActive].
func (v *callerSharing) gate(id api.SharingID, permit func(access.Share, access.Actor) error) store.Gate {
	return store.Gate{WhileSuspended: true, KeepsView: true, AllowFor: func(tx *store.Tx) (access.Rule, error) {
		v.ask(tx.DB, tx.Organization, id, tx.Call.User)
		if err := tx.DB.Await(); err != nil {
			return nil, err
		}
		return v.rule(tx, id, permit)
	}}
}

// ask asks, as [db.Tx.Ask] does, for a sharing as it is stored, and for a user's grant on it.
func (v *callerSharing) ask(tx *db.Tx, organization api.OrganizationID, id api.SharingID, user api.UserID) {
	*v = callerSharing{}
	tx.Ask(func(row db.Row) (err error) {
		v.sharing, err = scanAt(time.Time{})(row)
		return err
	}, `SELECT `+sharingColumns+` FROM family_sharing_resources
		WHERE organization_id = $1 AND sharing_id = $2`, organization, id)
	askGrant(tx, organization, id, user, &v.own)
}

// rule returns who may make the call, once ask has been answered.
func (v *callerSharing) rule(
	tx *store.Tx, id api.SharingID, permit func(access.Share, access.Actor) error,
) (access.Rule, error) {
	if v.SharingID == "" {
		return nil, fault.Missing("Sharing", id)
	}
	v.lapse(tx.Now)
	v.rights = access.Share{Sharing: id, Granted: v.own.PermissionLevel, Creator: v.own.Source == api.GrantedAsCreator}
	if v.Status != api.SharingActive {
		v.rights.Closed = v.Status
	}
	return func(a access.Actor) error { return permit(v.rights, a) }, nil
}

// normalize checks the fields that a caller sets, and puts them in the form in which they are stored.
func (s *sharing) normalize(now time.Time) error {
	if s.ExpiresAt != nil {
		if !db.Instant(*s.ExpiresAt).After(now) || s.ExpiresAt.UTC().Year() > 9999 {
			return fault.Field("expires_at", "must be in the future, and before the year 10000")
		}
		s.ExpiresAt = new(db.Instant(*s.ExpiresAt))
	}
	return cmp.Or(
		fault.CheckOneOf("resource_type", s.ResourceType, api.SharedSubscription, api.SharedDevice, api.SharedStorage,
			api.SharedWallet, api.SharedAlbum, api.SharedMediaLibrary, api.SharedCalendar, api.SharedLocation),
		fault.Require("resource_id", s.ResourceID), fault.CheckID("resource_id", s.ResourceID),
		fault.CheckText("resource_name", s.ResourceName, 255), checkLevel("default_permission", s.DefaultPermission),
		fault.CheckOptionalAmount("quota_settings.total", s.QuotaSettings.Total),
		fault.CheckOptionalAmount("quota_settings.per_member", s.QuotaSettings.PerMember),
		normalizeDocument("restrictions", &s.Restrictions), normalizeDocument("metadata", &s.Metadata))
}

// normalizeDocument takes a document through its stored form, so that equal ones compare equal.
func normalizeDocument(field string, document *api.Document) error {
	stored, err := json.Marshal(*document)
	if err != nil || len(stored) > api.MaxSettingsBytes {
		return fault.Field(field, "must be at most 64 KiB (%d bytes) of JSON", api.MaxSettingsBytes)
	}
	empty := len(*document) == 0
	*document = api.Document{}
	if empty {
		return nil
	}
	return json.Unmarshal(stored, document)
}

func checkLevel(field string, level api.SharingLevel) error {
	return fault.CheckOneOf(field, level, access.SharingLevels()...)
}
