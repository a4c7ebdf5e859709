package usage

import (
	"bytes"
	"encoding/json"
	"net/http"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/httpapi/edge"
	"github.com/tenantry/tenantry/internal/ledger"
)

func registerBatch(r *edge.Router, l *ledger.Ledger) {
	route := edge.Family{Prefix: "/api/v1", Tag: "Usage"}.Post("/usage/batch", "consume quota in bulk").
		Says("Up to 1,000 consumes, of any organizations. Each is decided alone, in order within its organization, " +
			"and has its own status in the reply. If the queue has no room for all of them, the reply is a 503 and " +
			"none is tried.")
	route.Request, route.Reply, route.HasItems = api.UsageBatchRequest{}, api.UsageBatch{}, true
	edge.Raw(r, route, "application/json", func(c *edge.Context) error { return consumeBatch(c, l) })
}

// consumeBatch validates each item by itself, so that a malformed one fails no other.
func consumeBatch(c *edge.Context, l *ledger.Ledger) error {
	texts, err := splitItems(c.RawBody)
	if err != nil {
		return err
	}
	items := make([]ledger.BulkItem, len(texts))
	for i, text := range texts {
		var plain bool
		if items[i].Request, plain = readItem(text); !plain {
			items[i].Request, items[i].Err = edge.Parse[api.UsageBatchItem](c, text)
		}
	}
	c.Parsed()
	if err := l.ConsumeBulk(c.Call, items); err != nil {
		return err
	}
	results := make([]api.UsageBatchResult, len(items))
	for i := range items {
		item := &items[i]
		results[i] = api.UsageBatchResult{Status: http.StatusOK, Decision: &item.Decision}
		if item.Err != nil {
			problem := c.ItemProblem(item.Err)
			results[i] = api.UsageBatchResult{Status: problem.Status, Problem: problem}
		}
		results[i].Replayed = item.Replayed && results[i].Status < http.StatusInternalServerError
	}
	c.Reply(api.UsageBatch{Results: results})
	return nil
}

// splitItems returns the JSON of each item.
func splitItems(body []byte) ([]json.RawMessage, error) {
	var fields map[string]json.RawMessage
	if err := json.Unmarshal(body, &fields); err != nil {
		return nil, fault.Invalidf(`The body must be a JSON object such as {"items": […]}`)
	}
	for name := range fields {
		if name != "items" {
			return nil, fault.Field(name, "is an unknown field")
		}
	}
	// One at a time, or a body of half a million zeros would be split up before it is refused.
	var items []json.RawMessage
	decoder := json.NewDecoder(bytes.NewReader(fields["items"]))
	for start, _ := decoder.Token(); start == json.Delim('[') && decoder.More() && len(items) <= api.MaxBatchItems; {
		var item json.RawMessage
		if err := decoder.Decode(&item); err != nil {
			return nil, err
		}
		items = append(items, item)
	}
	if len(items) == 0 || len(items) > api.MaxBatchItems {
		return nil, fault.Field("items", "must be a list of 1 to %d consumes", api.MaxBatchItems)
	}
	return items, nil
}
