package reports

import (
	"cmp"
	"net/url"
	"strconv"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/httpapi/edge"
	"github.com/tenantry/tenantry/internal/report"
)

func download(c *edge.Context, name string) *edge.Download {
	return &edge.Download{To: c.Response, Name: name}
}

func exportHistory(s *report.Reports) func(*edge.Context) error {
	return func(c *edge.Context) error {
		query := c.Request.URL.Query()
		count, err := strconv.Atoi(cmp.Or(query.Get("count"), "0"))
		if err != nil {
			return fault.Field("count", "must be an integer")
		}
		q := api.HistoryQuery{Interval: api.Period(query.Get("interval")), Count: count}
		return s.ExportHistory(c, c.Call, c.Organization, q, download(c, "usage.csv"))
	}
}

func exportAudit(s *report.Reports) func(*edge.Context) error {
	return func(c *edge.Context) error {
		query := c.Request.URL.Query()
		q := api.AuditExport{Format: api.ExportFormat(query.Get("format")), AuditFilter: api.AuditFilter{
			Action: query.Get("action"), ActorID: query.Get("actor_id"), EntityType: query.Get("entity_type"),
			EntityID: query.Get("entity_id"), CorrelationID: query.Get("correlation_id"),
		}}
		if err := readTime(query, "since", &q.Since); err != nil {
			return err
		}
		if err := readTime(query, "until", &q.Until); err != nil {
			return err
		}
		file := download(c, "audit.csv")
		if q.Format == api.FormatJSONLines {
			file.Name = "audit.jsonl"
		}
		if err := s.ExportAudit(c, c.Call, c.Organization, q, file); err != nil {
			return err
		}
		_, err := file.Write(nil) // an empty file has headers too
		return err
	}
}

func exportCharges(s *report.Reports) func(*edge.Context) error {
	return func(c *edge.Context) error {
		query := c.Request.URL.Query()
		refunded, err := strconv.ParseBool(cmp.Or(query.Get("refunded"), "false"))
		if err != nil {
			return fault.Field("refunded", "must be true or false")
		}
		filter := api.ChargeFilter{
			Key: api.Key(query.Get("key")), Search: query.Get("search"), Refunded: refunded,
			UsageFilter: api.UsageFilter{
				ProjectID: api.ProjectID(query.Get("project_id")), UserID: api.UserID(query.Get("user_id")),
				ResourceID: api.ResourceID(query.Get("resource_id")),
			},
		}
		if err := readTime(query, "since", &filter.Since); err != nil {
			return err
		}
		if err := readTime(query, "until", &filter.Until); err != nil {
			return err
		}
		return s.ExportCharges(c, c.Call, c.Organization, filter, download(c, "charges.csv"))
	}
}

func readTime(query url.Values, name string, into *time.Time) error {
	if text := query.Get(name); text != "" && into.UnmarshalText([]byte(text)) != nil {
		return fault.Field(name, "must be an RFC 3339 time such as 2027-01-15T10:00:00Z")
	}
	return nil
}
