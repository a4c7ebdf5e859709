package apptest

import (
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"testing"
)

// UnpackBackup returns the path of a temporary file that tenantry restore reads, given a backup
// that is kept with gzip.
func UnpackBackup(t testing.TB, path string) string {
	t.Helper()
	packed, err := os.Open(path)
	Must(t, err)
	defer packed.Close()
	unpacked, err := gzip.NewReader(packed)
	Must(t, err)
	content, err := io.ReadAll(unpacked)
	Must(t, err)
	backup := filepath.Join(t.TempDir(), "backup")
	Must(t, os.WriteFile(backup, content, 0o600))
	return backup
}
