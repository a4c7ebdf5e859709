package app

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/ledger"
	"github.com/tenantry/tenantry/internal/rekey"
	"github.com/tenantry/tenantry/internal/store"
)

// Verification counts what [Verify] looked at, and the faults that it found.
type Verification struct{ Organizations, Counters, AuditEntries, Faults int64 }

// Verify checks a store's file, secrets, counters, owners and audit chains, and tells report of each
// fault. It changes nothing, and servers may go on using the store.
func Verify(
	ctx context.Context, config StoreConfig, log *slog.Logger, report func(fault string), progress db.Progress,
) (Verification, error) {
	v := &verifier{report: report}
	if err := v.file(ctx, config); err != nil || v.Faults > 0 {
		return v.Verification, err
	}
	// The store exists and has this format, so opening it writes nothing.
	database, err := config.open(ctx, log, nil)
	if err != nil {
		return v.Verification, err
	}
	defer database.Close()
	if v.store, err = store.Open(ctx, database, time.Now); err != nil {
		return v.Verification, err
	}
	if err := v.secrets(ctx, config, log); err != nil {
		return v.Verification, err
	}
	v.ledger = ledger.New(v.store, ledger.Options{})
	err = v.organizations(ctx, progress)
	return v.Verification, err
}

type verifier struct {
	Verification
	store  *store.Store
	ledger *ledger.Ledger
	report func(string)
}

func (v *verifier) fault(format string, args ...any) {
	v.Faults++
	v.report(fmt.Sprintf(format, args...))
}

func (v *verifier) file(ctx context.Context, config StoreConfig) error {
	snapshot, err := db.OpenSnapshot(ctx, config.location())
	if err != nil {
		return err
	}
	defer snapshot.Close()
	if snapshot.Outdated() {
		return errors.New(
			"the store has an older format; verify it with the version that wrote it, or let tenantry serve migrate it first")
	}
	damage, err := snapshot.Damage(ctx)
	for _, found := range damage {
		v.fault("database file: %s", found)
	}
	return err
}

func (v *verifier) secrets(ctx context.Context, config StoreConfig, log *slog.Logger) error {
	box, err := config.openBox(existingKey)
	if err != nil {
		return err
	}
	report, err := secretsOf(v.store.DB, box, log).Check(ctx)
	if err != nil {
		return err
	}
	for _, table := range slices.Sorted(maps.Keys(report.Unreadable)) {
		if box == nil {
			log.WarnContext(ctx, "encrypted secrets were not checked: there is no secret.key, and no TENANTRY_SECRET_KEY",
				"table", table, "secrets", report.Unreadable[table])
			continue
		}
		v.fault("%s: %d of its secrets cannot be decrypted: %s", table, report.Unreadable[table], rekey.Advice)
	}
	if report.Previous > 0 {
		log.WarnContext(ctx, "some secrets still need a previous secret key", "secrets", report.Previous)
	}
	return nil
}

func (v *verifier) organizations(ctx context.Context, progress db.Progress) error {
	type organization struct {
		id        api.OrganizationID
		ownerless bool
	}
	all, err := db.Read(db.WithLongTimeout(ctx), v.store.DB, db.AllOrganizations(),
		func(tx *db.Tx) ([]organization, error) {
			return db.All(tx, func(row db.Row) (o organization, err error) {
				err = row.Scan(&o.id, &o.ownerless)
				return o, err
			}, `SELECT organization_id, status <> 'deleted' AND NOT EXISTS (SELECT 1 FROM organization_members m
				WHERE m.organization_id = o.organization_id AND m.status = 'active' AND m.role = 'owner')
			FROM organizations o ORDER BY organization_id`)
		})
	if err != nil {
		return err
	}
	if err := v.audit(ctx, "platform", ""); err != nil {
		return err
	}
	for _, o := range all {
		name := "organization " + string(o.id)
		if o.ownerless {
			v.fault("%s: has no active owner", name)
		}
		// A record that cannot be read is a fault too, and must not hide those of other organizations.
		failure := errors.Join(v.counters(ctx, name, o.id), v.audit(ctx, name, o.id))
		if err := ctx.Err(); err != nil {
			return err
		}
		if failure != nil {
			v.fault("%s: could not be checked: %v", name, failure)
			if err := v.store.DB.Ping(ctx); err != nil {
				return err
			}
		}
		v.Organizations++
		progress("organizations", v.Organizations, int64(len(all)))
	}
	return nil
}

func (v *verifier) counters(ctx context.Context, name string, id api.OrganizationID) error {
	measured, err := v.ledger.Measure(ctx, access.SystemCall("verify"), id)
	v.Counters += int64(measured.Checked)
	if measured.Damaged {
		v.fault("%s: some counters are damaged, and nothing is admitted until it is reconciled", name)
	}
	for _, d := range measured.Drift {
		scope := fmt.Sprint(d.Scope, " ", d.ScopeID)
		if d.Within != "" {
			scope += " in " + d.Within
		}
		if d.PeriodStart != nil {
			scope += " from " + d.PeriodStart.Format(time.RFC3339)
		}
		problem := fmt.Sprintf("has %d used and %d pending, but its records give %d and %d",
			d.CountedUsed, d.CountedPending, d.ActualUsed, d.ActualPending)
		switch {
		case d.Scope == api.ScopeGrant && d.PeriodStart == nil:
			problem = fmt.Sprintf("has %d left, but its records give %d", d.CountedUsed, d.ActualUsed)
		case d.Detail != "":
			problem += "; " + d.Detail
		}
		v.fault("%s: the counter of %s at %s %s", name, d.Key.In(d.Window), scope, problem)
	}
	if measured.Drifted > len(measured.Drift) {
		v.fault("%s: %d counters in all differ from their records", name, measured.Drifted)
	}
	return err
}

func (v *verifier) audit(ctx context.Context, name string, id api.OrganizationID) error {
	chain, err := journal.VerifyAudit(ctx, v.store.DB, id)
	v.AuditEntries += chain.Entries
	if err != nil {
		return err
	}
	if !chain.Intact {
		v.fault("%s: the audit chain is broken: %s", name, chain.Problem)
	}
	return nil
}
