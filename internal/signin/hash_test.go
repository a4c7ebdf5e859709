package signin

import (
	"strconv"
	"testing"

	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
)

func TestAFullLineForHashingIsRefusedAtOnce(t *testing.T) {
	p, err := NewPasswords(minHashMemory)
	if err != nil {
		t.Fatal(err)
	}
	p.running <- struct{}{} // a hash is under way
	results := make(chan error)
	for i := range maxWaiting + 1 {
		go func() {
			_, err := p.hashNew(t.Context(), access.Call{Address: strconv.Itoa(i)}, "a sample password")
			results <- err
		}()
	}
	if err := <-results; !fault.Is(err, fault.Unavailable) {
		t.Errorf("the one too many got %v", err)
	}
	<-p.running
	for range maxWaiting {
		if err := <-results; err != nil {
			t.Error(err)
		}
	}
}

func TestOneCallerTakesOnePlaceInTheLineForHashing(t *testing.T) {
	p, err := NewPasswords(minHashMemory)
	if err != nil {
		t.Fatal(err)
	}
	p.running <- struct{}{} // a hash is under way
	results := make(chan error)
	for range maxWaiting + 2 {
		go func() {
			_, err := p.hashNew(t.Context(), access.Call{Caller: access.Caller{User: "greedy"}}, "a sample password")
			results <- err
		}()
	}
	if err := <-results; !fault.Is(err, fault.Exhausted) || len(p.queue) > 1 {
		t.Errorf("the one too many got %v, with %d places taken", err, len(p.queue))
	}
	<-p.running
	for range maxWaiting + 1 {
		if err := <-results; err != nil {
			t.Error(err)
		}
	}
}
