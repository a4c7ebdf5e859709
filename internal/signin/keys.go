package signin

import (
	"cmp"
	"context"
	"crypto/subtle"
	"fmt"
	"sync"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/secret"
	"github.com/tenantry/tenantry/internal/store"
)

// configuredKeyID names the platform key that the operator supplies at start. It is never stored,
// so starting without it revokes it.
const configuredKeyID api.KeyID = "key_configured"

// Keys issues and checks API keys.
type Keys struct {
	store      *store.Store
	configured []byte
	// recent holds a knownKey for each backend key that has been shown, by its hash.
	recent sync.Map
	// uses holds the time at which each key was last shown, by its id, until that has been stored.
	uses sync.Map
}

type knownKey struct {
	api.APIKey
	// version is that of the catalog when the key was read.
	version int64
}

// NewKeys returns the keys of a store. adminKey, if not empty, is also a platform key.
func NewKeys(s *store.Store, adminKey string) (*Keys, error) {
	keys := &Keys{store: s}
	if adminKey == "" {
		return keys, nil
	}
	if len(adminKey) < secret.MinLength {
		return nil, fmt.Errorf("the admin key must have at least %d characters", secret.MinLength)
	}
	keys.configured = secret.Hash(adminKey)
	return keys, nil
}

var errBadKey = fault.Unauthenticatedf("The key is unknown, expired or revoked")

// Authenticate returns whose key a token is.
func (k *Keys) Authenticate(ctx context.Context, token string) (access.Caller, error) {
	hash := secret.Hash(token)
	if subtle.ConstantTimeCompare(hash, k.configured) == 1 {
		return access.Caller{Key: api.PlatformKey, KeyID: configuredKeyID}, nil
	}
	known, err := db.Read(ctx, k.store.DB, db.Organizations(), func(tx *db.Tx) (*knownKey, error) {
		return db.One(tx, func(row db.Row) (known knownKey, err error) {
			err = row.Scan(append(keyFields(&known.APIKey), &known.version)...)
			return known, err
		}, `SELECT `+keyColumns+`, (SELECT revision FROM catalog_version) FROM api_keys WHERE secret_hash = $1`, hash)
	})
	if err != nil {
		return access.Caller{}, err
	}
	if known == nil || !isActiveKey(&known.APIKey, k.store.Now()) {
		k.recent.Delete(string(hash))
		return access.Caller{}, errBadKey
	}
	if known.Kind != api.OrganizationKey {
		k.recent.Store(string(hash), known)
	}
	k.noteUse(known.KeyID)
	return known.caller(), nil
}

// Recognize is Authenticate without the database, for a backend key that was good at the returned
// catalog version. That goes into [access.Call.Unconfirmed], for the call's own transaction to check.
func (k *Keys) Recognize(token string) (caller access.Caller, version int64, ok bool) {
	if entry, ok := k.recent.Load(string(secret.Hash(token))); ok {
		if known := entry.(*knownKey); isActiveKey(&known.APIKey, k.store.Now()) {
			k.noteUse(known.KeyID)
			return known.caller(), known.version, true
		}
	}
	return access.Caller{}, 0, false
}

// KeyStatus says whether an API key authenticates, and if not, why.
type KeyStatus string

// The statuses of a key.
const (
	KeyActive  KeyStatus = "active"
	KeyRevoked KeyStatus = "revoked"
	KeyExpired KeyStatus = "expired"
)

// StatusOfKey returns a key's status at a time. A key has expired from the instant of its expires_at.
func StatusOfKey(k *api.APIKey, now time.Time) KeyStatus {
	switch {
	case k.RevokedAt != nil:
		return KeyRevoked
	case k.ExpiresAt != nil && !now.Before(*k.ExpiresAt):
		return KeyExpired
	}
	return KeyActive
}

func isActiveKey(k *api.APIKey, now time.Time) bool { return StatusOfKey(k, now) == KeyActive }

func (k *knownKey) caller() access.Caller {
	return access.Caller{Key: k.Kind, KeyID: k.KeyID, Only: k.OrganizationID}
}

const keyColumns = `key_id, name, kind, bound_to, created_at, expires_at, revoked_at, created_by, created_via,
	last_used_at`

func keyFields(k *api.APIKey) []any {
	return []any{
		&k.KeyID, &k.Name, &k.Kind, &k.OrganizationID, &k.CreatedAt, &k.ExpiresAt, &k.RevokedAt, &k.CreatedBy,
		&k.CreatedVia, &k.LastUsedAt,
	}
}

func scanKey(row db.Row) (k api.APIKey, err error) {
	err = row.Scan(keyFields(&k)...)
	return k, err
}

// Revalidate refuses a transaction whose caller has lost their key, or their platform rights, since
// they were authenticated. It is for work that goes on after its request. Signing out stops none.
func (k *Keys) Revalidate(tx *store.Tx) error {
	call := &tx.Call
	if call.PlatformAdmin || call.Impersonator != "" {
		admin := cmp.Or(call.Impersonator, call.User)
		if still, err := db.Exists(tx.DB, anyAdmin+` AND user_id = $1`, admin); !still {
			return cmp.Or(err, error(fault.Deniedf("User %s is no longer a platform admin", admin)))
		}
	}
	if call.KeyID == "" || (call.KeyID == configuredKeyID && k.configured != nil) {
		return nil
	}
	key, err := db.One(tx.DB, scanKey, `SELECT `+keyColumns+` FROM api_keys WHERE key_id = $1`, call.KeyID)
	if err == nil && (key == nil || !isActiveKey(key, tx.Now)) {
		return errBadKey
	}
	return err
}
