package signin

import (
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/tenant"
)

// Stands refuses a transaction whose caller's key has been withdrawn since it was shown. It is for
// work that goes on in the background after its request.
func (k *Keys) Stands(tx *tenant.Tx) error {
	if id := tx.Call.KeyID; tx.Call.Key == "" || id == "" || (id == configuredKeyID && k.configured != nil) {
		return nil
	}
	key, err := db.One(tx.DB, scanKey, `SELECT `+keyColumns+` FROM api_keys WHERE key_id = $1`, tx.Call.KeyID)
	if err == nil && (key == nil || !(&knownKey{APIKey: *key}).good(tx.Now)) {
		return errBadKey
	}
	return err
}
