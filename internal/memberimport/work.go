package memberimport

import (
	"context"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/store"
)

const (
	// stepRows is how many rows one transaction adds. Admissions wait behind it, and each row is a
	// savepoint, of which PostgreSQL keeps 64 in fast memory.
	stepRows = 50
	// poll is how soon a replica takes up an import that another one left.
	poll = 2 * time.Second
	// confirmations is how many questions the account service is asked at once.
	confirmations = 8
)

// unfinished is the condition of the index imports_unfinished.
const unfinished = `status IN ('queued', 'running')`

func (s *Imports) wakeWorker() {
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

// Work runs imports until ctx ends. Organizations go round-robin, a step each, and within one its
// imports run in order.
func (s *Imports) Work(ctx context.Context) {
	for ctx.Err() == nil {
		advanced := false
		err := s.store.ForEach(ctx, func(organization api.OrganizationID) (bool, error) {
			stepped, err := s.step(ctx, organization)
			advanced = advanced || stepped
			return false, err
		}, `SELECT DISTINCT organization_id FROM imports WHERE `+unfinished)
		if err != nil && ctx.Err() == nil {
			s.log.ErrorContext(ctx, "a step of an import failed, and will be tried again", "error", err)
		}
		if !advanced {
			select {
			case <-ctx.Done():
			case <-s.wake:
			case <-time.After(poll):
			}
		}
	}
}

// step takes the next rows of an organization's oldest import. It reports false if another
// replica took them first, which leaves the import to that one.
func (s *Imports) step(ctx context.Context, organization api.OrganizationID) (bool, error) {
	var seen *job
	var rows []row
	err := s.store.DB.Read(ctx, db.Organizations(organization), func(tx *db.Tx) (err error) {
		seen, err = db.One(tx, scanJob, `SELECT `+jobColumns+` FROM imports WHERE organization_id = $1 AND `+unfinished+`
			ORDER BY seq LIMIT 1`, organization)
		if seen != nil {
			rows, err = db.All(tx, scanRow, `SELECT `+rowColumns+` FROM import_rows
				WHERE organization_id = $1 AND import_id = $2 AND line > $3 AND outcome = 'pending' ORDER BY line LIMIT $4`,
				organization, seen.ImportID, seen.lastLine, stepRows)
		}
		return err
	})
	if err != nil || seen == nil {
		return false, err
	}
	s.confirm(ctx, rows)
	if err := ctx.Err(); err != nil {
		return false, err // the server began to shut down while the account service was asked
	}

	began := time.Now()
	advanced, err := store.Change(ctx, s.store, seen.importer, organization, store.Gate{Allow: access.Admin},
		func(tx *store.Tx) (bool, error) {
			j, err := find(tx, seen.ImportID)
			if err != nil || j.Status.Ended() || j.lastLine != seen.lastLine {
				return false, err
			}
			if err := s.revalidate(tx); err != nil {
				return false, err
			}
			return true, s.advance(tx, j, rows)
		})
	if refusal, refused := fault.Answer(err); refused {
		err = s.stop(ctx, seen, refusal)
		return err == nil, err
	}
	// A pause lets in the admissions that skip a locked organization rather than queue for it.
	time.Sleep(min(time.Since(began)/4, 20*time.Millisecond))
	return advanced, err
}

// confirm fails the rows of users whom the account service does not know.
func (s *Imports) confirm(ctx context.Context, rows []row) {
	var asking errgroup.Group
	asking.SetLimit(confirmations)
	for i := range rows {
		asking.Go(func() error {
			if refusal, refused := fault.Answer(s.members.Accounts.Confirm(ctx, rows[i].UserID)); refused {
				rows[i].fail(refusal)
			}
			return nil
		})
	}
	_ = asking.Wait() // none of them fails
}

// stop ends an import that its importer may no longer continue.
func (s *Imports) stop(ctx context.Context, seen *job, cause *fault.Error) error {
	gate := store.Gate{Allow: access.Platform, WhileSuspended: true, AfterDeletion: true, KeepsView: true}
	_, err := store.Change(ctx, s.store, access.SystemCall(seen.importer.CorrelationID), seen.OrganizationID, gate,
		func(tx *store.Tx) (any, error) {
			j, err := find(tx, seen.ImportID)
			if err != nil || j.Status.Ended() {
				return nil, err
			}
			j.Error = cause.Message
			j.end(tx, api.ImportFailed)
			return nil, nil
		})
	return err
}
