package console

import (
	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/signin"
)

// keyPages manage API keys: the platform's, and an organization's.
func keyPages() []page {
	forms := actions{"create": once(createKey), "revoke": revokeKey}
	return []page{
		{path: "/platform/keys", allow: access.Platform, show: showKeys, actions: forms},
		{path: inOrganization + "/settings/keys", allow: access.Admin, show: showKeys, actions: forms},
	}
}

type keyRow struct {
	api.APIKey
	Status signin.KeyStatus
}

func showKeys(r *request) (err error) {
	var list api.KeyList
	if r.Org != nil {
		list, err = r.Router.Keys.ListIn(r, r.call, r.org, r.paging())
	} else {
		list, err = r.Router.Keys.List(r, r.call, r.paging())
	}
	rows := make([]keyRow, len(list.Keys))
	for i, key := range list.Keys {
		rows[i] = keyRow{key, signin.StatusOfKey(&key, r.Now())}
	}
	return r.render("keys", struct {
		Rows []keyRow
		Page api.Page
	}{rows, list.Page}, err)
}

func createKey(r *request) error {
	req := api.CreateKeyRequest{
		Name: r.text("name"), Kind: posted[api.APIKeyKind](r, "kind"), ExpiresAt: r.dateTime("expires_at"),
	}
	if r.inputErr != nil {
		return r.inputErr
	}
	if r.Org != nil {
		return r.reveal(r.Router.Keys.CreateIn(r, r.call, r.org, api.CreateOrganizationKeyRequest{
			Name: req.Name, ExpiresAt: req.ExpiresAt,
		}))
	}
	return r.reveal(r.Router.Keys.Create(r, r.call, req))
}

func revokeKey(r *request) (err error) {
	if id := posted[api.KeyID](r, "target"); r.Org != nil {
		_, err = r.Router.Keys.RevokeIn(r, r.call, r.org, id)
	} else {
		_, err = r.Router.Keys.Revoke(r, r.call, id)
	}
	return r.done(err, "Key revoked.")
}
