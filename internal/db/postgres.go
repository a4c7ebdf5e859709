package db

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"net"
	"regexp"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
)

const (
	schema = "organization"
	// defaultConnections applies when the URL does not set pool_max_conns.
	defaultConnections = 16
	// migrationLock is an advisory lock's id: "tenantry" in ASCII.
	migrationLock = 0x74656e616e747279
)

type postgresEngine struct {
	limiter *connLimiter
	pool    *pgxpool.Pool
	// timeout bounds the ending of a read, which nobody waits for.
	timeout time.Duration
	// remembers is how many statements the driver keeps described on each connection.
	remembers int
	// primaryOnly is set unless the URL allows a standby.
	primaryOnly bool
}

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
	primaryOnly := requirePrimary(&settings.ConnConfig.Config, config.URL)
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
	if err := preparePostgres(ctx, config,
		stdlib.GetConnector(*settings.ConnConfig, stdlib.OptionBeforeConnect(locate))); err != nil {
		return nil, fmt.Errorf("open PostgreSQL: %w", err)
	}
	pool, err := pgxpool.NewWithConfig(context.WithoutCancel(ctx), settings)
	if err != nil {
		return nil, err
	}
	c := settings.ConnConfig
	remembers := map[pgx.QueryExecMode]int{
		pgx.QueryExecModeCacheStatement: c.StatementCacheCapacity,
		pgx.QueryExecModeCacheDescribe:  c.DescriptionCacheCapacity,
	}[c.DefaultQueryExecMode]
	return &postgresEngine{
		limiter: newConnLimiter(int(settings.MaxConns)), pool: pool, timeout: config.Timeout,
		remembers: remembers, primaryOnly: primaryOnly,
	}, nil
}

// liftTimeouts exempts a transaction from the timeouts that the server or role has. The one that holds the migration
// lock is idle for as long as migrating takes.
const liftTimeouts = `SELECT set_config(name, '0', true) FROM pg_settings
	WHERE name IN ('idle_in_transaction_session_timeout', 'statement_timeout', 'transaction_timeout')`

// preparePostgres migrates under a lock, so that replicas may start together. The lock belongs to
// a transaction, not a session, and so holds behind a pooler.
func preparePostgres(ctx context.Context, config Config, connector driver.Connector) error {
	pool := sql.OpenDB(connector)
	defer pool.Close()
	lock, err := takeMigrationLock(ctx, pool)
	if err != nil {
		return err
	}
	defer func() { _ = lock.Rollback() }()
	if _, err := lock.ExecContext(ctx, liftTimeouts); err != nil {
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
	return migrate(ctx, pool, true, config.Log)
}

// takeMigrationLock holds no connection while it waits: behind a pooler, the waiters could otherwise
// take the one that the holder needs.
func takeMigrationLock(ctx context.Context, pool *sql.DB) (*sql.Tx, error) {
	for {
		tx, err := pool.BeginTx(ctx, nil)
		if err != nil {
			return nil, err
		}
		var taken bool
		err = tx.QueryRowContext(ctx, `SELECT pg_try_advisory_xact_lock($1)`, migrationLock).Scan(&taken)
		if taken {
			return tx, nil
		}
		if err := errors.Join(err, tx.Rollback()); err != nil {
			return nil, err
		}
		time.Sleep(50 * time.Millisecond)
	}
}

func (*postgresEngine) name() string { return "postgres" }

func (e *postgresEngine) writers() int { return int(e.pool.Stat().MaxConns()) }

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
	_, connecting := errors.AsType[*pgconn.ConnectError](err)
	return network || connecting || demoted(err) || errors.Is(err, io.EOF) ||
		errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, pgconn.ErrConnClosed)
}

// NullIn reports whether PostgreSQL refused a statement for putting NULL in a column.
func NullIn(err error, column string) bool {
	cause, ok := errors.AsType[*pgconn.PgError](err)
	return ok && cause.Code == "23502" && cause.ColumnName == column
}

func (e *postgresEngine) close() error {
	e.pool.Close()
	return nil
}

// expand passes each column as one array, so one prepared statement serves any number of rows. In
// the select list they are unnested in step; in FROM, each would first be copied to a store of its own.
// The subquery hides an array's length from the planner, which would otherwise plan again for each short one.
func (*postgresSession) expand(query string, set *Set) []statement {
	c := set.columns
	arrays := make([]any, len(c.types))
	for i, kind := range c.types {
		switch kind {
		case "text":
			arrays[i] = array[string](set, i)
		case "bigint":
			arrays[i] = array[int64](set, i)
		case "boolean":
			arrays[i] = array[bool](set, i)
		default:
			arrays[i] = array[[]byte](set, i)
		}
	}
	return []statement{{args: arrays, query: c.statement(query, 0, func() string {
		params := make([]string, len(c.types))
		for i, kind := range c.types {
			params[i] = fmt.Sprintf("unnest((SELECT $%d::%s[])) AS %s", i+1, kind, c.names[i])
		}
		return strings.Replace(rowByRow(query), "{rows}", "(SELECT "+strings.Join(params, ", ")+") AS r", 1)
	})}}
}

var joinedSelect = regexp.MustCompile(`(?s)(SELECT .*?)\{rows\} CROSS JOIN (.*?)(\sON CONFLICT .*)?$`)

// rowByRow makes a SELECT that joins {rows} to a table look each row up. Left to choose, the planner
// scans a table that is empty at the time, and keeps that plan while the table fills.
func rowByRow(query string) string {
	return joinedSelect.ReplaceAllString(query,
		"SELECT found.* FROM {rows} CROSS JOIN LATERAL (${1}${2} OFFSET 0) found${3}")
}

func array[T any](set *Set, column int) []T {
	values := make([]T, set.Len())
	for i := range values {
		values[i] = set.values[i*len(set.columns.names)+column].(T)
	}
	return values
}

func (*postgresSession) insertAll(t *Table) string { return "INSERT " + t.insertion() }

func (*postgresSession) upsertAll(t *Table) string {
	return "INSERT " + t.insertion() + " ON CONFLICT (" + t.primaryKey() + ") " + t.overwrite()
}

func (*postgresSession) lockClause(wait bool) string {
	if wait {
		return " FOR NO KEY UPDATE"
	}
	return " FOR NO KEY UPDATE SKIP LOCKED"
}

func (s *postgresSession) lock(name string) error {
	return s.queue(`SELECT pg_advisory_xact_lock(hashtextextended($1, 0))`, []any{name})
}
