package privacy_test

import (
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/app"
	"github.com/tenantry/tenantry/internal/apptest"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/secret"
)

func TestMain(m *testing.M) { apptest.Main(m) }

const (
	users    = "/api/v1/users/"
	password = "a sample password"
)

// each runs a test on each database, against a server whose mail stays queued.
func each(t *testing.T, test func(*testing.T, *apptest.Server), flags ...string) {
	apptest.EachStore(t, func(t *testing.T, store apptest.Store) {
		test(t, apptest.Start(t, withMailQueued(t, store), append(flags, "--trusted-proxies", "127.0.0.1")...))
	})
}

// withMailQueued puts a file where the server would make its folder for mail.
func withMailQueued(t *testing.T, store apptest.Store) apptest.Store {
	apptest.Must(t, os.WriteFile(filepath.Join(store.Folder, "mail"), nil, 0o600))
	return store
}

// columnQueries list the columns of every table, by database.
var columnQueries = map[string]string{
	"sqlite": `SELECT t.name, c.name FROM sqlite_schema t, pragma_table_info(t.name) c WHERE t.type = 'table'`,
	"postgres": `SELECT t.relname::text, c.attname::text FROM pg_class t JOIN pg_attribute c ON c.attrelid = t.oid
		WHERE t.relnamespace = 'organization'::regnamespace AND t.relkind = 'r' AND c.attnum > 0 AND NOT c.attisdropped`,
}

// contents returns every value of every table in lower case, with mail decrypted, by table and column.
func contents(t *testing.T, s *apptest.Server) map[string]string {
	t.Helper()
	database := databaseOf(t, s)
	found := map[string]string{}
	apptest.Must(t, database.Read(t.Context(), db.AllOrganizations(), func(tx *db.Tx) error {
		tables := map[string][]string{}
		err := tx.Each(func(row db.Row) error {
			var table, column string
			err := row.Scan(&table, &column)
			tables[table] = append(tables[table], column)
			return err
		}, columnQueries[database.Name()])
		if err != nil {
			return err
		}
		for table, columns := range tables {
			tx.Ask(func(row db.Row) error {
				values := make([]any, len(columns))
				for i := range values {
					values[i] = new(any)
				}
				err := row.Scan(values...)
				for i, column := range columns {
					found[table+"."+column] += strings.ToLower(textOf(t, table+"."+column, *values[i].(*any))) + "\n"
				}
				return err
			}, `SELECT "`+strings.Join(columns, `", "`)+`" FROM `+table)
		}
		return tx.Await()
	}))
	return found
}

// databaseOf returns a server's database, or a connection to it if the server is in another process.
func databaseOf(t *testing.T, s *apptest.Server) *db.DB {
	t.Helper()
	if s.App != nil {
		return s.App.Store.DB
	}
	database, err := db.Open(t.Context(), db.Config{
		URL: s.Store.URL, Folder: s.Store.Folder, Timeout: time.Minute, Log: slog.New(slog.DiscardHandler),
	})
	apptest.Must(t, err)
	t.Cleanup(func() { apptest.Must(t, database.Close()) })
	return database
}

func textOf(t *testing.T, column string, value any) string {
	raw, isBytes := value.([]byte)
	switch {
	case column == "mail.sealed":
		box, err := secret.NewBox(apptest.SecretKey)
		apptest.Must(t, err)
		mail, err := journal.OpenMail(box, raw)
		apptest.Must(t, err)
		return fmt.Sprint(mail)
	case isBytes:
		return string(raw)
	}
	return fmt.Sprint(value)
}

// holding returns the columns that hold any of some texts.
func holding(t *testing.T, s *apptest.Server, texts ...string) (columns []string) {
	t.Helper()
	for column, content := range contents(t, s) {
		if slices.ContainsFunc(texts, func(text string) bool { return strings.Contains(content, strings.ToLower(text)) }) {
			columns = append(columns, column)
		}
	}
	slices.Sort(columns)
	return columns
}

// verified requires that tenantry verify finds no fault in counters, owners or audit chains.
func verified(t *testing.T, s *apptest.Server) {
	t.Helper()
	_, err := app.Verify(t.Context(), apptest.Config(t, s.Store).StoreConfig, slog.New(slog.DiscardHandler),
		func(fault string) { t.Error(fault) }, func(string, int64, int64) {})
	apptest.Must(t, err)
}

// signedIn returns a browser with the cookie and the CSRF token of a sign-in, and whose it is.
func signedIn(browser apptest.Client, reply *apptest.Reply) (apptest.Client, string) {
	cookie, _, _ := strings.Cut(reply.OK().Header.Get("Set-Cookie"), ";")
	return browser.With("Cookie", cookie).With(api.HeaderCSRFToken, reply.String("csrf_token")), reply.String("user_id")
}

// linkTo returns the token of the last link that was mailed to an address.
func linkTo(t *testing.T, s *apptest.Server, email string) string {
	t.Helper()
	links := regexp.MustCompile(`\{`+regexp.QuoteMeta(email)+` .*token=(\w+)`).
		FindAllStringSubmatch(contents(t, s)["mail.sealed"], -1)
	if links == nil {
		t.Fatalf("no link was mailed to %s", email)
	}
	return links[len(links)-1][1]
}

func importFile(t *testing.T, o *apptest.Org, importer apptest.Client, file string) {
	t.Helper()
	id := importer.With("Content-Type", "text/csv").Post(o.Path+"/imports", file).OK().String("import_id")
	apptest.Eventually(t, "the import to finish", func() bool {
		return o.Service.Get(o.Path+"/imports/"+id).OK().String("status") == "completed"
	})
}
