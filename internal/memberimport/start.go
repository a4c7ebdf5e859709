package memberimport

import (
	"cmp"
	"context"
	"fmt"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/member"
	"github.com/tenantry/tenantry/internal/memberimport/csvimport"
	"github.com/tenantry/tenantry/internal/store"
)

// storeStep is how many rows one transaction stores.
const storeStep = 1000

// Start stores a CSV file's rows and queues them. A file that cannot be read is refused whole.
func (s *Imports) Start(
	ctx context.Context, call access.Call, organization api.OrganizationID, file []byte, options api.ImportOptions,
) (api.Import, error) {
	if len(file) > api.MaxImportBytes {
		return api.Import{}, fault.New(fault.TooLarge, api.CodeBodyTooLarge, "The file may be at most %d MiB",
			api.MaxImportBytes>>20)
	}
	// Only the last transaction uses the idempotency key. So a retry stores the rows again before it gets the first
	// answer. Those rows are never queued, and [Imports.Prune] deletes them.
	importer := call
	importer.IdempotencyKey, importer.Fingerprint = "", [len(call.Fingerprint)]byte{}
	j, err := store.Read(ctx, s.store, importer, organization, adminGate, func(tx *store.Tx) (*job, error) {
		return &job{importer: importer, Import: api.Import{
			ImportID: db.NewID[api.ImportID]("imp"), OrganizationID: organization, Status: receiving,
			DryRun: options.DryRun, CreatedAt: tx.Now,
		}}, nil
	})
	if err != nil {
		return api.Import{}, err
	}
	if err := s.receive(ctx, j, file, options); err != nil {
		return api.Import{}, err
	}
	defer s.wakeWorker()
	return store.Change(ctx, s.store, call, organization, adminGate, func(tx *store.Tx) (_ api.Import, err error) {
		j.Status = api.ImportQueued
		j.seq, err = db.Value[int64](tx.DB, `SELECT coalesce(max(seq), 0) + 1 FROM imports
			WHERE organization_id = $1`, organization)
		if err != nil {
			return api.Import{}, err
		}
		j.record(tx, "started")
		return j.present(), nil
	})
}

// receive stores a file's rows, with the result of each that the file alone decides.
func (s *Imports) receive(ctx context.Context, j *job, file []byte, options api.ImportOptions) error {
	opened, err := csvimport.Open(file, options)
	if err != nil {
		return err
	}
	j.File = opened.ImportFile
	rows := make([]row, 0, storeStep)
	flush := func() error {
		_, err := store.Change(ctx, s.store, j.importer, j.OrganizationID, adminGate, func(tx *store.Tx) (any, error) {
			if !tx.Call.ByOperator() {
				err := tx.RequireDaily("import rows", len(rows), tx.Bounds.MaxDailyImportRows, "max-daily-import-rows",
					"imported rows")
				if err != nil {
					return nil, err
				}
			}
			j.save(tx)
			j.saveRows(tx, rows)
			return nil, nil
		})
		rows = rows[:0]
		return cmp.Or(err, ctx.Err())
	}
	seen := duplicateFinder{map[api.UserID]mention{}, map[string]mention{}}
	for given := range opened.Rows() {
		r := check(given)
		if r.Outcome == api.RowPending {
			seen.note(&r)
		}
		j.Total++
		j.count(r.Outcome)
		rows = append(rows, r)
		if len(rows) == storeStep {
			if err := flush(); err != nil {
				return err
			}
		}
	}
	return flush()
}

// check returns a row as pending, unless the file leaves it out or no organization could take it.
func check(given csvimport.Row) row {
	req := api.AddMemberRequest{
		UserID: api.UserID(given.UserID), Email: given.Email, Role: api.Role(given.Role), Name: given.Name,
	}
	refusal, refused := fault.Answer(member.CheckAddition(&req))
	r := row{ImportRow: api.ImportRow{
		Line: given.Line, UserID: req.UserID, Email: req.Email, Role: req.Role, Name: req.Name, Outcome: api.RowPending,
	}}
	switch {
	case given.Skip != "":
		r.Outcome, r.Code, r.Message = api.RowSkipped, api.CodeInactiveAccount, given.Skip
	case given.Problem != "":
		r.fail(fault.New(fault.Malformed, api.CodeValidationFailed, "%s", given.Problem))
	case refused && len(refusal.Errors) == 1 && refusal.Errors[0].Field == "role":
		r.fail(refusal)
		r.Message += `; if these are another tool's roles, set the option role_column to "-"`
	case refused:
		r.fail(refusal)
	default:
		return r
	}
	r.UserID, r.Email, r.Role, r.Name = clip(r.UserID), clip(r.Email), clip(r.Role), clip(r.Name)
	return r
}

// clip keeps enough of a cell to recognize it by.
func clip[S ~string](cell S) S { return S(fmt.Sprintf("%.300s", cell)) }

// duplicateFinder remembers where a file first named each person.
type duplicateFinder struct {
	byID    map[api.UserID]mention
	byEmail map[string]mention
}

type mention struct {
	line  int
	role  api.Role
	hasID bool
}

// note settles a row that names the same person as an earlier one. Two users may share an address.
func (p duplicateFinder) note(r *row) {
	this := mention{r.Line, r.Role, r.UserID != ""}
	first, repeated := p.byID[r.UserID]
	sameEmail, shared := p.byEmail[r.Email]
	if !repeated && shared && (!this.hasID || !sameEmail.hasID) {
		first, repeated = sameEmail, true
	}
	switch {
	case repeated && first.role != r.Role:
		r.fail(fault.Invalidf(
			"Line %d gives the same person the role %s, and this one gives %s; only the first was used", first.line,
			first.role, r.Role))
	case repeated:
		r.Outcome, r.Message = api.RowDuplicate, fmt.Sprintf("The same person as on line %d", first.line)
	default:
		if this.hasID {
			p.byID[r.UserID] = this
		}
		if r.Email != "" && !shared {
			p.byEmail[r.Email] = this
		}
	}
}
