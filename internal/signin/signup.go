package signin

import (
	"context"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/mailaddr"
	"github.com/tenantry/tenantry/internal/secret"
	"github.com/tenantry/tenantry/internal/store"
	"github.com/tenantry/tenantry/internal/user"
)

var errSignUpClosed = fault.New(fault.Denied, api.CodeSignUpClosed, "This server takes no sign-ups; ask for an invitation")

const ignoreIt = "If you did not ask for this, ignore this message: nothing changes."

// SignUp mails a link that creates an account. The password is chosen there, by whoever reads the
// mail, so nobody can prepare an account for an address that is not theirs.
func (s *People) SignUp(ctx context.Context, call access.Call, req api.SignUpRequest) (api.Message, error) {
	if !s.SignUpOpen {
		return api.Message{}, errSignUpClosed
	}
	if err := user.CheckName("name", req.Name); err != nil {
		return api.Message{}, err
	}
	err := s.mailAccount(ctx, call, req.Email, func(platform *store.Tx, email string, a *account) error {
		if a.claimed() {
			return platform.Send(s.Box,
				s.resetMail(platform, email, "Somebody asked for an account for this address, which already has one."))
		}
		return platform.Send(s.Box, s.verificationMail(platform, newLink(api.LinkVerify, email, req.Name)))
	})
	return api.Message{Message: "Check your mail for a link to continue"}, err
}

// RequestReset mails a link that sets a new password, if the address has an account.
func (s *People) RequestReset(ctx context.Context, call access.Call, req api.EmailRequest) (api.Message, error) {
	err := s.mailAccount(ctx, call, req.Email, func(platform *store.Tx, email string, a *account) error {
		// The link is stored either way, so that both answers wait for the disk. Unsent, it is known to nobody.
		mail := s.resetMail(platform, email, "Somebody asked to reset the password of your account.")
		if a == nil {
			return nil
		}
		return platform.Send(s.Box, mail)
	})
	return api.Message{Message: "If the address has an account, a link is on its way"}, err
}

// RequestVerification mails the caller a link that proves their address.
func (s *People) RequestVerification(ctx context.Context, call access.Call) (api.Message, error) {
	a, err := store.ReadPlatform(ctx, s.Store, call, access.AccountHolder, ownAccount)
	if err != nil {
		return api.Message{}, err
	}
	if a.verified {
		return api.Message{Message: "The address is already verified"}, nil
	}
	l := newLink(api.LinkVerify, a.email, "")
	l.user = a.id
	err = s.mailAccount(ctx, call, a.email, func(platform *store.Tx, _ string, _ *account) error {
		return platform.Send(s.Box, s.verificationMail(platform, l))
	})
	return api.Message{Message: "Check your mail for a link to continue"}, err
}

// mailAccount runs send for an address and its account, which may be nil. Every refusal comes before
// the account is looked at.
func (s *People) mailAccount(
	ctx context.Context, call access.Call, email string, send func(*store.Tx, string, *account) error,
) error {
	email, err := s.allowMailTo(ctx, call, email)
	if err != nil {
		return err
	}
	_, err = changeAnonymously(ctx, s, call, func(platform *store.Tx) (any, error) {
		a, err := accountAt(platform.DB, email)
		if err != nil {
			return nil, err
		}
		return nil, send(platform, email, a)
	})
	return err
}

// allowMailTo counts a request for mail to an address, and returns that in its canonical form.
func (s *People) allowMailTo(ctx context.Context, call access.Call, typed string) (string, error) {
	email, err := mailaddr.Parse("email", typed)
	if err != nil {
		return "", err
	}
	if s.Box == nil {
		return "", secret.ErrNoKey
	}
	_, err = s.countAttempt(ctx, call, mailThrottle(email))
	return email, err
}

func (s *People) verificationMail(platform *store.Tx, l link) journal.Mail {
	return journal.Mail{
		To: l.Email, Subject: "Confirm your email address",
		Paragraphs: []string{"Confirm that this address is yours. The link works once, for 24 hours.", ignoreIt},
		Action:     "Confirm the address", Link: s.issueLink(platform, l),
		Expires: platform.Now.Add(linkLife[l.Purpose]),
	}
}

func (s *People) resetMail(platform *store.Tx, email, why string) journal.Mail {
	return journal.Mail{
		To: email, Subject: "Set a new password",
		Paragraphs: []string{why + " The link sets a new password; it works once, for an hour.", ignoreIt},
		Action:     "Set a new password", Link: s.issueLink(platform, newLink(api.LinkReset, email, "")),
		Expires: platform.Now.Add(linkLife[api.LinkReset]),
	}
}
