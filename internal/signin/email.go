package signin

import (
	"cmp"
	"context"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/store"
	"github.com/tenantry/tenantry/internal/user"
)

var errEmailTaken = fault.New(fault.Conflict, api.CodeAlreadyExists, "Another account has this email address")

// RequestEmailChange mails a link to the address that the caller wants. Their account moves when it is used.
// The answer is the same for an address that has an account.
func (s *People) RequestEmailChange(
	ctx context.Context, call access.Call, req api.ChangeEmailRequest,
) (api.Message, error) {
	if err := access.AccountHolder(access.Actor{Caller: call.Caller}); err != nil {
		return api.Message{}, err
	}
	email, err := s.allowMailTo(ctx, call, req.Email)
	if err != nil {
		return api.Message{}, err
	}
	return withPassword(ctx, s, call, req.Password, func(platform *store.Tx, a *account) (none api.Message, err error) {
		switch {
		case a.password != "" && req.Password == "":
			return none, fault.Field("password", "is required")
		case email == a.email:
			return none, fault.Field("email", "is the account's address already")
		}
		other, err := accountAt(platform.DB, email)
		if err != nil {
			return none, err
		}
		platform.DB.Queue(`DELETE FROM sign_in_links WHERE user_id = $1 AND email <> $2`, a.id, a.email)
		platform.Audit(userChange(a.id, "account.email_change_requested", nil))
		s.notify(platform, a, "A new email address was asked for",
			"Somebody who is signed in to your account asked to change its address. Changing the password cancels that.")
		mail := journal.Mail{To: email, Subject: "This address has an account", Paragraphs: []string{
			"Somebody asked to move another account to this address, which already has one.", ignoreIt,
		}}
		if other == nil {
			l := newLink(api.LinkVerify, email, "")
			l.user = a.id
			mail = s.verificationMail(platform, l)
		}
		mail.User = a.id
		return api.Message{Message: "Check the new address for a link to confirm it"}, platform.Send(s.Box, mail)
	})
}

// confirmEmail redeems a link that an account's holder had sent to its address, or to a new one.
func (s *People) confirmEmail(platform *store.Tx, l *link) error {
	a, err := requireAccount(platform.DB, l.user)
	if err != nil {
		return err
	}
	platform.Call.User = a.id
	if l.Email != a.email {
		return s.changeEmail(platform, a, l.Email, true)
	}
	a.verify(platform)
	return nil
}

// changeEmail moves an account to a canonical address. What rested on the old one ends: the account's links,
// and all its logins but the caller's.
func (s *People) changeEmail(platform *store.Tx, a *account, email string, verified bool) error {
	if other, err := accountAt(platform.DB, email); other != nil || err != nil {
		return cmp.Or(err, error(errEmailTaken))
	}
	before, err := user.Require(platform.DB, a.id)
	if err != nil {
		return err
	}
	after := before
	after.Email = email
	user.Update(&platform.Writer, before, after)
	platform.DB.Queue(`UPDATE accounts SET email = $2, email_verified = $3 WHERE user_id = $1`, a.id, email, verified)
	a.dropLinks(platform.DB)
	endOtherLogins(platform, a.id)
	// Somebody else may read the old address by now, so it is not told the new one.
	s.notify(platform, a, "Your email address was changed", "Your account has moved from this address to another.")
	a.email, a.verified = email, verified
	s.notify(platform, a, "Your email address was changed", "This is now the address of your account.")
	return nil
}
