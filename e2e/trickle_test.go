//go:build long

package e2e

import (
	"io"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tenantry/tenantry/internal/apptest"
)

// It waits a minute for the server's timeouts.
func TestClientsThatTrickleOrNeverReadAreCutOff(t *testing.T) {
	t.Parallel()
	s := apptest.StartProcess(t, apptest.SQLite(t))
	o := s.Org("free")
	const download = "GET /openapi.json HTTP/1.1\r\nHost: test\r\n\r\n"
	var clients sync.WaitGroup
	for name, sends := range map[string][2]string{
		"trickles its header": {"GET / HTTP/1.1\r\nX-Slow: ", "a"},
		"trickles its body":   {head("PUT", o.Path, apptest.AdminKey, 10_000), " "},
		"reads no reply":      {strings.Repeat(download, 200), download},
	} {
		conn := rawRequest(t, s, sends[0])
		clients.Go(func() {
			var err error
			for ; err == nil; time.Sleep(time.Second) {
				_, err = io.WriteString(conn, sends[1])
			}
			if os.IsTimeout(err) {
				t.Errorf("a client that %s was not cut off", name)
			}
		})
	}
	o.Consume(`{"amounts": {"credits": 1}}`).OK()
	clients.Wait()
}
