package app

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"slices"
	"strings"

	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/deliver"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/rekey"
	"github.com/tenantry/tenantry/internal/secret"
	"github.com/tenantry/tenantry/internal/signin"
)

// secretsOf returns all that a database holds encrypted.
func secretsOf(database *db.DB, box *secret.Box, log *slog.Logger) *rekey.Secrets {
	tables := append([]secret.Table{journal.SealedMail, deliver.SealedWebhooks}, signin.SealedTables...)
	return &rekey.Secrets{DB: database, Box: box, Tables: tables, Log: log}
}

// openBox returns the Box of the configured keys, or nil if there is no key. On SQLite, fromFolder is asked
// for the key that is not configured.
func (c *StoreConfig) openBox(fromFolder func(string) (string, error)) (_ *secret.Box, err error) {
	key := c.SecretKey
	if key == "" && c.DatabaseURL == "" {
		if key, err = fromFolder(c.Data); err != nil {
			return nil, err
		}
	}
	switch previous := previousKeys(c.PreviousSecretKeys); {
	case key != "":
		return secret.NewBox(key, previous...)
	case len(previous) > 0:
		return nil, errors.New("--previous-secret-keys needs --secret-key")
	}
	return nil, nil
}

// previousKeys returns each key that some values of --previous-secret-keys may mean. A key may itself hold
// spaces or end in a newline, so a value counts both whole and as a list. One that opens nothing does no harm.
func previousKeys(values []string) (keys []string) {
	for _, value := range values {
		if value == "" {
			continue
		}
		keys = append(keys, value)
		for _, key := range append(strings.Fields(value), strings.TrimSpace(value)) {
			if len(key) >= secret.MinLength && !slices.Contains(keys, key) {
				keys = append(keys, key)
			}
		}
	}
	return keys
}

// existingKey is for commands, which must not generate a key that the server does not have.
func existingKey(folder string) (string, error) {
	key, err := secret.ReadKey(folder)
	if errors.Is(err, os.ErrNotExist) {
		return "", nil
	}
	return key, err
}

// loadSecretKey lets the server start with a wrong key, since admissions need none. The log and /health say so.
func (a *App) loadSecretKey(ctx context.Context) (err error) {
	if a.box, err = a.config.openBox(secret.ReadOrCreateKey); err != nil {
		return err
	}
	if a.box == nil {
		a.Log.WarnContext(ctx,
			"TENANTRY_SECRET_KEY is not set; invitations and all else that stores an encrypted secret will refuse")
	}
	secrets := secretsOf(a.Store.DB, a.box, a.Log)
	a.Dependencies["secret_key"], a.workers = secrets.Works, append(a.workers, secrets.Run)
	return secrets.Sample(ctx)
}
