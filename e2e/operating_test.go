package e2e

import (
	"bufio"
	"bytes"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/hex"
	"encoding/pem"
	"fmt"
	"io"
	"math/big"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/tenantry/tenantry/internal/apptest"
)

// issue writes a new certificate for 127.0.0.1, and returns a client that trusts only that.
func issue(t *testing.T, folder string, age time.Duration) *http.Client {
	public, private, err := ed25519.GenerateKey(rand.Reader)
	apptest.Must(t, err)
	template := &x509.Certificate{SerialNumber: big.NewInt(1), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: time.Now().Add(time.Hour)}
	der, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	apptest.Must(t, err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	apptest.Must(t, err)
	certificate := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})
	apptest.Must(t, os.WriteFile(filepath.Join(folder, "key.pem"), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), 0o600))
	apptest.Must(t, os.WriteFile(filepath.Join(folder, "cert.pem"), certificate, 0o600))
	apptest.Must(t, os.Chtimes(filepath.Join(folder, "cert.pem"), time.Time{}, time.Now().Add(-age)))
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(certificate)
	return &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}, DisableKeepAlives: true}}
}

func TestTLSPicksUpARenewedCertificate(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	client := issue(t, folder, time.Hour)
	s := apptest.Launch(t, apptest.Command(t, "serve", "--listen", "127.0.0.1:0", "--data", folder,
		"--tls-cert", filepath.Join(folder, "cert.pem"), "--tls-key", filepath.Join(folder, "key.pem")))
	for range 2 {
		res, err := client.Get(s.URL + "/health")
		apptest.Must(t, err)
		apptest.Equal(t, []any{res.StatusCode, res.TLS != nil, res.Body.Close()}, []any{200, true, nil})
		client = issue(t, folder, 0)
	}
}

func TestARequestJoinsItsCallersTrace(t *testing.T) {
	t.Parallel()
	var received apptest.Buffer
	collector := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/v1/traces" {
			_, _ = io.Copy(&received, r.Body)
		}
	}))
	defer collector.Close()
	s := apptest.StartProcess(t, apptest.SQLite(t), "--otlp-url", collector.URL)
	const trace = "4bf92f3577b34da6a3ce929d0e0e4736"
	o := s.Org("free")
	o.Service.With("traceparent", "00-"+trace+"-00f067aa0ba902b7-01").Post(o.Path+"/usage/consume", `{"amounts": {"credits": 1}}`).OK()
	s.Stop()
	id, _ := hex.DecodeString(trace)
	for _, want := range []string{string(id), "POST /api/v1/organizations/{organization_id}/usage/consume", "grouped transaction", "write transaction"} {
		if !strings.Contains(received.String(), want) {
			t.Errorf("the collector did not get %q", want)
		}
	}
}

func TestSlowAndOversizedClientsAreRefusedWhileOthersAreServed(t *testing.T) {
	t.Parallel()
	s := apptest.StartProcess(t, apptest.SQLite(t))
	o := s.Org("free")
	send := func(text string) net.Conn {
		conn, err := net.Dial("tcp", strings.TrimPrefix(s.URL, "http://"))
		apptest.Must(t, err)
		t.Cleanup(func() { conn.Close() })
		apptest.Must(t, conn.SetDeadline(time.Now().Add(time.Minute)))
		_, _ = io.WriteString(conn, text) // the server may answer before it has all of it
		return conn
	}
	status := func(conn net.Conn) string {
		line, _ := bufio.NewReader(conn).ReadString('\n')
		return strings.TrimSpace(line)
	}
	head := func(key string, length int) string {
		return fmt.Sprintf("PUT %s HTTP/1.1\r\nHost: test\r\nAuthorization: Bearer %s\r\nContent-Length: %d\r\n\r\n", o.Path, key, length)
	}
	silent := send("GET /health HTTP/1.1\r\nHost: te")
	// None of these waits for a body.
	apptest.Equal(t, status(send(head(apptest.AdminKey, 1<<30))), "HTTP/1.1 413 Request Entity Too Large")
	apptest.Equal(t, status(send(head("unknown", 1<<20))), "HTTP/1.1 401 Unauthorized")
	apptest.Equal(t, status(send("GET / HTTP/1.1\r\nX-Long: "+strings.Repeat("a", 64<<10))), "HTTP/1.1 431 Request Header Fields Too Large")

	// Large bodies that stall use up their budget, and no more. Small requests do not draw on it.
	var stalled []net.Conn
	large := `{"name": "Sample"` + string(bytes.Repeat([]byte(" "), 100<<10)) + `}`
	apptest.Eventually(t, "the budget to run out", func() bool {
		if len(stalled) < 100 {
			stalled = append(stalled, send(head(apptest.AdminKey, 1<<20)+strings.Repeat(" ", 20<<10)))
		}
		return o.Service.Put(o.Path, large).Status == 503
	})
	o.Consume(`{"amounts": {"credits": 1}}`).OK()
	for _, conn := range stalled {
		conn.Close()
	}
	apptest.Eventually(t, "the budget to come back", func() bool { return o.Service.Put(o.Path, large).Status == 200 })

	if _, err := io.ReadAll(silent); os.IsTimeout(err) {
		t.Error("a client that never finished its header was not cut off")
	}
}
