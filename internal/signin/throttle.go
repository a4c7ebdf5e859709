package signin

import (
	"context"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/bounds"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/mailaddr"
	"github.com/tenantry/tenantry/internal/secret"
)

// throttleWindow is how long attempts are counted for, from the first.
const throttleWindow = 15 * time.Minute

// throttle limits one kind of attempt within the window. It is in the database, so that replicas
// share it, and it counts an address whether or not that has an account.
type throttle struct {
	key   string
	limit int
}

func passwordThrottle(email string) throttle     { return throttle{"password " + mailaddr.Key(email), 10} }
func newPasswordThrottle(id api.UserID) throttle { return throttle{"new password " + string(id), 12} }
func codeThrottle(id api.UserID) throttle        { return throttle{"code " + string(id), 5} }
func mailThrottle(email string) throttle         { return throttle{"mail " + email, 5} }

// clientThrottle counts all that one client tries.
func clientThrottle(call access.Call) throttle {
	return throttle{"client " + bounds.Network(call.Address), 100}
}

func (c throttle) clear(tx *db.Tx) {
	tx.Queue(`DELETE FROM throttles WHERE key_hash = $1`, secret.Hash(c.key))
}

func (c throttle) refund(tx *db.Tx) {
	tx.Queue(`UPDATE throttles SET attempts = attempts - 1 WHERE key_hash = $1 AND attempts > 0`, secret.Hash(c.key))
}

// attempt is one try, by a client at a target.
type attempt struct {
	client, target throttle
	// accepted is set by succeeded.
	accepted bool
}

var errThrottled = fault.New(fault.Exhausted, api.CodeTooManyAttempts, "Too many attempts; try again in %.0f minutes",
	throttleWindow.Minutes())

// countAttempt counts an attempt as failed before it is judged, so that parallel guesses cannot pass the limit.
func (s *People) countAttempt(ctx context.Context, call access.Call, target throttle) (*attempt, error) {
	a, now := &attempt{client: clientThrottle(call), target: target}, s.Store.Now()
	within := func(query string, args ...any) func(*db.Tx) error {
		return func(tx *db.Tx) error {
			for _, c := range []throttle{a.client, a.target} {
				earlier, err := db.Value[int](tx, query, append([]any{secret.Hash(c.key), now}, args...)...)
				if err != nil {
					return err
				}
				if earlier >= c.limit {
					return errThrottled
				}
			}
			return nil
		}
	}
	// Looking first keeps a flood of refused attempts from the writer that admissions need.
	err := s.Store.DB.Read(ctx, db.Organizations(), within(
		`SELECT coalesce((SELECT attempts FROM throttles WHERE key_hash = $1 AND expires_at > $2), 0)`))
	if err != nil {
		return a, err
	}
	return a, s.Store.DB.Write(ctx, db.Organizations(),
		within(`INSERT INTO throttles (key_hash, attempts, expires_at) VALUES ($1, 1, $3)
		ON CONFLICT (key_hash) DO UPDATE SET
			attempts = CASE WHEN throttles.expires_at > $2 THEN throttles.attempts + 1 ELSE 1 END,
			expires_at = CASE WHEN throttles.expires_at > $2 THEN throttles.expires_at ELSE excluded.expires_at END
		RETURNING attempts - 1`, now.Add(throttleWindow)))
}

// succeeded takes the attempt back, and forgets the target's failures. The client's stay, or
// signing in to one's own account would buy more guesses at others.
func (a *attempt) succeeded(tx *db.Tx) {
	a.accepted = true
	a.client.refund(tx)
	a.target.clear(tx)
}

// refundUnlessWrong takes back an attempt whose request ended in err, unless it was a wrong guess or its success
// has committed. Neither a failure of the server's nor a retry that gets its stored answer may lock anybody out.
func (s *People) refundUnlessWrong(ctx context.Context, a *attempt, err error) {
	refusal, refused := fault.Answer(err)
	if (err == nil && a.accepted) || (refused && refusal.Code == api.CodeBadCredentials) {
		return
	}
	err = s.Store.DB.Write(ctx, db.Organizations(), func(tx *db.Tx) error {
		a.client.refund(tx)
		a.target.refund(tx)
		return nil
	})
	if err != nil {
		s.Log.WarnContext(ctx, "an attempt to sign in stays counted, though it was no wrong guess", "error", err)
	}
}
