package user

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/fault"
)

// Accounts is the product's own account service, which knows whether a user id is real. A nil
// Accounts takes every id on trust.
type Accounts struct {
	// Locate returns the service's base URL.
	Locate  func(context.Context) (string, error)
	Token   string
	Timeout time.Duration
	Log     *slog.Logger

	failing atomic.Bool
}

// Works reports whether the service answered when it was last asked.
func (a *Accounts) Works(context.Context) bool { return !a.failing.Load() }

const maxProfileBytes = 64 << 10

// accountsClient follows no redirect, which would carry the token elsewhere.
var accountsClient = &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error {
	return http.ErrUseLastResponse
}}

// Confirm refuses an id that the service says is nobody's. If the service says nothing, the id
// passes with a warning: its outage must not become ours. Never call this under a lock.
func (a *Accounts) Confirm(ctx context.Context, id api.UserID) error {
	if a == nil || id == "" {
		return nil
	}
	status, err := a.ask(ctx, id)
	a.failing.Store(status != http.StatusOK && status != http.StatusNotFound)
	switch {
	case status == http.StatusNotFound:
		return fault.New(fault.Invalid, api.CodeUnknownUser, "User %s does not exist", id)
	case status != http.StatusOK:
		a.Log.WarnContext(ctx, "the account service did not confirm a user, who is let through",
			"user_id", id, "status", status, "error", err)
	}
	return nil
}

func (a *Accounts) ask(ctx context.Context, id api.UserID) (int, error) {
	// A change commits even if its caller hangs up, so hanging up must not skip the question.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), a.Timeout)
	defer cancel()
	base, err := a.Locate(ctx)
	if err != nil {
		return 0, fmt.Errorf("locate: %w", err)
	}
	target := strings.TrimSuffix(base, "/") + "/api/v1/accounts/profile/" + url.PathEscape(string(id))
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, target, nil)
	if err != nil {
		return 0, errors.New("the service's URL is not valid")
	}
	if a.Token != "" {
		req.Header.Set("Authorization", "Bearer "+a.Token)
	}
	res, err := accountsClient.Do(req)
	if err != nil {
		return 0, err
	}
	_, _ = io.CopyN(io.Discard, res.Body, maxProfileBytes) // read only to keep the connection
	return res.StatusCode, res.Body.Close()
}
