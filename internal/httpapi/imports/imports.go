// Package imports has the routes that add members from a file.
package imports

import (
	"net/url"
	"reflect"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/httpapi/edge"
	"github.com/tenantry/tenantry/internal/memberimport"
	"github.com/tenantry/tenantry/internal/suggest"
)

// upload is the input of the route that takes a file.
type upload struct {
	api.ImportOptions
	RawBody []byte `contentType:"text/csv"`
}

// Register adds the routes.
func Register(r *edge.Router, s *memberimport.Imports) {
	f := edge.Family{Prefix: edge.OrganizationPath + "/imports", Tag: "Imports"}
	start := f.Post("", "import members").
		Says("The body is a CSV file of up to 32 MiB, with the columns user_id, email, role and name, " +
			"or the export of a directory or mailing tool. Its rows are added in the background.").
		Conflicts(api.CodeBoundReached)
	start.MaxBody, start.DryRunInQuery = api.MaxImportBytes, true
	edge.Handle(r, start, func(c *edge.Context, in *upload) (api.Import, error) {
		if err := checkOptions(c.Request.URL.Query()); err != nil {
			return api.Import{}, err
		}
		return s.Start(c, c.Call, c.Organization, c.RawBody, in.ImportOptions)
	})
	edge.Handle(r, f.Get("", "list imports").
		Says("Lists the organization's imports, newest first."),
		edge.WithQuery(s.List))
	edge.Handle(r, f.Get("/{import_id}", "get import").
		Says("Returns an import with its progress. Poll it until its status is `completed`, `failed` or "+
			"`canceled`."),
		edge.Item("import_id", s.Get))
	edge.Handle(r, f.Get("/{import_id}/rows", "list import rows").
		Says("Lists an import's rows with the result of each, in the order of the file."),
		func(c *edge.Context, q *api.ImportRowQuery) (api.ImportRowList, error) {
			return s.Rows(c, c.Call, c.Organization, edge.Param[api.ImportID](c, "import_id"), *q)
		})
	edge.Handle(r, f.Post("/{import_id}/cancel", "cancel import").
		Says("Stops an import, and undoes nothing. One that has ended is returned as it is."),
		edge.Item("import_id", s.Cancel))
}

// checkOptions keeps a typo such as ?dryrun=true, or ?dry_run alone, from starting a real import.
func checkOptions(query url.Values) error {
	var known []string
	for field := range reflect.TypeFor[api.ImportOptions]().Fields() {
		name := field.Tag.Get("query")
		if field.Type.Kind() == reflect.Bool && query.Has(name) && query.Get(name) == "" {
			return fault.Field(name, "must be true or false")
		}
		known = append(known, name)
		query.Del(name)
	}
	for name := range query {
		return fault.Field(name, "is not an option of an import%s", suggest.Hint(name, known))
	}
	return nil
}
