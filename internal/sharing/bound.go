package sharing

import (
	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/bounds"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/store"
)

// checkBounds refuses a tenant's change that has taken the number of sharings, or the size of their documents, past the
// server's bounds. The bounds exist because deleting an organization revokes all its sharings under its lock.
func checkBounds(tx *store.Tx, added bool) error {
	if tx.Call.ByOperator() {
		return nil
	}
	var count int
	var bytes bounds.Bytes
	err := tx.DB.Each(func(row db.Row) error { return row.Scan(&count, (*int64)(&bytes)) },
		`SELECT count(*), coalesce(sum(octet_length(restrictions) + octet_length(metadata)), 0)
		FROM family_sharing_resources WHERE organization_id = $1 AND status <> 'revoked'`, tx.Organization)
	switch b := tx.Bounds; {
	case err != nil:
		return err
	case added && b.MaxSharings > 0 && count > b.MaxSharings:
		return bounds.Reached("max-sharings", "There can be at most %d sharings in an organization", b.MaxSharings)
	case b.MaxSharingBytes > 0 && bytes > b.MaxSharingBytes:
		return bounds.Reached("max-sharing-bytes",
			"The metadata and restrictions of an organization's sharings may be at most %s together", b.MaxSharingBytes)
	}
	return nil
}

// documentBytes is about what a sharing's free-form documents take in memory.
func documentBytes(s api.Sharing) (bytes int) {
	const perField = 64
	for _, document := range []api.Document{s.Restrictions, s.Metadata} {
		for name, value := range document {
			bytes += perField + len(name) + len(value)
		}
	}
	return bytes
}
