package secret

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// KeyFile is the generated key's name in the data folder.
const KeyFile = "secret.key"

// ReadOrCreateKey returns the key that is kept in a data folder, which it generates on first use.
func ReadOrCreateKey(folder string) (string, error) {
	path := filepath.Join(folder, KeyFile)
	// Lstat, since a symbolic link to a missing file is a key that is out of reach, not a first use.
	if _, err := os.Lstat(path); errors.Is(err, os.ErrNotExist) {
		if err := generateKey(path); err != nil {
			return "", err
		}
	}
	return ReadKey(folder)
}

// ReadKey returns the key that is kept in a data folder.
func ReadKey(folder string) (string, error) {
	path := filepath.Join(folder, KeyFile)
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
