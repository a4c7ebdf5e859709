package edge

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"net/http"
	"net/url"
	"unicode/utf8"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/fault"
)

// Text that a database would reject must not reach one, where it would fail a whole batch. So
// every way in is checked here: the path, the query and the body.

const maxQueryValue = 1024

func checkQuery(target *url.URL) error {
	if target.RawQuery == "" {
		return nil
	}
	query, err := url.ParseQuery(target.RawQuery)
	if err != nil {
		return fault.Invalidf("The query is malformed: %v", err)
	}
	for name, values := range query {
		for _, value := range values {
			if err := cmp.Or(fault.CheckID("a query parameter", name), fault.CheckText(name, value, maxQueryValue)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *Context) readBody() (err error) {
	req, limit := c.Request, cmp.Or(c.route.MaxBody, api.MaxBodyBytes)
	switch {
	case req.ContentLength == 0:
		return nil
	case req.ContentLength > limit:
		err = &http.MaxBytesError{}
	case req.ContentLength > 0 && req.ContentLength <= bytes.MinRead*8:
		c.RawBody = make([]byte, req.ContentLength)
		_, err = io.ReadFull(req.Body, c.RawBody)
	default: // memory is spent as bytes arrive, not on the word of a header
		c.RawBody, err = io.ReadAll(http.MaxBytesReader(c.Response, req.Body, limit))
	}
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return fault.New(fault.TooLarge, api.CodeBodyTooLarge, "The body may be at most %d MiB (%d bytes)", limit>>20, limit)
	}
	if err != nil {
		return fault.Invalidf("The body did not arrive whole, or in time")
	}
	if c.route.MaxBody != 0 {
		return nil
	}
	return checkJSON(c.RawBody)
}

// checkJSON refuses, before any parser sees it, JSON that is too deep or is not storable text.
func checkJSON(body []byte) error {
	if !utf8.Valid(body) {
		return fault.Invalidf("The body must be JSON in UTF-8")
	}
	depth, quoted := 0, false
	for i := 0; i < len(body); i++ {
		switch b := body[i]; {
		case b == '"':
			quoted = !quoted
		case quoted && b == '\\':
			if i++; bytes.HasPrefix(body[min(i, len(body)):], []byte("u0000")) {
				return fault.Field("body", "must not contain NUL characters")
			}
		case quoted:
		case b == '{' || b == '[':
			if depth++; depth > api.MaxJSONDepth {
				return fault.Field("body", "may nest JSON to a depth of at most %d", api.MaxJSONDepth)
			}
		case b == '}' || b == ']':
			depth--
		}
	}
	return nil
}
