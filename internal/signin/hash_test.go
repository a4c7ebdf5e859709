package signin

import (
	"testing"

	"github.com/tenantry/tenantry/internal/fault"
)

func TestAFullLineForHashingIsRefusedAtOnce(t *testing.T) {
	p, err := NewPasswords(minHashMemory)
	if err != nil {
		t.Fatal(err)
	}
	p.turn <- struct{}{} // a hash is under way
	results := make(chan error)
	for range maxWaiting + 1 {
		go func() {
			_, err := p.hashNew(t.Context(), "a sample password")
			results <- err
		}()
	}
	if err := <-results; !fault.Is(err, fault.Unavailable) {
		t.Errorf("the one too many got %v", err)
	}
	<-p.turn
	for range maxWaiting {
		if err := <-results; err != nil {
			t.Error(err)
		}
	}
}
