package signin

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/crypto/argon2"
	"golang.org/x/text/unicode/norm"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/bounds"
	"github.com/tenantry/tenantry/internal/fault"
)

const (
	hashFormat = "$argon2id$v=19$m=%d,t=%d,p=1$%s"
	hashPasses = 2
	saltSize   = 16
	hashSize   = 32
	// maxWaiting bounds both the shared queue for hashing, in which a caller has at most one request, and each
	// caller's own queue for that place.
	maxWaiting = 128
)

// The memory that one hash may take, in KiB.
const (
	minHashMemory = 8
	maxHashMemory = 64 << 10
)

var errCallerQueueFull = fault.New(fault.Exhausted, api.CodeTooManyAttempts, "Too many attempts at once; try again")

// Passwords hashes with argon2id, one password at a time. However many people sign in, that takes
// one core and one hash's memory, and leaves the rest to admissions. Callers take turns, so one who
// sends many delays each other by one hash. Never call it under a lock.
type Passwords struct {
	memory uint32
	// A request passes three semaphores: its caller's own, the shared queue, and the one hash that runs.
	callers        *bounds.Slots
	queue, running chan struct{}
}

// NewPasswords returns a hasher that spends some KiB on each password.
func NewPasswords(memory int) (*Passwords, error) {
	if memory < minHashMemory || memory > maxHashMemory {
		return nil, fmt.Errorf("must be from %d to %d KiB", minHashMemory, maxHashMemory)
	}
	return &Passwords{
		uint32(memory), bounds.NewSlots(1, maxWaiting), make(chan struct{}, maxWaiting), make(chan struct{}, 1),
	}, nil
}

// hashNew checks a password that somebody has chosen, and returns what is stored for it.
func (p *Passwords) hashNew(ctx context.Context, call access.Call, password string) (string, error) {
	if utf8.RuneCountInString(password) < api.MinPasswordLength {
		return "", fault.Field("password", "must be at least %d characters", api.MinPasswordLength)
	}
	if err := fault.CheckText("password", password, api.MaxPasswordLength); err != nil {
		return "", err
	}
	salt := make([]byte, saltSize)
	_, _ = rand.Read(salt) // never fails
	return p.hash(ctx, call, password, salt, p.memory, hashPasses)
}

// matches reports whether a password is the one that was stored. With none stored it takes as long
// to say no, so that the time does not tell which addresses have accounts.
func (p *Passwords) matches(ctx context.Context, call access.Call, password, stored string) (bool, error) {
	salt, memory, passes := make([]byte, saltSize), p.memory, uint32(hashPasses)
	if stored != "" {
		var rest string
		_, malformed := fmt.Sscanf(stored, hashFormat, &memory, &passes, &rest)
		encoded, _, _ := strings.Cut(rest, "$")
		var err error
		salt, err = base64.RawStdEncoding.DecodeString(encoded)
		if err := cmp.Or(malformed, err); err != nil {
			return false, fmt.Errorf("a stored password hash is damaged: %w", err)
		}
	}
	hash, err := p.hash(ctx, call, password, salt, memory, passes)
	return err == nil && subtle.ConstantTimeCompare([]byte(hash), []byte(stored)) == 1, err
}

// outdated reports whether a hash was made at another cost than today's.
func (p *Passwords) outdated(stored string) bool {
	return !strings.HasPrefix(stored, fmt.Sprintf(hashFormat, p.memory, hashPasses, ""))
}

func (p *Passwords) hash(
	ctx context.Context, call access.Call, password string, salt []byte, memory, passes uint32,
) (string, error) {
	const busy = "Too many people are signing in; try again"
	release, err := p.callers.Take(ctx, call.Party())
	if errors.Is(err, bounds.ErrLineFull) {
		return "", errCallerQueueFull
	}
	if err != nil {
		return "", fault.Outage(busy, err)
	}
	defer release()
	select {
	case p.queue <- struct{}{}:
		defer func() { <-p.queue }()
	default:
		return "", fault.Outage(busy, nil)
	}
	select {
	case p.running <- struct{}{}:
		defer func() { <-p.running }()
	case <-ctx.Done():
		return "", fault.Outage(busy, ctx.Err())
	}
	// Keyboards differ in how they compose the same letter.
	key := argon2.IDKey([]byte(norm.NFKC.String(password)), salt, passes, memory, 1, hashSize)
	encode := base64.RawStdEncoding.EncodeToString
	return fmt.Sprintf(hashFormat, memory, passes, encode(salt)+"$"+encode(key)), nil
}
