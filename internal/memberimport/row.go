package memberimport

import (
	"context"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/store"
)

// row is a row as it is stored.
type row struct {
	api.ImportRow
	// knownAs is, in a dry run, the address of the user who would be added, if that is not Email.
	knownAs string
}

func (r *row) request() api.AddMemberRequest {
	return api.AddMemberRequest{UserID: r.UserID, Email: r.Email, Role: r.Role, Name: r.Name}
}

func (r *row) fail(refusal *fault.Error) {
	r.Outcome, r.Code, r.Message = api.RowFailed, refusal.Code, refusal.Message
}

const rowColumns = `line, user_id, email, role, name, outcome, code, message`

func scanRow(from db.Row) (r row, err error) {
	err = from.Scan(&r.Line, &r.UserID, &r.Email, &r.Role, &r.Name, &r.Outcome, &r.Code, &r.Message)
	return r, err
}

var storedRows = db.NewColumns(
	`organization_id text, import_id text, line bigint, user_id text, email text, role text, name text,
	outcome text, code text, message text, known_as text`)

func (j *job) saveRows(tx *store.Tx, rows []row) {
	set := storedRows.Set(len(rows))
	for _, r := range rows {
		set.Add(string(j.OrganizationID), string(j.ImportID), int64(r.Line), string(r.UserID), r.Email,
			string(r.Role), r.Name, string(r.Outcome), string(r.Code), r.Message, r.knownAs)
	}
	tx.DB.QueueSet(`INSERT INTO import_rows (organization_id, import_id, `+rowColumns+`, known_as) SELECT *
		FROM {rows} WHERE true
		ON CONFLICT (organization_id, import_id, line) DO UPDATE SET outcome = excluded.outcome, code = excluded.code,
			message = excluded.message, known_as = excluded.known_as`, set)
}

// Rows returns a page of an import's rows with their results, in the order of the file.
func (s *Imports) Rows(
	ctx context.Context, call access.Call, organization api.OrganizationID, id api.ImportID, q api.ImportRowQuery,
) (api.ImportRowList, error) {
	return store.Read(ctx, s.store, call, organization, adminGate, func(tx *store.Tx) (list api.ImportRowList, err error) {
		j, err := find(tx, id)
		if err != nil {
			return list, err
		}
		// Stopping an import does not rewrite the rows that it leaves: pending then means skipped.
		ended := j.Status.Ended()
		where := db.Where("organization_id = ? AND import_id = ?", tx.Organization, id)
		switch {
		case ended && q.Outcome == api.RowSkipped:
			where.And("outcome IN ('skipped', 'pending')")
		case ended && q.Outcome == api.RowPending:
			where.And("FALSE")
		default:
			where.Equal("outcome", string(q.Outcome))
		}
		list.Rows, list.Page, err = db.List[api.ImportRow]{
			Select: rowColumns, From: "import_rows", Where: where, OrderBy: "line",
			Scan: func(from db.Row) (api.ImportRow, error) {
				r, err := scanRow(from)
				if ended && r.Outcome == api.RowPending {
					r.Outcome = api.RowSkipped
				}
				return r.ImportRow, err
			},
		}.Page(tx.DB, q.Paging)
		return list, err
	})
}
