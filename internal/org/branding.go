package org

import (
	"cmp"
	"context"
	"net/url"
	"regexp"
	"strings"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/mailaddr"
	"github.com/tenantry/tenantry/internal/store"
)

const (
	customDomainKind = "custom_domain"
	maxLogoURL       = 500
)

// Branding returns an organization's branding, which is empty while its plan lacks customBranding.
func (s *Organizations) Branding(ctx context.Context, call access.Call, id api.OrganizationID) (api.Branding, error) {
	return store.Read(ctx, s.Store, call, id, store.Gate{Allow: access.Member}, servedBranding)
}

// SetBranding changes the fields that a request names. Clearing one needs no feature.
func (s *Organizations) SetBranding(
	ctx context.Context, call access.Call, id api.OrganizationID, req api.BrandingRequest,
) (api.Branding, error) {
	return store.Change(ctx, s.Store, call, id, store.Gate{Allow: access.Admin}, func(tx *store.Tx) (api.Branding, error) {
		if err := rebrand(tx, req); err != nil {
			return api.Branding{}, err
		}
		return servedBranding(tx)
	})
}

// branding is as it is stored and audited.
type branding struct {
	LogoURL        string `json:"logo_url,omitempty"`
	PrimaryColor   string `json:"primary_color,omitempty"`
	SecondaryColor string `json:"secondary_color,omitempty"`
	CustomDomain   string `json:"custom_domain,omitempty"`
}

func storedBranding(tx *store.Tx) (b branding, err error) {
	err = tx.DB.Each(func(row db.Row) error { return row.Scan(db.JSON(&b)) },
		`SELECT branding FROM organization_branding WHERE organization_id = $1`, tx.Organization)
	return b, err
}

func servedBranding(tx *store.Tx) (api.Branding, error) {
	if !tx.Terms().HasFeature(api.FeatureCustomBranding) {
		return api.Branding{}, nil
	}
	b, err := storedBranding(tx)
	return api.Branding{
		LogoURL: orNull(b.LogoURL), PrimaryColor: orNull(b.PrimaryColor), SecondaryColor: orNull(b.SecondaryColor),
		CustomDomain: orNull(b.CustomDomain),
	}, err
}

func rebrand(tx *store.Tx, req api.BrandingRequest) error {
	before, err := storedBranding(tx)
	if err != nil {
		return err
	}
	var errs []error
	revise := func(field, was, value string, check func(field, value string) error) string {
		if value != "" && value != was {
			errs = append(errs, tx.RequireFeature(api.FeatureCustomBranding), check(field, value))
		}
		return value
	}
	after := branding{
		LogoURL:      revise("logo_url", before.LogoURL, req.LogoURL.Or(before.LogoURL), checkLogoURL),
		PrimaryColor: revise("primary_color", before.PrimaryColor, req.PrimaryColor.Or(before.PrimaryColor), checkColor),
		SecondaryColor: revise("secondary_color", before.SecondaryColor,
			req.SecondaryColor.Or(before.SecondaryColor), checkColor),
		CustomDomain: revise("custom_domain", before.CustomDomain,
			mailaddr.Lower(req.CustomDomain.Or(before.CustomDomain)), mailaddr.CheckDomain),
	}
	if err := cmp.Or(errs...); err != nil || after == before {
		return err
	}
	if err := moveDomain(tx, before.CustomDomain, after.CustomDomain); err != nil {
		return err
	}
	tx.DB.Queue(`INSERT INTO organization_branding (organization_id, branding) VALUES ($1, $2)
		ON CONFLICT (organization_id) DO UPDATE SET branding = excluded.branding`, tx.Organization, db.JSON(after))
	tx.Touch()
	recordChange(tx, "organization.branding_updated", before, after, nil)
	return nil
}

func moveDomain(tx *store.Tx, from, to string) error {
	if from == to {
		return nil
	}
	if to != "" {
		if claimed, err := tx.Claim(customDomainKind, to); err != nil || !claimed {
			return cmp.Or(err, error(fault.Exists("Custom domain", to)))
		}
	}
	tx.Disclaim(customDomainKind, from)
	return nil
}

var colorShape = regexp.MustCompile(`^#[0-9A-Fa-f]{6}$`)

func checkColor(field, color string) error {
	if !colorShape.MatchString(color) {
		return fault.Field(field, "must be a colour such as #1a73e8")
	}
	return nil
}

// checkLogoURL also refuses the characters that would end an attribute in a product's page.
func checkLogoURL(field, text string) error {
	u, err := url.Parse(text)
	if err != nil || u.Scheme != "https" || u.Hostname() == "" || u.User != nil || strings.ContainsAny(text, " \"'<>\\`") {
		return fault.Field(field, "must be an https URL, without credentials, spaces, quotes or angle brackets")
	}
	return fault.CheckText(field, text, maxLogoURL)
}
