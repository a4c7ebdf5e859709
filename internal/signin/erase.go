package signin

import (
	"context"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/bounds"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/member"
	"github.com/tenantry/tenantry/internal/store"
	"github.com/tenantry/tenantry/internal/user"
)

// BeginErasure ends a user's memberships, deletes their account and empties their record, all or nothing. Their
// addresses and name stay as former details, by which package privacy then finds them in all other records.
func (s *People) BeginErasure(
	ctx context.Context, call access.Call, id api.UserID, req api.EraseUserRequest,
) (api.Message, error) {
	erase := func(platform *store.Tx) (api.Message, error) {
		u, err := managedUser(platform, id)
		switch {
		case err != nil:
			return api.Message{}, err
		case id == call.User && u.Account != nil && u.Account.PlatformAdmin:
			return api.Message{}, fault.Invalidf("A platform admin cannot erase their own account; ask another one")
		case u.Status != api.UserErased:
			if err := countErasure(platform); err != nil {
				return api.Message{}, err
			}
			err = eraseUser(platform, u)
		}
		return api.Message{Message: "User erased successfully"}, err
	}
	if id == call.User && call.InPerson() {
		return withPassword(ctx, s, call, req.Password, func(platform *store.Tx, _ *account) (api.Message, error) {
			return erase(platform)
		})
	}
	return store.ChangePlatform(ctx, s.Store, call, access.ManageUser(id, false), erase)
}

// countErasure counts by address, since whoever signs up again is a new user.
func countErasure(platform *store.Tx) error {
	if platform.Call.ByOperator() {
		return nil
	}
	return platform.RequireDaily("erasures from "+bounds.Network(platform.Call.Address), 1,
		platform.Bounds.MaxDailyErasures, "max-daily-erasures", "erasures from one address")
}

func eraseUser(platform *store.Tx, u api.User) error {
	// First, since it waits for any transaction that is making them a member.
	platform.DB.Queue(`UPDATE users SET email = '', name = '', context = '', erased_at = $2, erasing = TRUE
		WHERE user_id = $1`, u.UserID, platform.Now)
	err := changeMemberships(platform, u.UserID, func(tx *store.Tx) error {
		err := member.Expel(tx, u.UserID)
		if refusal, refused := fault.Answer(err); refused && refusal.Code == api.CodeLastOwner {
			return fault.New(fault.Conflict, api.CodeLastOwner,
				"User %s is the only active owner of organization %s; give it another owner, or delete it, first",
				u.UserID, tx.Organization)
		}
		return err
	})
	if err != nil {
		return err
	}
	identities, err := identitiesOf(platform.DB, u.UserID)
	if err != nil {
		return err
	}
	emails := []string{u.Email}
	for _, i := range identities {
		emails = append(emails, i.Email)
	}
	for _, email := range emails {
		user.AddFormer(platform.DB, u.UserID, user.Detail{Kind: user.DetailEmail, Value: email})
	}
	user.AddFormer(platform.DB, u.UserID, user.Detail{Kind: user.DetailName, Value: u.Name, Until: platform.Now})

	if u.Account != nil {
		(&account{id: u.UserID, email: u.Email}).dropLinks(platform.DB)
	}
	for _, table := range []string{
		"logins", "sign_in_links", "recovery_codes", "totp_factors", "external_identities", "accounts",
	} {
		platform.DB.Queue(`DELETE FROM `+table+` WHERE user_id = $1`, u.UserID)
	}
	platform.DB.Queue(`UPDATE logins SET acting_until = 0 WHERE acting_as = $1`, u.UserID)
	for _, c := range []throttle{passwordThrottle(u.Email), mailThrottle(u.Email), codeThrottle(u.UserID)} {
		c.clear(platform.DB)
	}
	platform.Record(userChange(u.UserID, "user.erased", journal.Data{"user_id": u.UserID}))
	return nil
}
