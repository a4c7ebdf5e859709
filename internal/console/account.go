package console

import (
	"bytes"
	"encoding/base64"
	"html/template"
	"image"
	"image/png"
	"time"

	"github.com/pquerna/otp"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
)

// accountPages belong to a person, and to no organization.
func accountPages() []page {
	return []page{
		{path: "/{$}", allow: access.SignedIn, show: land},
		{path: "/home", allow: access.SignedIn, show: showHome, actions: actions{
			"switch": switchContext, "create": once(createOwnOrganization), "leave": leaveOrganization,
		}},
		{path: "/account", allow: access.SignedIn, show: showAccount, actions: actions{
			"sign-out": signOut, "stop-impersonating": stopImpersonating, "theme": setTheme, "verify": requestVerification,
			"password": changePassword, "end-login": endLogin,
			"enrol": enrolTOTP, "confirm": confirmTOTP, "disable": disableTOTP, "renew": renewRecoveryCodes,
			"name": changeName, "email": changeEmail, "erase": eraseAccount,
			"unlink": func(r *request) error { return r.unlinkIdentity(r.call.User) },
		}},
		{path: "/account/export", allow: access.SignedIn, show: func(r *request) error { return r.exportUser(r.call.User) }},
	}
}

// land leads to where the caller last worked, or to the one place that they can.
func land(r *request) error {
	current, err := r.Organizations.Context(r, r.call)
	switch {
	case err != nil:
		return err
	case current.OrganizationID != nil:
		return r.redirect(pathOf("o", *current.OrganizationID))
	case r.may(access.Platform):
		return r.redirect(pathOf("platform"))
	}
	own, err := r.Organizations.List(r, r.call, api.OrganizationPaging{Limit: 1})
	if err == nil && own.Total == 1 {
		return r.redirect(pathOf("o", own.Organizations[0].OrganizationID))
	}
	return r.doneAt(pathOf("home"), err, "")
}

func showHome(r *request) error {
	own, err := r.Organizations.List(r, r.call, api.OrganizationPaging(r.paging()))
	return r.render("home", own, err)
}

func switchContext(r *request) error {
	id := posted[api.OrganizationID](r, "organization")
	_, err := r.Organizations.Switch(r, r.call, api.ContextRequest{OrganizationID: id})
	if id == "" {
		return r.done(err, "")
	}
	if fault.Is(err, fault.Denied) {
		err = nil // the organization's own page says why, and what to do
	}
	return r.doneAt(pathOf("o", id), err, "")
}

func createOwnOrganization(r *request) error {
	created, err := r.Organizations.Create(r, r.call, api.CreateOrganizationRequest{
		Name: r.text("name"), BillingEmail: r.text("billing_email"), Type: posted[api.OrganizationType](r, "type"),
	})
	return r.doneAt(pathOf("o", created.OrganizationID), err, created.Name+" is ready.")
}

// leaveOrganization is for a member whom the organization's security settings keep from its own pages.
func leaveOrganization(r *request) error {
	_, err := r.Members.Remove(r, r.call, posted[api.OrganizationID](r, "target"), r.call.User)
	return r.done(err, "You have left the organization.")
}

func showAccount(r *request) (err error) {
	var d struct {
		api.IdentityList
		Logins    api.LoginList
		Enrolment *enrolment
		Recovery  []string
	}
	switch outcome := r.Outcome.(type) {
	case api.TOTPEnrolment:
		d.Enrolment, err = r.enrolmentAt(outcome.URL)
	case api.RecoveryCodes:
		d.Recovery = outcome.Codes
		r.Session, err = r.People.Session(r, r.call)
	default:
		// A mistyped code must not cost the secret that has just been scanned.
		if r.text("do") == "confirm" {
			d.Enrolment, err = r.enrolmentAt(r.text("url"))
		}
	}
	if err != nil || !r.may(access.AccountHolder) {
		return r.render("account", d, err)
	}
	var reads [2]error
	d.Logins, reads[0] = r.People.Logins(r, r.call, r.paging())
	d.IdentityList, reads[1] = r.People.Identities(r, r.call, r.call.User)
	return r.render("account", d, reads[:]...)
}

func changeName(r *request) error {
	_, err := r.People.UpdateUser(r, r.call, r.call.User, api.PutUserRequest{
		UpdateUserRequest: api.UpdateUserRequest{Name: optional(new(r.text("name")))},
	})
	return r.done(err, "Name saved.")
}

func changeEmail(r *request) error {
	_, err := r.People.RequestEmailChange(r, r.call, api.ChangeEmailRequest{
		Email: r.text("email"), Password: r.verbatim("password"),
	})
	return r.done(err, "Open the link that is on its way to "+r.text("email")+".")
}

func eraseAccount(r *request) error {
	if err := r.erase(r.call.User); err != nil {
		return err
	}
	r.Router.ClearLogin(r.w)
	return r.doneAt(pathOf("login"), nil, "Your account has been erased.")
}

// enrolment is a new secret, as an authenticator app takes it.
type enrolment struct {
	api.TOTPEnrolment
	Picture template.URL
}

func (r *request) enrolmentAt(address string) (*enrolment, error) {
	const side = 400
	var picture image.Image
	key, err := otp.NewKeyFromURL(address)
	if err == nil {
		picture, err = key.Image(side, side)
	}
	if err != nil {
		return nil, fault.Invalidf("The form is incomplete; start the set-up again")
	}
	var file bytes.Buffer
	err = png.Encode(&file, picture)
	r.images = append(r.images, "data:")
	return &enrolment{
		api.TOTPEnrolment{Secret: key.Secret(), URL: address},
		template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(file.Bytes())),
	}, err
}

func enrolTOTP(r *request) error {
	return r.reveal(r.People.EnrolTOTP(r, r.call, api.EnrolTOTPRequest{Password: r.verbatim("password")}))
}

func confirmTOTP(r *request) error {
	return r.reveal(r.People.ConfirmTOTP(r, r.call, api.CodeRequest{Code: r.text("code")}))
}

func renewRecoveryCodes(r *request) error {
	return r.reveal(r.People.RenewRecoveryCodes(r, r.call, api.CodeRequest{Code: r.text("code")}))
}

func disableTOTP(r *request) error {
	_, err := r.People.DisableTOTP(r, r.call, api.CodeRequest{Code: r.text("code")})
	return r.done(err, "Two-step sign-in is off.")
}

func changePassword(r *request) error {
	_, err := r.People.ChangePassword(r, r.call, api.ChangePasswordRequest{
		CurrentPassword: r.verbatim("current_password"), Password: r.verbatim("password"),
	})
	return r.done(err, "Password changed. Your other browsers have been signed out.")
}

func requestVerification(r *request) error {
	_, err := r.People.RequestVerification(r, r.call)
	return r.done(err, "A link is on its way to "+r.Session.Email+".")
}

func endLogin(r *request) error {
	_, err := r.People.RevokeLogin(r, r.call, posted[api.LoginID](r, "target"))
	return r.done(err, "That browser has been signed out.")
}

func signOut(r *request) error {
	_, err := r.People.SignOut(r, r.call, r.Router.LoginToken(r.req))
	if err == nil {
		r.Router.ClearLogin(r.w)
	}
	return r.doneAt(pathOf("login"), err, "You have signed out.")
}

func stopImpersonating(r *request) error {
	_, err := r.People.StopImpersonating(r, r.call)
	return r.doneAt(pathOf("platform"), err, "You are yourself again.")
}

const themeCookie = "tenantry_theme"

// Theme is "light" or "dark" in a browser that does not follow its system.
func (r *request) Theme() string {
	if theme := r.Router.Cookie(r.req, themeCookie); theme == "light" || theme == "dark" {
		return theme
	}
	return ""
}

func setTheme(r *request) error {
	err := fault.CheckOneOf("theme", r.text("theme"), "", "light", "dark")
	if err == nil {
		r.Router.SetCookie(r.w, themeCookie, r.text("theme"), 365*24*time.Hour)
	}
	return r.done(err, "")
}
