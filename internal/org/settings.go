package org

import (
	"bytes"
	"encoding/json"
	"maps"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/tenant"
)

// reviseSettings returns the organization's settings with changes merged in, name by name. A null
// removes a name. Every route that takes settings comes through here.
func reviseSettings(tx *tenant.Tx, changes api.Settings) (api.Settings, error) {
	settings := maps.Clone(tx.View.Settings)
	for name, value := range changes {
		if settings[name] = value; bytes.Equal(bytes.TrimSpace(value), []byte("null")) {
			delete(settings, name)
		}
	}
	// Going through the stored form lets equal documents compare equal.
	stored, err := json.Marshal(settings)
	if err != nil {
		return nil, fault.Field("settings", "must be JSON")
	}
	if len(stored) > api.MaxSettingsBytes {
		return nil, fault.Field("settings", "must be at most 64 KiB (%d bytes) of JSON", api.MaxSettingsBytes)
	}
	if _, err := settings.Known(); err != nil {
		return nil, fault.Field("settings", "is not valid: %v", err)
	}
	settings = api.Settings{}
	return settings, json.Unmarshal(stored, &settings)
}
