package report

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/store"
	"github.com/tenantry/tenantry/internal/user"
)

const (
	maxActivityMetadata = 4 << 10
	maxActivityAgent    = 512
)

// activities are the audit actions that make up the activity log, and what each is called there.
var activities = map[string]api.ActivityAction{
	"user_login":                     api.ActivityLogin,
	"user_logout":                    api.ActivityLogout,
	"asset_upload":                   api.ActivityAssetUpload,
	"asset_download":                 api.ActivityAssetDownload,
	"asset_delete":                   api.ActivityAssetDelete,
	"asset_share":                    api.ActivityAssetShare,
	"organization.member_invited":    api.ActivityInvite,
	"organization.invitation_resent": api.ActivityInvite,
	"organization.member_added":      api.ActivityJoin,
	"organization.member_updated":    api.ActivityUserUpdate,
	"organization.member_removed":    api.ActivityRemove,
	"organization.updated":           api.ActivitySettingsUpdate,
	"organization.branding_updated":  api.ActivitySettingsUpdate,
	"organization.plan_changed":      api.ActivityPlanChange,
	"organization.features_changed":  api.ActivityPlanChange,
	"quota.tenant_envelope.set":      api.ActivityPlanChange,
	"quota.tenant_regions.set":       api.ActivityPlanChange,
	"quota.override.clear":           api.ActivityPlanChange,
	"quota.cap.set":                  api.ActivitySettingsUpdate,
}

// envelopeClearsOnly leaves out the clearing of limits beneath the organization, which has the same action.
const envelopeClearsOnly = `(action <> 'quota.override.clear' OR entity_type = 'tenant')`

// Activity returns a page of what people did. Admins see everybody's, and other members their own.
func (s *Reports) Activity(
	ctx context.Context, call access.Call, organization api.OrganizationID, q api.ActivityQuery,
) (api.ActivityPage, error) {
	known := slices.Compact(slices.Sorted(maps.Values(activities)))
	if err := fault.CheckOneOf("action", q.Action, append(known, "")...); err != nil {
		return api.ActivityPage{}, err
	}
	actions := slices.DeleteFunc(slices.Sorted(maps.Keys(activities)), func(audited string) bool {
		return q.Action != "" && activities[audited] != q.Action
	})
	return store.Read(ctx, s.Store, call, organization, store.Gate{Allow: access.SelfOrAdmin(q.UserID)},
		func(tx *store.Tx) (api.ActivityPage, error) {
			audit, err := tx.AuditPageOf(actions,
				api.AuditQuery{CursorPaging: q.CursorPaging, AuditFilter: api.AuditFilter{
					ActorID: string(q.UserID), EntityType: q.EntityType, EntityID: q.EntityID,
					Since: q.Since, Until: q.Until,
				}}, envelopeClearsOnly)
			page := api.ActivityPage{Activities: make([]api.Activity, len(audit.Entries)), NextCursor: audit.NextCursor}
			for i, e := range audit.Entries {
				page.Activities[i] = activityOf(e)
			}
			return page, err
		})
}

func activityOf(e api.AuditEntry) api.Activity {
	return api.Activity{
		Sequence: e.Sequence, OrganizationID: e.OrganizationID, Action: activities[e.Action], ActorID: e.ActorID,
		ImpersonatorID: e.ImpersonatorID, EntityType: e.EntityType, EntityID: e.EntityID, Before: e.Before, After: e.After,
		Metadata: e.Metadata, IPAddress: e.IPAddress, UserAgent: e.UserAgent, CreatedAt: e.CreatedAt,
	}
}

// RecordActivity lets the product's backend log what was done to an asset, and from where.
func (s *Reports) RecordActivity(
	ctx context.Context, call access.Call, organization api.OrganizationID, req api.RecordActivityRequest,
) (api.Activity, error) {
	if err := checkActivity(&req); err != nil {
		return api.Activity{}, err
	}
	gate := store.Gate{Allow: mayRecord(req.UserID), WhileSuspended: true, KeepsView: true}
	return store.Change(ctx, s.Store, call, organization, gate, func(tx *store.Tx) (api.Activity, error) {
		// The entry is the end user's, and still names the key that vouched for it.
		log := tx.Writer
		log.Call.Address, log.Call.UserAgent = cmp.Or(req.IPAddress, call.Address), cmp.Or(req.UserAgent, call.UserAgent)
		if req.UserID != "" {
			member, err := tx.Member(req.UserID)
			if err != nil {
				return api.Activity{}, err
			}
			if !member.Active() {
				return api.Activity{}, fault.Deniedf("User %s is not an active member of the organization", req.UserID)
			}
			log.Call.User = req.UserID
		}
		metadata := journal.Data{}
		for name, value := range req.Metadata {
			metadata[name] = value
		}
		log.Audit(journal.Change{
			Action: string(req.Action), EntityType: "asset", EntityID: string(req.ResourceID), Metadata: metadata,
		})
		written, err := journal.AuditBetween(tx.DB, organization, api.AuditFilter{}, tx.Position.Audit-1, tx.Position.Audit)
		if err != nil {
			return api.Activity{}, err
		}
		return activityOf(written[0]), nil
	})
}

// mayRecord is for backend keys alone: anyone else could write history in another's name.
func mayRecord(id api.UserID) access.Rule {
	return func(a access.Actor) error {
		switch {
		case !a.Backend():
			return fault.Deniedf("Only a backend key can record activity")
		case a.User != "" && cmp.Or(id, a.User) != a.User:
			return fault.Deniedf("A key that acts for user %s cannot record what user %s did", a.User, id)
		}
		return access.Member(a)
	}
}

// checkActivity checks a request, and puts its address in the form that the log has.
func checkActivity(req *api.RecordActivityRequest) error {
	if req.IPAddress != "" {
		address, err := netip.ParseAddr(req.IPAddress)
		if err != nil {
			return fault.Field("ip_address", "must be an IPv4 or IPv6 address")
		}
		req.IPAddress = address.Unmap().WithZone("").String()
	}
	if text, err := json.Marshal(req.Metadata); err != nil || len(text) > maxActivityMetadata {
		return fault.Field("metadata", "must be at most 4 KiB (%d bytes) of JSON", maxActivityMetadata)
	}
	return cmp.Or(
		fault.CheckOneOf("action", req.Action, api.ActivityAssetUpload, api.ActivityAssetDownload,
			api.ActivityAssetDelete, api.ActivityAssetShare),
		fault.Require("resource_id", req.ResourceID), fault.CheckID("resource_id", req.ResourceID),
		user.CheckID("user_id", req.UserID), fault.CheckText("user_agent", req.UserAgent, maxActivityAgent))
}

var organizationUsers = db.NewColumns("organization_id text, user_id text")

// LastActive returns when each of some users was last active in an organization. One who never was
// is left out. Use of quota shows once it has been rolled up.
func (s *Reports) LastActive(
	ctx context.Context, call access.Call, organization api.OrganizationID, users []api.UserID,
) (map[api.UserID]*time.Time, error) {
	return store.Read(ctx, s.Store, call, organization, store.Gate{Allow: access.Member},
		func(tx *store.Tx) (map[api.UserID]*time.Time, error) {
			set, last := organizationUsers.Set(len(users)), map[api.UserID]*time.Time{}
			for _, id := range users {
				set.Add(string(organization), string(id))
			}
			return last, tx.DB.EachOf(func(row db.Row) error {
				var id api.UserID
				var at *time.Time
				err := row.Scan(&id, &at)
				if noted, seen := s.Presence.Noted(organization, id); seen && (at == nil || noted.After(*at)) {
					at = &noted
				}
				if at != nil {
					last[id] = at
				}
				return err
			}, `SELECT r.user_id, (SELECT max(last_at) FROM active_days a
			WHERE a.organization_id = r.organization_id AND a.user_id = r.user_id) FROM {rows}`, set)
		})
}
