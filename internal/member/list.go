package member

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/mailaddr"
	"github.com/tenantry/tenantry/internal/store"
)

// Get returns one active or suspended member.
func (s *Members) Get(
	ctx context.Context, call access.Call, organization api.OrganizationID, id api.UserID,
) (api.Member, error) {
	return store.Read(ctx, s.Store, call, organization, store.Gate{Allow: access.Member},
		func(tx *store.Tx) (api.Member, error) {
			return currentMember(tx, id)
		})
}

// LookUp returns the active or suspended member who has a user id or, failing that, an address.
func (s *Members) LookUp(
	ctx context.Context, call access.Call, organization api.OrganizationID, idOrEmail string,
) (api.Member, error) {
	return store.Read(ctx, s.Store, call, organization, store.Gate{Allow: access.Member},
		func(tx *store.Tx) (api.Member, error) {
			m, err := currentMember(tx, api.UserID(idOrEmail))
			if !fault.Is(err, fault.NotFound) || idOrEmail == "" {
				return m, err
			}
			found, failure := withEmail(tx, mailaddr.Key(idOrEmail))
			if found == nil {
				return m, cmp.Or(failure, err)
			}
			return *found, nil
		})
}

// List returns a page of members in the order that they joined. The pending ones follow, for
// callers who may see invitations.
func (s *Members) List(
	ctx context.Context, call access.Call, organization api.OrganizationID, q api.MemberQuery,
) (api.MemberList, error) {
	after, err := parseCursor(q.Cursor)
	if err != nil {
		return api.MemberList{}, err
	}
	return store.Read(ctx, s.Store, call, organization, store.Gate{Allow: access.Member},
		func(tx *store.Tx) (api.MemberList, error) {
			// Only admins see, or can search by, the name and address of somebody who has left.
			anonymous := q.Status == api.MemberRemoved && access.Admin(tx.Actor) != nil
			searched := []string{"m.user_id", "u.email", "u.name"}
			if anonymous {
				searched = searched[:1]
			}
			joined := db.List[api.Member]{
				Select: memberColumns, From: memberTables, OrderBy: "m.joined_at, m.user_id", Scan: scanMember,
				Where: db.Where("m.organization_id = ?", organization).Equal("m.role", string(q.Role)).
					Equal("m.status", string(q.Status)).If(q.Status == "", "m.status <> 'removed'").
					Containing(q.Search, searched...),
			}
			counted := joined
			if q.Search == "" {
				counted.From = "organization_members m"
			}
			pending := db.List[api.Member]{
				Select: invitationColumns, From: "organization_invitations", OrderBy: "invitation_id",
				Where: db.Where("organization_id = ? AND status = 'pending' AND expires_at > ?", organization, tx.Now).
					Equal("role", string(q.Role)).Containing(q.Search, "email", "user_id", "name").
					If(access.Admin(tx.Actor) != nil || (q.Status != "" && q.Status != api.MemberPending), "FALSE"),
				Scan: func(row db.Row) (api.Member, error) {
					i, err := scanInvitation(row)
					return i.pendingMember(), err
				},
			}
			var members, invited int
			counted.AskCount(tx.DB, &members)
			pending.AskCount(tx.DB, &invited)
			if after != nil {
				q.Offset = 0
				joined.Where.If(after.Invitation != "", "FALSE").
					And("(m.joined_at, m.user_id) > (?, ?)", after.JoinedAt, after.User)
				pending.Where.And("invitation_id > ?", after.Invitation)
			}
			// One row more than the page tells whether another follows.
			rows, err := joined.Rows(tx.DB, q.Limit+1, q.Offset)
			if err != nil {
				return api.MemberList{}, err
			}
			if anonymous {
				for i := range rows {
					rows[i].Email, rows[i].Name = "", ""
				}
			}
			if len(rows) <= q.Limit && invited > 0 {
				more, err := pending.Rows(tx.DB, q.Limit+1-len(rows), max(q.Offset-members, 0))
				if err != nil {
					return api.MemberList{}, err
				}
				rows = append(rows, more...)
			}
			list := api.MemberList{Members: rows[:min(len(rows), q.Limit)], Page: q.Of(members + invited)}
			if len(rows) > q.Limit {
				list.NextCursor = new(cursorAfter(rows[q.Limit-1]))
			}
			return list, nil
		})
}

// cursor is the last member of a page.
type cursor struct {
	JoinedAt   int64            `json:"t,omitempty"`
	User       api.UserID       `json:"u,omitempty"`
	Invitation api.InvitationID `json:"i,omitempty"`
}

func cursorAfter(m api.Member) string {
	c := cursor{Invitation: m.InvitationID}
	if m.Status != api.MemberPending {
		c = cursor{JoinedAt: db.Micros(*m.JoinedAt), User: *m.UserID}
	}
	text, _ := json.Marshal(c) // strings and a number always marshal
	return base64.RawURLEncoding.EncodeToString(text)
}

func parseCursor(text string) (*cursor, error) {
	if text == "" {
		return nil, nil
	}
	var c cursor
	raw, err := base64.RawURLEncoding.DecodeString(text)
	if err != nil || json.Unmarshal(raw, &c) != nil || fault.CheckID("", c.User) != nil ||
		fault.CheckID("", c.Invitation) != nil {
		return nil, db.ErrCursor
	}
	return &c, nil
}
