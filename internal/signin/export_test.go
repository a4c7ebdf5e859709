package signin

import (
	"context"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/store"
)

// UserOfIDToken is the part of a sign-in that follows the token's verification, for an issuer that no test can
// stand in for.
func (s *People) UserOfIDToken(
	ctx context.Context, organization api.OrganizationID, token map[string]any,
) (api.UserID, error) {
	client := Client{Issuer: claims(token).text("iss"), organization: organization}
	grant, err := s.signIn(ctx, access.SystemCall("test"), func(platform *store.Tx) (authentication, error) {
		a, err := s.accountFor(platform, client, assertionOf(token, true))
		if err != nil {
			return authentication{}, err
		}
		return authentication{user: a.id, method: api.BySSO, boundTo: organization}, nil
	})
	return grant.UserID, err
}
