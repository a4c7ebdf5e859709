package reference_test

import (
	"bytes"
	"encoding/json"
	"flag"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/apptest"
	"github.com/tenantry/tenantry/internal/deliver"
)

var record = flag.Bool("record", false, "rewrite the replies in examples.json")

func TestMain(m *testing.M) { apptest.Main(m) }

type operation struct {
	OperationID, Description string
	Tags                     []string
	Compatibility            bool `json:"x-compatibility"`
	Parameters               []struct{ In, Name, Description string }
}

type document struct {
	Paths, Webhooks map[string]map[string]operation
	Tags            []struct{ Name string }
	Components      struct {
		Schemas map[string]struct {
			Description string
			Enum        []string
			Meanings    []string `json:"x-enum-descriptions"`
		}
	}
}

func start(t *testing.T) (*apptest.Server, *apptest.Reply) {
	t.Parallel()
	s := apptest.Start(t, apptest.SQLite(t))
	return s, s.Anonymous.Get("/openapi.json").OK()
}

// These checks only read, so they share a server. Each server builds its document anew from the Go source.
func TestTheDocumentAndItsPages(t *testing.T) {
	s, _ := start(t)
	t.Run("everything is described", func(t *testing.T) { checkDescriptions(t, s.Anonymous.For(t)) })
	t.Run("schemas say what the server does", func(t *testing.T) { checkSchemas(s.Anonymous.For(t)) })
	t.Run("pages show every operation and link only to this server", func(t *testing.T) {
		checkPages(t, s.Anonymous.For(t))
	})
}

func checkDescriptions(t *testing.T, reader apptest.Client) {
	d := apptest.Decode[document](reader.Get("/openapi.json").OK())
	tagUsed := map[string]bool{}
	for _, tag := range d.Tags {
		tagUsed[tag.Name] = false
	}
	apptest.Equal(t, len(d.Webhooks), len(deliver.EventTypes()))
	maps.Copy(d.Paths, d.Webhooks)
	for path, operations := range d.Paths {
		for method, op := range operations {
			route := strings.ToUpper(method) + " " + path
			if !strings.HasSuffix(op.Description, ".") {
				t.Errorf("%s needs a sentence: add .Says(…) to the route", route)
			}
			if _, known := tagUsed[op.Tags[0]]; !known {
				t.Errorf("%s has the tag %q: add it to tagGroups in tags.go", route, op.Tags[0])
			}
			tagUsed[op.Tags[0]] = true
			for _, param := range op.Parameters {
				switch {
				case param.Description != "":
				case param.In == "path":
					t.Errorf("%s: add %s to pathParams in operation.go", route, param.Name)
				case param.In == "query":
					t.Errorf("%s: give the field of the parameter %s a doc comment or a doc tag", route, param.Name)
				}
			}
			camelCase := strings.HasPrefix(path, "/api/organizations") || path == "/api/users/usage"
			if op.Compatibility != (camelCase || strings.HasPrefix(path, "/v1/admin/")) {
				t.Errorf("%s: x-compatibility is %t; a new route belongs under /api/v1", route, op.Compatibility)
			}
		}
	}
	for name, used := range tagUsed {
		if !used {
			t.Errorf("no route has the tag %q: remove it from tags.go", name)
		}
	}
	for name, schema := range d.Components.Schemas {
		if schema.Description == "" {
			t.Errorf("the type %s needs a doc comment, in a file that describe in document.go reads", name)
		}
	}
	codes := d.Components.Schemas["Code"]
	for i, code := range codes.Enum {
		if codes.Meanings[i] == "" {
			t.Errorf("the constant for %s in package api needs a comment that says what it means", code)
		}
	}
}

func checkSchemas(reader apptest.Client) {
	d := reader.Get("/openapi.json").OK()
	d.At("components.schemas").Has(`{
		"Decision": {"description": "The answer to \"may they use this much more?\".", "properties": {
			"quotas": {"type": "array"}, "code": {"$ref": "#/components/schemas/Code"}}},
		"Health": {"properties": {"service": {"type": "string"}}},
		"Posture": {"properties": {"regions": {"type": ["array", "null"]}}},
		"PlanChange": {"properties": {"scheduled": {"oneOf": [{}, {"type": "null"}]}}},
		"QuotaKeyRequest": {"properties": {"entitlement": {"enum": ["sku", "app", null]}}},
		"UsageRequest": {"required": ["amounts"], "additionalProperties": false},
		"CreateOrganizationRequest": {"required": ["name", "billing_email"]}}`)
	d.At("components.schemas.UsageRequest.description").Says("Only `amounts` is required, and `resource_id` with")
	d.At("components.schemas.Code.enum").Says(`"QUOTA_EXCEEDED"`).Says(`"ERROR_CODE_UNAUTHORIZED_ORG"`)
	d.At("paths./api/v1/organizations/{organization_id}/usage/consume.post.responses.409").
		Has(`{"x-codes": ["QUOTA_EXCEEDED", "ORG_STORAGE_QUOTA_EXCEEDED"]}`)
}

func TestDescribingTheAPIChangesNoAnswer(t *testing.T) {
	s, _ := start(t)
	o := s.Org("team")
	// The schema that validates would say "expected required property" with a 422.
	for path, body := range map[string]string{
		"/api/v1/organizations":                        `{"name": "Sample"}`,
		"/api/organizations":                           `{"billingEmail": "billing@sample.example"}`,
		o.Path + "/invitations":                        `{}`,
		"/api/organizations/" + o.ID + "/users/invite": `{}`,
	} {
		if reply := o.Owner.Post(path, body); reply.Status < 400 || strings.Contains(string(reply.Body), "property") {
			t.Errorf("POST %s %s: %d %s", path, body, reply.Status, reply.Body)
		}
	}
	o.Owner.Post(o.Path+"/invitations", `{"email": "new@sample.example", "permissions": null}`).OK()
}

// An export parses its own query, which must accept the same booleans as the routes that the document validates.
func TestAnExportReadsABooleanAsItsListDoes(t *testing.T) {
	t.Parallel()
	o := apptest.Start(t, apptest.SQLite(t)).Org("team")
	charge := o.Consume(`{"amounts": {"credits": 1}}`).OK().String("charge_id")
	for _, path := range []string{o.Path + "/charges", o.Path + "/reports/charges.csv"} {
		for refunded, listed := range map[string]bool{"": true, "false": true, "true": false, "True": false, "1": false} {
			reply := o.Service.Get(path + "?refunded=" + refunded).OK()
			if strings.Contains(string(reply.Body), charge) != listed {
				t.Errorf("%s?refunded=%s: %s", path, refunded, reply.Body)
			}
		}
		o.Service.Get(path + "?refunded=yes").Is(422).Says("refunded")
	}
}

type example struct {
	Operation string          `json:"operation"`
	Summary   string          `json:"summary"`
	Query     string          `json:"query,omitempty"`
	Request   json.RawMessage `json:"request,omitempty"`
	Status    int             `json:"status"`
	Reply     json.RawMessage `json:"reply"`
}

var randomID = regexp.MustCompile(`"(reservation_id|charge_id)":\s*"([^"]+)"`)

func TestTheExamplesAreWhatTheServerAnswers(t *testing.T) {
	s, described := start(t)
	s.Platform.Post("/api/v1/organizations", `{"organization_id": "sample", "name": "Sample", "plan": "team",
		"billing_email": "billing@sample.example", "owner_user_id": "sample-user"}`).OK()
	s.Platform.Put("/api/v1/admin/organizations/sample/quotas", `{"quotas": {"credits": 1000, "assets": 50}}`).OK()
	caller := s.Platform.With(api.HeaderCorrelationID, "req_sample")

	routes, shown := map[string][2]string{}, map[string]bool{}
	for path, operations := range apptest.Decode[document](described).Paths {
		for method, op := range operations {
			routes[op.OperationID] = [2]string{strings.ToUpper(method), path}
			shown[op.OperationID] = !slices.Contains([]string{"Usage", "Credits"}, op.Tags[0])
		}
	}
	var examples []example
	text, err := os.ReadFile("examples.json")
	apptest.Must(t, err)
	apptest.Must(t, json.Unmarshal(text, &examples))

	var ids []string // pairs of an id in the file and the id that this server gave instead
	actual := func(text json.RawMessage) string { return strings.NewReplacer(ids...).Replace(string(text)) }
	reservation, charge := "", ""
	for i, e := range examples {
		route := routes[e.Operation]
		path := strings.NewReplacer("{organization_id}", "sample", "{reservation_id}", reservation,
			"{grant_id}", "welcome", "{charge_id}", charge).Replace(route[1])
		reply := caller.Do(route[0], path+e.Query, actual(e.Request)).Is(e.Status)
		if e.Operation == "reserve-quota" && e.Status == 200 {
			reservation = reply.String("reservation_id")
		}
		if e.Operation == "refund-charge" && e.Status == 200 {
			charge = reply.String("charge_id")
		}
		got := randomID.FindAllStringSubmatch(string(reply.Body), -1)
		for n, id := range randomID.FindAllStringSubmatch(string(e.Reply), len(got)) {
			ids = append(ids, id[2], got[n][2])
		}
		if shown[e.Operation] = true; *record {
			examples[i].Request, examples[i].Reply = json.RawMessage(actual(e.Request)), reply.Body
			continue
		}
		t.Run(e.Summary, func(t *testing.T) {
			var want, got any
			apptest.Must(t, json.Unmarshal([]byte(actual(e.Reply)), &want))
			apptest.Must(t, json.Unmarshal(reply.Body, &got))
			if apptest.Equal(t, got, want); t.Failed() {
				t.Log("if the server is right, run: go test ./internal/httpapi/reference -run Examples -record")
			}
		})
	}
	for id, ok := range shown {
		if !ok {
			t.Errorf("add a call of %s to examples.json, and run: go test ./internal/httpapi/reference -run Examples -record", id)
		}
	}
	if *record {
		var text bytes.Buffer
		encoder := json.NewEncoder(&text)
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		apptest.Must(t, encoder.Encode(examples))
		apptest.Must(t, os.WriteFile("examples.json", text.Bytes(), 0o600))
	}
}

var (
	link   = regexp.MustCompile(`(?:href|src)="([^"#]*)#?([^"]*)"`)
	anchor = regexp.MustCompile(` id="([^"]+)"`)
)

func checkPages(t *testing.T, reader apptest.Client) {
	pages, anchors := map[string]string{}, map[string]bool{}
	var visit func(path string)
	visit = func(path string) {
		if _, seen := pages[path]; seen {
			return
		}
		if !strings.HasPrefix(path, "/") || strings.HasPrefix(path, "//") {
			t.Fatalf("a page links to %s", path)
		}
		reply := reader.Get(path).OK()
		if pages[path] = ""; !strings.HasPrefix(reply.Header.Get("Content-Type"), "text/html") {
			return
		}
		pages[path] = string(reply.Body)
		for _, id := range anchor.FindAllStringSubmatch(pages[path], -1) {
			anchors[path+"#"+id[1]], anchors[id[1]] = true, true
		}
		for _, target := range link.FindAllStringSubmatch(pages[path], -1) {
			to := target[1]
			if to == "" {
				to = path
			}
			if visit(to); target[2] != "" && !anchors[to+"#"+target[2]] {
				t.Errorf("%s links to %s#%s, which is not there", path, to, target[2])
			}
		}
	}
	visit("/docs")
	d := apptest.Decode[document](reader.Get("/openapi.json").OK())
	maps.Copy(d.Paths, d.Webhooks)
	for _, operations := range d.Paths {
		for _, op := range operations {
			if !anchors[op.OperationID] {
				t.Errorf("no page shows %s", op.OperationID)
			}
		}
	}
	reader.Get("/docs/usage").Says("<code>QUOTA_EXCEEDED</code>").Says("Example: ")
	reader.Get("/docs/nowhere").Is(404).Says(`href="/docs/usage"`)
}
