// Package access decides who may do what. Each permission is a named [Rule] over an [Actor]. The package does no
// I/O, so its caller looks the actor up.
package access

import (
	"crypto/sha256"
	"sync/atomic"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/bounds"
)

// Names that stand for a caller who is not a user. No user can have them.
const (
	// InternalService is a service key that acts for nobody.
	InternalService = "internal-service"
	// System is the server's own jobs and commands.
	System = "system"
)

// Caller is who has proved their identity for a request.
type Caller struct {
	// Key is the kind of API key that was shown, if any.
	Key   api.APIKeyKind
	KeyID api.KeyID
	// User is who signed in, or for whom a backend key acts.
	User api.UserID
	// Login is the login whose cookie was shown, if one was.
	Login api.LoginID
	// Email is the address that a signed-in user has proved to be theirs, if any.
	Email string
	// SecondFactor is set when the user's sign-in included one.
	SecondFactor bool
	// PlatformAdmin is set for a platform admin who signed in. A key that acts for one does not
	// get their platform rights.
	PlatformAdmin bool
	// AdminNeedsMFA is set instead while the operator requires a second factor that they have not shown.
	AdminNeedsMFA bool
	// RelaysAddress and RelaysSecondFactor are set when [Call.Address] and SecondFactor are those of a backend key's
	// user, as the backend reports them.
	RelaysAddress, RelaysSecondFactor bool
	// Impersonator is the platform admin who is acting as User.
	Impersonator api.UserID
	// Only, if set, is the one organization that the credential is good for.
	Only api.OrganizationID
}

// Backend reports whether the caller showed a platform, billing or service key, whoever it acts for.
func (c Caller) Backend() bool {
	return c.Key == api.PlatformKey || c.Key == api.BillingKey || c.Key == api.ServiceKey
}

// Unbound reports whether the caller stands outside organizations, and skips membership checks.
func (c Caller) Unbound() bool { return c.PlatformAdmin || (c.Backend() && c.User == "") }

// Platform reports whether the caller has platform rights.
func (c Caller) Platform() bool { return c.PlatformAdmin || (c.Key == api.PlatformKey && c.User == "") }

// ByOperator reports whether the call is the operator's, through a backend key or a platform admin, and not a
// tenant's own or a stranger's.
func (c Caller) ByOperator() bool { return c.Backend() || c.PlatformAdmin }

// InPerson reports whether the caller is a user who signed in here with all their rights: not by
// a token, nor through one organization's provider, nor impersonated.
func (c Caller) InPerson() bool { return c.Login != "" && c.Only == "" && c.Impersonator == "" }

// ID is the caller's name in audit entries and events.
func (c Caller) ID() string {
	switch {
	case c.User != "":
		return string(c.User)
	case c.Key == api.ServiceKey:
		return InternalService
	case c.KeyID != "":
		return string(c.KeyID)
	}
	return System
}

// Call is one request: its caller, and what is recorded about it.
type Call struct {
	Caller
	// Operation names what was asked, for logs and error messages: "create organization".
	Operation     string
	CorrelationID string
	// Address and UserAgent are the client's.
	Address, UserAgent string
	// IdempotencyKey, if set, makes a retry get the first answer. Fingerprint tells a retry from
	// another request under the same key.
	IdempotencyKey string
	Fingerprint    [sha256.Size]byte
	// FormerFingerprint, if set, is what format 10 stored for the same request.
	FormerFingerprint [sha256.Size]byte `json:"-"`
	// Replayed, if not nil, is told whether the call got an earlier answer under its idempotency key.
	// Calls that run at the same time must not share one.
	Replayed *bool `json:"-"`
	// Journaled, if not nil, counts the bytes that the call adds to the journal.
	Journaled *atomic.Int64 `json:"-"`
	// Unconfirmed, if not 0, is the catalog version at which the caller's key was last known to
	// be good. The transaction that serves the call must confirm that this is still current.
	Unconfirmed int64
}

// Party names who a tenant's or a stranger's call is counted against: the user, else all the keys of an
// organization together, else the client's address.
func (c *Call) Party() string {
	switch {
	case c.User != "":
		return "user " + string(c.User)
	case c.Key != "":
		return "keys of " + string(c.Only)
	}
	return "address " + bounds.Network(c.Address)
}

// SystemCall is the call on whose behalf jobs and commands work. It has platform rights.
func SystemCall(correlationID string) Call {
	return Call{Caller: Caller{Key: api.PlatformKey}, CorrelationID: correlationID}
}
