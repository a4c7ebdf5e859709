package signin

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
)

var errNoUserInfo = errors.New("the provider has no UserInfo endpoint")

// userInfo asks a provider about the subject of an access token (OpenID Connect Core, section 5.3).
func (i *issuer) userInfo(ctx context.Context, accessToken string) (claims, error) {
	d, err := i.discover(ctx, keysMaxAge)
	if err != nil {
		return nil, err
	}
	if d.userInfoURL == "" {
		return nil, errNoUserInfo
	}
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, d.userInfoURL, nil)
	if err != nil {
		return nil, err
	}
	req.Header.Set("Authorization", "Bearer "+accessToken)
	res, err := i.client.Do(req)
	if err != nil {
		return nil, err
	}
	defer res.Body.Close()
	if res.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("the UserInfo endpoint answered %s", res.Status)
	}
	body, err := io.ReadAll(res.Body)
	if err != nil {
		return nil, err
	}
	if strings.HasPrefix(strings.ToLower(res.Header.Get("Content-Type")), "application/jwt") {
		if body, err = i.VerifySignature(ctx, strings.TrimSpace(string(body))); err != nil {
			return nil, fmt.Errorf("the signed UserInfo reply: %w", err)
		}
	}
	var info claims
	if json.Unmarshal(body, &info) != nil {
		return nil, errors.New("the UserInfo reply is not a JSON object")
	}
	return info, nil
}
