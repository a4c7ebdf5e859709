package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/tenantry/tenantry/client"
)

// remote says which server a command calls.
type remote struct {
	URL string `default:"http://127.0.0.1:8212" help:"The server."`
	Key string `placeholder:"KEY" help:"An API key. Prefer the variable: other users of a machine can read flags."`
}

func (r remote) connect() (*client.Client, error) {
	if r.Key == "" {
		return nil, errors.New("set TENANTRY_KEY to an API key of the server at " + r.URL)
	}
	return client.New(client.Config{URL: r.URL, Key: r.Key, Timeout: 90 * time.Second})
}

// readFile reads a file, or standard input for "-", of at most limit bytes.
func readFile(path string, limit int64) ([]byte, error) {
	file := os.Stdin
	if path != "-" {
		var err error
		if file, err = os.Open(path); err != nil {
			return nil, err
		}
		defer file.Close()
	}
	data, err := io.ReadAll(io.LimitReader(file, limit+1))
	if int64(len(data)) > limit {
		return nil, fmt.Errorf("%s is larger than %d MiB; split it", path, limit>>20)
	}
	return data, err
}
