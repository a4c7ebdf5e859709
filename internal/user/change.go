package user

import (
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/mailaddr"
)

// DetailKind says what a former detail was. The values are stored.
type DetailKind string

// The kinds.
const (
	DetailEmail DetailKind = "email"
	DetailName  DetailKind = "name"
)

// keptNames is how many former names are kept for a user. Erasure does not need all of them, since no lasting
// record copies a name from the user's profile.
const keptNames = 20

// Detail is an address or a name that a user had.
type Detail struct {
	Kind  DetailKind
	Value string
	// Until is zero for an address that they had when they were erased.
	Until time.Time
}

// Revise returns a user with the changes of a request, once those are checked. A value that is sent
// back as it was read is no change, valid or not.
func (u User) Revise(req api.UpdateUserRequest) (_ User, err error) {
	if name := req.Name.Or(u.Name); name != u.Name {
		if err := CheckName("name", name); err != nil {
			return u, err
		}
		u.Name = name
	}
	switch email := req.Email.Or(u.Email); email {
	case "", u.Email:
		u.Email = email
	default:
		u.Email, err = mailaddr.Parse("email", email)
	}
	return u, err
}

// Update stores a user's new address and name, and audits which of them changed.
func Update(w *journal.Writer, before, after User) {
	var fields []string
	if after.Email != before.Email {
		fields = append(fields, "email")
		AddFormer(w.DB, before.ID, Detail{DetailEmail, before.Email, w.Now})
	}
	if after.Name != before.Name {
		fields = append(fields, "name")
		AddFormer(w.DB, before.ID, Detail{DetailName, before.Name, w.Now})
	}
	if fields == nil {
		return
	}
	w.DB.Queue(`UPDATE users SET email = $2, name = $3, erased_at = 0 WHERE user_id = $1`,
		before.ID, after.Email, after.Name)
	change := journal.Change{
		Action: "user.updated", EntityType: "user", EntityID: string(before.ID),
		Metadata: journal.Data{"user_id": before.ID, "updated_fields": fields},
	}
	if after.Email != before.Email {
		change.Before, change.After = journal.Data{"email": before.Email}, journal.Data{"email": after.Email}
	}
	w.Audit(change)
}

// AddFormer notes a detail that a user no longer has, unless it is empty.
func AddFormer(tx *db.Tx, id api.UserID, d Detail) {
	if d.Value == "" {
		return
	}
	tx.Queue(`INSERT INTO former_details (user_id, kind, value, until) VALUES ($1, $2, $3, $4)
		ON CONFLICT (user_id, kind, value) DO UPDATE SET until = excluded.until`, id, d.Kind, d.Value, d.Until)
	if d.Kind == DetailName {
		tx.Queue(`DELETE FROM former_details WHERE user_id = $1 AND kind = 'name' AND value NOT IN (
			SELECT value FROM former_details WHERE user_id = $1 AND kind = 'name' ORDER BY until DESC LIMIT $2)`,
			id, keptNames)
	}
}

// Former returns the details that a user had, oldest first.
func Former(tx *db.Tx, id api.UserID) ([]Detail, error) {
	return db.All(tx, func(row db.Row) (d Detail, err error) {
		err = row.Scan(&d.Kind, &d.Value, &d.Until)
		return d, err
	}, `SELECT kind, value, until FROM former_details WHERE user_id = $1 ORDER BY until, kind, value`, id)
}
