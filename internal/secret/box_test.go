package secret_test

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/tenantry/tenantry/internal/secret"
)

func TestAKeyFileThatLinksToNothingIsAnError(t *testing.T) {
	folder := t.TempDir()
	if err := os.Symlink(filepath.Join(folder, "not-mounted"), filepath.Join(folder, secret.KeyFile)); err != nil {
		t.Fatal(err)
	}
	if key, err := secret.KeyIn(folder); key != "" || !errors.Is(err, os.ErrNotExist) {
		t.Errorf("got %q, %v", key, err)
	}
	if files, err := os.ReadDir(folder); err != nil || len(files) != 1 {
		t.Errorf("the folder holds %v, %v; want only the link", files, err)
	}
}
