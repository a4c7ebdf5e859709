package console

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/quota"
)

func memberPages() []page {
	return []page{
		{path: inOrganization + "/members", allow: access.Member, show: showMembers, actions: actions{"invite": invite}},
		{path: inOrganization + "/members/{id}", allow: access.Member, show: showMember, actions: actions{
			"update": updateMember, "status": setMemberStatus, "remove": removeMember, "limit": setLimit,
			"impersonate": impersonate,
		}},
		{path: inOrganization + "/invitations", allow: access.Admin, show: showInvitations, actions: actions{
			"invite": invite, "resend": resendInvitation, "revoke": revokeInvitation,
		}},
	}
}

// Roles offers the roles that the caller may give.
func (r *request) Roles() []option {
	return choices(slices.DeleteFunc(access.Roles(), func(role api.Role) bool { return !r.may(access.Grant(role)) })...)
}

// memberRow is a member, or somebody who has been invited.
type memberRow struct {
	api.Member
	Label, Href string
	LastActive  *time.Time
}

func (r *request) memberRowOf(m api.Member) memberRow {
	id := *cmp.Or(m.UserID, new(api.UserID))
	row := memberRow{Member: m, Label: cmp.Or(m.Name, m.Email, string(id)), Href: r.In("members", id)}
	if m.Status == api.MemberPending {
		row.Href = r.In("invitations")
	}
	return row
}

func showMembers(r *request) error {
	list, err := r.Members.List(r, r.call, r.org, api.MemberQuery{
		Search: r.Query("q"), Role: api.Role(r.Query("role")),
		Status: api.MemberStatus(r.Query("status")), Paging: r.paging(),
	})
	if err != nil {
		return err
	}
	var ids []api.UserID
	for _, m := range list.Members {
		if m.UserID != nil {
			ids = append(ids, *m.UserID)
		}
	}
	active, err := r.Reports.LastActive(r, r.call, r.org, ids)
	rows := make([]memberRow, len(list.Members))
	for i, m := range list.Members {
		rows[i] = r.memberRowOf(m)
		if m.UserID != nil {
			rows[i].LastActive = active[*m.UserID]
		}
	}
	return r.render("members", struct {
		Rows []memberRow
		Page api.Page
	}{rows, list.Page}, err)
}

func showMember(r *request) error {
	id := pathID[api.UserID](r)
	m, err := r.Members.Get(r, r.call, r.org, id)
	if err != nil {
		return err
	}
	d := struct {
		memberRow
		Self, Modifiable, Removable bool
		Limits                      *limitTable
		Refusals                    api.RefusalPage
	}{
		memberRow: r.memberRowOf(m), Self: id == r.call.User, Modifiable: r.may(access.Modify(m.Role)),
		Removable: r.may(access.Remove(id, m.Role)),
	}
	if !r.may(access.ViewQuota(access.Where{User: id})) {
		return r.render("member", d)
	}
	limits, err := r.keyTable(quota.Place{User: id})
	if err != nil {
		return err
	}
	d.Limits = &limits
	d.Refusals, err = r.Allocations.Refusals(r, r.call, r.org, api.RefusalQuery{
		UserID: id, CursorPaging: api.CursorPaging{Limit: 3},
	})
	return r.render("member", d, err)
}

func updateMember(r *request) error {
	req := api.UpdateMemberRequest{Role: posted[api.Role](r, "role"), Permissions: []string{}}
	// Only commas separate permissions, which may hold spaces.
	for permission := range strings.SplitSeq(r.text("permissions"), ",") {
		permission = strings.TrimSpace(permission)
		if permission != "" {
			req.Permissions = append(req.Permissions, permission)
		}
	}
	_, err := r.Members.Update(r, r.call, r.org, pathID[api.UserID](r), req)
	return r.done(err, "Member saved.")
}

func setMemberStatus(r *request) error {
	m, err := r.Members.Update(r, r.call, r.org, pathID[api.UserID](r),
		api.UpdateMemberRequest{Status: posted[api.MemberStatus](r, "target")})
	return r.done(err, r.memberRowOf(m).Label+" is now "+string(m.Status)+".")
}

func removeMember(r *request) error {
	id := pathID[api.UserID](r)
	name := r.Person(id)
	_, err := r.Members.Remove(r, r.call, r.org, id)
	if id == r.call.User {
		return r.doneAt(pathOf("home"), err, "You have left "+r.Org.Name+".")
	}
	return r.doneAt(r.In("members"), err, name+" has been removed.")
}

func impersonate(r *request) error {
	req := api.ImpersonateRequest{
		UserID: pathID[api.UserID](r), Reason: r.text("reason"), Minutes: int(r.requiredAmount("minutes", "")),
	}
	if r.inputErr != nil {
		return r.inputErr
	}
	_, err := r.People.Impersonate(r, r.call, req)
	return r.doneAt(r.In(), err, "")
}

func showInvitations(r *request) error {
	list, err := r.Members.Invitations(r, r.call, r.org, api.InvitationQuery{
		Status: api.InvitationStatus(r.Query("status")), Search: r.Query("q"), Paging: r.paging(),
	})
	return r.render("invitations", list, err)
}

func invite(r *request) error {
	sent, err := r.Members.Invite(r, r.call, r.org, api.InviteRequest{
		Email: r.text("email"), Role: posted[api.Role](r, "role"),
	})
	return r.doneAt(r.In("invitations"), err, "Invitation sent to "+sent.Email+".")
}

func resendInvitation(r *request) error {
	sent, err := r.Members.Resend(r, r.call, r.org, posted[api.InvitationID](r, "target"))
	return r.done(err, "A new link is on its way to "+sent.Email+".")
}

func revokeInvitation(r *request) error {
	_, err := r.Members.Revoke(r, r.call, r.org, posted[api.InvitationID](r, "target"))
	return r.done(err, "Invitation revoked.")
}
