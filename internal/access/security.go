package access

import (
	"net/netip"
	"slices"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/fault"
)

// Secured applies an organization's security settings to its people and its keys. A backend calls from its
// own addresses and does its own sign-in, so they apply only to what it reports about its user.
func Secured(settings *api.KnownSettings, call *Call) error {
	if call.PlatformAdmin || call.Impersonator != "" {
		return nil
	}
	checksAddress, checksFactor := true, call.User != ""
	if call.Backend() {
		checksAddress, checksFactor = call.RelaysAddress, call.RelaysSecondFactor
	}
	switch {
	case checksAddress && len(settings.IPWhitelist) > 0 && !listed(settings.IPWhitelist, call.Address):
		return fault.New(fault.Denied, api.CodeAddressNotAllowed,
			"The organization does not allow access from the address %s", call.Address)
	case checksFactor && settings.RequireMFA && !call.SecondFactor:
		return fault.New(fault.Denied, api.CodeMFARequired,
			"The organization requires a second factor; set one up, and sign in with it")
	}
	return nil
}

func listed(networks []string, text string) bool {
	address, _ := netip.ParseAddr(text) // no network contains an unknown one
	return slices.ContainsFunc(networks, func(entry string) bool {
		network, err := ParseNetwork(entry)
		return err == nil && network.Contains(address)
	})
}

// SignedIn is for a caller with a login.
func SignedIn(a Actor) error {
	if a.Login == "" {
		return fault.Deniedf("This is done by a user who has signed in here, not with a key or a token")
	}
	return nil
}

// AccountHolder is for what concerns an account's own credentials.
func AccountHolder(a Actor) error {
	switch {
	case a.Impersonator != "":
		return errImpersonating
	case a.Login != "" && a.Only != "":
		return fault.Deniedf("A sign-in through an organization's provider cannot manage the account; sign in with a " +
			"password. To get one, ask for a password reset and open its link in this browser")
	}
	return SignedIn(a)
}

var errImpersonating = fault.Deniedf("Credentials cannot be managed while impersonating a user")

// Credentials is for changing the ways into an organization: its keys and its identity provider.
// A key cannot, so that none outlives its own expiry or revocation by making another.
func Credentials(a Actor) error {
	switch err := Admin(a); {
	case err != nil:
		return err
	case a.Impersonator != "":
		return errImpersonating
	case a.User == "" && !a.Platform():
		return fault.Deniedf("An organization's credentials are managed by its owners and admins, or by a platform admin")
	}
	return nil
}

// ParseNetwork reads a CIDR range or a single address, of IPv4 or IPv6.
func ParseNetwork(text string) (netip.Prefix, error) {
	if address, err := netip.ParseAddr(text); err == nil {
		address = address.Unmap()
		return address.Prefix(address.BitLen())
	}
	return netip.ParsePrefix(text)
}
