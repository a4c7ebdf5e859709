package signin

import (
	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
)

// ProviderSetup is what somebody needs to know before an organization has a provider.
type ProviderSetup struct {
	// RedirectURL must be registered with the provider.
	RedirectURL string
	// Allow says who may choose it.
	Allow access.Rule
}

// ProviderSetup returns that for an organization. It reveals nothing, and so takes no call.
func (s *People) ProviderSetup(organization api.OrganizationID) ProviderSetup {
	return ProviderSetup{s.redirectURL(organization), ownersOnly}
}
