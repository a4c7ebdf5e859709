package main

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"syscall"
	"time"

	"github.com/tenantry/tenantry/internal/pgtest"
	"github.com/tenantry/tenantry/internal/secret"
)

// lab starts the processes of one run, and ends them.
type lab struct {
	*options
	ctx      context.Context
	folder   string
	binary   string
	nothing  *process
	postgres *pgtest.Server
	// relay is nil without --database-delay.
	relay    *relay
	cleanups []func() error
}

// inLab runs fn once for each database.
func inLab(ctx context.Context, o *options, fn func(l *lab, database string) error) (err error) {
	l := &lab{options: o, ctx: ctx}
	defer func() { err = errors.Join(err, l.unwind(0)) }()
	if err := l.prepare(); err != nil {
		return err
	}
	for _, database := range o.Databases {
		if database == "postgres" {
			if err := l.startPostgres(); errors.Is(err, pgtest.ErrNotInstalled) {
				note("PostgreSQL is skipped: install it, or pass --postgres-url")
				continue
			} else if err != nil {
				return err
			}
		}
		shared := len(l.cleanups)
		if err := errors.Join(fn(l, database), l.unwind(shared)); err != nil {
			return err
		}
	}
	return nil
}

func (l *lab) unwind(keep int) (err error) {
	for _, cleanup := range slices.Backward(l.cleanups[keep:]) {
		err = errors.Join(err, cleanup())
	}
	l.cleanups = l.cleanups[:keep]
	return err
}

func (l *lab) prepare() (err error) {
	if l.folder, err = os.MkdirTemp("", "tenantry-bench-"); err != nil {
		return err
	}
	l.cleanups = append(l.cleanups, func() error { return os.RemoveAll(l.folder) })
	l.binary = filepath.Join(l.folder, "tenantry")
	note("building the server")
	build := exec.CommandContext(l.ctx, "go", "build", "-o", l.binary, "github.com/tenantry/tenantry/cmd/tenantry")
	if output, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("go build: %w\n%s", err, output)
	}
	self, err := os.Executable()
	if err != nil {
		return err
	}
	l.nothing, err = l.start(exec.CommandContext(l.ctx, self, "nothing"))
	return err
}

func (l *lab) startPostgres() (err error) {
	address := l.PostgresURL
	if address == "" {
		cluster, err := pgtest.NewCluster()
		if err != nil {
			return err
		}
		l.cleanups, address = append(l.cleanups, cluster.Close), cluster.URL
	}
	if err := requireLoopback(address); err != nil {
		return err
	}
	if l.postgres, err = pgtest.NewServer(address); err != nil {
		return err
	}
	l.cleanups = append(l.cleanups, l.postgres.Close)
	if l.DatabaseDelay == 0 {
		return nil
	}
	u, _ := url.Parse(address) // requireLoopback has parsed it
	if l.relay, err = newRelay(l.ctx, net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), "5432"))); err != nil {
		return err
	}
	l.cleanups = append(l.cleanups, l.relay.listener.Close)
	return nil
}

// distant applies --database-delay until the function that it returns is called. Setting up goes without.
func (l *lab) distant() (end func()) {
	if l.relay == nil {
		return func() {}
	}
	l.relay.delay.Store(int64(l.DatabaseDelay))
	return func() { l.relay.delay.Store(0) }
}

// requireLoopback keeps load off other machines.
func requireLoopback(address string) error {
	u, err := url.Parse(address)
	if err != nil || (u.Hostname() != "localhost" && !net.ParseIP(u.Hostname()).IsLoopback()) {
		return errors.New("the benchmark only sends load to loopback addresses")
	}
	return nil
}

// store is where one server's data is. url is empty for SQLite.
type store struct{ folder, url string }

func (l *lab) newStore(database string) (s store, err error) {
	if s.folder, err = os.MkdirTemp(l.folder, "data"); err != nil || database == "sqlite" {
		return s, err
	}
	if s.url, _, err = l.postgres.Database(""); err != nil || l.relay == nil {
		return s, err
	}
	s.url, err = l.relay.through(s.url)
	return s, err
}

// server is Tenantry as it ships: every job runs, and nothing is turned off.
type server struct {
	*process
	store store
	// label tells a build of --against from this one.
	label             string
	platform, service caller
}

func (l *lab) newServer(database string) (*server, error) {
	s, err := l.newStore(database)
	if err != nil {
		return nil, err
	}
	return l.serve(l.binary, s)
}

// builds returns a server with n tenants for this build, and one for each build of --against.
func (l *lab) builds(database string, n int) (all []*tenants, err error) {
	for _, binary := range append([]string{l.binary}, l.Against...) {
		store, err := l.newStore(database)
		if err != nil {
			return nil, err
		}
		s, err := l.serve(binary, store)
		if err != nil {
			return nil, err
		}
		if binary != l.binary {
			s.label = ", " + filepath.Base(binary)
		}
		t, err := s.addTenants(n)
		if err != nil {
			return nil, err
		}
		all = append(all, t)
	}
	return all, nil
}

func (l *lab) serve(binary string, s store, flags ...string) (*server, error) {
	key := secret.NewToken("bench")
	cmd := exec.CommandContext(l.ctx, binary,
		slices.Concat([]string{"serve", "--listen", "127.0.0.1:0", "--log-level", "warn"}, flags, l.ServerFlags)...)
	cmd.Env = append(os.Environ(), "TENANTRY_DATA="+s.folder, "TENANTRY_DATABASE_URL="+s.url, "TENANTRY_ADMIN_KEY="+key,
		"TENANTRY_SECRET_KEY="+key)
	p, err := l.start(cmd)
	if err != nil {
		return nil, err
	}
	started := &server{process: p, store: s, platform: l.caller(p.url, key)}
	var issued struct{ Key string }
	err = started.platform.call(request{"POST", "/api/v1/admin/keys", `{"name": "bench", "kind": "service"}`, nil}, &issued)
	started.service = l.caller(p.url, issued.Key)
	return started, err
}

type process struct {
	cmd *exec.Cmd
	url string
}

var listening = regexp.MustCompile(`listening on (\S+)`)

// start runs a server, and waits until it says where it listens.
func (l *lab) start(cmd *exec.Cmd) (*process, error) {
	cmd.Stderr = os.Stderr
	out, err := cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	p := &process{cmd: cmd}
	l.cleanups = append(l.cleanups, func() error {
		p.stop()
		return nil
	})
	for lines := bufio.NewScanner(out); lines.Scan(); {
		if match := listening.FindStringSubmatch(lines.Text()); match != nil {
			go func() { _, _ = io.Copy(io.Discard, out) }()
			p.url = match[1]
			return p, nil
		}
	}
	return nil, fmt.Errorf("%s did not start", cmd.Path)
}

func (p *process) stop() {
	if p.cmd.Process.Signal(syscall.SIGTERM) != nil {
		_ = p.cmd.Process.Kill() // it has ended, or the system has no signals
	}
	_ = p.cmd.Wait() // being stopped is how it ends
}

// memory returns a field of the process's status, such as VmHWM for its peak, in MiB. It is 0
// where there is no /proc.
func (p *process) memory(field string) int {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid))
	match := regexp.MustCompile(field + `:\s+(\d+) kB`).FindSubmatch(status)
	if match == nil {
		return 0
	}
	kilobytes, _ := strconv.Atoi(string(match[1]))
	return kilobytes / 1024
}

type nothingCommand struct{}

// Run serves the yardstick: net/http reads a JSON body and writes a small one.
func (nothingCommand) Run(ctx context.Context) error {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	fmt.Printf("listening on http://%s\n", listener.Addr())
	s := &http.Server{ReadHeaderTimeout: time.Minute,
		Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			var body struct{ Amounts map[string]int64 }
			if err := json.NewDecoder(r.Body).Decode(&body); err != nil {
				w.WriteHeader(http.StatusBadRequest)
				return
			}
			w.Header().Set("Content-Type", "application/json")
			_ = json.NewEncoder(w).Encode(struct {
				Allowed bool `json:"allowed"`
			}{true})
		})}
	context.AfterFunc(ctx, func() { _ = s.Close() })
	_ = s.Serve(listener) // returns once closed
	return nil
}
