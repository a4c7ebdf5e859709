package journal

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strconv"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/db"
)

const auditColumns = `organization_id, seq, created_at, action, actor_id, key_id, impersonator_id, entity_type,
	entity_id, before_json, after_json, metadata, correlation_id, ip_address, user_agent, hash`

// Audit writes an audit entry.
func (w *Writer) Audit(change Change) {
	if !w.DB.Writable() {
		return
	}
	previous, err := db.Value[string](w.DB, `SELECT coalesce(
		(SELECT hash FROM audit_log WHERE organization_id = $1 AND seq = $2), '')`, w.Organization, w.Position.Audit)
	w.DB.Fail(err)
	if change.Metadata == nil {
		change.Metadata = Data{}
	}
	w.Position.Audit++
	e := api.AuditEntry{
		OrganizationID: w.Organization, Sequence: w.Position.Audit, CreatedAt: w.Now, Action: change.Action,
		ActorID: w.Call.ID(), KeyID: w.Call.KeyID, ImpersonatorID: w.Call.Impersonator,
		EntityType: change.EntityType, EntityID: change.EntityID,
		Before: w.encode(change.Before), After: w.encode(change.After), Metadata: w.encode(change.Metadata),
		CorrelationID: w.Call.CorrelationID, IPAddress: w.Call.Address, UserAgent: w.Call.UserAgent,
	}
	w.DB.Queue(`INSERT INTO audit_log (`+auditColumns+`)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16)`,
		e.OrganizationID, e.Sequence, e.CreatedAt, e.Action, e.ActorID, e.KeyID, e.ImpersonatorID, e.EntityType,
		e.EntityID, string(e.Before), string(e.After), string(e.Metadata), e.CorrelationID, e.IPAddress,
		e.UserAgent, chain(previous, e))
}

// chain returns an entry's hash: SHA-256 over the previous hash and each of its fields, every one
// written as its length, a colon and its bytes. This is part of the stored format.
func chain(previous string, e api.AuditEntry) string {
	h := sha256.New()
	for _, field := range []string{
		previous, string(e.OrganizationID), strconv.FormatInt(e.Sequence, 10), strconv.FormatInt(db.Micros(e.CreatedAt), 10),
		e.Action, e.ActorID, string(e.KeyID), string(e.ImpersonatorID), e.EntityType, e.EntityID,
		string(e.Before), string(e.After), string(e.Metadata), e.CorrelationID, e.IPAddress, e.UserAgent,
	} {
		fmt.Fprintf(h, "%d:%s", len(field), field)
	}
	return hex.EncodeToString(h.Sum(nil))
}

// AuditPage reads a page of an organization's audit log, newest first.
func AuditPage(tx *db.Tx, organization api.OrganizationID, q api.AuditQuery) (page api.AuditPage, err error) {
	page.Entries, page.NextCursor, err = db.List[api.AuditEntry]{
		Select: auditColumns, From: "audit_log", Scan: scanAudit,
		Where: db.Where("organization_id = ?", organization).
			Equal("action", q.Action).Equal("actor_id", q.ActorID).Equal("correlation_id", q.CorrelationID).
			Equal("entity_type", q.EntityType).Equal("entity_id", q.EntityID).
			If(!q.Since.IsZero(), "created_at >= ?", q.Since).If(!q.Until.IsZero(), "created_at < ?", q.Until),
	}.Newest(tx, q.CursorPaging, func(e api.AuditEntry) int64 { return e.Sequence })
	return page, err
}

func scanAudit(row db.Row) (e api.AuditEntry, err error) {
	err = row.Scan(&e.OrganizationID, &e.Sequence, &e.CreatedAt, &e.Action, &e.ActorID, &e.KeyID, &e.ImpersonatorID,
		&e.EntityType, &e.EntityID, db.JSON(&e.Before), db.JSON(&e.After), db.JSON(&e.Metadata), &e.CorrelationID,
		&e.IPAddress, &e.UserAgent, &e.Hash)
	return e, err
}
