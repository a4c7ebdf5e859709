package org

import (
	"bytes"
	"encoding/json"
	"maps"
	"reflect"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/store"
)

// Settings are not served as they are stored: defaults are filled in, and what the plan lacks reads as off. A reply
// that is sent back must not store those values, or it would count as a change and erase the organization's choice.

// withoutEchoes returns the changes whose values differ from those in read.
func withoutEchoes(changes, read api.Settings) api.Settings {
	changes = maps.Clone(changes)
	maps.DeleteFunc(changes, func(name string, value json.RawMessage) bool { return sameJSON(value, read[name]) })
	return changes
}

// withoutEchoedDefaults is for the routes that fill the defaults in. If the changes name every known setting that those
// routes show, they are a reply that was sent back, and only the values that differ are returned.
func withoutEchoedDefaults(tx *store.Tx, changes api.Settings) (api.Settings, error) {
	full, err := fullSettings(tx)
	for _, name := range api.SettingNames() {
		if full[name] != nil && changes[name] == nil {
			return changes, err
		}
	}
	return withoutEchoes(changes, full), err
}

// sameJSON compares two values whatever their spacing and the order of their fields.
func sameJSON(a, b json.RawMessage) bool {
	var values [2]any
	for i, text := range [...]json.RawMessage{a, b} {
		decoder := json.NewDecoder(bytes.NewReader(text))
		decoder.UseNumber()
		if decoder.Decode(&values[i]) != nil {
			return false
		}
	}
	return reflect.DeepEqual(values[0], values[1])
}
