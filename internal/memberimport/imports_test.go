package memberimport_test

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/apptest"
	"github.com/tenantry/tenantry/internal/user"
)

func TestMain(m *testing.M) { apptest.Main(m) }

const header = "user_id,email,role,name\n"

// users returns n rows.
func users(n int) string {
	var rows strings.Builder
	for i := range n {
		fmt.Fprintf(&rows, "u%d,u%[1]d@sample.example,,\n", i)
	}
	return rows.String()
}

// start sends a file, and returns the path of its import.
func start(o *apptest.Org, as apptest.Client, query, file string) string {
	return o.Path + "/imports/" + as.Post(o.Path+"/imports"+query, file).OK().String("import_id")
}

func await(t *testing.T, o *apptest.Org, path string) (reply *apptest.Reply) {
	t.Helper()
	apptest.Eventually(t, "the import to end", func() bool {
		reply = o.Platform.For(t).Get(path).OK()
		return apptest.Decode[api.Import](reply).Status.Ended()
	})
	return reply
}

func rows(t *testing.T, o *apptest.Org, path, query string) *apptest.Reply {
	t.Helper()
	await(t, o, path)
	return o.Platform.For(t).Get(path + "/rows?limit=1000&" + query).OK().At("rows")
}

func TestEveryRowGetsItsResultAndASecondRunChangesNothing(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Server) {
		o := s.Org("team")
		file := "user_id,email,role,name,team\n" + `ann,ANN@sample.example,Admin,Ann Sample,red
			,bob@sample.example

			owner,,guest
			ann,,admin
			,ann@sample.example,guest
			cy,,boss
			,not-an-address
			,,member,Nobody`
		path := start(o, o.Service.Keyed("once"), "", file)
		rows(t, o, path, "").Has(`[
			{"line": 2, "outcome": "added", "email": "ann@sample.example"},
			{"line": 3, "outcome": "invited"},
			{"line": 5, "outcome": "unchanged", "message": "Already a member; the role stays owner"},
			{"line": 6, "outcome": "duplicate", "message": "The same person as on line 2"},
			{"line": 7, "outcome": "failed", "code": "INVALID_REQUEST"},
			{"line": 8, "outcome": "failed", "message":
				"role must be one of owner, admin, member, guest; if these are another tool's roles, set the option role_column to \"-\""},
			{"line": 9, "outcome": "failed", "message": "email is not a valid email address"},
			{"line": 10, "outcome": "failed", "message": "Either user_id or email must be provided"}]`)
		rows(t, o, path, "outcome=failed&offset=3").Has(`[{"line": 10}]`)
		await(t, o, path).Has(`{"status": "completed", "total": 8, "processed": 8, "file": {"ignored_columns": ["team"]},
			"counts": {"added": 1, "invited": 1, "unchanged": 1, "duplicate": 1, "failed": 4, "skipped": 0}}`)
		o.Service.Get(o.Path + "/members/ann").OK().Has(`{"role": "admin", "name": "Ann Sample"}`)
		o.Audit("organization.member_added").
			Has(`[{"actor_id": "internal-service", "metadata": {"via": "import_members"}}]`)
		o.Emitted("import.completed").Has(`[{"after": {"total": 8}}]`)

		apptest.Equal(t, start(o, o.Service.Keyed("once"), "", file), path)
		await(t, o, start(o, o.Service, "", file)).Has(`{"counts": {"added": 0, "invited": 0, "unchanged": 3}}`)
		o.Service.Get(o.Path + "/imports").OK().Has(`{"imports": [{"counts": {"added": 0}}, {"counts": {"added": 1}}]}`)
		o.Emitted("organization.member_invited").Has(`[{}]`)

		s.Clock.Advance(2 * time.Hour)
		s.Job("prune-imports")
		apptest.Equal(t, s.Count(`SELECT count(*) FROM import_rows`), 16) // without what the retry stored
		s.Clock.Advance(30 * 24 * time.Hour)
		s.Job("prune-imports")
		o.Service.Get(path).Is(404)
		apptest.Equal(t, s.Count(`SELECT count(*) FROM import_rows`), 0)
	})
}

func TestAnExportsInactiveRowsAreSkippedWithTheirReason(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Server) {
		o := s.Org("free")
		const slack = `username,email,status,billing-active,userid,fullname,displayname
			old,ann@sample.example,Deactivated,0,USAMPLE1,Ann Sample,old
			bot,,Bot,0,USAMPLE2,Sample Bot,
			ann,ann@sample.example,Admin,1,USAMPLE3,Ann Sample,ann`
		path := start(o, o.Service, "", slack)
		await(t, o, path).Has(`{"status": "completed", "total": 3, "processed": 3,
			"file": {"source": "Slack", "ignored_columns": ["username", "billing-active", "userid"]},
			"counts": {"added": 0, "invited": 1, "failed": 0, "skipped": 2, "inactive": 2}}`)
		rows(t, o, path, "outcome=skipped").Has(`[
			{"line": 2, "code": "INACTIVE_ACCOUNT", "message": "The account is not active: status is \"Deactivated\""},
			{"line": 3, "outcome": "skipped", "message": "Not a person: status is \"Bot\""}]`)
		rows(t, o, path, "outcome=invited").Has(`[{"user_id": "", "email": "ann@sample.example", "role": "member"}]`)
		o.Quota("tenant", "", "users").Has(`{"used": 1}`)

		await(t, o, start(o, o.Service, "?dry_run=true&status_column=-&user_id_column=userid", slack)).
			Has(`{"counts": {"added": 3, "skipped": 0}}`)
	})
}

func TestADryRunPredictsTheRealRunAsSeatsRunOut(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Server) {
		s.Service.Post("/api/v1/organizations",
			`{"name": "Other", "billing_email": "b@sample.example", "owner_user_id": "known", "organization_id": "other"}`).OK()
		s.Exec(`UPDATE users SET email = 'known@sample.example' WHERE user_id = 'known'`)
		o := s.Org("enterprise")
		o.Envelope(`{"users": 72}`)
		file := header + "known\n,early@sample.example\n" + users(105) + "u3\n,known@sample.example\n,late@sample.example\n"
		events := len(o.Events())

		predicted := rows(t, o, start(o, o.Owner, "?dry_run=true", file), "")
		o.Quota("tenant", "", "users").Has(`{"used": 1}`)
		apptest.Equal(t, len(o.Events()), events)
		apptest.Equal(t, s.Count(`SELECT (SELECT count(*) FROM refusals) + (SELECT count(*)
			FROM organization_invitations) + (SELECT count(*) FROM users)`), 2)

		path := start(o, o.Owner, "", file)
		apptest.Equal(t, string(rows(t, o, path, "").Body), string(predicted.Body))
		await(t, o, path).Has(`{"counts": {"added": 71, "invited": 1, "unchanged": 1, "duplicate": 1, "failed": 36}}`)
		rows(t, o, path, "outcome=failed").At("0").Has(`{"user_id": "u70", "code": "MEMBER_LIMIT_EXCEEDED"}`)
		o.Quota("tenant", "", "users").Has(`{"used": 72}`)
		o.Audit("org_user_quota_exceeded").At("35").
			Has(`{"actor_id": "owner", "metadata": {"attempted_action": "import_members", "user_id": "u70"}}`)
		apptest.Equal(t, s.Count(`SELECT total FROM refusal_totals WHERE quota_key = 'users'`), 36)
	})
}

func TestOnlyAdminsImportAndGrantNoMoreThanTheyMay(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Server) {
		o, other := s.Org("team"), s.Org("team")
		admin, member := o.Add("admin", api.RoleAdmin), o.Add("member", api.RoleMember)
		path := start(o, admin, "", header+"a,,owner\nb,,admin\nc,,guest\n")
		rows(t, o, path, "").Has(`[{"code": "ACCESS_DENIED"}, {"code": "ACCESS_DENIED"}, {"outcome": "added"}]`)

		member.Post(o.Path+"/imports", header).Is(403)
		member.Post(path+"/cancel", nil).Is(403)
		for _, read := range []string{o.Path + "/imports", path, path + "/rows"} {
			member.Get(read).Is(403)
		}
		other.Owner.Get(strings.Replace(path, o.ID, other.ID, 1) + "/rows").Is(404)

		admin.Post(o.Path+"/imports", header+"d\n\"e\n").Fails(422, api.CodeUnreadableFile).Says("line 3")
		admin.Post(o.Path+"/imports?dryrun=true", header+"d\n").Is(422).Says("did you mean dry_run?")
		admin.Post(o.Path+"/imports?dry_run", header+"d\n").Is(422).Says("dry_run")
		admin.Get(o.Path + "/imports").OK().Has(`{"total": 1}`)

		former := access.Call{Caller: access.Caller{User: "former", PlatformAdmin: true}}
		started, err := s.App.Imports.Start(t.Context(), former, api.OrganizationID(o.ID), []byte(header+"d\n"),
			api.ImportOptions{})
		apptest.Must(t, err)
		await(t, o, o.Path+"/imports/"+string(started.ImportID)).
			Has(`{"error": "User former is no longer a platform admin", "counts": {"skipped": 1}}`)
	})
}

// fakeAccounts stands in for an account service. It does not know the user u1, and holds the
// question about u60, which is in an import's second step, until the test lets it go.
func fakeAccounts(t *testing.T, s *apptest.Server) (reached, release chan struct{}) {
	reached, release = make(chan struct{}), make(chan struct{})
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasSuffix(r.URL.Path, "/u1") {
			w.WriteHeader(http.StatusNotFound)
		} else if strings.HasSuffix(r.URL.Path, "/u60") {
			reached <- struct{}{}
			<-release
		}
	}))
	t.Cleanup(service.Close)
	s.App.Members.Accounts = &user.Accounts{
		Locate: func(context.Context) (string, error) { return service.URL, nil }, Timeout: time.Minute,
		Log: slog.New(slog.DiscardHandler),
	}
	return reached, release
}

func TestAnImportStopsAtTheStepAfterItsAuthorityEnds(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Server) {
		reached, release := fakeAccounts(t, s)
		for want, interrupt := range map[string]func(o *apptest.Org, key, path string){
			`{"status": "canceled"}`: func(o *apptest.Org, _, path string) { o.Owner.Post(path+"/cancel", nil).OK() },
			`{"status": "failed", "error": "The key is unknown, expired or revoked"}`: func(_ *apptest.Org, key, _ string) {
				s.Platform.Delete("/api/v1/admin/keys/" + key).OK()
			},
			`{"status": "failed", "error": "User membership is not active"}`: func(o *apptest.Org, _, _ string) {
				o.Owner.Put(o.Path+"/members/admin", `{"status": "suspended"}`).OK()
			},
			`{"status": "failed"}`: func(o *apptest.Org, _, _ string) { o.Platform.Post(o.AdminPath+"/suspend", nil).OK() },
		} {
			o := s.Org("enterprise")
			key := s.Platform.Post("/api/v1/admin/keys", `{"name": "importer", "kind": "service"}`).OK()
			path := start(o, o.Add("admin", api.RoleAdmin).Bearer(key.String("key")), "", header+users(62))
			<-reached
			o.Owner.Get(path).OK().Has(`{"status": "running", "processed": 50, "total": 62}`)
			interrupt(o, key.String("key_id"), path)
			release <- struct{}{}
			await(t, o, path).Has(want).Has(`{"counts": {"added": 49, "failed": 1, "skipped": 12}}`)
			rows(t, o, path, "outcome=failed").Has(`[{"user_id": "u1", "code": "UNKNOWN_USER"}]`)
			rows(t, o, path, "outcome=skipped&offset=11").Has(`[{"user_id": "u61", "outcome": "skipped"}]`)
			rows(t, o, path, "outcome=pending").Has(`[]`)
			o.Owner.Get(o.Path + "/members/u50").Is(404)
		}
	})
}

func TestAKilledImportIsFinishedOnceByTheReplicasThatFollow(t *testing.T) {
	apptest.EachStore(t, func(t *testing.T, store apptest.Store) {
		const total = 500
		killed := apptest.StartProcess(t, store)
		o := killed.Org("enterprise")
		path := start(o, o.Owner, "", header+users(total))
		apptest.Eventually(t, "the first step", func() bool { return o.Owner.Get(path).OK().Int("processed") > 0 })
		killed.Kill()

		s := apptest.Start(t, store)
		s.Replica()
		await(t, s.Open(o.ID), path).Has(`{"status": "completed", "counts": {"added": %d, "unchanged": 0}}`, total)
		apptest.Equal(t, s.Count(`SELECT count(*) FROM import_rows WHERE outcome = 'added'`), total)
		apptest.Equal(t, s.Count(`SELECT count(*) FROM audit_log WHERE action = 'organization.member_added'`), total)
		apptest.Equal(t, s.Count(`SELECT count(*) FROM audit_log WHERE action = 'import.completed'`), 1)
	})
}

func TestAnImportFinishesOnADatabaseThatIsTooSlowForAWholeStep(t *testing.T) {
	t.Parallel()
	s := apptest.Start(t, apptest.Postgres(t), "--database-timeout", "8s")
	s.Exec(`CREATE FUNCTION slowly() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(0.17); RETURN NEW; END'`)
	s.Exec(`CREATE TRIGGER slowly BEFORE INSERT ON organization_invitations FOR EACH ROW EXECUTE FUNCTION slowly()`)
	o, file := s.Org("enterprise"), "email\n"
	for i := range 50 {
		file += fmt.Sprintf("p%d@sample.example\n", i)
	}
	await(t, o, start(o, o.Service, "", file)).Has(`{"status": "completed", "processed": 50, "counts": {"invited": 50}}`)
}
