package console

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/fault"
)

// Lists are filtered and paged by the parameters of the page's URL.

const pageSize = 25

// paging returns the part of a list that the URL asks for.
func (r *request) paging() api.Paging { return r.pagingBy(pageSize) }

func (r *request) pagingBy(limit int) api.Paging {
	n, _ := strconv.ParseInt(r.Query("page"), 10, 24) // anything else is the first page
	return api.Paging{Limit: limit, Offset: int(max(n, 1)-1) * limit}
}

// unpaged is for lists that a feature holds in memory anyway, and for short ones.
var unpaged = api.Paging{Limit: math.MaxInt32}

// pager leads through a list.
type pager struct{ Name, Summary, Previous, Next, PreviousLabel, NextLabel string }

// Named tells a pager from another on the same page.
func (p pager) Named(name string) pager {
	p.Name = name
	return p
}

// Pager leads through a list that is paged by offset.
func (r *request) Pager(page api.Page) (p pager) {
	if page.Total <= page.Limit && page.Offset == 0 {
		return p
	}
	n, last := page.Offset/page.Limit+1, max((page.Total+page.Limit-1)/page.Limit, 1)
	p = pager{PreviousLabel: "Previous", NextLabel: "Next", Summary: "Past the end of the list"}
	if page.Offset < page.Total {
		p.Summary = fmt.Sprintf("%s–%s of %s", count(page.Offset+1),
			count(min(page.Offset+page.Limit, page.Total)), count(page.Total))
	}
	if n > 1 {
		p.Previous = r.Here("page", min(n-1, last), "edit", "")
	}
	if n < last {
		p.Next = r.Here("page", n+1, "edit", "")
	}
	return p
}

// CursorPager leads through a log that is paged by cursor.
func (r *request) CursorPager(next *string) pager {
	p := pager{PreviousLabel: "Newest", NextLabel: "Older"}
	if r.Query("cursor") != "" {
		p.Previous = r.Here("cursor", "")
	}
	if next != nil {
		p.Next = r.Here("cursor", *next)
	}
	return p
}

func (r *request) cursor() api.CursorPaging {
	return api.CursorPaging{Limit: pageSize, Cursor: r.Query("cursor")}
}

// pageOf returns one page of a list that is held in memory.
func pageOf[T any](all []T, paging api.Paging) ([]T, api.Page) {
	start := min(paging.Offset, len(all))
	return all[start:min(start+paging.Limit, len(all))], paging.Of(len(all))
}

// days reads the URL's first and last day, in UTC, and returns when the one starts and the other ends.
func (r *request) days() (since, until time.Time, err error) {
	for name, into := range map[string]*time.Time{"since": &since, "until": &until} {
		if r.Query(name) == "" {
			continue
		}
		if *into, err = time.Parse(time.DateOnly, r.Query(name)); err != nil {
			return since, until, fault.Field(name, "must be a date such as 2027-01-31")
		}
	}
	if !until.IsZero() {
		until = until.AddDate(0, 0, 1)
	}
	return since, until, nil
}

// Filtered reports whether the URL narrows the page's list.
func (r *request) Filtered() bool {
	for name := range r.query {
		if name != "page" && name != "cursor" && r.Query(name) != "" {
			return true
		}
	}
	return false
}

// matches reports whether one of some texts holds what is being searched for.
func (r *request) matches(texts ...string) bool {
	sought := strings.ToLower(r.Query("q"))
	return slices.ContainsFunc(texts, func(text string) bool { return strings.Contains(strings.ToLower(text), sought) })
}
