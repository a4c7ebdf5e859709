package signin

import (
	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/mailaddr"
	"github.com/tenantry/tenantry/internal/store"
)

// assertion is what a provider has said of somebody who signed in there.
type assertion struct {
	subject, name string
	// email is "" if the provider has not verified one, and then noEmail says why.
	email   string
	noEmail error
	// workspace is the hd claim of a Google account, or "" for a consumer's. It is nil for other providers.
	workspace    *string
	secondFactor bool
}

func assertionOf(c claims, trustEmail bool) assertion {
	said := assertion{subject: c.subject(), name: c.name(), secondFactor: c.secondFactor()}
	said.email, said.noEmail = c.verifiedEmail(trustEmail)
	if c.fromGoogle() {
		said.workspace = new(mailaddr.Spelling(c.text("hd")))
	}
	return said
}

// accountFor returns the account of a provider's subject, which is known by its issuer and subject alone.
func (s *People) accountFor(platform *store.Tx, client Client, said assertion) (*account, error) {
	// Google is one issuer for everybody, so an organization's people are those of its own Workspace.
	if said.workspace != nil {
		if err := client.requireDomain(platform.DB, *said.workspace); err != nil {
			return nil, because(err, "the Google account is not in a Workspace of the organization: hd is %q",
				*said.workspace)
		}
	}
	known, err := findIdentities(platform.DB, `issuer = $1 AND subject = $2`, client.Issuer, said.subject)
	if err != nil {
		return nil, err
	}
	if len(known) == 0 {
		return s.linkIdentity(platform, client, said)
	}
	i := known[0]
	a, err := requireAccount(platform.DB, i.user)
	if err != nil {
		return nil, err
	}
	if err := client.requireDomain(platform.DB, mailaddr.Domain(a.email)); err != nil {
		return nil, err
	}
	// An organization may name the operator's issuer, and trust more of what it says.
	if client.organization == "" && i.linkedBy != "" {
		if said.email != a.email {
			return nil, because(errNoVerifiedEmail,
				"the identity was linked by organization %s, and the provider does not verify the address of user %s",
				i.linkedBy, a.id)
		}
		platform.DB.Queue(`UPDATE external_identities SET linked_by = '' WHERE issuer = $1 AND subject = $2`,
			i.Issuer, i.Subject)
	}
	platform.Call.User = a.id
	return a, s.followProvider(platform, client, i, a, said.email)
}

var (
	errNoVerifiedEmail = ssoFailed("The identity provider gave no verified email address")
	errOtherIdentity   = fault.New(fault.Unauthenticated, api.CodeSSOFailed,
		"This address is that of an account which belongs to another identity at the provider. "+
			"It is freed when that person next signs in, or by a platform admin")
)

// linkIdentity gives a new subject the account of its address, which both sides must have verified.
func (s *People) linkIdentity(platform *store.Tx, client Client, said assertion) (*account, error) {
	if said.email == "" {
		return nil, because(errNoVerifiedEmail, "no verified address from %s: %v", client.Issuer, said.noEmail)
	}
	if err := client.requireDomain(platform.DB, mailaddr.Domain(said.email)); err != nil {
		return nil, err
	}
	existing, err := accountAt(platform.DB, said.email)
	if err != nil {
		return nil, err
	}
	if existing.claimed() {
		others, err := findIdentities(platform.DB, `user_id = $1 AND issuer = $2`, existing.id, client.Issuer)
		switch {
		case err != nil:
			return nil, err
		case len(others) > 0:
			return nil, because(errOtherIdentity, "user %s has the address, and another identity at %s",
				existing.id, client.Issuer)
		case !existing.verified:
			return nil, ssoFailed(
				"The account with this address has not verified it; sign in with its password and do that first")
		}
	}
	a, err := claimAccount(platform, said.email, said.name, "")
	if err != nil {
		return nil, err
	}
	platform.DB.Queue(`INSERT INTO external_identities (issuer, subject, user_id, email, linked_by, created_at)
		VALUES ($1, $2, $3, $4, $5, $6)`, client.Issuer, said.subject, a.id, said.email, client.organization, platform.Now)
	platform.Audit(userChange(a.id, "account.identity_linked",
		journal.Data{"issuer": client.Issuer, "subject": said.subject}))
	if existing.claimed() {
		s.notify(platform, a, "A way to sign in was added", "An identity at "+client.Issuer+" was linked to your account.")
	}
	return a, nil
}

// followProvider moves an account to the verified address that its subject has now, which frees the old one.
// If that cannot be done the sign-in goes on, and the next one tries again.
func (s *People) followProvider(platform *store.Tx, client Client, i identity, a *account, email string) error {
	if email == a.email {
		a.verify(platform)
	}
	if email == "" || email == i.Email {
		return nil
	}
	// Otherwise the holder has chosen another address than the provider's, which stays.
	if a.email == i.Email {
		obstacle, err := obstacleToMoving(platform, client, a, email)
		if err != nil {
			return err
		}
		if obstacle != "" {
			s.Log.Warn("a provider has changed a user's address, and the account keeps the old one", "user_id", a.id,
				"issuer", client.Issuer, "reason", obstacle, "correlation_id", platform.Call.CorrelationID)
			return nil
		}
		if err := s.changeEmail(platform, a, email, true); err != nil {
			return err
		}
	}
	platform.DB.Queue(`UPDATE external_identities SET email = $3 WHERE issuer = $1 AND subject = $2`,
		i.Issuer, i.Subject, email)
	return nil
}

// obstacleToMoving says why a provider cannot give an account another address, or returns "".
func obstacleToMoving(platform *store.Tx, client Client, a *account, email string) (string, error) {
	switch other, err := accountAt(platform.DB, email); {
	case err != nil:
		return "", err
	case other != nil:
		return "user " + string(other.id) + " has the new address", nil
	case client.organization == "":
		return "", nil
	}
	switch verified, err := domainVerified(platform.DB, client.organization, mailaddr.Domain(email)); {
	case err != nil:
		return "", err
	case !verified:
		return "the organization has not verified the new domain", nil
	}
	// Whoever reads the new address can reset the password. An organization's provider is trusted for
	// that organization alone, so it may move only an account that has access to nothing else.
	elsewhere, err := db.Exists(platform.DB, `SELECT 1 FROM organization_members
		WHERE user_id = $1 AND organization_id <> $2 AND status <> 'removed'
		UNION ALL SELECT 1 FROM external_identities WHERE user_id = $1 AND issuer <> $3`,
		a.id, client.organization, client.Issuer)
	if elsewhere || a.platformAdmin || a.password != "" {
		return "the account has a password, an identity or rights beyond the provider's organization", err
	}
	return "", err
}

// requireDomain refuses a domain that the provider's organization has not verified.
func (c Client) requireDomain(tx *db.Tx, domain string) error {
	if c.organization == "" {
		return nil
	}
	verified, err := domainVerified(tx, c.organization, domain)
	if err != nil || verified {
		return err
	}
	return because(
		fault.New(fault.Denied, api.CodeDomainUnverified, "The organization has not verified the domain of this address"),
		"organization %s has not verified the domain %s", c.organization, domain)
}
