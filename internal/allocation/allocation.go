// Package allocation sets limits. It manages plans, quota keys and features, an organization's envelope and caps,
// its departments and projects, the limits that are delegated to those, and requests for more quota. It also
// reports the limits and usage of every scope. Package ledger does the counting.
package allocation

import (
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/secret"
	"github.com/tenantry/tenantry/internal/store"
)

// Allocations serves the quota routes.
type Allocations struct {
	Store *store.Store
	// Box encrypts the mail about requests for more quota. Without one, none is sent.
	Box *secret.Box
	// ConsoleURL is where that mail leads.
	ConsoleURL string
}

var (
	memberGate = store.Gate{Allow: access.Member}
	// editGate is for changing departments, projects, caps and defaults.
	editGate = store.Gate{Allow: access.ManageQuotas}
	// removeGate is for deleting a department, a project or a grant, which a suspended organization may do too.
	removeGate = store.Gate{Allow: access.ManageQuotas, WhileSuspended: true}
)
