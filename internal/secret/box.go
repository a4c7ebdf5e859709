package secret

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/fault"
)

// MinLength is the fewest characters that a secret from the operator may have.
const MinLength = 32

// KeyFile is the generated key's name in the data folder.
const KeyFile = "secret.key"

// Box encrypts what must be read back, with AES-256-GCM. A nil Box has no key, and refuses.
type Box struct{ aead cipher.AEAD }

// ErrNoKey is the answer of a feature that needs a Box when the operator has set no key.
var ErrNoKey = fault.New(fault.Conflict, api.CodeNotConfigured,
	"This needs TENANTRY_SECRET_KEY, with which the server encrypts what it must read back; the operator has not set it")

// NewBox returns a Box whose key is derived from the operator's secret.
func NewBox(key string) (*Box, error) {
	if len(key) < MinLength {
		return nil, fmt.Errorf("the secret key must have at least %d characters", MinLength)
	}
	derived, err := hkdf.Key(sha256.New, []byte(key), nil, "tenantry box 1", 32)
	if err != nil {
		return nil, err
	}
	block, err := aes.NewCipher(derived)
	if err != nil {
		return nil, err
	}
	aead, err := cipher.NewGCMWithRandomNonce(block)
	return &Box{aead}, err
}

// KeyIn returns the key that is kept in a data folder, which it generates on first use.
func KeyIn(folder string) (string, error) {
	path := filepath.Join(folder, KeyFile)
	// Lstat, since a symbolic link to a missing file is a key that is out of reach, not a first use.
	if _, err := os.Lstat(path); errors.Is(err, os.ErrNotExist) {
		if err := generateKey(path); err != nil {
			return "", err
		}
	}
	text, err := os.ReadFile(path)
	key := strings.TrimSpace(string(text))
	if err == nil && key == "" {
		err = fmt.Errorf("%s is empty: put its key back, or delete it and lose what was encrypted", path)
	}
	return key, err
}

// generateKey writes a key aside and links it into place, so that nobody reads half a key or
// replaces a whole one.
func generateKey(path string) error {
	file, err := os.CreateTemp(filepath.Dir(path), KeyFile)
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	_, err = file.WriteString(NewToken("tsk") + "\n")
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	if err := os.Link(file.Name(), path); !errors.Is(err, os.ErrExist) {
		return err
	}
	return nil // another process came first, and its key stands
}

// Seal encrypts a secret. It opens only for the same purpose, so that one stored value cannot be
// passed off as another.
func (b *Box) Seal(purpose string, plain []byte) ([]byte, error) {
	if b == nil {
		return nil, ErrNoKey
	}
	return b.aead.Seal(nil, nil, plain, []byte(purpose)), nil
}

// Open decrypts what Seal returned.
func (b *Box) Open(purpose string, sealed []byte) ([]byte, error) {
	if b == nil {
		return nil, ErrNoKey
	}
	plain, err := b.aead.Open(nil, nil, sealed, []byte(purpose))
	if err != nil {
		return nil, fmt.Errorf("cannot decrypt a stored %s; has TENANTRY_SECRET_KEY changed?", purpose)
	}
	return plain, nil
}
