package edge

import (
	"encoding/json"
	"net/http"
	"reflect"

	"github.com/danielgtaylor/huma/v2"

	"github.com/tenantry/tenantry/api"
)

// These are for a [Raw] route whose body has items that succeed or fail each by itself.

// Parse reads one item, and rejects it as a route with that body would. The route's Request must hold a T.
func Parse[T any](c *Context, text []byte) (item T, err error) {
	if err := checkJSON(text); err != nil {
		return item, err
	}
	var untyped any
	if err := json.Unmarshal(text, &untyped); err != nil {
		return item, rejection(http.StatusUnprocessableEntity, "", []error{err})
	}
	registry := c.router.api.OpenAPI().Components.Schemas
	var result huma.ValidateResult
	path := huma.NewPathBuffer(nil, 0)
	path.Push("item")
	huma.Validate(registry, registry.Map()[reflect.TypeFor[T]().Name()], path, huma.ModeWriteToServer, untyped, &result)
	if len(result.Errors) == 0 {
		if err = json.Unmarshal(text, &item); err == nil {
			return item, nil
		}
		result.Errors = []error{&huma.ErrorDetail{Location: "item", Message: err.Error()}}
	}
	return item, rejection(http.StatusUnprocessableEntity, "", result.Errors)
}

// Parsed says that all the items have been read: see [Permit.Parsed].
func (c *Context) Parsed() { c.permit.Parsed() }

// ItemProblem returns the body with which a route would answer an item's error.
func (c *Context) ItemProblem(err error) *api.Problem { return &c.describe(err).Problem }

// Reply answers with JSON.
func (c *Context) Reply(body any) {
	c.Response.Header()["Content-Type"] = jsonType
	encoder := json.NewEncoder(c.Response)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(body) // replies always encode, so the client has gone
}

var jsonType = []string{"application/json"}
