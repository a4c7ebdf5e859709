package console

import (
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"
)

// pathOf returns the path of a page. It escapes each segment.
func pathOf(segments ...any) string {
	var b strings.Builder
	b.WriteString(root)
	for _, segment := range segments {
		b.WriteString("/" + url.PathEscape(fmt.Sprint(segment)))
	}
	return b.String()
}

// In returns the path of one of the organization's pages.
func (r *request) In(segments ...any) string {
	return pathOf(append([]any{"o", r.org}, segments...)...)
}

// Query returns a parameter of the page's URL.
func (r *request) Query(name string) string { return strings.TrimSpace(r.query.Get(name)) }

// withQuery adds parameters, given as names and values, to a path. It leaves out the empty ones.
func withQuery(path string, pairs ...any) string { return buildURL(path, nil, pairs...) }

// Here returns the page's URL with some parameters changed. An empty value removes one.
func (r *request) Here(pairs ...any) string {
	return buildURL(r.req.URL.EscapedPath(), r.query, pairs...)
}

func buildURL(path string, base url.Values, pairs ...any) string {
	query := url.Values{}
	maps.Copy(query, base)
	for pair := range slices.Chunk(pairs, 2) {
		query.Set(fmt.Sprint(pair[0]), fmt.Sprint(pair[1]))
	}
	maps.DeleteFunc(query, func(_ string, values []string) bool { return values[0] == "" })
	return strings.TrimSuffix(path+"?"+query.Encode(), "?")
}
