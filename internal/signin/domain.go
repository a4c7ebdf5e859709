package signin

import (
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"net"
	"slices"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/mailaddr"
	"github.com/tenantry/tenantry/internal/secret"
	"github.com/tenantry/tenantry/internal/store"
)

const (
	lookupTimeout = 5 * time.Second
	// maxDomains is how many domains an organization may have verified.
	maxDomains = 100
)

func domainVerified(tx *db.Tx, organization api.OrganizationID, domain string) (bool, error) {
	return db.Exists(tx, `SELECT 1 FROM verified_domains WHERE organization_id = $1 AND domain = $2`, organization, domain)
}

func allowsDomain(settings *api.KnownSettings, domain string) bool {
	return slices.ContainsFunc(settings.AllowedDomains, func(allowed string) bool {
		return mailaddr.Spelling(allowed) == domain
	})
}

// unverifiedDomain returns a domain with the record that would prove it. The record need not be secret: it
// names this one organization, and only the domain's holder can publish it.
func unverifiedDomain(tx *store.Tx, name string) api.Domain {
	sum := secret.Hash(fmt.Sprintln(tx.Organization, db.Micros(tx.View.CreatedAt), name))
	return api.Domain{
		Domain: name, RecordName: "_tenantry." + name, RecordValue: "tenantry-verification=" + hex.EncodeToString(sum[:16]),
	}
}

// verifiedDomains returns the organization's, by name.
func verifiedDomains(tx *store.Tx) (map[string]api.Domain, error) {
	domains := map[string]api.Domain{}
	return domains, tx.DB.Each(func(row db.Row) error {
		var (
			name string
			by   api.DomainProof
			at   time.Time
		)
		err := row.Scan(&name, &by, &at)
		d := unverifiedDomain(tx, name)
		d.Verified, d.VerifiedBy, d.VerifiedAt, d.AutoJoin = true, by, &at, allowsDomain(&tx.View.Known, name)
		domains[name] = d
		return err
	}, `SELECT domain, method, verified_at FROM verified_domains WHERE organization_id = $1`, tx.Organization)
}

func domainOf(tx *store.Tx, name string) (api.Domain, error) {
	if err := mailaddr.CheckDomain("domain", name); err != nil {
		return api.Domain{}, err
	}
	name = mailaddr.Spelling(name)
	verified, err := verifiedDomains(tx)
	return cmp.Or(verified[name], unverifiedDomain(tx, name)), err
}

// Domains lists the domains that an organization has verified, or has put in allowedDomains.
func (s *People) Domains(ctx context.Context, call access.Call, organization api.OrganizationID) (api.DomainList, error) {
	return store.Read(ctx, s.Store, call, organization, store.Gate{Allow: access.Admin},
		func(tx *store.Tx) (api.DomainList, error) {
			domains, err := verifiedDomains(tx)
			for _, name := range tx.View.Known.AllowedDomains {
				name = mailaddr.Spelling(name)
				domains[name] = cmp.Or(domains[name], unverifiedDomain(tx, name))
			}
			list := api.DomainList{Domains: []api.Domain{}}
			for _, name := range slices.Sorted(maps.Keys(domains)) {
				list.Domains = append(list.Domains, domains[name])
			}
			return list, err
		})
}

// Domain returns whether an organization has verified a domain, and the DNS record that would prove it.
func (s *People) Domain(
	ctx context.Context, call access.Call, organization api.OrganizationID, name string,
) (api.Domain, error) {
	return store.Read(ctx, s.Store, call, organization, store.Gate{Allow: access.Admin},
		func(tx *store.Tx) (api.Domain, error) {
			return domainOf(tx, name)
		})
}

// VerifyDomain looks for a domain's TXT record, and if it is there, takes the domain as proved.
func (s *People) VerifyDomain(
	ctx context.Context, call access.Call, organization api.OrganizationID, name string,
) (api.Domain, error) {
	d, err := s.Domain(ctx, call, organization, name)
	if err != nil {
		return d, err
	}
	var missing error
	if !d.Verified {
		values, err := s.lookupTXT(ctx, d.RecordName)
		if err != nil {
			// The tenant chooses the name servers, so this is no outage of ours. Nor is it kept for a replay.
			s.Log.InfoContext(ctx, "a DNS lookup failed", "correlation_id", call.CorrelationID, "error", err)
			return d, verificationFailed("The DNS lookup of %s failed; check the domain's name servers, and try again",
				d.RecordName)
		}
		if !slices.Contains(values, d.RecordValue) {
			missing = verificationFailed("%s has no TXT record with the value %s; a new record can take a while to show",
				d.RecordName, d.RecordValue)
		}
	}
	return store.Change(ctx, s.Store, call, organization, store.Gate{Allow: access.Admin, KeepsView: true},
		func(tx *store.Tx) (api.Domain, error) {
			if missing != nil || d.Verified {
				return d, missing
			}
			return proveDomain(tx, name, api.ProvedByDNS)
		})
}

// lookupTXT returns a name's TXT records. A name that does not exist has none.
func (s *People) lookupTXT(ctx context.Context, name string) ([]string, error) {
	ctx, cancel := context.WithTimeout(ctx, lookupTimeout)
	defer cancel()
	// The dot keeps the machine's search domains out of it.
	values, err := s.Resolver.LookupTXT(ctx, name+".")
	if failure, ok := errors.AsType[*net.DNSError](err); ok && failure.IsNotFound {
		return nil, nil
	}
	return values, err
}

func verificationFailed(format string, args ...any) error {
	return fault.New(fault.Invalid, api.CodeDomainUnverified, format, args...)
}

// ApproveDomain lets a platform admin mark a domain as verified, without a DNS record.
func (s *People) ApproveDomain(
	ctx context.Context, call access.Call, organization api.OrganizationID, name string,
) (api.Domain, error) {
	return store.Change(ctx, s.Store, call, organization, store.Gate{Allow: access.Platform, KeepsView: true},
		func(tx *store.Tx) (api.Domain, error) {
			return proveDomain(tx, name, api.ProvedByApproval)
		})
}

func proveDomain(tx *store.Tx, name string, by api.DomainProof) (api.Domain, error) {
	d, err := domainOf(tx, name)
	if err != nil || d.Verified {
		return d, err
	}
	if verified, err := verifiedDomains(tx); err != nil || len(verified) >= maxDomains {
		return d, cmp.Or(err, error(fault.Invalidf("An organization can have at most %d verified domains", maxDomains)))
	}
	tx.DB.Queue(`INSERT INTO verified_domains (organization_id, domain, method, verified_at)
		VALUES ($1, $2, $3, $4)`, tx.Organization, d.Domain, by, tx.Now)
	tx.Record(journal.Change{
		Action: "domain.verified", EntityType: "domain", EntityID: d.Domain, Metadata: journal.Data{"verified_by": by},
	})
	return domainOf(tx, name)
}

// RemoveDomain withdraws a domain's proof, and ends the logins of that domain's accounts that came
// through the organization's provider. Members stay.
func (s *People) RemoveDomain(
	ctx context.Context, call access.Call, organization api.OrganizationID, name string,
) (api.Message, error) {
	gate := store.Gate{Allow: access.Admin, WhileSuspended: true, KeepsView: true}
	return store.Change(ctx, s.Store, call, organization, gate, func(tx *store.Tx) (api.Message, error) {
		d, err := domainOf(tx, name)
		if d.Verified {
			tx.DB.Queue(`DELETE FROM verified_domains WHERE organization_id = $1 AND domain = $2`, organization, d.Domain)
			tx.DB.Queue(`DELETE FROM logins WHERE bound_to = $1 AND bound_to <> ''
				AND EXISTS (SELECT 1 FROM accounts a
				WHERE a.user_id = logins.user_id AND a.email LIKE $2)`, organization, "%@"+d.Domain)
			tx.Record(journal.Change{Action: "domain.removed", EntityType: "domain", EntityID: d.Domain})
		}
		return api.Message{Message: "Domain removed successfully"}, err
	})
}
