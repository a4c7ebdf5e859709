// Package rekey checks that the secret key decrypts a store's secrets, and encrypts again with the current key
// whatever a previous key encrypted. Any number of replicas may do that at once, while they serve.
package rekey

import (
	"context"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/secret"
)

const (
	// pageSize is how many secrets one transaction reads or rewrites.
	pageSize = 500
	// interval is how often a server looks again, since another replica may have another key.
	interval = time.Minute
)

// Advice tells the operator what to do about secrets that cannot be decrypted.
const Advice = "the secret key is not the one that encrypted them. Put the original back, as TENANTRY_SECRET_KEY or " +
	"as secret.key in the data folder, and name the present one in TENANTRY_PREVIOUS_SECRET_KEYS. " +
	"If it is lost, see docs/operating/secret-key.md"

// Secrets are all that a store has encrypted.
type Secrets struct {
	DB     *db.DB
	Box    *secret.Box
	Tables []secret.Table
	Log    *slog.Logger

	unreadable atomic.Bool
}

// Report counts secrets.
type Report struct {
	// Previous is how many only a previous key opens.
	Previous int
	// Unreadable is how many no key opens, by table.
	Unreadable map[string]int
}

// Check tries every secret, and changes nothing.
func (s *Secrets) Check(ctx context.Context) (Report, error) { return s.walk(ctx, checkAll) }

// Sample tries the first secrets of each table, which is quick enough for a start, and logs a wrong key.
func (s *Secrets) Sample(ctx context.Context) error {
	report, err := s.walk(ctx, checkFirstPage)
	if err == nil {
		s.updateHealth(ctx, report)
	}
	return err
}

// Works reports whether the keys opened every secret that was last tried.
func (s *Secrets) Works(context.Context) bool { return !s.unreadable.Load() }

// Run re-encrypts what a previous key encrypted, and keeps [Secrets.Works] current, until ctx ends.
func (s *Secrets) Run(ctx context.Context) {
	for mode, loggedDone := reencryptAll, false; ; {
		report, err := s.walk(ctx, mode)
		switch {
		case ctx.Err() != nil:
			return
		case err != nil:
			s.Log.ErrorContext(ctx, "could not check the stored secrets, and will try again", "error", err)
		default:
			s.updateHealth(ctx, report)
			if s.Box.Rotating() && s.Works(ctx) && (report.Previous > 0 || !loggedDone) {
				loggedDone = true
				s.Log.InfoContext(ctx, "every stored secret is encrypted with the current secret key",
					"reencrypted", report.Previous)
			}
			mode = reencryptAll
			if s.Works(ctx) && !s.Box.Rotating() {
				mode = checkFirstPage
			}
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(interval):
		}
	}
}

func (s *Secrets) updateHealth(ctx context.Context, report Report) {
	unreadable := len(report.Unreadable) > 0
	if before := s.unreadable.Swap(unreadable); unreadable && !before {
		s.Log.ErrorContext(ctx, "stored secrets cannot be decrypted: "+Advice, "tables", report.Unreadable)
	}
}

type mode int

const (
	checkFirstPage mode = iota
	checkAll
	reencryptAll
)

// row is one secret. resealed is set if a previous key opened it.
type row struct {
	id               string
	sealed, resealed []byte
}

func (s *Secrets) walk(ctx context.Context, mode mode) (Report, error) {
	report := Report{Unreadable: map[string]int{}}
	for _, table := range s.Tables {
		for after, more := "", true; more; {
			rows, err := s.page(ctx, table, after)
			if err != nil {
				return report, err
			}
			stale := s.reseal(table, rows, &report)
			if mode == reencryptAll && len(stale) > 0 {
				if err := s.save(ctx, table, stale); err != nil {
					return report, err
				}
			}
			more = mode != checkFirstPage && len(rows) == pageSize
			if more {
				after = rows[pageSize-1].id
			}
		}
	}
	return report, nil
}

func (s *Secrets) page(ctx context.Context, table secret.Table, after string) ([]row, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return db.Read(ctx, s.DB, db.AllOrganizations(), func(tx *db.Tx) ([]row, error) {
		return db.List[row]{
			Select: table.ID + ", sealed", From: table.Name, OrderBy: table.ID,
			Where: db.Where(table.ID+" > ?", after).If(table.Where != "", table.Where),
			Scan: func(from db.Row) (r row, err error) {
				err = from.Scan(&r.id, &r.sealed)
				return r, err
			},
		}.Rows(tx, pageSize, 0)
	})
}

// reseal counts some rows, and returns those that a previous key encrypted.
func (s *Secrets) reseal(table secret.Table, rows []row, report *Report) (stale []row) {
	for _, r := range rows {
		resealed, err := s.Box.Reseal(table.Purpose(r.id), r.sealed)
		switch {
		case err != nil:
			report.Unreadable[table.Name]++
		case resealed != nil:
			report.Previous++
			stale = append(stale, row{r.id, r.sealed, resealed})
		}
	}
	return stale
}

// save leaves alone a secret that has been replaced since it was read.
func (s *Secrets) save(ctx context.Context, table secret.Table, rows []row) error {
	return s.DB.Write(ctx, db.AllOrganizations(), func(tx *db.Tx) error {
		for _, r := range rows {
			tx.Queue(`UPDATE `+table.Name+` SET sealed = $3 WHERE `+table.ID+` = $1 AND sealed = $2`,
				r.id, r.sealed, r.resealed)
		}
		return nil
	})
}
