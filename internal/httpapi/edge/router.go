// Package edge applies the API's conventions once, for every route: correlation ids,
// authentication, input limits, idempotency keys and the error body.
// A route family only names its routes and calls a feature.
package edge

import (
	"context"
	"log/slog"
	"net/http"
	"net/netip"
	"net/url"
	"reflect"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"
	"go.opentelemetry.io/otel/trace"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/signin"
	"github.com/tenantry/tenantry/internal/store"
)

// Options are what a Router needs.
type Options struct {
	Store   *store.Store
	Keys    *signin.Keys
	People  *signin.People
	Version string
	Log     *slog.Logger
	// TrustedProxies are the peers whose X-Forwarded-For is believed.
	TrustedProxies []netip.Prefix
	// Tracer, if set, gets a span for each request.
	Tracer trace.Tracer
	// Observe is told of each finished request. The route is its method and pattern.
	Observe func(route string, status int, took time.Duration)
}

// Router serves the API.
type Router struct {
	Options
	mux *http.ServeMux
	api huma.API
	// origins refuses a change that a browser makes on behalf of another site.
	origins *http.CrossOriginProtection
	limiter *limiter
	// registering is the route whose handler huma is about to hand to the mux.
	registering Route
	// operations are the routes so far.
	operations []Operation
}

// Route describes one operation.
type Route struct {
	Method, Path string
	// Name is a verb and its object, "create organization". It makes the operation's id and
	// summary, and names it in logs and errors.
	Name string
	Tag  string
	Doc  string
	// ConflictCodes are those with which it can answer 409.
	ConflictCodes []api.Code
	// OtherReplies describes, by status, the replies that are neither a 200 nor a problem.
	OtherReplies map[int]string
	// Query, Request and Reply, on a [Raw] route, are values of the types of its query and of its JSON bodies.
	Query, Request, Reply any
	// OtherType, on a [Raw] route, is a second content type that it can answer with.
	OtherType string
	// Public routes take no credential.
	Public bool
	// Unmetered routes are public, read no input, count against no rate limit, and must bound their own work.
	Unmetered bool
	// EndsAccess routes work past the daily write limit, as deletions do, and must bound their own use.
	EndsAccess bool
	// Tenant routes have no organization in their path, and take it from a header or the caller.
	Tenant bool
	// MaxBody, if set, lifts the limit on the body, which is then a file that an organization's admin uploads.
	MaxBody int64
	// HasItems routes check the text of each item, with [Parse], and not of the body as a whole.
	HasItems bool
	// DryRunInQuery routes take dry_run as a query parameter. Any other change refuses it there.
	DryRunInQuery bool
	// SecretBody keeps the body out of idempotency records, whose hash could be guessed at.
	SecretBody bool
	// DeferKeyCheck has a backend key confirmed in the transaction that the route needs anyway. It must not
	// succeed without one that authorizes the call.
	DeferKeyCheck bool
	// ForwardAuth routes are called by a proxy about a request to the product. The query, the body and
	// X-User-Id are those of that request, and are ignored.
	ForwardAuth bool
	// fastPath, if set, may answer a request before huma sees it.
	fastPath func(*Context) (answered bool, err error)
}

// Context is one request, as a handler sees it.
type Context struct {
	context.Context
	Call access.Call
	// Organization is set on a route with {organization_id} in its path, and on a Tenant route.
	Organization api.OrganizationID
	Request      *http.Request
	// Response is for headers, and for a [Raw] route's whole reply.
	Response http.ResponseWriter
	// RawBody is the request's body, within its limit.
	RawBody []byte

	router *Router
	route  *Route
	permit Permit
	// loggedStatus is that of the last failure that was logged.
	loggedStatus int
}

// Param returns a parameter of the request's path.
func Param[ID ~string](c *Context, name string) ID { return ID(c.Request.PathValue(name)) }

// None is the input of a route that has no body and no query.
type None struct{}

// Body is the input of a route with a JSON body. For a query, use a struct with query tags.
type Body[T any] struct{ Body T }

// OptionalBody is the input of a route whose body may be left out.
type OptionalBody[T any] struct{ Body *T }

// Value returns the body, or its zero value.
func (b *OptionalBody[T]) Value() T {
	if b.Body == nil {
		return *new(T)
	}
	return *b.Body
}

// NewRouter returns a router with no routes.
func NewRouter(options Options) *Router {
	r := &Router{
		Options: options, mux: http.NewServeMux(), limiter: newLimiter(options.Store.Bounds), origins: sameOrigin(options.People.PublicURL),
	}
	r.api = humago.New(registrar{r}, r.humaConfig())
	return r
}

// registrar puts the conventions around each handler that huma registers.
type registrar struct{ router *Router }

func (r registrar) ServeHTTP(w http.ResponseWriter, req *http.Request) { r.router.ServeHTTP(w, req) }

func (r registrar) HandleFunc(_ string, handler func(http.ResponseWriter, *http.Request)) {
	r.router.mount(r.router.registering, func(c *Context) error {
		if c.route.fastPath != nil {
			if answered, err := c.route.fastPath(c); answered {
				return err
			}
		}
		handler(c.Response, c.forHuma())
		return nil
	})
}

// Handle adds a route whose input is validated against its schema, and whose reply is JSON.
func Handle[In, Out any](r *Router, route Route, fn func(*Context, *In) (Out, error)) {
	type output struct{ Body Out }
	r.registering = route
	op := r.operation(route, reflect.TypeFor[In](), reflect.TypeFor[Out]())
	huma.Register(r.api, op, func(ctx context.Context, in *In) (*output, error) {
		c := ctx.Value(contextKey{}).(*Context)
		out, err := confirmed(c, func() (Out, error) { return fn(c, in) })
		if err != nil {
			return nil, c.problem(err)
		}
		return &output{out}, nil
	})
}

// Raw adds a route that reads its own input and writes its own reply, of the given content type, or "" if it only redirects.
// An error that it returns before writing anything is answered like any other.
func Raw(r *Router, route Route, contentType string, fn func(*Context) error) {
	op, content := r.operation(route, reflect.TypeOf(route.Query), nil), map[string]*huma.MediaType{}
	for _, name := range []string{contentType, route.OtherType} {
		if name != "" {
			content[name] = &huma.MediaType{}
		}
	}
	if route.Reply != nil {
		content[contentType].Schema = r.Schemas().Schema(reflect.TypeOf(route.Reply), true, "")
	}
	if route.Request != nil {
		schema := r.Schemas().Schema(reflect.TypeOf(route.Request), true, "")
		op.RequestBody = &huma.RequestBody{
			Required: true, Content: map[string]*huma.MediaType{"application/json": {Schema: schema}},
		}
	}
	op.Responses = map[string]*huma.Response{"200": {Content: content}}
	r.api.OpenAPI().AddOperation(&op)
	r.mount(route, fn)
}

// Mount serves a pattern with a handler that is not part of the API, such as the console. It gets
// a correlation id, and no other convention.
func (r *Router) Mount(pattern string, handler http.Handler) {
	r.mux.HandleFunc(pattern, func(w http.ResponseWriter, req *http.Request) {
		req.Header.Set(api.HeaderCorrelationID, correlate(w, req))
		handler.ServeHTTP(w, req)
	})
}

// ServeHTTP answers a request that matches no route with a problem, like any other error.
func (r *Router) ServeHTTP(w http.ResponseWriter, req *http.Request) {
	keepEscapedSlashes(req.URL)
	r.mux.ServeHTTP(&recorder{ResponseWriter: w, request: req}, req)
}

// keepEscapedSlashes escapes a path afresh, segment by segment. If a client leaves a character such as | as it is,
// net/url forgets all the path's escapes, and the %2F in an id would then name another route or another user.
func keepEscapedSlashes(target *url.URL) {
	if target.RawPath == "" {
		return
	}
	segments := strings.Split(target.RawPath, "/")
	for i, segment := range segments {
		text, _ := url.PathUnescape(segment) // the server has parsed the path already
		if text != "." && text != ".." {
			segments[i] = url.PathEscape(text)
		}
	}
	target.RawPath = strings.Join(segments, "/")
}

// unrouted replaces the plain text with which the mux answers a 404 or 405.
func unrouted(w http.ResponseWriter, req *http.Request, status int) {
	e := fault.New(fault.NotFound, api.CodeNotFound, "There is no such route; /openapi.json lists them")
	if status == http.StatusMethodNotAllowed {
		e.Code, e.Message = api.CodeMethodNotAllowed, "This route takes "+w.Header().Get("Allow")
	}
	writeProblem(w, newProblem(status, e, correlate(w, req)))
}
