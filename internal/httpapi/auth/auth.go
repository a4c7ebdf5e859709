// Package auth has the routes for signing in and for managing accounts and users. It also has those for an
// organization's API keys, identity provider and domains.
package auth

import (
	"context"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/httpapi/edge"
	"github.com/tenantry/tenantry/internal/privacy"
)

// Register adds the routes.
func Register(r *edge.Router, personal *privacy.Data) {
	registerUsers(r, personal)
	registerSupport(r)
	registerEntry(r)
	registerAccount(r)
	registerAdmins(r)
	registerSSO(r)
	registerOrganization(r)
}

var family = edge.Family{Prefix: "/api/v1/auth", Tag: "Sign-in"}

// public marks a route that takes no credential but what is in its request.
func public(route edge.Route) edge.Route {
	route.Public, route.SecretBody = true, true
	return route
}

// confidential marks a route whose body holds a password, a code or a secret.
func confidential(route edge.Route) edge.Route {
	route.SecretBody = true
	return route
}

// ofCaller adapts a function that needs nothing but the call.
func ofCaller[Out any](fn func(context.Context, access.Call) (Out, error)) func(*edge.Context, *edge.None) (Out, error) {
	return func(c *edge.Context, _ *edge.None) (Out, error) { return fn(c, c.Call) }
}

func registerAccount(r *edge.Router) {
	f, people := family, r.People
	edge.Handle(r, f.Get("/session", "get session").
		Says("Says who is calling and, for a login, gives its CSRF token."),
		ofCaller(people.Session))
	edge.Handle(r, f.Get("/logins", "list logins").
		Says("Lists the browsers in which the caller is signed in."),
		edge.GlobalWithQuery(people.Logins))
	edge.Handle(r, f.Delete("/logins/{login_id}", "revoke login").
		Says("Signs the caller out of one browser."),
		edge.GlobalItem("login_id", people.RevokeLogin))
	edge.Handle(r, f.Post("/verification", "request email verification").
		Says("Mails the caller a link that proves their address.").
		Conflicts(api.CodeNotConfigured),
		ofCaller(people.RequestVerification))
	changePassword := confidential(f.Put("/password", "change password").
		Says("Sets the caller's password, and ends their other logins and links."))
	changePassword.EndsAccess = true // it has a throttle of its own
	edge.Handle(r, changePassword, edge.GlobalWithBody(people.ChangePassword))
	edge.Handle(r,
		confidential(f.Post("/email", "change email address").
			Says("Mails the new address a link. The account moves there when the link is used.").
			Conflicts(api.CodeNotConfigured)),
		edge.GlobalWithBody(people.RequestEmailChange))
	edge.Handle(r, f.Get("/identities", "list own identities").
		Says("Lists the identities at OpenID Connect providers that sign in as the caller."),
		func(c *edge.Context, _ *edge.None) (api.IdentityList, error) {
			return people.Identities(c, c.Call, c.Call.User)
		})
	edge.Handle(r, f.Delete("/identities/{identity_id}", "unlink own identity").
		Says("Unlinks one of the caller's identities, and ends their other logins that came through a provider."),
		func(c *edge.Context, _ *edge.None) (api.Message, error) {
			return people.UnlinkIdentity(c, c.Call, c.Call.User, edge.Param[api.IdentityID](c, "identity_id"))
		})

	edge.Handle(r, confidential(f.Post("/totp", "enrol authenticator").
		Says("Makes a TOTP secret for the caller's authenticator. Confirming a code turns it on.").
		Conflicts(api.CodeAlreadyExists, api.CodeNotConfigured)),
		func(c *edge.Context, in *edge.OptionalBody[api.EnrolTOTPRequest]) (api.TOTPEnrolment, error) {
			return people.EnrolTOTP(c, c.Call, in.Value())
		})
	edge.Handle(r, confidential(f.Post("/totp/confirm", "confirm authenticator").
		Says("Turns the caller's authenticator on, returns 10 recovery codes, and ends their other logins.").
		Conflicts(api.CodeAlreadyExists, api.CodeNotConfigured)),
		edge.GlobalWithBody(people.ConfirmTOTP))
	edge.Handle(r, confidential(f.Post("/totp/disable", "remove authenticator").
		Says("Removes the caller's authenticator and recovery codes. It takes a code.").
		Conflicts(api.CodeNotConfigured)),
		edge.GlobalWithBody(people.DisableTOTP))
	edge.Handle(r, confidential(f.Post("/totp/recovery-codes", "renew recovery codes").
		Says("Replaces the caller's recovery codes. It takes a code.").
		Conflicts(api.CodeNotConfigured)),
		edge.GlobalWithBody(people.RenewRecoveryCodes))
}

func registerAdmins(r *edge.Router) {
	f, people := edge.Family{Prefix: "/api/v1/admin", Tag: "Platform"}, r.People
	edge.Handle(r, f.Get("/admins", "list platform admins").
		Says("Lists the users who have platform rights, by address."),
		edge.GlobalWithQuery(people.Admins))
	edge.Handle(r, f.Post("/admins", "grant platform admin").
		Says("Gives platform rights to the account at an address. Somebody must have been able to sign in to it."),
		edge.GlobalWithBody(people.GrantAdmin))
	edge.Handle(r, f.Delete("/admins/{user_id}", "revoke platform admin").
		Says("Takes platform rights away, from the next request on. Nobody revokes their own."),
		edge.GlobalItem("user_id", people.RevokeAdmin))
	edge.Handle(r, f.Put("/keys/{key_id}", "set key expiry").
		Says("Sets, or with null clears, the expiry of a key that still works."),
		edge.GlobalItemWithBody("key_id", r.Keys.SetExpiry))
	edge.Handle(r, f.Post("/organizations/{organization_id}/domains/{domain}/approve", "approve domain").
		Says("Takes a domain as the organization's own, without a DNS record."),
		edge.Item("domain", people.ApproveDomain))
	edge.Handle(r, f.Post("/impersonation", "impersonate user").
		Says("Makes a signed-in platform admin's login act as a user for some minutes, with that user's roles and "+
			"no platform rights. The reply has a new CSRF token."),
		edge.GlobalWithBody(people.Impersonate))
	edge.Handle(r, family.Delete("/impersonation", "stop impersonating").
		Says("Gives a login back to its platform admin. The reply has a new CSRF token. Harmless to repeat."),
		ofCaller(people.StopImpersonating))
}

func registerOrganization(r *edge.Router) {
	f, keys, people := edge.Family{Prefix: edge.OrganizationPath, Tag: family.Tag}, r.Keys, r.People
	edge.Handle(r, f.Post("/keys", "create organization key").
		Says("Makes a key with an admin's rights in this organization. Its secret is in this reply and no other. "+
			"Needs the plan feature `apiAccess`."),
		edge.WithBody(keys.CreateIn))
	edge.Handle(r, f.Get("/keys", "list organization keys").
		Says("Lists the organization's keys without their secrets, ended ones too."),
		edge.WithQuery(keys.ListIn))
	edge.Handle(r, f.Put("/keys/{key_id}", "set organization key expiry").
		Says("Sets, or with null clears, the expiry of an organization key that still works."),
		edge.ItemWithBody("key_id", keys.SetExpiryIn))
	edge.Handle(r, f.Delete("/keys/{key_id}", "revoke organization key").
		Says("Ends an organization key, from the next request on every replica."),
		edge.Item("key_id", keys.RevokeIn))

	edge.Handle(r, f.Get("/sso", "get SSO provider").
		Says("Returns the organization's OpenID Connect provider, without its secret."),
		edge.Of(people.Provider))
	edge.Handle(r, confidential(f.Put("/sso", "set SSO provider").
		Says("Gives the organization its own OpenID Connect provider, once that has answered discovery. For "+
			"owners. Needs the plan feature `ssoIntegration`.").
		Conflicts(api.CodeNotConfigured)),
		edge.WithBody(people.SetProvider))
	edge.Handle(r, f.Delete("/sso", "remove SSO provider").
		Says("Removes the organization's provider, and ends the logins that came through it."),
		edge.Of(people.RemoveProvider))

	edge.Handle(r, f.Get("/domains", "list domains").
		Says("Lists the email domains that the organization has verified, or has put in the setting "+
			"`allowedDomains`."),
		edge.Of(people.Domains))
	edge.Handle(r, f.Get("/domains/{domain}", "get domain").
		Says("Says whether any domain is verified for the organization, and gives the TXT record that proves it."),
		edge.Item("domain", people.Domain))
	edge.Handle(r, f.Post("/domains/{domain}/verify", "verify domain").
		Says("Looks up the domain's TXT record and, if it is there, takes the domain as proved."),
		edge.Item("domain", people.VerifyDomain))
	edge.Handle(r, f.Delete("/domains/{domain}", "remove domain").
		Says("Withdraws a domain's proof, and ends the logins that rested on it. Members stay."),
		edge.Item("domain", people.RemoveDomain))
}
