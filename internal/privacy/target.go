package privacy

import (
	"regexp"
	"slices"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/mailaddr"
	"github.com/tenantry/tenantry/internal/user"
)

// target is what an erasure looks for: one person in every organization, or everybody in one.
type target struct {
	// One of these two is set.
	user         api.UserID
	organization api.OrganizationID

	addresses []address
	names     names
	// memberOf holds the organizations that the person is or was in.
	memberOf map[api.OrganizationID]bool
	// mention finds the person's id in JSON.
	mention *regexp.Regexp
}

// address is one that the person has or had.
type address struct {
	email string
	// pattern finds it in text, in any case and with its domain in either form.
	pattern *regexp.Regexp
	// shared is set if another user has it now. Then only the records from before until, and those that
	// name the person by id, are taken to be about them.
	shared bool
	until  time.Time
}

func (t *target) wholeOrganization() bool { return t.user == "" }

// entity returns what an audit entry about the erasure names.
func (t *target) entity() (entityType, id string) {
	if t.wholeOrganization() {
		return "organization", string(t.organization)
	}
	return "user", string(t.user)
}

// personTarget returns nil unless the user's erasure has begun and has not been finished.
func personTarget(tx *db.Tx, id api.UserID) (*target, error) {
	if erasing, err := db.Exists(tx, `SELECT 1 FROM users WHERE user_id = $1 AND erasing`, id); !erasing {
		return nil, err
	}
	t := &target{
		user: id, memberOf: map[api.OrganizationID]bool{},
		mention: regexp.MustCompile(`"` + idField + `":\s*` + regexp.QuoteMeta(quote(string(id)))),
	}
	details, err := user.Former(tx, id)
	if err != nil {
		return nil, err
	}
	var formerNames []string
	for _, d := range details {
		if d.Kind == user.DetailName {
			formerNames = append(formerNames, d.Value)
			continue
		}
		shared, err := db.Exists(tx, `SELECT 1 FROM users WHERE email = $1 AND user_id <> $2`, d.Value, id)
		if err != nil {
			return nil, err
		}
		pattern := `(?i)` + regexp.QuoteMeta(d.Value) + `|` + regexp.QuoteMeta(mailaddr.Unicode(d.Value))
		t.addresses = append(t.addresses, address{d.Value, regexp.MustCompile(pattern), shared, d.Until})
	}
	t.names = namesOf(formerNames)
	organizations, err := db.All(tx, db.Column[api.OrganizationID],
		`SELECT organization_id FROM organization_members WHERE user_id = $1`, id)
	for _, organization := range organizations {
		t.memberOf[organization] = true
	}
	return t, err
}

func organizationTarget(tx *db.Tx, id api.OrganizationID) (*target, error) {
	members, err := db.All(tx, db.Column[string], `SELECT u.name FROM organization_members m
		JOIN users u ON u.user_id = m.user_id WHERE m.organization_id = $1 AND u.name <> ''
		UNION SELECT f.value FROM organization_members m
		JOIN former_details f ON f.user_id = m.user_id WHERE m.organization_id = $1 AND f.kind = 'name'`, id)
	return &target{organization: id, names: namesOf(members), memberOf: map[api.OrganizationID]bool{id: true}}, err
}

// maxPatterns keeps a query within what SQLite can parse.
const maxPatterns = 50

// unsearchable matches the characters that a LIKE pattern replaces with %, since they may be stored escaped, or in
// a case that SQL does not fold.
var unsearchable = regexp.MustCompile(`[^a-z0-9.@-]+`)

// patterns returns LIKE patterns that prefilter rows. A text in lower case matches one of them if it has the
// person's id in quotes or one of their addresses. It may also match without.
func (t *target) patterns() []string {
	like := func(text string) string { return unsearchable.ReplaceAllString(mailaddr.Spelling(text), "%") }
	patterns := []string{`%"` + like(string(t.user)) + `"%`}
	for _, a := range t.addresses {
		patterns = append(patterns, "%"+like(a.email)+"%", "%"+like(mailaddr.Unicode(a.email))+"%")
	}
	patterns = slices.Compact(patterns)
	if len(patterns) > maxPatterns {
		return []string{patterns[0], "%@%"}
	}
	return patterns
}
