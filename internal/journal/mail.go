package journal

import (
	"encoding/json"
	"net/mail"

	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/secret"
)

const mailPurpose = "mail message"

// Mail is a message in plain words. Whoever delivers it lays it out as text and as HTML.
type Mail struct {
	To         string   `json:"to"`
	Subject    string   `json:"subject"`
	Paragraphs []string `json:"paragraphs"`
	// Action labels Link, the one thing that the reader is asked to do. Both may be empty.
	Action string `json:"action,omitempty"`
	Link   string `json:"link,omitempty"`
}

// Mailable reports whether an address is one plain address. "ann<bob@sample.example>" parses too,
// and would go to somebody other than it is meant for.
func Mailable(address string) bool {
	parsed, err := mail.ParseAddress(address)
	return err == nil && parsed.Address == address
}

// Send puts a message in the outbox, encrypted.
func (w *Writer) Send(box *secret.Box, mail Mail) error {
	sealed, err := box.Seal(mailPurpose, w.encode(mail))
	if err == nil {
		w.DB.Queue(`INSERT INTO mail (organization_id, mail_id, sealed, created_at) VALUES ($1, $2, $3, $4)`,
			w.Organization, db.NewID[string]("mail"), sealed, w.Now)
	}
	return err
}

// OpenMail reads the column sealed of the table mail.
func OpenMail(box *secret.Box, sealed []byte) (mail Mail, err error) {
	plain, err := box.Open(mailPurpose, sealed)
	if err == nil {
		err = json.Unmarshal(plain, &mail)
	}
	return mail, err
}
