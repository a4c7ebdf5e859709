package reports

import (
	"cmp"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/httpapi/edge"
	"github.com/tenantry/tenantry/internal/report"
)

const (
	csvType       = "text/csv"
	jsonLinesType = "application/x-ndjson"
	// writeAllowance is how long a client may take over each part of a download, which as a whole
	// may outlast the server's timeout.
	writeAllowance = time.Minute
)

// download is a reply that is a file. It sets its headers when it is first written to, so an error
// before that is answered like any other.
type download struct {
	c                 *edge.Context
	name, contentType string
	begun             bool
}

func (d *download) Write(data []byte) (int, error) {
	if !d.begun {
		d.begun = true
		header := d.c.Response.Header()
		header.Set("Content-Type", d.contentType+"; charset=utf-8")
		header.Set("Content-Disposition", `attachment; filename="`+d.name+`"`)
		header.Set("X-Content-Type-Options", "nosniff")
	}
	_ = http.NewResponseController(d.c.Response).SetWriteDeadline(time.Now().Add(writeAllowance)) // else the server's own stands
	return d.c.Response.Write(data)
}

func exportHistory(s *report.Reports) func(*edge.Context) error {
	return func(c *edge.Context) error {
		query := c.Request.URL.Query()
		count, err := strconv.Atoi(cmp.Or(query.Get("count"), "0"))
		if err != nil {
			return fault.Field("count", "must be an integer")
		}
		q := api.HistoryQuery{Interval: api.Period(query.Get("interval")), Count: count}
		return s.ExportHistory(c, c.Call, c.Organization, q, &download{c: c, name: "usage.csv", contentType: csvType})
	}
}

func exportAudit(s *report.Reports) func(*edge.Context) error {
	return func(c *edge.Context) error {
		query := c.Request.URL.Query()
		q := api.AuditExport{Format: api.ExportFormat(query.Get("format")), AuditFilter: api.AuditFilter{
			Action: query.Get("action"), ActorID: query.Get("actor_id"), EntityType: query.Get("entity_type"),
			EntityID: query.Get("entity_id"), CorrelationID: query.Get("correlation_id"),
		}}
		if err := cmp.Or(readTime(query, "since", &q.Since), readTime(query, "until", &q.Until)); err != nil {
			return err
		}
		file := &download{c: c, name: "audit.csv", contentType: csvType}
		if q.Format == api.FormatJSONLines {
			file.name, file.contentType = "audit.jsonl", jsonLinesType
		}
		err := s.ExportAudit(c, c.Call, c.Organization, q, file)
		if err == nil {
			_, err = file.Write(nil) // an empty file has headers too
		}
		return err
	}
}

func readTime(query url.Values, name string, into *time.Time) error {
	if text := query.Get(name); text != "" && into.UnmarshalText([]byte(text)) != nil {
		return fault.Field(name, "must be an RFC 3339 time such as 2027-01-15T10:00:00Z")
	}
	return nil
}
