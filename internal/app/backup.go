package app

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/secret"
)

// Moved is the outcome of a backup, a restore or a copy.
type Moved struct {
	db.Copied
	// Advice tells the operator what to do about the secret key, which none of them carries.
	Advice string
}

// Backup writes a store to a new file, as it is at one instant. Servers may go on using it.
func Backup(ctx context.Context, store StoreConfig, path string, progress db.Progress) (Moved, error) {
	from, err := db.OpenSnapshot(ctx, store.location())
	if err != nil {
		return Moved{}, err
	}
	defer from.Close()
	copied, err := from.Backup(ctx, path, progress)
	return Moved{
		copied, fmt.Sprintf("The secret key is not in the backup. Keep %s too, somewhere else: %s",
			store.secretKeySource(), withoutKey),
	}, err
}

// Restore creates a store from a backup. The store must not exist yet.
func Restore(ctx context.Context, store StoreConfig, path string, progress db.Progress) (Moved, error) {
	from, err := db.OpenBackup(ctx, path)
	if err != nil {
		return Moved{}, err
	}
	defer from.Close()
	copied, err := from.CopyTo(ctx, store.location(), progress)
	how := "set TENANTRY_SECRET_KEY to it"
	if store.DatabaseURL == "" {
		how = "put it in " + filepath.Join(store.Data, secret.KeyFile) + " or " + how
	}
	return Moved{
		copied, fmt.Sprintf("The store needs the secret key that it had before. Before you start a server, %s: %s", how,
			withoutKey),
	}, err
}

// Copy copies a snapshot of a store into an empty PostgreSQL database.
func Copy(ctx context.Context, store StoreConfig, url string, progress db.Progress) (Moved, error) {
	if url == "" {
		return Moved{}, errors.New("--to needs a URL such as postgres://user:password@host:5432/name")
	}
	from, err := db.OpenSnapshot(ctx, store.location())
	if err != nil {
		return Moved{}, err
	}
	defer from.Close()
	copied, err := from.CopyTo(ctx, db.Config{URL: url}, progress)
	return Moved{
		copied, fmt.Sprintf("The secret key was not copied. Give the new servers %s as TENANTRY_SECRET_KEY: %s",
			store.secretKeySource(), withoutKey),
	}, err
}

const withoutKey = "without it, second factors, single sign-on, webhook secrets and queued mail cannot be read."

func (c *StoreConfig) location() db.Config { return db.Config{URL: c.DatabaseURL, Folder: c.Data} }

// secretKeySource says where a server on this store gets its secret key.
func (c *StoreConfig) secretKeySource() string {
	path := filepath.Join(c.Data, secret.KeyFile)
	if _, err := os.Stat(path); err == nil && c.SecretKey == "" && c.DatabaseURL == "" {
		return "the key in " + path
	}
	return "the present value of TENANTRY_SECRET_KEY"
}
