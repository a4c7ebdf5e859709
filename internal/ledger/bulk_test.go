package ledger_test

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/apptest"
)

const batchPath = "/api/v1/usage/batch"

func batchOf(items ...string) string { return `{"items": [` + strings.Join(items, ",") + `]}` }

func spends(o *apptest.Org, n int) []string {
	items := make([]string, n)
	for i := range items {
		items[i] = fmt.Sprintf(`{"organization_id": %q, "amounts": {"credits": 1}}`, o.ID)
	}
	return items
}

func TestOneBadItemFailsNoOtherInABatch(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Server) {
		o, other := tree(s), s.Org("free")
		o.Envelope(`{"credits": 10, "credits/minute": 100}`)
		item := func(rest string) string { return `{"organization_id": "` + o.ID + `", ` + rest + `}` }
		s.Service.Post(batchPath, batchOf(
			item(`"amounts": {"credits": 6}, "metadata": {"job": "a"}`),
			item(`"amounts": {"credits": 6}`),
			item(`"amounts": {"credits": 1}, "projectid": "p"`),
			item(`"amounts": {"credits": 1.5}`),
			item(`"amounts": {"credits": 1e30}`),
			item(`"amounts": {"credit": 1}`),
			item(`"amounts": {"credits": 1}, "user_id": "stranger"`),
			item(`"amounts": {"credits": 1}, "idempotency_key": "a\nb"`),
			`{"organization_id": "nowhere", "amounts": {"credits": 1}}`,
			`{"organization_id": "", "amounts": {"credits": 1}}`,
			`null`,
			item(`"amounts": {"credits": 1}, "metadata": {"file": "a\u0000b"}`),
			item(`"amounts": {"credits": 1}, "category": "a`+"\xff"+`"`),
			item(`"amounts": `+strings.Repeat("[", 40)+strings.Repeat("]", 40)),
			spends(other, 1)[0],
			item(`"amounts": {"credits": 4}`),
		)).OK().Has(`{"results": [
			{"status": 200, "decision": {"quotas": [{"used": 6}]}},
			{"status": 409, "problem": {"code": "QUOTA_EXCEEDED", "decision": {"allowed": false}}},
			{"status": 422, "problem": {"detail": "projectid: unknown field"}},
			{"status": 422}, {"status": 422}, {"status": 422}, {"status": 403}, {"status": 422}, {"status": 404},
			{"status": 422}, {"status": 422},
			{"status": 422, "problem": {"detail": "body must not contain NUL characters"}}, {"status": 400},
			{"status": 422, "problem": {"detail": "body may nest JSON to a depth of at most 32"}}, {"status": 200},
			{"status": 200, "decision": {"quotas": [{"used": 10}]}}]}`)

		for _, body := range []string{`{}`, `{"items": 1}`, batchOf(), batchOf(spends(other, 1001)...),
			`{"item": [], "items": [{}]}`} {
			s.Service.Post(batchPath, body).Fails(422, api.CodeValidationFailed)
		}
		s.Service.Post(batchPath, `[`).Is(400)
		key := o.Owner.Post(o.Path+"/keys", `{"name": "own"}`).OK().String("key")
		s.Anonymous.Bearer(key).Post(batchPath, batchOf(spends(o, 1)...)).Fails(403, api.CodeAccessDenied)
		o.As("ann").Post(batchPath, batchOf(spends(other, 1)...)).OK().Has(`{"results": [{"status": 403}]}`)
		other.Quota("tenant", "", "credits").Has(`{"used": 1}`)
	})
}

func TestItemsShareTheirKeysWithTheSingleRoute(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Server) {
		o := s.Org("free")
		consume := o.Path + "/usage/consume"
		item := func(key string, credits int) string {
			return fmt.Sprintf(`{"idempotency_key": %q, "amounts": {"credits": %d}, "organization_id": %q}`, key, credits, o.ID)
		}
		single := o.Service.Keyed("a").Post(consume, `{"amounts":{"credits":1}}`).OK()
		batch := s.Service.Post(batchPath, batchOf(item("a", 1), item("a", 2), item("b", 2), item("b", 2))).OK().
			Has(`{"results": [{"replayed": true, "decision": %s}, {"problem": {"code": "IDEMPOTENCY_KEY_REUSED"}},
				{"status": 200}, {"status": 200, "replayed": true}]}`, single.Body)
		o.Service.Keyed("b").Post(consume, `{"amounts":{"credits":2}}`).OK().Has(`%s`, batch.At("results.2.decision").Body)

		// The request's own key covers the items that have none.
		s.Service.Keyed("a").Post(batchPath, batchOf(spends(o, 2)...)).OK()
		s.Service.Keyed("a").Post(batchPath, batchOf(spends(o, 2)...)).OK().
			Has(`{"results": [{"replayed": true}, {"replayed": true}]}`)
		o.Quota("tenant", "", "credits").Has(`{"used": 5}`)
	})
}

// enqueue starts a request, and returns once that many jobs are waiting.
func enqueue(t *testing.T, s *apptest.Server, waiting int, request func() *apptest.Reply) <-chan *apptest.Reply {
	reply := make(chan *apptest.Reply)
	go func() { reply <- request() }()
	apptest.Eventually(t, "the request to queue", func() bool { return s.App.Ledger.Waiting() == waiting })
	return reply
}

func TestABatchKeepsItsOrderAndLeavesRoomForSingleRequests(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Server) {
		o := s.Org("free")
		unlock := lock(t, s, o)
		batch := func() *apptest.Reply { return s.Service.Post(batchPath, batchOf(spends(o, 700)...)) }
		// On SQLite the first transaction has taken its items and waits. On PostgreSQL they move to a side lane.
		batches := []<-chan *apptest.Reply{enqueue(t, s, 700, batch), enqueue(t, s, 1400, batch)}
		s.Service.Post(batchPath, batchOf(spends(o, 51)...)).Fails(503, api.CodeUnavailable)
		apptest.Equal(t, s.App.Ledger.Waiting(), 1400)
		single := enqueue(t, s, 1401, func() *apptest.Reply { return o.Consume(`{"amounts": {"credits": 1}}`) })
		unlock()

		var last int64
		for _, reply := range batches {
			for _, result := range apptest.Decode[api.UsageBatch]((<-reply).OK()).Results {
				used := result.Decision.Quotas[0].Used
				apptest.Equal(t, used > last, true)
				last = used
			}
		}
		apptest.Equal(t, (<-single).OK().Int("quotas.0.used") < last, true)
		apptest.Equal(t, last, 1401)
	}, "--queue-size", "2900")
}

func TestABatchAsLargeAsTheQueueLeavesHalfOfItForSingleRequests(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Server) {
		o := s.Org("free")
		unlock := lock(t, s, o)
		consume := func() *apptest.Reply { return o.Consume(`{"amounts": {"credits": 1}}`) }
		replies := []<-chan *apptest.Reply{
			enqueue(t, s, 4, func() *apptest.Reply { return s.Service.Post(batchPath, batchOf(spends(o, 4)...)) }),
			enqueue(t, s, 5, consume), enqueue(t, s, 6, consume),
		}
		consume().Fails(503, api.CodeUnavailable)
		unlock()
		for _, reply := range replies {
			(<-reply).OK()
		}
		o.Quota("tenant", "", "credits").Has(`{"used": 6}`)
	}, "--queue-size", "4")
}

func TestAnAdmissionIsStoredPackedAndReplayedByteForByte(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Server) {
		o := tree(s)
		o.Envelope(`{"credits": 100, "uploads/5h": 3}`)
		body := `{"amounts": {"credits": 6, "uploads": 1}, ` + ann + `}`
		for _, path := range []string{"/usage/consume", "/reservations"} {
			first := o.Service.Keyed(path).Post(o.Path+path, body).OK()
			s.Clock.Advance(time.Minute)
			apptest.Equal(t, string(o.Service.Keyed(path).Post(o.Path+path, body).OK().Body), string(first.Body))
		}
		apptest.Equal(t, s.Count(`SELECT count(*) FROM idempotency_records
			WHERE length(packed) BETWEEN 1 AND 200 AND answer NOT LIKE '%quotas%'`), 2)
	})
}

func TestAnAnswerOfFormat10StillReplays(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Server) {
		o := s.Org("free")
		path, body := o.Path+"/usage/consume", `{"amounts": {"credits": 6}}`
		first := o.Service.Keyed("old").Post(path, body).OK()
		fingerprint := sha256.Sum256([]byte("POST\x00" + path + "\x00\x00\x00" + body))
		s.Exec(`UPDATE idempotency_records SET fingerprint = $1, answer = $2, packed = $3`,
			fingerprint[:16], string(first.Body), []byte{})
		apptest.Equal(t, string(o.Service.Keyed("old").Post(path, body).OK().Body), string(first.Body))
		o.Service.Keyed("old").Post(path, `{"amounts": {"credits": 7}}`).Fails(422, api.CodeIdempotencyKeyReused)
	})
}
