package edge

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/store"
)

const (
	// SmallBody is the most that a body may be without drawing on the budget. Callers who have no
	// credential get no more, so they cannot use the budget up.
	SmallBody = 16 << 10
	// parsedBytes is how much of the larger bodies may be parsed at once, which multiplies their size.
	parsedBytes = api.MaxBodyBytes
	// maxHandling is how long a body still counts against that once it is parsed. After that its request is taken
	// to be waiting for something else, such as a lock or its client. Parsing itself is not timed that closely, or
	// a busy machine would parse many bodies at once.
	maxHandling = 2 * time.Second
	// maxParsing covers a handler that never calls [Permit.Parsed].
	maxParsing = 30 * time.Second
)

// BodyRule says what body a request may have.
type BodyRule struct {
	Limit int64
	// Upload marks a file, which is not parsed whole.
	Upload bool
	// Authorize, if set, is asked before more than SmallBody is read.
	Authorize func() error
}

// ReadBody reads a request's body within the server's budget for those.
func (p *Permit) ReadBody(w http.ResponseWriter, req *http.Request, rule BodyRule) (body []byte, err error) {
	switch length := req.ContentLength; {
	case length == 0:
		return nil, nil
	case length > rule.Limit:
		err = &http.MaxBytesError{}
	case length > 0 && length <= SmallBody:
		body = make([]byte, length)
		_, err = io.ReadFull(req.Body, body)
	default:
		body, err = p.readLargeBody(http.MaxBytesReader(w, req.Body, rule.Limit), length, rule)
	}
	_, refused := errors.AsType[*fault.Error](err)
	switch _, tooLarge := errors.AsType[*http.MaxBytesError](err); {
	case tooLarge:
		return nil, fault.New(fault.TooLarge, api.CodeBodyTooLarge, "The body may be at most %s (%d bytes)",
			binarySize(rule.Limit), rule.Limit)
	case refused:
		return nil, err
	case err != nil:
		return nil, fault.Invalidf("The body did not arrive whole, or in time")
	}
	if !rule.Upload {
		p.parsed = int64(len(body))
	}
	return body, nil
}

// readLargeBody reads a body that is large, or whose length is -1 for unknown.
func (p *Permit) readLargeBody(body io.Reader, length int64, rule BodyRule) (start []byte, err error) {
	if length < 0 {
		length = rule.Limit
		start, err = io.ReadAll(io.LimitReader(body, SmallBody+1))
		if err != nil || len(start) <= SmallBody {
			return start, err
		}
	}
	if rule.Authorize != nil {
		if err := rule.Authorize(); err != nil {
			return nil, err
		}
	}
	holder := p.caller
	if p.operator && p.organization != "" {
		holder = "backend for " + string(p.organization) // it relays many tenants, each with a share
	}
	release, err := p.router.limiter.bodies.Take(holder, length)
	if err != nil {
		return nil, err
	}
	p.releases = append(p.releases, release)
	whole := bytes.NewBuffer(append(make([]byte, 0, length+bytes.MinRead), start...))
	_, err = whole.ReadFrom(body)
	return whole.Bytes(), err
}

func (p *Permit) awaitParser(req *http.Request) error {
	if p.parsed <= SmallBody || req.Method == http.MethodGet || req.Method == http.MethodHead {
		return nil
	}
	parses, weight := p.router.limiter.parses, min(p.parsed, parsedBytes)
	if err := parses.Acquire(req.Context(), weight); err != nil {
		return errClientGone
	}
	release := sync.OnceFunc(func() { parses.Release(weight) })
	timer := time.AfterFunc(maxParsing, release)
	p.parsing, p.releases = timer, append(p.releases, release, func() { timer.Stop() })
	return nil
}

// Parsed says that the request's body has been parsed or refused, so that other large bodies wait only briefly for it.
func (p *Permit) Parsed() {
	if p.parsing != nil {
		p.parsing.Reset(maxHandling)
		p.parsing = nil
	}
}

func binarySize(n int64) string {
	if n < 1<<20 {
		return fmt.Sprintf("%d KiB", n>>10)
	}
	return fmt.Sprintf("%d MiB", n>>20)
}

func (c *Context) readBody() (err error) {
	req := c.Request
	if req.ContentLength != 0 && strings.HasPrefix(strings.ToLower(req.Header.Get("Content-Type")), "multipart/") {
		return fault.Invalidf("Send the content itself as the body, not a form: with curl, --data-binary @FILE")
	}
	rule := BodyRule{
		Limit: cmp.Or(c.route.MaxBody, api.MaxBodyBytes), Upload: c.route.MaxBody != 0, Authorize: c.authorizeLargeBody,
	}
	if c.route.Public {
		rule.Limit = SmallBody
	}
	c.RawBody, err = c.permit.ReadBody(c.Response, req, rule)
	if err != nil || rule.Upload || c.route.HasItems {
		return err
	}
	return checkJSON(c.RawBody)
}

// authorizeLargeBody refuses a caller whom the route's feature is sure to refuse. That still decides for the rest.
func (c *Context) authorizeLargeBody() error {
	if c.Call.Unconfirmed != 0 {
		if err := c.authenticate(false); err != nil {
			return err
		}
	}
	if strings.HasPrefix(c.route.Path, "/api/v1/admin/") && !c.Call.Backend() {
		return access.Platform(access.Actor{Caller: c.Call.Caller})
	}
	if c.Organization == "" {
		return nil
	}
	gate := store.Gate{Allow: access.Member, AfterDeletion: true}
	if c.route.MaxBody != 0 {
		gate = store.Gate{Allow: access.Admin}
	}
	_, err := store.Read(c, c.router.Store, c.Call, c.Organization, gate, func(*store.Tx) (any, error) { return nil, nil })
	return err
}
