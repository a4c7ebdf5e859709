package deliver

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/tenantry/tenantry/api"
)

// maxResponseBytes bounds the headers of a receiver's answer, and how much of its body is read.
// The body is read only so that the connection can be used again.
const maxResponseBytes = 64 << 10

// newWebhookClient returns a client that follows no redirect: a signed event goes where the operator said, and
// nowhere else.
func newWebhookClient(timeout time.Duration) *http.Client {
	dialer := &net.Dialer{Timeout: timeout, Control: func(_, address string, _ syscall.RawConn) error {
		return checkAddress(address)
	}}
	return &http.Client{
		Timeout:       timeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Transport: &http.Transport{
			Proxy: http.ProxyFromEnvironment, DialContext: dialer.DialContext, TLSHandshakeTimeout: timeout,
			MaxIdleConnsPerHost: partitionsAtOnce, IdleConnTimeout: time.Minute,
			MaxResponseHeaderBytes: maxResponseBytes, DisableCompression: true,
		},
	}
}

// checkAddress sees the address that a name resolved to. The operator's receiver is often on a
// private network, or this machine. It is never link-local, which is where clouds serve credentials.
func checkAddress(address string) error {
	target, err := netip.ParseAddrPort(address)
	if err != nil {
		return err
	}
	if ip := target.Addr().Unmap(); !ip.IsGlobalUnicast() && !ip.IsLoopback() {
		return errors.New("webhooks are not sent to link-local, multicast or unspecified addresses")
	}
	return nil
}

// errGone is the answer with which a receiver asks to be sent nothing more.
var errGone = errors.New("the endpoint answered 410, which pauses the webhook")

// response is what matters of a receiver's answer. It is zero if there was none.
type response struct {
	status int
	// retryAfter is how long the receiver asked to be left alone.
	retryAfter time.Duration
}

// post sends an event. Only a 2xx is a success.
func post(ctx context.Context, client *http.Client, target string, keys [][]byte, event api.Event) (response, error) {
	body, err := json.Marshal(event)
	if err != nil {
		return response{}, err
	}
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, target, bytes.NewReader(body))
	if err != nil {
		return response{}, err
	}
	req.Header.Set("Content-Type", "application/json")
	req.Header.Set("User-Agent", "Tenantry-Webhooks")
	sign(req.Header, keys, event.ID, body)
	res, err := client.Do(req)
	if err != nil {
		return response{}, err
	}
	defer res.Body.Close()
	_, _ = io.CopyN(io.Discard, res.Body, maxResponseBytes) // the status has said all
	answer := response{res.StatusCode, retryAfter(res.Header, time.Now())}
	switch {
	case answer.status/100 == 2:
		return answer, nil
	case answer.status/100 == 3:
		return answer, fmt.Errorf("the endpoint answered %d, and redirects are not followed", answer.status)
	case answer.status == http.StatusGone:
		return answer, errGone
	}
	return answer, fmt.Errorf("the endpoint answered %d", answer.status)
}

// maxRetryAfter keeps one mistaken header from stopping an organization's events for days.
const maxRetryAfter = 24 * time.Hour

// retryAfter reads the header Retry-After, which is a number of seconds or a date. It returns 0 for
// one that is absent, malformed or past.
func retryAfter(header http.Header, now time.Time) time.Duration {
	value := header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(value, 10, 32); err == nil || errors.Is(err, strconv.ErrRange) {
		return min(time.Duration(seconds)*time.Second, maxRetryAfter)
	}
	until, err := http.ParseTime(value)
	if err != nil {
		return 0
	}
	// The date is on the receiver's clock, which may differ from ours.
	if sent, err := http.ParseTime(header.Get("Date")); err == nil {
		now = sent
	}
	return min(max(until.Sub(now), 0), maxRetryAfter)
}

// errorText returns a failure as short, storable text without the URL, which may hold a token.
func errorText(failure error) string {
	if failure == nil {
		return ""
	}
	if request, ok := errors.AsType[*url.Error](failure); ok {
		if request.Timeout() {
			return "the endpoint did not answer in time"
		}
		failure = request.Err
	}
	return fmt.Sprintf("%.300s", strings.ToValidUTF8(strings.ReplaceAll(failure.Error(), "\x00", ""), "?"))
}
