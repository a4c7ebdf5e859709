package signin

import (
	"cmp"
	"context"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/secret"
	"github.com/tenantry/tenantry/internal/store"
)

// maxOrganizationKeys is how many working keys an organization may have.
const maxOrganizationKeys = 100

// CreateIn makes an organization key. Its secret is in this reply and nowhere else.
func (k *Keys) CreateIn(
	ctx context.Context, call access.Call, organization api.OrganizationID, req api.CreateOrganizationKeyRequest,
) (api.APIKey, error) {
	return store.Change(ctx, k.store, call, organization, store.Gate{Allow: access.Credentials, KeepsView: true},
		func(tx *store.Tx) (api.APIKey, error) {
			working, err := db.Value[int](tx.DB, `SELECT count(*) FROM api_keys
			WHERE bound_to = $1 AND revoked_at = 0 AND (expires_at = 0 OR expires_at > $2)`, organization, tx.Now)
			if err := cmp.Or(err, tx.RequireFeature(api.FeatureAPIAccess)); err != nil {
				return api.APIKey{}, err
			}
			if working >= maxOrganizationKeys {
				return api.APIKey{}, fault.Invalidf("An organization can have at most %d keys; revoke one first",
					maxOrganizationKeys)
			}
			return issueKey(tx, api.APIKey{Name: req.Name, Kind: api.OrganizationKey, ExpiresAt: req.ExpiresAt})
		})
}

// ListIn returns an organization's keys, without their secrets.
func (k *Keys) ListIn(
	ctx context.Context, call access.Call, organization api.OrganizationID, paging api.Paging,
) (api.KeyList, error) {
	return store.Read(ctx, k.store, call, organization, store.Gate{Allow: access.Admin}, k.list(paging))
}

// revocationGate is for changes that take access away, which a suspended organization may still make.
var revocationGate = store.Gate{Allow: access.Credentials, WhileSuspended: true, KeepsView: true}

// SetExpiryIn changes when an organization key stops working.
func (k *Keys) SetExpiryIn(
	ctx context.Context, call access.Call, organization api.OrganizationID, id api.KeyID, req api.KeyExpiryRequest,
) (api.APIKey, error) {
	return store.Change(ctx, k.store, call, organization, revocationGate, expireKey(id, req.ExpiresAt))
}

// RevokeIn ends an organization key, from the next request on every replica.
func (k *Keys) RevokeIn(
	ctx context.Context, call access.Call, organization api.OrganizationID, id api.KeyID,
) (api.Message, error) {
	return store.Change(ctx, k.store, call, organization, revocationGate, revokeKey(id))
}

// First makes and returns a platform key if none is configured or was ever made. Otherwise it returns "".
func (k *Keys) First(ctx context.Context, call access.Call) (string, error) {
	if k.configured != nil {
		return "", nil
	}
	return store.ChangePlatform(ctx, k.store, call, access.Platform, func(tx *store.Tx) (string, error) {
		made, err := db.Exists(tx.DB, `SELECT 1 FROM api_keys WHERE kind = $1`, api.PlatformKey)
		if made || err != nil {
			return "", err
		}
		key, err := issueKey(tx, api.APIKey{Name: "First platform key", Kind: api.PlatformKey})
		return key.Key, err
	})
}

// Create makes a backend key. Its secret is in this reply and nowhere else.
func (k *Keys) Create(ctx context.Context, call access.Call, req api.CreateKeyRequest) (api.APIKey, error) {
	return store.ChangePlatform(ctx, k.store, call, access.Platform, func(tx *store.Tx) (api.APIKey, error) {
		if err := fault.CheckOneOf("kind", req.Kind, api.PlatformKey, api.ServiceKey, api.BillingKey); err != nil {
			return api.APIKey{}, err
		}
		return issueKey(tx, api.APIKey{Name: req.Name, Kind: req.Kind, ExpiresAt: req.ExpiresAt})
	})
}

// List returns the backend keys, without their secrets.
func (k *Keys) List(ctx context.Context, call access.Call, paging api.Paging) (api.KeyList, error) {
	return store.ReadPlatform(ctx, k.store, call, access.Platform, k.list(paging))
}

// SetExpiry changes when a backend key stops working, on every replica.
func (k *Keys) SetExpiry(
	ctx context.Context, call access.Call, id api.KeyID, req api.KeyExpiryRequest,
) (api.APIKey, error) {
	return store.ChangePlatform(ctx, k.store, call, access.Platform, expireKey(id, req.ExpiresAt))
}

// Revoke ends a backend key, from the next request on every replica.
func (k *Keys) Revoke(ctx context.Context, call access.Call, id api.KeyID) (api.Message, error) {
	return store.ChangePlatform(ctx, k.store, call, access.Platform, revokeKey(id))
}

// The functions below work on the keys of the transaction's organization or, if it has none, on the backend keys.

func issueKey(tx *store.Tx, key api.APIKey) (_ api.APIKey, err error) {
	key.ExpiresAt, err = futureExpiry(tx, key.ExpiresAt)
	if err := cmp.Or(fault.CheckName("name", key.Name), err); err != nil {
		return key, err
	}
	key.KeyID, key.OrganizationID, key.CreatedAt = db.NewID[api.KeyID]("key"), tx.Organization, tx.Now
	key.CreatedBy, key.CreatedVia = tx.Call.ID(), tx.Call.KeyID
	tx.Record(journal.Change{Action: "key.created", EntityType: "key", EntityID: string(key.KeyID), After: key})
	key.Key = secret.NewToken("tnt")
	tx.DB.Queue(`INSERT INTO api_keys (`+keyColumns+`, secret_hash) VALUES ($1, $2, $3, $4, $5, $6, 0, $7, $8, 0, $9)`,
		key.KeyID, key.Name, key.Kind, key.OrganizationID, key.CreatedAt, key.ExpiresAt, key.CreatedBy, key.CreatedVia,
		secret.Hash(key.Key))
	return key, nil
}

func futureExpiry(tx *store.Tx, at *time.Time) (*time.Time, error) {
	if at == nil {
		return nil, nil
	}
	at = new(db.Instant(*at))
	if !at.After(tx.Now) {
		return nil, fault.Field("expires_at", "must be in the future")
	}
	return at, nil
}

func (k *Keys) list(paging api.Paging) func(*store.Tx) (api.KeyList, error) {
	return func(tx *store.Tx) (list api.KeyList, err error) {
		list.Keys, list.Page, err = db.List[api.APIKey]{
			Select: keyColumns, From: "api_keys", Where: db.Where("bound_to = ?", tx.Organization),
			OrderBy: "created_at, key_id", Scan: scanKey,
		}.Page(tx.DB, paging)
		for i := range list.Keys {
			k.addUnstoredUse(&list.Keys[i])
		}
		return list, err
	}
}

func expireKey(id api.KeyID, at *time.Time) func(*store.Tx) (api.APIKey, error) {
	return func(tx *store.Tx) (api.APIKey, error) {
		key, err := findKey(tx, id)
		if err != nil {
			return key, err
		}
		if !isActiveKey(&key, tx.Now) {
			return key, fault.New(fault.Invalid, api.CodeInvalidTransition,
				"Key %s has expired or been revoked; make a new one", id)
		}
		changed := key
		changed.ExpiresAt, err = futureExpiry(tx, at)
		if err != nil {
			return key, err
		}
		if prolongs := key.ExpiresAt != nil && (at == nil || at.After(*key.ExpiresAt)); prolongs {
			if err := tx.RequireActive(); err != nil {
				return key, err
			}
		}
		return changed, saveKey(tx, "key.expiry_changed", key, changed)
	}
}

func revokeKey(id api.KeyID) func(*store.Tx) (api.Message, error) {
	return func(tx *store.Tx) (api.Message, error) {
		key, err := findKey(tx, id)
		if err == nil && key.RevokedAt == nil {
			revoked := key
			revoked.RevokedAt = &tx.Now
			err = saveKey(tx, "key.revoked", key, revoked)
		}
		return api.Message{Message: "Key revoked successfully"}, err
	}
}

func findKey(tx *store.Tx, id api.KeyID) (api.APIKey, error) {
	key, err := db.One(tx.DB, scanKey, `SELECT `+keyColumns+` FROM api_keys
		WHERE key_id = $1 AND bound_to = $2`, id, tx.Organization)
	if key == nil {
		return api.APIKey{}, cmp.Or(err, error(fault.Missing("Key", id)))
	}
	return *key, nil
}

func saveKey(tx *store.Tx, action string, before, after api.APIKey) error {
	// An organization key is never cached, so no tenant gets to empty the caches of all.
	if after.Kind != api.OrganizationKey {
		if err := tx.Catalog.Advance(tx.DB); err != nil {
			return err
		}
	}
	tx.DB.Queue(`UPDATE api_keys SET expires_at = $2, revoked_at = $3
		WHERE key_id = $1`, after.KeyID, after.ExpiresAt, after.RevokedAt)
	tx.Record(journal.Change{
		Action: action, EntityType: "key", EntityID: string(after.KeyID), Before: before, After: after,
	})
	return nil
}
