package app

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"os"
	"strings"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/signin"
	"github.com/tenantry/tenantry/internal/tenant"
)

// SignInConfig says how people sign in.
type SignInConfig struct {
	SignUp         bool          `group:"Sign-in" default:"true" negatable:"" help:"Let anybody make an account. Invitations and SSO work either way."`
	LoginLifetime  time.Duration `group:"Sign-in" default:"168h" help:"How long a login lasts."`
	PasswordMemory int           `group:"Sign-in" default:"19456" help:"KiB of memory that hashing a password takes; lower it for tests only."`

	SSOIssuer          string   `group:"Sign-in" name:"sso-issuer" placeholder:"URL" help:"The operator's OpenID Connect provider."`
	SSOClientID        string   `group:"Sign-in" name:"sso-client-id" placeholder:"ID" help:"This server's client id at that provider."`
	SSOClientSecret    string   `group:"Sign-in" name:"sso-client-secret" placeholder:"SECRET" help:"This server's client secret at that provider."`
	SSOAllowedNetworks []string `group:"Sign-in" name:"sso-allowed-networks" placeholder:"CIDR" help:"Private networks in which an organization's own provider may be."`

	JWTIssuer   string `group:"Sign-in" name:"jwt-issuer" placeholder:"URL" help:"Accept bearer JWTs from this issuer; their subject is the user id."`
	JWTAudience string `group:"Sign-in" name:"jwt-audience" placeholder:"NAME" help:"The audience that those JWTs must name."`
	JWTKeysURL  string `group:"Sign-in" name:"jwt-keys-url" placeholder:"URL" help:"The issuer's JSON Web Key Set. By default, found by OpenID Connect discovery."`

	DNSResolver string `group:"Sign-in" name:"dns-resolver" placeholder:"HOST:PORT" help:"DNS server for the records that prove domains. By default, the system's."`
}

func (c *SignInConfig) checkSignIn() error {
	switch _, _, malformed := net.SplitHostPort(c.DNSResolver); {
	case c.LoginLifetime < time.Minute:
		return errors.New("--login-lifetime must be at least 1m")
	case (c.SSOIssuer == "") != (c.SSOClientID == ""):
		return errors.New("--sso-issuer and --sso-client-id go together")
	case (c.JWTIssuer == "") != (c.JWTAudience == ""):
		return errors.New("--jwt-issuer and --jwt-audience go together")
	case c.JWTKeysURL != "" && c.JWTIssuer == "":
		return errors.New("--jwt-keys-url needs --jwt-issuer")
	case c.DNSResolver != "" && malformed != nil:
		return errors.New("--dns-resolver must be a host and a port, such as 192.0.2.53:53")
	case c.JWTKeysURL != "": // nothing is fetched from the issuer then, so it may be any name
		return cmp.Or(checkWebURL("--sso-issuer", c.SSOIssuer), checkWebURL("--jwt-keys-url", c.JWTKeysURL))
	}
	return cmp.Or(checkWebURL("--sso-issuer", c.SSOIssuer), checkWebURL("--jwt-issuer", c.JWTIssuer))
}

func (c *SignInConfig) resolver() *net.Resolver {
	if c.DNSResolver == "" {
		return net.DefaultResolver
	}
	return &net.Resolver{PreferGo: true, Dial: func(ctx context.Context, network, _ string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, network, c.DNSResolver)
	}}
}

func (a *App) wireSignIn(context.Context) error {
	c := a.config.SignInConfig
	passwords, err := signin.NewPasswords(c.PasswordMemory)
	if err != nil {
		return fmt.Errorf("--password-memory %w", err)
	}
	allowed, err := parseNetworks("--sso-allowed-networks", c.SSOAllowedNetworks)
	if err = cmp.Or(err, c.checkSignIn()); err != nil {
		return err
	}
	a.People = &signin.People{
		Store: a.Store, Box: a.box, Organizations: a.Organizations, Passwords: passwords, Log: a.Log,
		PublicURL: a.publicURL(), SignUpOpen: c.SignUp, LoginLifetime: c.LoginLifetime,
		Issuers: signin.NewIssuers(allowed, a.Store.Now), Resolver: c.resolver(),
	}
	if c.SSOIssuer != "" {
		a.People.OperatorSSO = &signin.Client{Issuer: c.SSOIssuer, ID: c.SSOClientID, Secret: c.SSOClientSecret}
	}
	if c.JWTIssuer != "" {
		a.People.Tokens = a.People.Issuers.Tokens(c.JWTIssuer, c.JWTAudience, c.JWTKeysURL)
	}
	a.schedule("prune-sign-in", a.config.CleanupInterval, a.People.Prune)
	return nil
}

func parseNetworks(flag string, texts []string) ([]netip.Prefix, error) {
	networks := make([]netip.Prefix, len(texts))
	for i, text := range texts {
		var err error
		if networks[i], err = access.ParseNetwork(text); err != nil {
			return nil, fmt.Errorf("%s: %q is not an address or a CIDR range", flag, text)
		}
	}
	return networks, nil
}

// demoUser owns the first of the sample organizations.
const demoUser api.UserID = "sample-owner"

// firstLinks returns the lines of the start-up output that lead into the console.
func (a *App) firstLinks(ctx context.Context, call access.Call) (lines string, err error) {
	link, err := a.People.FirstAdminLink(ctx, call)
	if link != "" {
		lines = "There is no platform admin yet. This link creates one, for the next 30 minutes:\n\n  " + link + "\n\n"
	}
	if err != nil || !a.config.Demo {
		return lines, err
	}
	if link, err = a.People.SignInLink(ctx, call, demoUser); fault.Is(err, fault.NotFound) {
		return lines, nil // the store has real data, and no sample
	}
	return lines + "This link signs in as the owner of the sample data, once:\n\n  " + link + "\n\n", err
}

// AdminLink returns a link that creates a platform admin on the server at publicURL, which may be running.
func AdminLink(ctx context.Context, config StoreConfig, publicURL string, log *slog.Logger) (link string, err error) {
	if err := checkWebURL("--public-url", publicURL); err != nil {
		return "", err
	}
	// Opening would create an empty store, whose link no server knows.
	if _, err := os.Stat(config.Data); err != nil && config.DatabaseURL == "" {
		return "", fmt.Errorf("%w; name the server's store with --data or --database-url", err)
	}
	database, err := config.open(ctx, log, nil)
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, database.Close()) }()
	store, err := tenant.Open(ctx, database, time.Now)
	if err != nil {
		return "", err
	}
	people := signin.People{Store: store, PublicURL: strings.TrimSuffix(publicURL, "/")}
	return people.AdminLink(ctx, access.SystemCall("admin-link"))
}
