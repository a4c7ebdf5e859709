package bounds

import (
	"context"
	"crypto/tls"
	"io"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// stallTimeout is how long a connection may wait for its client before a newcomer can take its place.
	stallTimeout = 500 * time.Millisecond
	// recheckInterval is how often a newcomer looks for a place.
	recheckInterval = 10 * time.Millisecond
)

// Listener serves a bounded number of connections. When it is full, a newcomer takes the place of one on which the
// server only waits for the client: for a request, for the rest of one, or to take a reply. Those of the address
// with the most connections go first. A connection whose request is being worked on is never closed.
type Listener struct {
	net.Listener
	capacity int
	closed   atomic.Bool

	mu         sync.Mutex
	open       map[*conn]struct{}
	perNetwork map[string]int
}

// Listen bounds a listener. The server that uses it must be passed to [Watch].
func Listen(inner net.Listener, capacity int) *Listener {
	return &Listener{Listener: inner, capacity: capacity, open: map[*conn]struct{}{}, perNetwork: map[string]int{}}
}

// Accept returns the next connection, once there is a place for it.
func (l *Listener) Accept() (net.Conn, error) {
	inner, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	host, _, _ := net.SplitHostPort(inner.RemoteAddr().String())
	c := &conn{Conn: inner, listener: l, network: Network(host)}
	for !l.admit(c) {
		if l.closed.Load() {
			_ = inner.Close() // nothing was written to it
			return nil, net.ErrClosed
		}
		if stalled := l.evictionCandidate(); stalled != nil {
			_ = stalled.Close() // its place is free either way
			continue
		}
		time.Sleep(recheckInterval)
	}
	c.reading.start()
	return c, nil
}

// Close stops listening.
func (l *Listener) Close() error {
	l.closed.Store(true)
	return l.Listener.Close()
}

func (l *Listener) admit(c *conn) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.open) >= l.capacity {
		return false
	}
	l.open[c] = struct{}{}
	l.perNetwork[c.network]++
	return true
}

func (l *Listener) evictionCandidate() (found *conn) {
	l.mu.Lock()
	defer l.mu.Unlock()
	now, most, longest := time.Since(started), 0, time.Duration(0)
	for c := range l.open {
		waited := max(c.reading.elapsed(now), c.writing.elapsed(now))
		if waited < stallTimeout {
			continue
		}
		if peers := l.perNetwork[c.network]; peers > most || (peers == most && waited > longest) {
			found, most, longest = c, peers, waited
		}
	}
	return found
}

func (l *Listener) remove(c *conn) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if _, open := l.open[c]; !open {
		return
	}
	delete(l.open, c)
	l.perNetwork[c.network]--
	if l.perNetwork[c.network] == 0 {
		delete(l.perNetwork, c.network)
	}
}

var started = time.Now()

// stopwatch times a wait. It holds when that began, as the time since started, or 0 between waits.
type stopwatch struct{ began atomic.Int64 }

func (s *stopwatch) start() { s.began.Store(int64(time.Since(started))) }
func (s *stopwatch) stop()  { s.began.Store(0) }

func (s *stopwatch) elapsed(now time.Duration) time.Duration {
	if began := s.began.Load(); began != 0 {
		return now - time.Duration(began)
	}
	return 0
}

type conn struct {
	net.Conn
	listener         *Listener
	network          string
	reading, writing stopwatch
}

func (c *conn) Write(data []byte) (int, error) {
	c.writing.start()
	defer c.writing.stop()
	return c.Conn.Write(data)
}

// CloseWrite lets net/http end a reply to a request that it has not read whole, without a reset that loses it.
func (c *conn) CloseWrite() error {
	if tcp, ok := c.Conn.(*net.TCPConn); ok {
		return tcp.CloseWrite()
	}
	return nil
}

func (c *conn) Close() error {
	c.listener.remove(c)
	return c.Conn.Close()
}

type connKey struct{}

// Watch has a server tell its [Listener] which connections are waiting for their clients.
func Watch(server *http.Server) {
	server.ConnContext = func(ctx context.Context, accepted net.Conn) context.Context {
		if secure, ok := accepted.(*tls.Conn); ok {
			accepted = secure.NetConn()
		}
		return context.WithValue(ctx, connKey{}, accepted)
	}
	handler := server.Handler
	server.Handler = http.HandlerFunc(func(w http.ResponseWriter, req *http.Request) {
		c := req.Context().Value(connKey{}).(*conn)
		defer c.reading.start()
		if req.ContentLength == 0 {
			c.reading.stop()
			handler.ServeHTTP(w, req)
			return
		}
		c.reading.start()
		watched := *req // net/http looks at the original's body to decide what to do with an unread rest
		watched.Body = &watchedBody{req.Body, c}
		handler.ServeHTTP(w, &watched)
	})
}

// watchedBody ends its connection's wait when it has arrived whole.
type watchedBody struct {
	io.ReadCloser
	conn *conn
}

func (b *watchedBody) Read(data []byte) (int, error) {
	n, err := b.ReadCloser.Read(data)
	if err != nil {
		b.conn.reading.stop()
	}
	return n, err
}
