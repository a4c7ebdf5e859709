package secret_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tenantry/tenantry/internal/secret"
)

func TestAKeyFileThatLinksToNothingIsAnError(t *testing.T) {
	folder := t.TempDir()
	if err := os.Symlink(filepath.Join(folder, "not-mounted"), filepath.Join(folder, secret.KeyFile)); err != nil {
		t.Fatal(err)
	}
	if key, err := secret.ReadOrCreateKey(folder); key != "" || !errors.Is(err, os.ErrNotExist) {
		t.Errorf("got %q, %v", key, err)
	}
	if files, err := os.ReadDir(folder); err != nil || len(files) != 1 {
		t.Errorf("the folder holds %v, %v; want only the link", files, err)
	}
}

func TestAnEmptyKeyFileIsAnErrorThatNamesIt(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, secret.KeyFile)
	if err := os.WriteFile(path, []byte("\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := secret.ReadOrCreateKey(folder); err == nil || !strings.Contains(err.Error(), path+" is empty") {
		t.Errorf("got %v", err)
	}
}
