package deliver

import (
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/secret"
	"github.com/tenantry/tenantry/internal/store"
)

const (
	secretPrefix = "whsec_"
	keyBytes     = 32
	// The overlap of a rotation, in seconds.
	defaultOverlap = 24 * 60 * 60
	maxOverlap     = 30 * defaultOverlap
)

// SealedWebhooks is where the webhooks' signing keys are.
var SealedWebhooks = secret.Table{Name: "webhooks", ID: "webhook_id", Where: "NOT deleted", Purpose: keysPurpose}

// keysPurpose ties the sealed keys to their webhook.
func keysPurpose(id string) string { return "secret of webhook " + id }

// newKey gives the webhook a new key. What is sealed is that key, followed by previous if any.
func (w *webhook) newKey(box *secret.Box, previous []byte) (err error) {
	key := make([]byte, keyBytes)
	_, _ = rand.Read(key) // never fails
	w.Secret = secretPrefix + base64.StdEncoding.EncodeToString(key)
	w.sealed, err = box.Seal(keysPurpose(string(w.WebhookID)), append(key, previous...))
	return err
}

// keys returns the keys that sign at a time, the current one first.
func (w webhook) keys(box *secret.Box, now time.Time) ([][]byte, error) {
	plain, err := box.Open(keysPurpose(string(w.WebhookID)), w.sealed)
	if err != nil {
		return nil, err
	}
	keys := [][]byte{plain[:keyBytes]}
	if w.PreviousSecretExpiresAt != nil && now.Before(*w.PreviousSecretExpiresAt) {
		keys = append(keys, plain[keyBytes:])
	}
	return keys, nil
}

// sign sets the headers of Standard Webhooks, with a signature for each key.
func sign(header http.Header, keys [][]byte, id string, body []byte) {
	// The receiver compares this with its own clock.
	timestamp := strconv.FormatInt(time.Now().Unix(), 10)
	signatures := make([]string, len(keys))
	for i, key := range keys {
		mac := hmac.New(sha256.New, key)
		fmt.Fprintf(mac, "%s.%s.%s", id, timestamp, body)
		signatures[i] = "v1," + base64.StdEncoding.EncodeToString(mac.Sum(nil))
	}
	header.Set("Webhook-Id", id)
	header.Set("Webhook-Timestamp", timestamp)
	header.Set("Webhook-Signature", strings.Join(signatures, " "))
}

// RotateSecret gives a webhook a new secret, which is in this reply and no other. During the
// overlap requests are signed with both, so the receiver can change over when it likes.
func (s *Webhooks) RotateSecret(
	ctx context.Context, call access.Call, id api.WebhookID, req api.RotateWebhookSecretRequest,
) (api.Webhook, error) {
	overlap := int64(defaultOverlap)
	if req.OverlapSeconds != nil {
		overlap = *req.OverlapSeconds
	}
	if overlap < 0 || overlap > maxOverlap {
		return api.Webhook{}, fault.Field("overlap_seconds", "must be from 0 to %d (30 days)", maxOverlap)
	}
	return store.ChangePlatform(ctx, s.Store, call, access.Platform, func(tx *store.Tx) (api.Webhook, error) {
		w, err := findWebhook(tx.DB, id)
		if err != nil {
			return api.Webhook{}, err
		}
		before, previous := w.public(), []byte(nil)
		w.PreviousSecretExpiresAt = nil
		// A secret that cannot be decrypted signs nothing, and rotating is the way out of that.
		if keys, err := w.keys(s.Box, tx.Now); err == nil && overlap > 0 {
			previous, w.PreviousSecretExpiresAt = keys[0], new(tx.Now.Add(time.Duration(overlap)*time.Second))
		}
		if err := w.newKey(s.Box, previous); err != nil {
			return api.Webhook{}, err
		}
		if err := s.save(tx, &w); err != nil {
			return api.Webhook{}, err
		}
		w.record(tx, "webhook.secret_rotated", before, w.public())
		return w.Webhook, nil
	})
}
