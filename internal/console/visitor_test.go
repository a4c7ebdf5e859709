package console_test

import (
	"bytes"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"slices"
	"strings"
	"sync"
	"testing"

	"golang.org/x/net/html"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/apptest"
)

func TestMain(m *testing.M) { apptest.Main(m) }

// labs is the organization in the sample data.
const labs = "/console/o/sample-labs"

const password = "a password for tests"

// visitor is a browser without scripts: it keeps cookies, follows redirects and submits forms as they are drawn.
type visitor struct {
	t      *testing.T
	s      *apptest.Server
	client *http.Client
}

func stranger(t *testing.T, s *apptest.Server) visitor {
	jar, err := cookiejar.New(nil)
	apptest.Must(t, err)
	client := &http.Client{Jar: jar, Transport: &http.Transport{}}
	t.Cleanup(client.CloseIdleConnections)
	return visitor{t, s, client}
}

func signInLink(t *testing.T, s *apptest.Server, id api.UserID) string {
	link, err := s.App.People.SignInLink(t.Context(), access.SystemCall("test"), id)
	apptest.Must(t, err)
	return link
}

func adminLink(t *testing.T, s *apptest.Server) string {
	link, err := s.App.People.AdminLink(t.Context(), access.SystemCall("test"))
	apptest.Must(t, err)
	return link
}

func signedIn(t *testing.T, s *apptest.Server, id api.UserID) visitor {
	return stranger(t, s).redeem(signInLink(t, s, id))
}

func platformAdmin(t *testing.T, s *apptest.Server, email string) visitor {
	return stranger(t, s).redeem(adminLink(t, s), "email", email, "password", password)
}

// redeem signs in by a link. It does not load the start page, which refusesTheWrongRole does for every role.
func (v visitor) redeem(link string, fields ...string) visitor {
	v.t.Helper()
	p := v.withoutRedirects().get(link).submit("redeem", fields...).is(http.StatusSeeOther)
	apptest.Equal(v.t, p.header.Get("Location"), "/console/")
	return v
}

func (v visitor) withoutRedirects() visitor {
	client := *v.client
	client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	v.client = &client
	return v
}

// shown is a page that a visitor has been answered with.
type shown struct {
	visitor
	url    *url.URL
	status int
	header http.Header
	source string
	// root parses the page when it is first needed. Many checks need only the status.
	root func() *html.Node
}

func (v visitor) do(method, target, body string, header ...string) shown {
	v.t.Helper()
	if strings.HasPrefix(target, "/") {
		target = v.s.URL + target
	}
	req, err := http.NewRequestWithContext(v.t.Context(), method, target, strings.NewReader(body))
	apptest.Must(v.t, err)
	req.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	for pair := range slices.Chunk(header, 2) {
		req.Header.Set(pair[0], pair[1])
	}
	res, err := v.client.Do(req)
	apptest.Must(v.t, err)
	defer res.Body.Close()
	source, err := io.ReadAll(res.Body)
	apptest.Must(v.t, err)
	root := sync.OnceValue(func() *html.Node {
		parsed, err := html.Parse(bytes.NewReader(source))
		apptest.Must(v.t, err)
		return parsed
	})
	return shown{v, res.Request.URL, res.StatusCode, res.Header, string(source), root}
}

func (v visitor) get(target string) shown {
	v.t.Helper()
	return v.do(http.MethodGet, target, "")
}

func elements(root *html.Node, names ...string) (found []*html.Node) {
	for n := range root.Descendants() {
		if n.Type == html.ElementNode && slices.Contains(names, n.Data) {
			found = append(found, n)
		}
	}
	return found
}

func attribute(n *html.Node, name string) (value string, present bool) {
	for _, a := range n.Attr {
		if a.Key == name {
			return a.Val, true
		}
	}
	return "", false
}

func rawText(root *html.Node) string {
	var text strings.Builder
	for n := range root.Descendants() {
		if n.Type == html.TextNode {
			text.WriteString(n.Data)
		}
	}
	return text.String()
}

func textOf(root *html.Node) string { return strings.Join(strings.Fields(rawText(root)), " ") }

// valuesOf returns what a form would post untouched, and the names of all that can be filled in.
func valuesOf(form *html.Node) (values url.Values, names []string) {
	values = url.Values{}
	for _, control := range elements(form, "input", "select", "textarea", "button") {
		name, _ := attribute(control, "name")
		value, _ := attribute(control, "value")
		kind, _ := attribute(control, "type")
		if _, disabled := attribute(control, "disabled"); disabled || name == "" {
			continue
		}
		names = append(names, name)
		for i, option := range elements(control, "option") {
			if _, selected := attribute(option, "selected"); selected || i == 0 {
				value, _ = attribute(option, "value")
			}
		}
		if _, checked := attribute(control, "checked"); kind != "checkbox" {
			values.Add(name, value+rawTextOfArea(control))
		} else if checked {
			values.Add(name, "on")
		}
	}
	return values, names
}

func rawTextOfArea(control *html.Node) string {
	if control.Data != "textarea" {
		return ""
	}
	return rawText(control)
}

// form returns the first form of an action, "do" or "do target", with some fields filled in.
func (p shown) form(do string, fields ...string) (action string, values url.Values) {
	p.t.Helper()
	do, target, _ := strings.Cut(do, " ")
	for _, form := range elements(p.root(), "form") {
		values, names := valuesOf(form)
		if values.Get("do") != do || (target != "" && values.Get("target") != target) {
			continue
		}
		for pair := range slices.Chunk(fields, 2) {
			if !slices.Contains(names, pair[0]) {
				p.t.Fatalf("the form %s at %s has no field %s, only %v", do, p.url, pair[0], names)
			}
			values.Set(pair[0], pair[1])
		}
		action, _ = attribute(form, "action")
		return action, values
	}
	p.t.Fatalf("%s has no form %s: %s", p.url, do, textOf(p.root()))
	return "", nil
}

func (p shown) submit(do string, fields ...string) shown {
	p.t.Helper()
	action, values := p.form(do, fields...)
	return p.do(http.MethodPost, action, values.Encode())
}

// follow opens the first link whose text has some words.
func (p shown) follow(words string) shown {
	p.t.Helper()
	for _, a := range elements(p.root(), "a") {
		if href, _ := attribute(a, "href"); strings.Contains(textOf(a), words) {
			return p.get(href)
		}
	}
	p.t.Fatalf("%s has no link %q: %s", p.url, words, textOf(p.root()))
	return p
}

func (p shown) is(status int) shown {
	p.t.Helper()
	if p.status != status {
		p.t.Fatalf("%s answered %d, want %d: %s", p.url, p.status, status, textOf(p.root()))
	}
	return p
}

func (p shown) says(phrases ...string) shown {
	p.t.Helper()
	text := textOf(p.root())
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			p.t.Fatalf("%s does not say %q: %s", p.url, phrase, text)
		}
	}
	return p
}

func (p shown) omits(phrases ...string) shown {
	p.t.Helper()
	text := textOf(p.root())
	for _, phrase := range phrases {
		if strings.Contains(text, phrase) {
			p.t.Errorf("%s says %q", p.url, phrase)
		}
	}
	return p
}

// secret returns what the page offers to copy.
func (p shown) secret() string {
	p.t.Helper()
	for _, div := range elements(p.root(), "div") {
		if class, _ := attribute(div, "class"); class == "secret" {
			return rawText(div.FirstChild)
		}
	}
	p.t.Fatalf("%s shows no secret: %s", p.url, textOf(p.root()))
	return ""
}
