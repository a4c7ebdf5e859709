// Package auth has the routes by which people sign in and look after their accounts, and those
// that manage the ways into an organization.
package auth

import (
	"context"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/httpapi/edge"
)

// Register adds the routes.
func Register(r *edge.Router) {
	registerEntry(r)
	registerAccount(r)
	registerAdmins(r)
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
	edge.Handle(r, f.Get("/session", "get session"), ofCaller(people.Session))
	edge.Handle(r, f.Post("/logout", "sign out"), func(c *edge.Context, _ *edge.None) (api.Message, error) {
		done, err := people.SignOut(c, c.Call)
		if err == nil {
			r.ClearLogin(c.Response)
		}
		return done, err
	})
	edge.Handle(r, f.Get("/logins", "list logins"), edge.GlobalWithQuery(people.Logins))
	edge.Handle(r, f.Delete("/logins/{login_id}", "revoke login"), edge.GlobalItem("login_id", people.RevokeLogin))
	edge.Handle(r, f.Post("/verification", "request email verification"), ofCaller(people.RequestVerification))
	edge.Handle(r, confidential(f.Put("/password", "change password").Says("Ends the user's other logins.")), edge.GlobalWithBody(people.ChangePassword))

	edge.Handle(r, confidential(f.Post("/totp", "enrol authenticator")), func(c *edge.Context, in *edge.OptionalBody[api.EnrolTOTPRequest]) (api.TOTPEnrolment, error) {
		return people.EnrolTOTP(c, c.Call, in.Value())
	})
	edge.Handle(r, confidential(f.Post("/totp/confirm", "confirm authenticator")), edge.GlobalWithBody(people.ConfirmTOTP))
	edge.Handle(r, confidential(f.Post("/totp/disable", "remove authenticator")), edge.GlobalWithBody(people.DisableTOTP))
	edge.Handle(r, confidential(f.Post("/totp/recovery-codes", "renew recovery codes")), edge.GlobalWithBody(people.RenewRecoveryCodes))
}

func registerAdmins(r *edge.Router) {
	f, people := edge.Family{Prefix: "/api/v1/admin", Tag: "Platform"}, r.People
	edge.Handle(r, f.Get("/admins", "list platform admins"), edge.GlobalWithQuery(people.Admins))
	edge.Handle(r, f.Post("/admins", "grant platform admin"), edge.GlobalWithBody(people.GrantAdmin))
	edge.Handle(r, f.Delete("/admins/{user_id}", "revoke platform admin"), edge.GlobalItem("user_id", people.RevokeAdmin))
	edge.Handle(r, f.Post("/impersonation", "impersonate user").Says("For a platform admin who is signed in. The reply has a new CSRF token."),
		edge.GlobalWithBody(people.Impersonate))
	edge.Handle(r, family.Delete("/impersonation", "stop impersonating"), ofCaller(people.StopImpersonating))
}
