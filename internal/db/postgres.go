package db

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"net"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
)

const (
	schema = "organization"
	// defaultConnections applies when the URL does not set pool_max_conns.
	defaultConnections = 16
	// migrationLock is an advisory lock's id: "tenantry" in ASCII.
	migrationLock = 0x74656e616e747279
)

type postgresEngine struct{ pool *pgxpool.Pool }

func openPostgres(ctx context.Context, config Config) (engine, error) {
	settings, err := pgxpool.ParseConfig(config.URL)
	if err != nil {
		// The driver's message can quote the URL, password and all.
		return nil, errors.New("the database URL is not valid; it looks like postgres://user:password@host:5432/name")
	}
	if !strings.Contains(config.URL, "pool_max_conns") {
		settings.MaxConns = defaultConnections
	}
	if settings.ConnConfig.ConnectTimeout == 0 {
		settings.ConnConfig.ConnectTimeout = config.Timeout
	}
	locate := func(ctx context.Context, c *pgx.ConnConfig) error {
		if config.Locate == nil {
			return nil
		}
		if host, port, ok := config.Locate(ctx); ok {
			c.Host, c.Port = host, port
			for _, fallback := range c.Fallbacks {
				fallback.Host, fallback.Port = host, port
			}
		}
		return nil
	}
	settings.BeforeConnect = locate
	if err := preparePostgres(ctx, config, stdlib.GetConnector(*settings.ConnConfig, stdlib.OptionBeforeConnect(locate))); err != nil {
		return nil, fmt.Errorf("open PostgreSQL: %w", err)
	}
	pool, err := pgxpool.NewWithConfig(context.WithoutCancel(ctx), settings)
	if err != nil {
		return nil, err
	}
	return &postgresEngine{pool}, nil
}

// preparePostgres migrates under a lock, so that replicas may start together. The lock belongs to
// a transaction, not a session, and so holds behind a pooler.
func preparePostgres(ctx context.Context, config Config, connector driver.Connector) error {
	pool := sql.OpenDB(connector)
	defer pool.Close()
	lock, err := pool.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = lock.Rollback() }()
	if _, err := lock.ExecContext(ctx, `SELECT pg_advisory_xact_lock($1)`, migrationLock); err != nil {
		return err
	}
	var bypasses, hasSchema bool
	err = lock.QueryRowContext(ctx, `SELECT rolsuper OR rolbypassrls,
		EXISTS (SELECT 1 FROM pg_namespace WHERE nspname = $1)
		FROM pg_roles WHERE rolname = current_user`, schema).Scan(&bypasses, &hasSchema)
	if err != nil {
		return err
	}
	if bypasses {
		config.Log.Warn("the database role bypasses row-level security; connect as one without SUPERUSER and BYPASSRLS")
	}
	if !hasSchema {
		if _, err := pool.ExecContext(ctx, `CREATE SCHEMA `+schema); err != nil {
			return err
		}
	}
	return migrate(ctx, pool, goose.DialectPostgres)
}

func (*postgresEngine) name() string { return "postgres" }

// declareScope sets everything for one transaction only, so a pooler may hand the connection on.
//
// Work on named organizations is all index lookups. Left alone, the planner would replan each
// statement, and cache a scan of whatever table was small at the time. Only patient work scans a
// table at all: on stale statistics, a poll for waiting rows would. The idle timeout frees the locks
// of a replica that hangs.
const declareScope = `SELECT
	set_config('search_path', '` + schema + `', true),
	set_config('tenantry.organizations', $1::text[]::text, true),
	set_config('tenantry.all_organizations', $2, true),
	set_config('enable_seqscan', $5, true),
	set_config('enable_bitmapscan', $2, true),
	set_config('enable_hashjoin', $2, true),
	set_config('enable_mergejoin', $2, true),
	set_config('plan_cache_mode', $3, true),
	set_config('jit', 'off', true),
	set_config('random_page_cost', '1', true),
	set_config('statement_timeout', $4, true),
	set_config('idle_in_transaction_session_timeout', $4, true)`

func (e *postgresEngine) begin(ctx context.Context, scope Scope, write bool) (session, error) {
	begin, all, plans := "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY", "off", "force_generic_plan"
	if write {
		// Each statement must see what the previous holder of a lock committed.
		begin = "BEGIN ISOLATION LEVEL READ COMMITTED"
	}
	if scope.all {
		all, plans = "on", "auto"
	}
	scans := "off"
	if scope.all && ctx.Value(patience{}) != nil {
		scans = "on"
	}
	deadline, _ := ctx.Deadline()
	timeout := strconv.FormatInt(max(time.Until(deadline).Milliseconds(), 1), 10)
	// A restart leaves the pool full of dead connections. Nothing has happened yet, so try others.
	for attempt := e.pool.Stat().MaxConns(); ; attempt-- {
		conn, err := e.pool.Acquire(ctx)
		if err != nil {
			return nil, err
		}
		s := &postgresSession{ctx: ctx, conn: conn, queued: &pgx.Batch{}}
		s.queued.Queue(begin)
		s.queued.Queue(declareScope, append([]string{}, scope.organizations...), all, plans, timeout, scans)
		if err = s.send(); err == nil {
			return s, nil
		}
		dead := conn.Conn().IsClosed()
		s.end()
		if !dead || attempt == 0 {
			return nil, err
		}
	}
}

func (*postgresEngine) unavailable(err error) bool {
	if cause, ok := errors.AsType[*pgconn.PgError](err); ok {
		switch cause.Code[:2] {
		// Connection, transaction state (a standby, the idle timeout), rollback, resources,
		// operator intervention, system.
		case "08", "25", "40", "53", "57", "58":
			return true
		}
		return cause.Code == "55P03" // lock not available
	}
	_, network := errors.AsType[net.Error](err)
	return network || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) ||
		errors.Is(err, pgconn.ErrConnClosed)
}

func (e *postgresEngine) close() error {
	e.pool.Close()
	return nil
}

// postgresSession sends queued statements together with the next one that needs an answer.
type postgresSession struct {
	ctx    context.Context
	conn   *pgxpool.Conn
	queued *pgx.Batch
}

func (s *postgresSession) send() error {
	batch := s.queued
	s.queued = &pgx.Batch{}
	return s.conn.SendBatch(s.ctx, batch).Close()
}

func (s *postgresSession) exec(query string, args []any) (changed int64, err error) {
	s.queued.Queue(query, args...).Exec(func(tag pgconn.CommandTag) error {
		changed = tag.RowsAffected()
		return nil
	})
	err = s.send()
	return changed, err
}

func (s *postgresSession) queue(query string, args []any) error {
	s.queued.Queue(query, args...)
	return nil
}

func (s *postgresSession) query(query string, args []any, each func(Row) error) error {
	s.queued.Queue(query, args...).Query(func(rows pgx.Rows) error {
		for rows.Next() {
			if err := each(Row{rows}); err != nil {
				return err
			}
		}
		return rows.Err()
	})
	return s.send()
}

// expand passes each column as one array, so one prepared statement serves any number of rows.
func (*postgresSession) expand(query string, set *Set) []statement {
	c := set.columns
	arrays := make([]any, len(c.types))
	for i, kind := range c.types {
		switch kind {
		case "text":
			arrays[i] = array[string](set, i)
		case "bigint":
			arrays[i] = array[int64](set, i)
		default:
			arrays[i] = array[[]byte](set, i)
		}
	}
	return []statement{{args: arrays, query: c.statement(query, 0, func() string {
		params := make([]string, len(c.types))
		for i, kind := range c.types {
			params[i] = fmt.Sprintf("$%d::%s[]", i+1, kind)
		}
		return strings.Replace(query, "{rows}", "unnest("+strings.Join(params, ", ")+") AS r ("+strings.Join(c.names, ", ")+")", 1)
	})}}
}

func array[T any](set *Set, column int) []T {
	values := make([]T, set.Len())
	for i := range values {
		values[i] = set.values[i*len(set.columns.names)+column].(T)
	}
	return values
}

func (*postgresSession) insertAll(t *Table) string { return "INSERT " + t.insertion() }

// updateAll is no upsert, since that would lock each row before it changed it.
func (*postgresSession) updateAll(t *Table) string {
	return "UPDATE " + t.name + " t SET " + each(t.names[t.keys:], "%[1]s = r.%[1]s", ", ") +
		" FROM {rows} WHERE " + each(t.names[:t.keys], "t.%[1]s = r.%[1]s", " AND ")
}

func (*postgresSession) lockClause(wait bool) string {
	if wait {
		return " FOR NO KEY UPDATE"
	}
	return " FOR NO KEY UPDATE SKIP LOCKED"
}

func (s *postgresSession) commit() error {
	s.queued.Queue("COMMIT").Exec(func(tag pgconn.CommandTag) error {
		if tag.String() != "COMMIT" {
			return pgx.ErrTxCommitRollback
		}
		return nil
	})
	return s.send()
}

func (s *postgresSession) end() {
	if conn := s.conn.Conn(); !conn.IsClosed() && conn.PgConn().TxStatus() != 'I' {
		_, _ = conn.Exec(s.ctx, "ROLLBACK") // on failure the pool closes the connection
	}
	s.conn.Release()
}
