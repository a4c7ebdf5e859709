package bounds

import (
	"sync"
	"time"

	"github.com/tenantry/tenantry/internal/fault"
)

// Memory is a budget of bytes. Each name may hold an eighth of it, or one allocation that is larger. Such large
// allocations together may take three quarters. A nil Memory is unlimited.
type Memory struct {
	capacity int64

	mu           sync.Mutex
	total, large int64
	held         map[string]int64
}

// NewMemory returns a budget, or nil for a capacity of 0.
func NewMemory(capacity Bytes) *Memory {
	if capacity == 0 {
		return nil
	}
	return &Memory{capacity: int64(capacity), held: map[string]int64{}}
}

// Take sets bytes aside without waiting, and returns the function that gives them back. A full share, or too many
// large allocations, can be one caller's doing and is a 429. Only a budget that many callers have filled is a 503.
func (m *Memory) Take(name string, bytes int64) (release func(), err error) {
	if m == nil {
		return func() {}, nil
	}
	share, large := m.capacity/8, int64(0)
	if bytes > share {
		large = bytes
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	switch held := m.held[name]; {
	case held > 0 && held+bytes > share:
		return nil, TooFast(time.Second, "body-memory",
			"One caller's large requests may take %s at a time; wait for the others to finish", Bytes(share))
	case m.large+large > m.capacity*3/4:
		return nil, TooFast(time.Second, "body-memory", "Too many bodies of over %s are under way; try again", Bytes(share))
	case m.total+bytes > m.capacity:
		return nil, fault.Outage("Too many large requests are under way; try again (the server's --body-memory)", nil)
	}
	m.add(name, bytes, large)
	return func() {
		m.mu.Lock()
		defer m.mu.Unlock()
		m.add(name, -bytes, -large)
	}, nil
}

func (m *Memory) add(name string, bytes, large int64) {
	m.total, m.large = m.total+bytes, m.large+large
	m.held[name] += bytes
	if m.held[name] == 0 {
		delete(m.held, name)
	}
}
