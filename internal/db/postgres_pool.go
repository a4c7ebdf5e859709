package db

import (
	"context"
	"sync"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
)

// maxChain is about how long one connection runs transactions that are chained together, and how
// long a finished read stays open. Until then, a pooler cannot give that connection to anybody else.
const maxChain = 20 * time.Millisecond

// postgresPool hands connections out. Nobody waits to hear that a read has ended, so its connection
// is parked with the transaction open, and the next user ends that in its own first round trip.
type postgresPool struct {
	*pgxpool.Pool
	// timeout bounds the ending of a read that nobody followed.
	timeout time.Duration

	mu     sync.Mutex
	parked []postgresConn
	// acquiring counts those who are waiting for the driver's pool.
	acquiring int
	// sweeping is set while a sweep is due.
	sweeping bool
}

type postgresConn struct {
	*pgxpool.Conn
	// acquired is when it left the driver's pool.
	acquired time.Time
}

// inTransaction reports whether the server has a transaction open on the connection.
func (c postgresConn) inTransaction() bool {
	conn := c.Conn.Conn()
	return !conn.IsClosed() && conn.PgConn().TxStatus() != 'I'
}

// release rolls back what is open, and gives the connection to the driver's pool.
func (c postgresConn) release(ctx context.Context) {
	if c.inTransaction() {
		_, _ = c.Exec(ctx, "ROLLBACK") // on failure the pool closes the connection
	}
	c.Release()
}

// acquire returns a connection, which may still be in a finished read.
func (p *postgresPool) acquire(ctx context.Context) (postgresConn, error) {
	p.mu.Lock()
	if last := len(p.parked) - 1; last >= 0 {
		defer p.mu.Unlock()
		conn := p.parked[last]
		p.parked = p.parked[:last]
		return conn, nil
	}
	p.acquiring++
	p.mu.Unlock()
	conn, err := p.Acquire(ctx)
	p.mu.Lock()
	p.acquiring--
	p.mu.Unlock()
	return postgresConn{conn, time.Now()}, err
}

// park keeps the connection of a read that has succeeded, and reports whether it did. It does not
// while anybody waits for a connection, since later arrivals would overtake them.
func (p *postgresPool) park(conn postgresConn) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.acquiring > 0 || time.Since(conn.acquired) > maxChain {
		return false
	}
	p.parked = append(p.parked, conn)
	if !p.sweeping {
		p.sweeping = true
		time.AfterFunc(maxChain, p.sweep)
	}
	return true
}

// sweep ends the reads that are parked.
func (p *postgresPool) sweep() {
	p.mu.Lock()
	parked := p.parked
	p.parked, p.sweeping = nil, false
	p.mu.Unlock()
	ctx, cancel := context.WithTimeout(context.Background(), p.timeout)
	defer cancel()
	for _, conn := range parked {
		conn.release(ctx)
	}
}
