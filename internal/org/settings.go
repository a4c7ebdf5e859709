package org

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"strings"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/mailaddr"
	"github.com/tenantry/tenantry/internal/store"
)

const (
	maxListed        = 100
	maxWatermarkText = 200
	maxRetentionDays = 36500
)

// Settings returns an organization's settings as the product should apply them: with the defaults
// filled in, and with whatever its plan does not include turned off.
func (s *Organizations) Settings(ctx context.Context, call access.Call, id api.OrganizationID) (api.Settings, error) {
	return store.Read(ctx, s.Store, call, id, store.Gate{Allow: access.Member}, fullSettings)
}

// UpdateSettings merges changes into the settings, and returns them as [Organizations.Settings] does.
func (s *Organizations) UpdateSettings(
	ctx context.Context, call access.Call, id api.OrganizationID, changes api.Settings,
) (api.Settings, error) {
	if err := checkUnwrapped(changes); err != nil {
		return nil, err
	}
	return store.Change(ctx, s.Store, call, id, store.Gate{Allow: access.Admin}, func(tx *store.Tx) (api.Settings, error) {
		changes, err := withoutEchoedDefaults(tx, changes)
		if err != nil {
			return nil, err
		}
		if err := s.updateProfile(tx, api.UpdateOrganizationRequest{Settings: changes}); err != nil {
			return nil, err
		}
		return fullSettings(tx)
	})
}

// checkUnwrapped refuses our settings inside "settings", where an update of the organization has them. Here
// they would be stored as one setting of the product's own, and have no effect.
func checkUnwrapped(changes api.Settings) error {
	var inner api.Settings
	_ = json.Unmarshal(changes["settings"], &inner) // anything but an object holds no setting
	for _, name := range api.SettingNames() {
		if inner[name] != nil {
			return fault.Field("settings."+name, "goes at the top of the body on this route")
		}
	}
	return nil
}

// servedSettings is the stored settings, less what the plan lacks. A downgrade changes nothing that is
// stored, so an upgrade brings the organization's choice back.
func servedSettings(tx *store.Tx) api.Settings {
	settings := tx.View.Settings
	if tx.View.Known.EnableWatermark && !tx.Terms().HasFeature(api.FeatureWatermarking) {
		settings = maps.Clone(settings)
		settings["enableWatermark"] = json.RawMessage("false")
	}
	return settings
}

func fullSettings(tx *store.Tx) (settings api.Settings, err error) {
	known, err := json.Marshal(tx.View.Known)
	if err != nil {
		return nil, err
	}
	if err := json.Unmarshal(known, &settings); err != nil {
		return nil, err
	}
	maps.Copy(settings, servedSettings(tx))
	return settings, nil
}

// reviseSettings returns the organization's settings with changes merged in, name by name. A null
// removes a name. Every route that takes settings comes through here.
func reviseSettings(tx *store.Tx, changes api.Settings) (api.Settings, error) {
	settings := maps.Clone(tx.View.Settings)
	for name, value := range withoutEchoes(changes, settings) {
		// Stored as a setting of the product's own, requireMFA would look like protection and give none.
		for _, security := range []string{"requireMfa", "ipWhitelist"} {
			if name != security && strings.EqualFold(name, security) {
				return nil, fault.Field("settings."+name, "is spelt %s", security)
			}
		}
		settings[name] = value
		if bytes.Equal(bytes.TrimSpace(value), []byte("null")) {
			delete(settings, name)
		}
	}
	known, err := settings.Known()
	if wrong, ok := errors.AsType[*api.SettingError](err); ok {
		return nil, fault.Field("settings."+wrong.Name, "has a value of the wrong type")
	}
	if err := cmp.Or(checkSettings(&tx.View.Known, &known), checkEntitled(tx, &known),
		checkSecurityChange(tx, &known), checkLockOut(tx, &known)); err != nil {
		return nil, err
	}
	if len(known.AllowedDomains) > 0 {
		domains, _ := json.Marshal(known.AllowedDomains) // strings always marshal
		settings["allowedDomains"] = bytes.ToLower(domains)
	}
	// Going through the stored form lets equal documents compare equal.
	stored, err := json.Marshal(settings)
	if err != nil {
		return nil, fault.Field("settings", "must be JSON")
	}
	if len(stored) > api.MaxSettingsBytes {
		return nil, fault.Field("settings", "must be at most 64 KiB (%d bytes) of JSON", api.MaxSettingsBytes)
	}
	settings = api.Settings{}
	return settings, json.Unmarshal(stored, &settings)
}

func checkSettings(before, k *api.KnownSettings) error {
	errs := []error{
		fault.CheckOneOf("settings.defaultUserRole", k.DefaultUserRole, "user", "content_manager"),
		fault.CheckOneOf("settings.defaultAssetVisibility", k.DefaultAssetVisibility, "organization", "private"),
		fault.CheckText("settings.watermarkText", k.WatermarkText, maxWatermarkText),
		checkEach("settings.allowedDomains", k.AllowedDomains, mailaddr.CheckDomain),
		checkEach("settings.ipWhitelist", k.IPWhitelist, checkNetwork),
	}
	// An invalid address that an earlier version accepted does not block other changes.
	if email := k.NotificationEmail; email != "" && email != before.NotificationEmail &&
		(mailaddr.Check("", email) != nil || strings.TrimSpace(email) != email) {
		errs = append(errs, fault.Field("settings.notificationEmail", "is not a valid email address"))
	}
	if days := k.RetentionDays; days != nil && (*days < 1 || *days > maxRetentionDays) {
		errs = append(errs,
			fault.Field("settings.retentionDays",
				"must be from 1 to %d, or null to keep assets for ever", maxRetentionDays))
	}
	return cmp.Or(errs...)
}

func checkEach(field string, values []string, check func(field, value string) error) error {
	if len(values) > maxListed {
		return fault.Field(field, "may list at most %d", maxListed)
	}
	for i, value := range values {
		if err := check(fmt.Sprintf("%s[%d]", field, i), value); err != nil {
			return err
		}
	}
	return nil
}

func checkNetwork(field, text string) error {
	// Clients' addresses are compared as plain IPv4, so a range of mapped ones would match nobody.
	if network, err := access.ParseNetwork(text); err != nil || network.Addr().Is4In6() {
		return fault.Field(field, "must be an IP address or a CIDR range, such as 192.0.2.0/24 or 2001:db8::/32")
	}
	return nil
}

// checkEntitled refuses to turn on what the plan does not include. Leaving it as it is, or turning
// it off, always works.
func checkEntitled(tx *store.Tx, next *api.KnownSettings) error {
	now := &tx.View.Known
	if (next.EnableWatermark && !now.EnableWatermark) ||
		(next.WatermarkText != "" && next.WatermarkText != now.WatermarkText) {
		return tx.RequireFeature(api.FeatureWatermarking)
	}
	return nil
}

// checkLockOut refuses settings under which the call that makes them would itself be refused.
func checkLockOut(tx *store.Tx, next *api.KnownSettings) error {
	refusal, refused := fault.Answer(access.Secured(next, &tx.Call))
	switch {
	case !refused:
		return nil
	case refusal.Code == api.CodeMFARequired:
		return fault.New(fault.Invalid, api.CodeLockOut,
			"requireMfa would lock you out: sign in with a second factor first")
	}
	return fault.New(fault.Invalid, api.CodeLockOut,
		"ipWhitelist would lock you out: it does not cover your address, %s", tx.Call.Address)
}
