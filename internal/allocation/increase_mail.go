package allocation

import (
	"cmp"
	"fmt"
	"net/url"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/store"
)

func scanContact(row db.Row) (c api.Contact, err error) {
	err = row.Scan(&c.UserID, &c.Name, &c.Email)
	return c, err
}

func askerOf(tx *store.Tx, r api.Increase) (api.Contact, error) {
	asker, err := db.One(tx.DB, scanContact, `SELECT user_id, name, email FROM users WHERE user_id = $1`, r.RequestedBy)
	return *cmp.Or(asker, &api.Contact{UserID: r.RequestedBy}), err
}

// approversOf returns the nearest few of those who can decide a request.
func approversOf(tx *store.Tx, r api.Increase) ([]api.Contact, error) {
	authority, err := authorityOver(tx, targetOfIncrease(r), "")
	if err != nil {
		return nil, err
	}
	if !authority.Platform {
		return authority.Contacts, nil
	}
	return db.All(tx.DB, scanContact, `SELECT u.user_id, u.name, a.email FROM accounts a JOIN users u ON u.user_id = a.user_id
		WHERE a.platform_admin AND u.disabled_at = 0 ORDER BY a.email LIMIT $1`, maxContacts)
}

// mailApprovers tells those who can decide a new request about it.
func (s *Allocations) mailApprovers(tx *store.Tx, r api.Increase) error {
	asker, err := askerOf(tx, r)
	if err != nil {
		return err
	}
	approvers, err := approversOf(tx, r)
	if err != nil {
		return err
	}
	who, names := cmp.Or(asker.Name, asker.Email, string(asker.UserID)), tx.Catalog.Names()
	mail := journal.Mail{
		Subject: fmt.Sprintf("%s asks for a higher limit in %s", who, tx.View.Name), Action: "Approve or decline",
		Paragraphs: []string{fmt.Sprintf("%s asks for another %s.", who, names.Rate(r.Key, r.Amount))},
	}
	if r.Reason != "" {
		mail.Paragraphs = append(mail.Paragraphs, "Their reason: "+r.Reason)
	}
	mail.Paragraphs = append(mail.Paragraphs, "You get this message because you can raise that limit.")
	for _, approver := range approvers {
		if approver.UserID == asker.UserID {
			continue
		}
		if err := s.mail(tx, r, approver, "", mail); err != nil {
			return err
		}
	}
	return nil
}

// mailAsker tells the asker how somebody else has decided their request.
func (s *Allocations) mailAsker(tx *store.Tx, r api.Increase) error {
	if r.Status == api.IncreaseWithdrawn || tx.Call.User == r.RequestedBy {
		return nil
	}
	asker, err := askerOf(tx, r)
	if err != nil {
		return err
	}
	names := tx.Catalog.Names()
	lines := []string{fmt.Sprintf("You asked for another %s. The request was %s.", names.Rate(r.Key, r.Amount), r.Status)}
	if r.Status == api.IncreaseApproved {
		raised := "The limit is higher by " + names.Rate(r.Key, r.Granted)
		if r.ExpiresAt != nil {
			raised += ", until " + r.ExpiresAt.UTC().Format("2 January 2006 at 15:04 UTC")
		}
		lines = append(lines, raised+".")
	}
	if r.Usable != nil && *r.Usable < r.Granted {
		lines = append(lines, "Another limit has less room than that, so you may still be refused.")
	}
	if r.Note != "" {
		lines = append(lines, "The note with the decision: "+r.Note)
	}
	return s.mail(tx, r, asker, "?status="+string(r.Status), journal.Mail{
		Subject: fmt.Sprintf("Your request in %s was %s", tx.View.Name, r.Status), Paragraphs: lines, Action: "See your requests",
	})
}

func (s *Allocations) mail(tx *store.Tx, r api.Increase, to api.Contact, query string, mail journal.Mail) error {
	if s.Box == nil || to.Email == "" {
		return nil
	}
	mail.To, mail.User = to.Email, r.RequestedBy
	mail.Link = s.ConsoleURL + "/o/" + url.PathEscape(string(tx.Organization)) + "/requests" + query
	return tx.SendNotice(s.Box, "quota requests for "+string(to.UserID), mail)
}
