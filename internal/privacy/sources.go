package privacy

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/member"
	"github.com/tenantry/tenantry/internal/secret"
	"github.com/tenantry/tenantry/internal/store"
)

const (
	idempotencyRecords = "idempotency_records"
	// afterEverything stands in for the time of a row that holds current state, and not history.
	afterEverything = "CAST(9000000000000000000 AS BIGINT)"
)

// sources returns the tables to erase from, in order. The journal is last, since the first ones write to it.
func sources(box *secret.Box) []source {
	return []source{
		invitations(), organizations, queuedMail(box), importRows,
		{table: "imports", key: "import_id", at: "created_at", values: []string{"importer", "layout"}, scrub: asJSON},
		{
			table: "quota_requests", key: "request_id", at: "created_at",
			ids: []string{"requested_by", "decided_by", "user_id"}, values: []string{"reason", "note"}, scrub: asText,
		},
		{
			table: "family_sharing_resources", key: "sharing_id", at: "updated_at", ids: []string{"created_by"},
			values: []string{"resource_name", "metadata", "restrictions"},
			scrub: func(_ *target, s *scrubber, r *row) {
				r.values = []string{s.text(r.values[0]), s.json(r.values[1]), s.json(r.values[2])}
			},
		},
		{table: "grants", key: "grant_id", at: "created_at", values: []string{"reason"}, scrub: asText},
		{
			table: "api_keys", organization: "bound_to", key: "key_id", at: "created_at",
			values: []string{"name"}, scrub: asText,
		},
		{
			table: "webhooks", organization: "CAST('' AS text)", key: "webhook_id", at: "updated_at",
			values: []string{"description"}, scrub: asText,
		},
		// Before the ledger, since a reservation that settles meanwhile copies its metadata there.
		{
			table: "reservations", key: "reservation_id", at: "created_at",
			ids: []string{"user_id"}, values: []string{"terms"}, scrub: asTerms,
		},
		{table: "ledger", key: "seq", at: "created_at", ids: []string{"user_id"}, values: []string{"metadata"}, scrub: asJSON},
		{
			table: idempotencyRecords, key: "key_hash", at: "created_at", values: []string{"answer"}, scrub: asJSON,
			alsoWhere: `answer LIKE '%` + string(api.CodeLockOut) + `%'`,
		},
		{table: "events", key: "seq", at: "created_at", ids: []string{"actor_id"}, values: []string{"data"}, scrub: asJSON},
		auditLog,
	}
}

func asJSON(_ *target, s *scrubber, r *row) {
	for i, value := range r.values {
		r.values[i] = s.json(value)
	}
}

func asText(_ *target, s *scrubber, r *row) {
	for i, value := range r.values {
		r.values[i] = s.text(value)
	}
}

// asTerms scrubs a reservation's metadata. The rest of its terms names quota keys and scopes, and must stay.
func asTerms(_ *target, s *scrubber, r *row) {
	var terms struct{ Metadata json.RawMessage }
	if json.Unmarshal([]byte(r.values[0]), &terms) == nil {
		metadata := string(terms.Metadata)
		r.values[0] = strings.Replace(r.values[0], metadata, s.json(metadata), 1)
	}
}

// invitations revokes an open invitation before it loses its address.
func invitations() source {
	invitations := source{
		table: "organization_invitations", key: "invitation_id", at: "created_at",
		ids: []string{"user_id"}, values: []string{"email", "sent_to", "name"},
		scrub: func(_ *target, s *scrubber, r *row) {
			if s.aboutTarget {
				clear(r.values)
			}
		},
	}
	invitations.save = func(tx *store.Tx, _ *target, before, after []row) error {
		for _, r := range before {
			if err := member.Withdraw(tx, api.InvitationID(fmt.Sprint(r.key[0]))); err != nil {
				return err
			}
		}
		invitations.update(tx, after)
		return nil
	}
	return invitations
}

// importRows leaves a row that is still pending with nobody to add, so that it fails.
var importRows = source{
	table: "import_rows", key: "import_id, line", ids: []string{"user_id"},
	at: `(SELECT created_at FROM imports i
		WHERE i.organization_id = import_rows.organization_id AND i.import_id = import_rows.import_id)`,
	values: []string{"email", "name", "known_as", "message", "user_id", "outcome"},
	scrub: func(_ *target, s *scrubber, r *row) {
		if !s.aboutTarget {
			return
		}
		r.values[0], r.values[1], r.values[2], r.values[3] = "", "", "", s.text(r.values[3])
		if r.values[5] == string(api.RowPending) {
			r.values[4] = ""
		}
	},
}

// organizations replaces an erased billing address with that of an owner, if any owner has one.
var organizations = source{
	table: "organizations", key: "organization_id", at: afterEverything,
	values: []string{"billing_email", "description", "settings"},
	scrub: func(t *target, s *scrubber, r *row) {
		if t.wholeOrganization() || s.hasAddress(r.values[0]) {
			r.values[0] = ""
		}
		r.values[1], r.values[2] = s.text(r.values[1]), s.json(r.values[2])
	},
	save: func(tx *store.Tx, _ *target, before, after []row) error {
		if len(after) == 0 {
			return nil
		}
		record, values := tx.View.Record, after[0].values
		record.BillingEmail, record.Description, record.Settings = values[0], values[1], nil
		if err := json.Unmarshal([]byte(values[2]), &record.Settings); err != nil {
			return err
		}
		if bytes.Contains(record.Settings["notificationEmail"], []byte(erased)) {
			delete(record.Settings, "notificationEmail")
		}
		if record.BillingEmail == "" {
			err := tx.DB.Each(func(row db.Row) error { return row.Scan(&record.BillingEmail) },
				`SELECT u.email FROM organization_members m JOIN users u ON u.user_id = m.user_id
				WHERE m.organization_id = $1 AND m.status = 'active' AND m.role = 'owner' AND u.email <> ''
				ORDER BY m.joined_at, m.user_id LIMIT 1`, tx.Organization)
			if err != nil {
				return err
			}
		}
		tx.Save(record)
		var fields []string
		for i, field := range []string{"billing_email", "description", "settings"} {
			if values[i] != before[0].values[i] {
				fields = append(fields, field)
			}
		}
		tx.Record(journal.Change{
			Action: "organization.updated", EntityType: "organization", EntityID: string(tx.Organization),
			Metadata: journal.Data{"organization_name": record.Name, "updated_by": tx.Call.ID(), "updated_fields": fields},
		})
		return nil
	},
}

// queuedMail drops a message that is to the target or about them, and erases them from any other.
func queuedMail(box *secret.Box) source {
	return source{
		table: "mail", key: "mail_id", at: "created_at", values: []string{"sealed"}, opaque: true,
		scrub: func(t *target, _ *scrubber, r *row) { r.values[0] = scrubMail(box, t, r) },
		save: func(tx *store.Tx, _ *target, _, after []row) error {
			for _, r := range after {
				if r.values[0] == "" {
					tx.DB.Queue(`DELETE FROM mail WHERE organization_id = $1 AND mail_id = $2`, r.organization, r.key[0])
					continue
				}
				tx.DB.Queue(`UPDATE mail SET sealed = $3 WHERE organization_id = $1 AND mail_id = $2`,
					r.organization, r.key[0], []byte(r.values[0]))
			}
			return nil
		},
	}
}

// scrubMail returns a message sealed again, or "" to drop it.
func scrubMail(box *secret.Box, t *target, r *row) string {
	if t.wholeOrganization() {
		return ""
	}
	mail, err := journal.OpenMail(box, []byte(r.values[0]))
	if err != nil {
		return r.values[0] // nobody can read it, and it is dropped when its retries end
	}
	s := t.scrubberFor(r.organization, r.at, nil, nil)
	if mail.User == t.user || s.hasAddress(mail.To) {
		return ""
	}
	before := slices.Clone(mail.Paragraphs)
	for i, text := range mail.Paragraphs {
		if s.inOwnOrganization {
			for name := range t.names.all {
				text = hideName(text, name)
			}
		}
		mail.Paragraphs[i] = s.hideAddresses(text)
	}
	if slices.Equal(mail.Paragraphs, before) {
		return r.values[0]
	}
	sealed, _ := journal.SealMail(box, mail) // what cannot be sealed is dropped
	return string(sealed)
}

// auditLog is redacted, and not just rewritten, so that its chain still verifies.
var auditLog = source{
	table: "audit_log", key: "seq", at: "created_at",
	ids:    []string{"actor_id", "impersonator_id", "key_id", "entity_id"},
	values: []string{"before_json", "after_json", "metadata", "ip_address", "user_agent"},
	scrub: func(t *target, s *scrubber, r *row) {
		for i, document := range r.values[:3] {
			r.values[i] = s.json(document)
		}
		actor, impersonator, keyID := r.ids[0], r.ids[1], r.ids[2]
		// The client of an entry that no user made may be the person whom it is about. Whoever signs up or answers
		// an invitation is recorded as the system, and a backend may pass on their address without acting as them.
		byNoUser := actor == access.System || actor == access.InternalService || actor == keyID
		if t.wholeOrganization() || cmp.Or(impersonator, actor) == string(t.user) || (byNoUser && s.aboutTarget) {
			r.values[3], r.values[4] = "", ""
		}
	},
	save: func(tx *store.Tx, t *target, _, after []row) error {
		redactions := make([]journal.Redaction, len(after))
		for i, r := range after {
			sequence, _ := r.key[0].(int64)
			redactions[i] = journal.Redaction{
				Sequence: sequence, Before: r.values[0], After: r.values[1], Metadata: r.values[2],
				IPAddress: r.values[3], UserAgent: r.values[4],
			}
		}
		entityType, id := t.entity()
		return tx.Redact(entityType, id, redactions)
	},
}
