package org

import (
	"context"
	"maps"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/store"
)

// Details is an organization with all that it has configured, at one moment. Its settings have the
// defaults filled in.
type Details struct {
	api.Organization
	Branding  api.Branding  `json:"branding"`
	Overrides api.Overrides `json:"overrides"`
	// CreatedBy is the user who made it while signed in, if one did.
	CreatedBy api.UserID `json:"created_by"`
}

// Details returns an organization's details.
func (s *Organizations) Details(ctx context.Context, call access.Call, id api.OrganizationID) (Details, error) {
	return store.Read(ctx, s.Store, call, id, store.Gate{Allow: access.Member}, detailsOf)
}

// UpdateDetails is [Organizations.Update] with overrides and branding, all or nothing.
func (s *Organizations) UpdateDetails(
	ctx context.Context, call access.Call, id api.OrganizationID, req api.UpdateOrganizationRequest, extras Extras,
) (Details, error) {
	return store.Change(ctx, s.Store, call, id, updateGate(call, req, extras), func(tx *store.Tx) (_ Details, err error) {
		req, extras := req, extras
		if req.Settings, err = withoutEchoedDefaults(tx, req.Settings); err != nil {
			return Details{}, err
		}
		req, extras.Branding = withoutHiddenFields(tx, req, extras.Branding)
		if err := s.applyUpdate(tx, req, extras); err != nil {
			return Details{}, err
		}
		return detailsOf(tx)
	})
}

// withoutHiddenFields drops the fields that read as off or null only because the plan lacks their feature. Otherwise
// details that are read and sent back would erase what an upgrade would bring back.
func withoutHiddenFields(
	tx *store.Tx, req api.UpdateOrganizationRequest, branding api.BrandingRequest,
) (api.UpdateOrganizationRequest, api.BrandingRequest) {
	terms := tx.Terms()
	if !terms.HasFeature(api.FeatureWatermarking) && string(req.Settings["enableWatermark"]) == "false" {
		req.Settings = maps.Clone(req.Settings)
		delete(req.Settings, "enableWatermark")
	}
	for _, field := range []*api.Optional[string]{
		&branding.LogoURL, &branding.PrimaryColor, &branding.SecondaryColor, &branding.CustomDomain,
	} {
		field.Set = field.Set && (field.Value != nil || terms.HasFeature(api.FeatureCustomBranding))
	}
	return req, branding
}

func detailsOf(tx *store.Tx) (d Details, err error) {
	d.Overrides, d.CreatedBy = overridesOf(tx), tx.View.CreatedBy
	if d.Organization, err = Present(tx); err != nil {
		return d, err
	}
	if d.Settings, err = fullSettings(tx); err != nil {
		return d, err
	}
	d.Branding, err = servedBranding(tx)
	return d, err
}
