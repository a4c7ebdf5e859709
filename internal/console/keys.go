package console

import (
	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
)

// keyPages manage API keys.
func keyPages() []page {
	return []page{
		{path: "/platform/keys", allow: access.Platform, show: showKeys, actions: actions{"create": once(createKey), "revoke": revokeKey}},
	}
}

type keyRow struct {
	api.APIKey
	Status string
}

func showKeys(r *request) error {
	list, err := r.Router.Keys.List(r, r.call, r.paging())
	rows := make([]keyRow, len(list.Keys))
	for i, key := range list.Keys {
		if rows[i] = (keyRow{key, "active"}); key.RevokedAt != nil {
			rows[i].Status = "revoked"
		} else if key.ExpiresAt != nil && !key.ExpiresAt.After(r.Now()) {
			rows[i].Status = "expired"
		}
	}
	return r.render("keys", struct {
		Rows []keyRow
		Page api.Page
	}{rows, list.Page}, err)
}

func createKey(r *request) error {
	req := api.CreateKeyRequest{Name: r.text("name"), Kind: posted[api.APIKeyKind](r, "kind"), ExpiresAt: r.moment("expires_at")}
	if r.mistake != nil {
		return r.mistake
	}
	return r.reveal(r.Router.Keys.Create(r, r.call, req))
}

func revokeKey(r *request) error {
	_, err := r.Router.Keys.Revoke(r, r.call, posted[api.KeyID](r, "target"))
	return r.done(err, "Key revoked.")
}
