package console

import (
	"cmp"
	"errors"
	"fmt"
	"mime"
	"net/http"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/httpapi/edge"
	"github.com/tenantry/tenantry/internal/size"
)

// Text that a database would reject must not reach one. As at the API's edge, every way in is
// checked: the path, the query and the form.

const maxQueryValue = 1024

func (r *request) readURL() (err error) {
	switch r.req.Method {
	case http.MethodGet, http.MethodHead, http.MethodPost:
	default:
		return fault.Invalidf("Pages take GET and POST only")
	}
	for _, name := range []string{"organization", "id"} {
		if err := fault.CheckText("The address", r.req.PathValue(name), api.MaxIDLength); err != nil {
			return err
		}
	}
	query, err := url.ParseQuery(r.req.URL.RawQuery)
	if err != nil {
		return fault.Invalidf("The address is malformed")
	}
	if err := checkValues(query, maxQueryValue, fault.CheckText); err != nil {
		return err
	}
	r.query = query
	return nil
}

// readForm reads what was posted, waits for the request's turn, and checks that the form is this site's own.
func (r *request) readForm() error {
	if r.req.Method != http.MethodPost {
		return r.permit.Begin(r.req)
	}
	kind, params, _ := mime.ParseMediaType(r.req.Header.Get("Content-Type")) // a form of no known kind has no fields
	rule := edge.BodyRule{Limit: api.MaxBodyBytes}
	switch {
	case r.page.allow == nil:
		rule.Limit = edge.SmallBody
	case r.page.maxUpload > 0 && kind == "multipart/form-data":
		rule = edge.BodyRule{Limit: r.page.maxUpload + edge.SmallBody, Upload: true}
	}
	body, err := r.permit.ReadBody(r.w, r.req, rule)
	if fault.Is(err, fault.TooLarge) {
		return fault.New(fault.TooLarge, api.CodeBodyTooLarge, "A form may carry at most %s", size.Round(rule.Limit))
	}
	if err != nil {
		return err
	}
	if err := r.permit.Begin(r.req); err != nil {
		return err
	}
	defer r.permit.Parsed()
	switch kind {
	case "multipart/form-data":
		r.req.PostForm, r.upload, err = parseUpload(body, params["boundary"])
	case "application/x-www-form-urlencoded":
		r.req.PostForm, err = url.ParseQuery(string(body))
	}
	if err != nil {
		return fault.Invalidf("The form did not arrive whole")
	}
	if err := checkValues(r.req.PostForm, api.MaxBodyBytes, fault.CheckParagraph); err != nil {
		return err
	}
	return r.Router.CheckChange(r.req, r.browser, r.req.PostForm.Get("csrf_token"))
}

func checkValues(values url.Values, limit int, check func(field, value string, limit int) error) error {
	for name, list := range values {
		for _, value := range list {
			if err := cmp.Or(fault.CheckID("The name of a field", name), check(name, value, limit)); err != nil {
				return err
			}
		}
	}
	return nil
}

// pathID returns the {id} in the page's path.
func pathID[ID ~string](r *request) ID { return ID(r.req.PathValue("id")) }

// posted returns a field of the form as an id or a choice.
func posted[S ~string](r *request, name string) S { return S(r.text(name)) }

// text returns a field of the form, without the space around it.
func (r *request) text(name string) string { return strings.TrimSpace(r.verbatim(name)) }

// verbatim returns a field exactly as it was typed, as a password must be.
func (r *request) verbatim(name string) string { return r.req.PostForm.Get(name) }

func (r *request) checked(name string) bool { return r.text(name) != "" }

// list returns the words of a field, which commas, spaces or lines may separate. It is never nil.
func (r *request) list(name string) []string {
	return append([]string{}, strings.FieldsFunc(r.text(name), func(c rune) bool {
		return c == ',' || unicode.IsSpace(c)
	})...)
}

// The readers below return nil for an empty field. They record an invalid one in r.inputErr, which the
// action returns before it calls a feature.

func (r *request) invalid(name, format string, args ...any) {
	r.inputErr = cmp.Or(r.inputErr, error(fault.Field(name, format, args...)))
}

var wholeNumber = regexp.MustCompile(`^(\d+|\d{1,3}(,\d{3})+)$`)

// parseAmount reads an amount of a key: a size such as 5 GB if that counts bytes.
func parseAmount(key api.Key, text string) (int64, error) {
	if size.Counts(key) {
		// Whoever types 5 does not mean five bytes.
		if n, err := strconv.Atoi(strings.TrimSpace(text)); err == nil && n > 0 && n < 1<<20 {
			return 0, fmt.Errorf("needs a unit, such as %d GB or %[1]d MB", n)
		}
		return size.Parse(text)
	}
	n, err := strconv.ParseInt(strings.ReplaceAll(text, ",", ""), 10, 64)
	if err != nil || !wholeNumber.MatchString(text) {
		return 0, errors.New("must be a whole number, such as 250")
	}
	if n > api.MaxAmount {
		return 0, errors.New("is too large")
	}
	return n, nil
}

func (r *request) number(name string) *int64 { return r.amount(name, "") }

func (r *request) amount(name string, key api.Key) *int64 {
	if r.text(name) == "" {
		return nil
	}
	n, err := parseAmount(key, r.text(name))
	if err != nil {
		r.invalid(name, "%v", err)
	}
	return &n
}

// requiredAmount is amount for a field that must be filled in, with more than 0.
func (r *request) requiredAmount(name string, key api.Key) int64 {
	n := r.amount(name, key)
	if n == nil {
		r.invalid(name, "is required")
		return 0
	}
	if *n == 0 {
		r.invalid(name, "must be more than 0")
	}
	return *n
}

// limit reads an amount, the word unlimited, or nothing, which inherits.
func (r *request) limit(name string, key api.Key) api.Limit {
	if strings.EqualFold(r.text(name), "unlimited") {
		return api.Unlimited()
	}
	if n := r.amount(name, key); n != nil {
		return api.LimitOf(*n)
	}
	return api.Inherit()
}

// inputTime is how a datetime-local input writes a time. The console's times are UTC.
const inputTime = "2006-01-02T15:04"

func (r *request) dateTime(name string) *time.Time {
	if r.text(name) == "" {
		return nil
	}
	at, err := time.Parse(inputTime, r.text(name))
	if err != nil {
		r.invalid(name, "must be a date and time, such as 2027-01-31T09:00")
	}
	return &at
}

// person reads a member, who is named by email address or user id.
func (r *request) person(name string) api.UserID {
	m, err := r.Members.LookUp(r, r.call, r.org, r.text(name))
	switch {
	case fault.Is(err, fault.NotFound):
		r.invalid(name, "must be the email address or user ID of a member")
	case err != nil:
		r.inputErr = err
	default:
		return *m.UserID
	}
	return ""
}

// optional always sets a field of a request, so that nil clears the stored value.
func optional[T any](value *T) api.Optional[T] { return api.Optional[T]{Set: true, Value: value} }
