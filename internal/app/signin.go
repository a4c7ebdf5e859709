package app

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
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
}

// signInParts is empty: the routes need People, which is therefore one of the features.
type signInParts struct{}

func (a *App) wireSignIn(context.Context) error {
	c := a.config.SignInConfig
	passwords, err := signin.NewPasswords(c.PasswordMemory)
	if err != nil {
		return fmt.Errorf("--password-memory %w", err)
	}
	if c.LoginLifetime < time.Minute {
		return errors.New("--login-lifetime must be at least 1m")
	}
	a.People = &signin.People{
		Store: a.Store, Box: a.box, Organizations: a.Organizations, Passwords: passwords, Log: a.Log,
		PublicURL: a.publicURL(), SignUpOpen: c.SignUp, LoginLifetime: c.LoginLifetime,
	}
	a.schedule("prune-sign-in", a.config.CleanupInterval, a.People.Prune)
	return nil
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
