// Package memberimport imports members from a file, in the background.
//
// It stores a file's rows first. It then adds them a few at a time through package member, with the rights of
// whoever sent the file. Each step commits its members, their results and the import's position together, under the
// organization's lock. So a crash loses nothing, and no two replicas process the same row.
package memberimport

import (
	"context"
	"log/slog"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/member"
	"github.com/tenantry/tenantry/internal/store"
)

// Imports serves the import routes, and does the work.
type Imports struct {
	store   *store.Store
	members *member.Members
	// revalidate refuses a transaction whose caller's credential has been withdrawn since it was shown.
	revalidate func(*store.Tx) error
	log        *slog.Logger
	// wake tells [Imports.Work] of a new import.
	wake chan struct{}
}

// New returns the imports of a store. They make progress while [Imports.Work] runs on any replica.
func New(members *member.Members, revalidate func(*store.Tx) error, log *slog.Logger) *Imports {
	return &Imports{
		store: members.Store, members: members, revalidate: revalidate, log: log, wake: make(chan struct{}, 1),
	}
}

// receiving is the status of an import whose rows are still being stored. No caller sees it.
const receiving api.ImportStatus = "receiving"

// adminGate is for every call that changes no member.
var adminGate = store.Gate{Allow: access.Admin, KeepsView: true}

// job is an import as it is stored.
type job struct {
	api.Import
	seq      int64
	importer access.Call
	// lastLine is where the last step ended.
	lastLine int
}

const jobColumns = `organization_id, import_id, seq, status, dry_run, importer, layout, total, counts, last_line,
	error, created_at, finished_at`

func scanJob(row db.Row) (j job, err error) {
	err = row.Scan(&j.OrganizationID, &j.ImportID, &j.seq, &j.Status, &j.DryRun, db.JSON(&j.importer),
		db.JSON(&j.File), &j.Total, db.JSON(&j.Counts), &j.lastLine, &j.Error, &j.CreatedAt, &j.FinishedAt)
	return j, err
}

func (j *job) save(tx *store.Tx) {
	tx.DB.Queue(`INSERT INTO imports (`+jobColumns+`) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13)
		ON CONFLICT (organization_id, import_id) DO UPDATE SET seq = excluded.seq, status = excluded.status,
			total = excluded.total, counts = excluded.counts, last_line = excluded.last_line, error = excluded.error,
			finished_at = excluded.finished_at`,
		j.OrganizationID, j.ImportID, j.seq, j.Status, j.DryRun, db.JSON(j.importer), db.JSON(j.File), j.Total,
		db.JSON(j.Counts), j.lastLine, j.Error, j.CreatedAt, j.FinishedAt)
}

func find(tx *store.Tx, id api.ImportID) (*job, error) {
	j, err := db.One(tx.DB, scanJob, `SELECT `+jobColumns+` FROM imports
		WHERE organization_id = $1 AND import_id = $2 AND seq > 0`, tx.Organization, id)
	if err != nil {
		return nil, err
	}
	if j == nil {
		return nil, fault.Missing("Import", id)
	}
	return j, nil
}

func (j *job) processed() int {
	c := j.Counts
	return c.Added + c.Invited + c.Unchanged + c.Duplicate + c.Failed + c.Inactive
}

func (j *job) present() api.Import {
	shown := j.Import
	shown.Processed, shown.CreatedBy = j.processed(), j.importer.ID()
	return shown
}

// count notes a row's outcome.
func (j *job) count(outcome api.RowOutcome) {
	switch outcome {
	case api.RowAdded:
		j.Counts.Added++
	case api.RowInvited:
		j.Counts.Invited++
	case api.RowUnchanged:
		j.Counts.Unchanged++
	case api.RowDuplicate:
		j.Counts.Duplicate++
	case api.RowFailed:
		j.Counts.Failed++
	case api.RowSkipped:
		j.Counts.Skipped++
		j.Counts.Inactive++
	}
}

// end stores that an import will do no more.
func (j *job) end(tx *store.Tx, status api.ImportStatus) {
	j.Status, j.FinishedAt = status, &tx.Now
	j.Counts.Skipped = j.Counts.Inactive + j.Total - j.processed()
	j.record(tx, string(status))
}

// record stores a change of status. A dry run leaves no trace in the journal.
func (j *job) record(tx *store.Tx, verb string) {
	j.save(tx)
	if !j.DryRun {
		tx.Record(journal.Change{
			Action: "import." + verb, EntityType: "import", EntityID: string(j.ImportID), After: j.present(),
		})
	}
}

// Get returns an import, with its progress.
func (s *Imports) Get(
	ctx context.Context, call access.Call, organization api.OrganizationID, id api.ImportID,
) (api.Import, error) {
	return store.Read(ctx, s.store, call, organization, adminGate, func(tx *store.Tx) (api.Import, error) {
		j, err := find(tx, id)
		if err != nil {
			return api.Import{}, err
		}
		return j.present(), nil
	})
}

// List returns a page of imports, newest first.
func (s *Imports) List(
	ctx context.Context, call access.Call, organization api.OrganizationID, paging api.Paging,
) (api.ImportList, error) {
	return store.Read(ctx, s.store, call, organization, adminGate, func(tx *store.Tx) (list api.ImportList, err error) {
		list.Imports, list.Page, err = db.List[api.Import]{
			Select: jobColumns, From: "imports", Where: db.Where("organization_id = ? AND seq > 0", tx.Organization),
			OrderBy: "seq DESC",
			Scan: func(row db.Row) (api.Import, error) {
				j, err := scanJob(row)
				return j.present(), err
			},
		}.Page(tx.DB, paging)
		return list, err
	})
}

// Cancel stops an import, and undoes nothing. One that has ended is returned as it is.
func (s *Imports) Cancel(
	ctx context.Context, call access.Call, organization api.OrganizationID, id api.ImportID,
) (api.Import, error) {
	gate := adminGate
	gate.WhileSuspended = true
	return store.Change(ctx, s.store, call, organization, gate, func(tx *store.Tx) (api.Import, error) {
		j, err := find(tx, id)
		if err != nil {
			return api.Import{}, err
		}
		if !j.Status.Ended() {
			j.end(tx, api.ImportCanceled)
		}
		return j.present(), nil
	})
}

const (
	// retention is how long an import and its rows are kept after it has ended.
	retention = 30 * 24 * time.Hour
	// abandonedAfter is when an upload that was never accepted is deleted.
	abandonedAfter = time.Hour
)

// Prune deletes old imports, and what is left of uploads that were cut short.
func (s *Imports) Prune(ctx context.Context, _ access.Call) error {
	now := s.store.Now()
	old, err := db.Read(db.WithLongTimeout(ctx), s.store.DB, db.AllOrganizations(), func(tx *db.Tx) ([]job, error) {
		return db.All(tx, scanJob, `SELECT `+jobColumns+` FROM imports
			WHERE (finished_at > 0 AND finished_at < $1) OR (seq = 0 AND created_at < $2) LIMIT 1000`,
			now.Add(-retention), now.Add(-abandonedAfter))
	})
	if err != nil {
		return err
	}
	for _, j := range old {
		if err := s.delete(ctx, j); err != nil {
			return err
		}
	}
	return nil
}

func (s *Imports) delete(ctx context.Context, j job) error {
	const one = "organization_id = $1 AND import_id = $2"
	err := s.store.DB.Prune(ctx, "import_rows", "organization_id, import_id, line", one, j.OrganizationID, j.ImportID)
	if err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err // rows may be left, and nothing would find them without their import
	}
	return s.store.DB.Prune(ctx, "imports", "organization_id, import_id", one, j.OrganizationID, j.ImportID)
}
