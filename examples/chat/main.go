// Command chat is a small product on Tenantry's guards: a chat that costs credits, and uploads
// that take storage. From the checkout:
//
//	go run ./examples/chat
//
// It starts a Tenantry of its own with a sample organization, prints requests to try, and deletes
// all of its data when it ends. The product itself is product.go.
package main

import (
	"context"
	"crypto/rand"
	"errors"
	"flag"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/client"
)

const welcome = `The sample product is listening. Its organization has %[1]d credits and %[2]d bytes of storage.

  export URL=http://%[3]s/%[4]s
  export AUTH='Authorization: Bearer %[5]s'

  curl -H "$AUTH" $URL/chat -d '{"message": "each word costs one credit"}'
  curl -H "$AUTH" $URL/files --data-binary @go.mod
  head -c 2000000 /dev/zero | curl -H "$AUTH" $URL/files --data-binary @-
  curl -H "$AUTH" $URL/usage

`

func main() {
	listen := flag.String("listen", "127.0.0.1:8213", "address to listen on")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, *listen, os.Stdout)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "chat:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, listen string, out io.Writer) (err error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", listen)
	if err != nil {
		return fmt.Errorf("%w; choose another address with -listen", err)
	}
	defer listener.Close()
	folder, err := os.MkdirTemp("", "tenantry-chat-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)

	platformKey := rand.Text() + rand.Text()
	url, stopTenantry, err := startTenantry(filepath.Join(folder, "tenantry"), platformKey)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, stopTenantry()) }()
	tenantry, err := connect(ctx, url, platformKey)
	if err != nil {
		return err
	}
	defer tenantry.Close()

	session := rand.Text()
	fmt.Fprintf(out, welcome, sampleCredits, sampleStorage, listener.Addr(), sampleOrganization, session)
	return serve(ctx, listener, newProduct(tenantry, map[string]api.UserID{session: sampleUsers[0]}, folder))
}

// connect sets an empty Tenantry up, and returns a client with the product's service key.
func connect(ctx context.Context, url, platformKey string) (*client.Client, error) {
	platform, err := client.New(client.Config{URL: url, Key: platformKey})
	if err != nil {
		return nil, err
	}
	defer platform.Close()
	serviceKey, err := setUp(ctx, platform)
	if err != nil {
		return nil, err
	}
	return client.New(client.Config{URL: url, Key: serviceKey})
}

// serve answers until ctx ends, then lets the requests under way finish and settle.
func serve(ctx context.Context, listener net.Listener, p *product) error {
	server := &http.Server{Handler: p.routes(), ReadHeaderTimeout: 5 * time.Second, ReadTimeout: time.Minute}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	draining, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
	defer cancel()
	return errors.Join(server.Shutdown(draining), p.guards.Wait(draining))
}
