package report

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/store"
)

// In this file, an empty organization id means the platform's own audit log.

// readAudit runs fn for a caller who may read an audit log.
func readAudit[T any](
	ctx context.Context, s *store.Store, call access.Call, organization api.OrganizationID, fn func(*store.Tx) (T, error),
) (T, error) {
	if organization == "" {
		return store.ReadPlatform(ctx, s, call, access.Platform, fn)
	}
	return store.Read(ctx, s, call, organization, store.Gate{Allow: access.Admin, AfterDeletion: true}, fn)
}

// VerifyAudit checks an audit log's hash chain.
func (s *Reports) VerifyAudit(
	ctx context.Context, call access.Call, organization api.OrganizationID,
) (api.AuditVerification, error) {
	if _, err := readAudit(ctx, s.Store, call, organization, func(*store.Tx) (any, error) { return nil, nil }); err != nil {
		return api.AuditVerification{}, err
	}
	return journal.VerifyAudit(ctx, s.Store.DB, organization)
}

// ExportAudit writes an audit log as it stood when the export began, oldest first. It holds no
// transaction while it writes, and writes nothing to a caller who is refused.
func (s *Reports) ExportAudit(
	ctx context.Context, call access.Call, organization api.OrganizationID, q api.AuditExport, w io.Writer,
) error {
	if err := fault.CheckOneOf("format", q.Format, api.FormatCSV, api.FormatJSONLines, ""); err != nil {
		return err
	}
	var last int64
	after, err := readAudit(ctx, s.Store, call, organization, func(tx *store.Tx) (int64, error) {
		last = tx.Position.Audit
		return journal.PrunedThrough(tx.DB, organization)
	})
	if err != nil {
		return err
	}
	write := auditAsCSV(w)
	if q.Format == api.FormatJSONLines {
		write = auditAsJSONLines(w)
	}
	for through := after; ; after = through {
		entries, err := readAudit(ctx, s.Store, call, organization, func(tx *store.Tx) (step []api.AuditEntry, err error) {
			step, through, err = journal.AuditStepAfter(tx.DB, organization, q.AuditFilter, after, last)
			return step, err
		})
		if err != nil {
			return err
		}
		if err := write(entries); err != nil {
			return err
		}
		if err := ctx.Err(); err != nil || through == last {
			return err
		}
	}
}

func auditAsCSV(w io.Writer) func([]api.AuditEntry) error {
	out := newCSVWriter(w, "organization_id", "sequence", "created_at", "action", "actor_id", "key_id", "impersonator_id",
		"entity_type", "entity_id", "before", "after", "metadata", "correlation_id", "ip_address", "user_agent", "hash")
	return func(entries []api.AuditEntry) error {
		for _, e := range entries {
			out.add(e.OrganizationID, e.Sequence, e.CreatedAt, e.Action, e.ActorID, e.KeyID, e.ImpersonatorID,
				e.EntityType, e.EntityID, e.Before, e.After, e.Metadata, e.CorrelationID, e.IPAddress, e.UserAgent, e.Hash)
		}
		return out.flush()
	}
}

func auditAsJSONLines(w io.Writer) func([]api.AuditEntry) error {
	out := bufio.NewWriter(w)
	encoder := json.NewEncoder(out)
	return func(entries []api.AuditEntry) error {
		for _, e := range entries {
			if err := encoder.Encode(e); err != nil {
				return err
			}
		}
		return out.Flush()
	}
}

// PruneAudit is the job that deletes audit entries older than keep; 0 keeps all. Pruning is itself
// audited, so it takes a whole day's entries at once, and its own entries alone do not set it off.
func (s *Reports) PruneAudit(ctx context.Context, call access.Call, keep time.Duration) error {
	if keep == 0 {
		return nil
	}
	before := s.Store.Now().Add(-keep).Truncate(min(keep, oneDay))
	// Without a lower bound SQLite would scan the whole log, to spare itself a sort.
	return s.Store.ForEach(ctx, func(organization api.OrganizationID) (bool, error) {
		return false, s.pruneAudit(ctx, call, organization, before)
	}, `SELECT organization_id FROM audit_log WHERE created_at > 0 AND created_at < $1 AND action <> 'audit.pruned'
		GROUP BY organization_id`, before)
}

func (s *Reports) pruneAudit(
	ctx context.Context, call access.Call, organization api.OrganizationID, before time.Time,
) error {
	// An organization's time never runs backwards, so the old entries are those up to the first new one.
	through, err := db.Read(db.WithLongTimeout(ctx), s.Store.DB, db.Organizations(organization),
		func(tx *db.Tx) (int64, error) {
			return db.Value[int64](tx, `SELECT coalesce(
			(SELECT seq - 1 FROM audit_log WHERE organization_id = $1 AND created_at >= $2 ORDER BY seq LIMIT 1),
			(SELECT max(seq) FROM audit_log WHERE organization_id = $1), 0)`, organization, before)
		})
	if err != nil {
		return err
	}
	allow := func(tx *store.Tx) (any, error) { return nil, tx.AllowPruning(through) }
	if organization == "" {
		_, err = store.ChangePlatform(ctx, s.Store, call, access.Platform, allow)
	} else {
		_, err = store.Change(ctx, s.Store, call, organization, jobGate, allow)
	}
	if err != nil {
		return err
	}
	return s.Store.DB.Prune(ctx, "audit_log", "organization_id, seq", "organization_id = $1 AND seq <= $2",
		organization, through)
}
