package privacy

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/store"
)

// rowsPerTransaction is how many rows one transaction rewrites. On SQLite admissions wait behind it.
const rowsPerTransaction = 100

// Erase erases a person, and returns once no record has their details. If it is cut short after their account
// has gone, a retry or [Data.FinishErasures] does the rest.
func (d *Data) Erase(ctx context.Context, call access.Call, id api.UserID, req api.EraseUserRequest) (api.Message, error) {
	done, err := d.people.BeginErasure(ctx, call, id, req)
	if err != nil {
		return done, err
	}
	// As the system, since the caller's own address must not be recorded again.
	return done, d.finish(ctx, access.SystemCall(call.CorrelationID), id)
}

// FinishErasures is the job that completes the erasures that were cut short.
func (d *Data) FinishErasures(ctx context.Context, call access.Call) error {
	ids, err := db.Read(ctx, d.store.DB, db.Organizations(), func(tx *db.Tx) ([]api.UserID, error) {
		return db.All(tx, db.Column[api.UserID], `SELECT user_id FROM users WHERE erasing`)
	})
	for _, id := range ids {
		err = errors.Join(err, d.finish(ctx, call, id))
	}
	return err
}

func (d *Data) finish(ctx context.Context, call access.Call, id api.UserID) error {
	t, err := db.Read(ctx, d.store.DB, db.AllOrganizations(), func(tx *db.Tx) (*target, error) {
		return personTarget(tx, id)
	})
	if t == nil || err != nil {
		return err
	}
	if err := d.sweep(ctx, call, t); err != nil {
		return err
	}
	return d.store.DB.Write(ctx, db.Organizations(), func(tx *db.Tx) error {
		for _, a := range t.addresses {
			if !a.shared {
				tx.Queue(`DELETE FROM sign_in_links WHERE email = $1`, a.email)
			}
		}
		tx.Queue(`DELETE FROM former_details WHERE user_id = $1`, id)
		tx.Queue(`UPDATE users SET erasing = FALSE WHERE user_id = $1`, id)
		return nil
	})
}

// EraseDeletedOrganizations is the job that erases everybody's details from the organizations that were
// deleted longer ago than keep; 0 keeps them. The users' own records belong to no organization, and stay.
func (d *Data) EraseDeletedOrganizations(ctx context.Context, call access.Call, keep time.Duration) error {
	if keep == 0 {
		return nil
	}
	return d.store.ForEach(ctx, func(id api.OrganizationID) (bool, error) {
		t, err := db.Read(ctx, d.store.DB, db.Organizations(id), func(tx *db.Tx) (*target, error) {
			return organizationTarget(tx, id)
		})
		if err != nil {
			return false, err
		}
		if err := d.sweep(ctx, call, t); err != nil {
			return false, err
		}
		return false, d.change(ctx, call, id, func(tx *store.Tx) error {
			tx.DB.Queue(`DELETE FROM logins WHERE bound_to = $1 AND bound_to <> ''`, id)
			tx.DB.Queue(`UPDATE organizations SET erased_at = $2 WHERE organization_id = $1`, id, tx.Now)
			tx.Audit(journal.Change{Action: "organization.erased", EntityType: "organization", EntityID: string(id)})
			return nil
		})
	}, `SELECT organization_id FROM organizations WHERE deleted_at > 0 AND erased_at = 0 AND deleted_at <= $1`,
		d.store.Now().Add(-keep))
}

// sweep erases a target from each source in turn. It finds the rows without a lock, and rewrites them a few
// at a time under their organization's. Running it again is harmless.
func (d *Data) sweep(ctx context.Context, call access.Call, t *target) error {
	for _, s := range sources(d.people.Box) {
		found, err := search(ctx, d, func(tx *db.Tx) (map[api.OrganizationID][]key, error) { return s.find(tx, t) })
		if err != nil {
			return fmt.Errorf("search %s: %w", s.table, err)
		}
		for _, organization := range slices.Sorted(maps.Keys(found)) {
			for keys := range slices.Chunk(found[organization], rowsPerTransaction) {
				err := d.change(ctx, call, organization, func(tx *store.Tx) error { return s.rewrite(tx, t, keys) })
				if err != nil {
					return fmt.Errorf("erase from %s: %w", s.table, err)
				}
			}
		}
	}
	return nil
}

// change runs fn under the lock of an organization in any state, or with no id of the platform.
func (d *Data) change(ctx context.Context, call access.Call, id api.OrganizationID, fn func(*store.Tx) error) (err error) {
	if err := ctx.Err(); err != nil {
		return fault.Outage("The erasure was cut short; try again", err)
	}
	run := func(tx *store.Tx) (any, error) { return nil, fn(tx) }
	if id == "" {
		_, err = store.ChangePlatform(ctx, d.store, call, access.Platform, run)
		return err
	}
	gate := store.Gate{Allow: access.Platform, WhileSuspended: true, AfterDeletion: true}
	_, err = store.Change(ctx, d.store, call, id, gate, run)
	return err
}
