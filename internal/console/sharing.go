package console

import (
	"slices"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
)

func sharingPages() []page {
	return []page{
		{
			path: inOrganization + "/sharing", allow: access.Member, show: showSharings,
			actions: actions{"share": once(createSharing)},
		},
		{path: inOrganization + "/sharing/{id}", allow: access.Member, show: showSharing, actions: actions{
			"update": updateSharing, "status": setSharingStatus, "revoke": revokeSharing, "grant": grantSharing,
			"withdraw": withdrawSharing,
		}},
	}
}

// SharingTypes offers the kinds of thing that can be shared.
func (*request) SharingTypes() []option {
	return choices(api.SharedStorage, api.SharedSubscription, api.SharedDevice, api.SharedWallet, api.SharedAlbum,
		api.SharedMediaLibrary, api.SharedCalendar, api.SharedLocation)
}

// levels offers those that the caller may grant.
func (r *request) levels(own access.Share) []option {
	return choices(slices.DeleteFunc(access.SharingLevels(), func(level api.SharingLevel) bool {
		return !r.may(own.Give(level))
	})...)
}

func showSharings(r *request) error {
	list, err := r.Sharings.List(r, r.call, r.org, api.SharingQuery{
		ResourceType: api.SharingType(r.Query("type")), Status: api.SharingStatus(r.Query("status")),
		Search: r.Query("q"), Paging: r.paging(),
	})
	return r.render("sharings", struct {
		api.SharingList
		Levels []option
	}{list, r.levels(access.Share{})}, err)
}

type grantRow struct {
	api.SharingGrant
	Removable bool
}

func showSharing(r *request) error {
	id := pathID[api.SharingID](r)
	detail, err := r.Sharings.Get(r, r.call, r.org, id, api.GrantPaging(r.paging()))
	if err != nil {
		return err
	}
	own, err := r.ownShare(detail.Sharing)
	if err != nil {
		return err
	}
	d := struct {
		api.Sharing
		Page                 api.Page
		Use                  meter
		Grants               []grantRow
		Levels               []option
		Top                  []rankRow
		Updatable, Revocable bool
	}{
		Sharing: detail.Sharing, Page: detail.Page,
		Use: meter{Key: api.KeySharing, Used: detail.UsageStats.Used, Limit: detail.UsageStats.Limit},
	}
	if d.Status != api.SharingRevoked {
		d.Levels, d.Updatable, d.Revocable = r.levels(own), r.may(own.Update), r.may(own.Revoke)
	}
	for _, grant := range detail.MemberPermissions {
		d.Grants = append(d.Grants, grantRow{
			grant, d.Status != api.SharingRevoked && r.may(own.Take(grant.UserID, grant.PermissionLevel)),
		})
	}
	if r.may(own.Update) {
		var usage api.SharingUsage
		usage, err = r.Sharings.Usage(r, r.call, r.org, id, api.Paging{Limit: shortList})
		for _, m := range usage.Members {
			d.Top = append(d.Top, rankRow{Label: r.Person(m.UserID), Value: count(m.Used), amount: m.Used})
		}
		d.Top = ranked(d.Top)
	}
	return r.render("sharing", d, err)
}

// ownShare returns the caller's grant on a sharing.
func (r *request) ownShare(s api.Sharing) (access.Share, error) {
	own := access.Share{Sharing: s.SharingID}
	list, err := r.Sharings.SharedWith(r, r.call, r.org, r.call.User, api.SharingQuery{
		ResourceID: s.ResourceID, Status: s.Status, Paging: api.Paging{Limit: api.MaxPageSize},
	})
	for _, shared := range list.SharedResources {
		if shared.SharingID == s.SharingID {
			own.Granted = shared.PermissionLevel
		}
	}
	return own, err
}

func createSharing(r *request) error {
	req := api.CreateSharingRequest{
		ResourceType: posted[api.SharingType](r, "resource_type"), ResourceID: posted[api.ResourceID](r, "resource_id"),
		ResourceName: r.text("resource_name"), ShareWithAllMembers: r.checked("everyone"),
		DefaultPermission: posted[api.SharingLevel](r, "default_permission"), ExpiresAt: r.dateTime("expires_at"),
		QuotaSettings: api.SharingQuota{
			Total: r.number("quota_settings.total"), PerMember: r.number("quota_settings.per_member"),
		},
	}
	if r.inputErr != nil {
		return r.inputErr
	}
	created, err := r.Sharings.Create(r, r.call, r.org, req)
	return r.doneAt(r.In("sharing", created.SharingID), err, "Shared.")
}

func updateSharing(r *request) error {
	req := api.UpdateSharingRequest{
		ResourceName: api.Some(r.text("resource_name")), ShareWithAllMembers: new(r.checked("everyone")),
		DefaultPermission: posted[api.SharingLevel](r, "default_permission"),
		QuotaSettings: api.Some(api.SharingQuotaChange{
			Total: optional(r.number("quota_settings.total")), PerMember: optional(r.number("quota_settings.per_member")),
		}),
	}
	// The form shows no seconds, so an end that was left alone is not sent.
	if r.text("expires_at") != r.text("expires_before") {
		req.ExpiresAt = optional(r.dateTime("expires_at"))
	}
	if r.inputErr != nil {
		return r.inputErr
	}
	_, err := r.Sharings.Update(r, r.call, r.org, pathID[api.SharingID](r), req)
	return r.done(err, "Sharing saved.")
}

func setSharingStatus(r *request) error {
	s, err := r.Sharings.Update(r, r.call, r.org, pathID[api.SharingID](r),
		api.UpdateSharingRequest{Status: posted[api.SharingStatus](r, "target")})
	return r.done(err, "The sharing is now "+string(s.Status)+".")
}

func revokeSharing(r *request) error {
	_, err := r.Sharings.Revoke(r, r.call, r.org, pathID[api.SharingID](r))
	return r.doneAt(r.In("sharing"), err, "Sharing revoked.")
}

func grantSharing(r *request) error {
	req := api.SharingGrantRequest{
		UserID: r.person("person"), PermissionLevel: posted[api.SharingLevel](r, "permission_level"),
	}
	if limit := r.number("quota_override"); limit != nil {
		req.QuotaOverride = optional(limit)
	}
	if r.inputErr != nil {
		return r.inputErr
	}
	_, err := r.Sharings.Grant(r, r.call, r.org, pathID[api.SharingID](r), req)
	return r.done(err, r.Person(req.UserID)+" has access.")
}

func withdrawSharing(r *request) error {
	user := posted[api.UserID](r, "target")
	_, err := r.Sharings.Withdraw(r, r.call, r.org, pathID[api.SharingID](r), user)
	if user == r.call.User {
		return r.doneAt(r.In("sharing"), err, "You have given up your access.")
	}
	return r.done(err, r.Person(user)+" no longer has access.")
}
