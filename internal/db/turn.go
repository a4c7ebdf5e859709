package db

import (
	"context"
	"sync"
)

// turns is a lock for each name that is in use. The zero value is ready to use.
type turns struct {
	mu    sync.Mutex
	lines map[string]*line
}

type line struct {
	// taken is full while it is somebody's turn.
	taken chan struct{}
	// length counts them, and those who wait.
	length int
}

// take waits for a name's turn, in order of arrival, and returns the function that passes it on.
func (t *turns) take(ctx context.Context, name string) (pass func(), err error) {
	l := t.join(name)
	if err := occupy(ctx, l.taken); err != nil {
		t.leave(name, l)
		return nil, err
	}
	return func() {
		<-l.taken
		t.leave(name, l)
	}, nil
}

func (t *turns) join(name string) *line {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.lines == nil {
		t.lines = map[string]*line{}
	}
	if t.lines[name] == nil {
		t.lines[name] = &line{taken: make(chan struct{}, 1)}
	}
	t.lines[name].length++
	return t.lines[name]
}

func (t *turns) leave(name string, l *line) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if l.length--; l.length == 0 {
		delete(t.lines, name)
	}
}
