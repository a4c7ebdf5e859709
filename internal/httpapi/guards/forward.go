package guards

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/httpapi/edge"
	"github.com/tenantry/tenantry/internal/store"
)

const forwardDoc = "This is forward auth, for a reverse proxy that holds a service key. The answer's body is " +
	"repeated in the header `" + api.HeaderGuardPass + "` or `" + api.HeaderGuardProblem + "`."

// forward runs one guard for a proxy. A proxy may pass its client's headers and query along, so
// nothing but the guards' own headers says who is asking.
func (s routes) forward(guard api.Guard) func(*edge.Context, *edge.None) (api.GuardPass, error) {
	return func(c *edge.Context, _ *edge.None) (api.GuardPass, error) {
		if !c.Call.Backend() {
			return api.GuardPass{}, fault.Deniedf("Only a backend key can run a guard for a proxy")
		}
		c.Call.User, c.Organization = api.PrincipalIn(c.Request.Header), api.OrganizationIn(c.Request.Header)
		pass, err := s.guards.Pass(c, c.Call, c.Organization, guard)

		header := c.Response.Header()
		header.Set("Cache-Control", "no-store")
		switch refusal, refused := fault.Answer(err); {
		case err == nil:
			header.Set(api.HeaderGuardPass, headerJSON(pass))
		case !refused:
		case refusal.Decision == nil && c.Call.Unconfirmed != 0:
			// The key may be revoked without any transaction having noticed. It must be checked before the headers
			// say anything.
			return pass, store.ErrUnconfirmed
		default:
			p := api.NewProblem(edge.Status(refusal), refusal.Code, refusal.Message)
			p.RequestID, p.Evidence = c.Call.CorrelationID, refusal.Evidence
			header.Set(api.HeaderGuardStatus, strconv.Itoa(p.Status))
			header.Set(api.HeaderGuardProblem, headerJSON(p))
		}
		return pass, s.logged(c, err)
	}
}

// headerJSON writes JSON in ASCII, which is all that every proxy and framework reads alike.
func headerJSON(value any) string {
	data, _ := json.Marshal(value) // wire types always encode
	var text strings.Builder
	text.Grow(len(data))
	for _, r := range string(data) {
		if r < utf8.RuneSelf {
			text.WriteRune(r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(&text, `\u%04x`, unit)
		}
	}
	return text.String()
}
