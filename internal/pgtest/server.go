package pgtest

import (
	"context"
	"crypto/rand"
	"errors"
	"net/url"
	"path"
	"strings"
	"sync"

	"github.com/jackc/pgx/v5"
)

// Server hands out databases, owned by a role that does not bypass row-level security.
type Server struct {
	admin          url.URL
	role, password string

	mu   sync.Mutex
	made []string
}

// NewServer makes that role on the server at a URL, whose own role may create roles and databases.
func NewServer(adminURL string) (*Server, error) {
	admin, err := url.Parse(adminURL)
	if err != nil {
		return nil, errors.New("the PostgreSQL URL is not valid")
	}
	s := &Server{admin: *admin, role: newName(), password: rand.Text()}
	return s, Exec(adminURL,
		"CREATE ROLE "+s.role+" LOGIN NOSUPERUSER NOBYPASSRLS PASSWORD '"+s.password+"' ROLE CURRENT_USER")
}

func newName() string { return "tenantry_test_" + strings.ToLower(rand.Text()[:12]) }

// Database creates a database. It returns its URL, and a function that drops it. template is "" for an empty one,
// or else the URL of an earlier one to copy, to which nobody may be connected.
func (s *Server) Database(template string) (string, func() error, error) {
	name := newName()
	create := "CREATE DATABASE " + name + " OWNER " + s.role
	if template != "" {
		source, err := url.Parse(template)
		if err != nil {
			return "", nil, err
		}
		create += " TEMPLATE " + path.Base(source.Path)
	}
	if err := Exec(s.admin.String(), create); err != nil {
		return "", nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.made = append(s.made, name)
	location := s.admin
	location.User, location.Path = url.UserPassword(s.role, s.password), "/"+name
	return location.String(), func() error { return s.drop(name) }, nil
}

func (s *Server) drop(name string) error {
	return Exec(s.admin.String(), "DROP DATABASE IF EXISTS "+name+" WITH (FORCE)")
}

// Close drops the databases and the role.
func (s *Server) Close() error {
	var errs []error
	for _, name := range s.made {
		errs = append(errs, s.drop(name))
	}
	return errors.Join(append(errs, Exec(s.admin.String(), "DROP ROLE "+s.role))...)
}

// Exec runs SQL on a connection of its own.
func Exec(url, sql string) error {
	ctx := context.Background()
	conn, err := pgx.Connect(ctx, url)
	if err != nil {
		return err
	}
	_, err = conn.Exec(ctx, sql)
	return errors.Join(err, conn.Close(ctx))
}
