package usage

import (
	"strings"
	"unicode/utf8"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/httpapi/edge"
)

// readUsage reads a usage request that is written the way programs write it: known fields, each
// once, strings without escapes, and amounts as plain digits. It declines all else, right or wrong.
// The body is known to be UTF-8.
func readUsage(body []byte) (in edge.Body[api.UsageRequest], plain bool) {
	r := reader{rest: string(body)}
	r.object(func(name string) { r.usageField(name, &in.Body) })
	return in, r.ended() && in.Body.Amounts != nil
}

// readItem is readUsage for an item of a batch, which may not be UTF-8.
func readItem(body []byte) (item api.UsageBatchItem, plain bool) {
	r := reader{rest: string(body)}
	r.object(func(name string) {
		switch name {
		case "organization_id":
			item.OrganizationID = api.OrganizationID(r.text())
		case "idempotency_key":
			item.IdempotencyKey = r.text()
		default:
			r.usageField(name, &item.UsageRequest)
		}
	})
	return item, r.ended() && item.Amounts != nil && item.OrganizationID != "" && utf8.Valid(body)
}

func (r *reader) usageField(name string, req *api.UsageRequest) {
	switch name {
	case "amounts":
		r.require(req.Amounts == nil)
		req.Amounts = api.Amounts{}
		r.object(func(key string) { req.Amounts[api.Key(strings.Clone(key))] = r.integer() })
	case "project_id":
		req.ProjectID = api.ProjectID(r.text())
	case "user_id":
		req.UserID = api.UserID(r.text())
	case "resource_id":
		req.ResourceID = api.ResourceID(r.text())
	case "category":
		req.Category = r.text()
	case "region":
		req.Region = r.text()
	case "enforce_member_share":
		req.EnforceMemberShare = r.skip("true")
		r.require(req.EnforceMemberShare || r.skip("false"))
	default:
		r.declined = true
	}
}

// reader reads a small part of JSON. Once it has declined, what it returns means nothing.
type reader struct {
	rest     string
	declined bool
}

func (r *reader) require(holds bool) { r.declined = r.declined || !holds }

// ended reports whether all has been read, and none of it declined.
func (r *reader) ended() bool {
	r.space()
	return !r.declined && r.rest == ""
}

func (r *reader) space() {
	for r.rest != "" && (r.rest[0] == ' ' || r.rest[0] == '\n' || r.rest[0] == '\r' || r.rest[0] == '\t') {
		r.rest = r.rest[1:]
	}
}

// skip passes over a token, if that is what comes next.
func (r *reader) skip(token string) (found bool) {
	r.space()
	r.rest, found = strings.CutPrefix(r.rest, token)
	return found
}

// object calls value with each name, to read what follows it.
func (r *reader) object(value func(name string)) {
	r.require(r.skip("{"))
	for more := true; more && !r.declined; more = r.skip(",") {
		name := r.quoted()
		r.require(r.skip(":"))
		value(name)
	}
	r.require(r.skip("}"))
}

// text returns a copy, since ids are kept in caches and must not keep the whole body alive.
func (r *reader) text() string { return strings.Clone(r.quoted()) }

func (r *reader) quoted() string {
	r.require(r.skip(`"`))
	text, rest, closed := strings.Cut(r.rest, `"`)
	r.require(closed && !strings.ContainsFunc(text, func(c rune) bool { return c < ' ' || c == '\\' }))
	r.rest = rest
	return text
}

// integer reads up to 15 digits, which is always less than the largest amount.
func (r *reader) integer() (n int64) {
	r.space()
	digits := 0
	for ; digits < len(r.rest) && '0' <= r.rest[digits] && r.rest[digits] <= '9'; digits++ {
		n = n*10 + int64(r.rest[digits]-'0')
	}
	r.require(digits > 0 && digits <= 15 && (digits == 1 || r.rest[0] != '0'))
	r.rest = r.rest[digits:]
	return n
}
