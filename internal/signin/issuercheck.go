package signin

import (
	"context"
	"errors"
	"fmt"

	"github.com/coreos/go-oidc/v3/oidc"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/fault"
)

// CheckIssuers logs what is wrong with the issuers that the operator has named. A server serves either way,
// since admissions need neither.
func (s *People) CheckIssuers(ctx context.Context) {
	if s.OperatorSSO != nil {
		s.checkIssuer(ctx, "--sso-issuer", s.OperatorSSO.Issuer)
	}
	if s.Tokens != nil && s.Tokens.issuer.keysURL == "" {
		s.checkIssuer(ctx, "--jwt-issuer", s.Tokens.issuer.url)
	}
}

func (s *People) checkIssuer(ctx context.Context, flag, url string) {
	err := s.Issuers.newIssuer(url, false).fetch(ctx, &metadata{})
	switch discovered, differs := mismatchedIssuer(err); {
	case differs:
		s.Log.ErrorContext(ctx, flag+" does not match the issuer that the provider names, so nobody can sign in "+
			"with it; write it exactly as the provider does, trailing slash or not",
			"configured", url, "discovered", discovered)
	case err != nil && ctx.Err() == nil:
		s.Log.WarnContext(ctx, flag+" does not answer OpenID Connect discovery; it is asked again when it is needed",
			"issuer", url, "error", brief(err))
	}
}

// mismatchedIssuer returns how a provider writes its issuer, if that is why discovery failed.
func mismatchedIssuer(err error) (discovered string, differs bool) {
	mismatch, differs := errors.AsType[*oidc.IssuerMismatchError](err)
	if !differs {
		return "", false
	}
	return fmt.Sprintf("%.200s", mismatch.Discovered), true
}

// discoveryFailed is the answer when an issuer's metadata cannot be fetched. Trying again does not cure a mismatch.
func discoveryFailed(issuer, outage string, err error) error {
	if discovered, differs := mismatchedIssuer(err); differs {
		return fault.New(fault.Conflict, api.CodeNotConfigured,
			"The issuer is configured as %q, but the provider writes it %q; the two must be the same", issuer, discovered)
	}
	return fault.Outage(outage, errors.New(brief(err)))
}
