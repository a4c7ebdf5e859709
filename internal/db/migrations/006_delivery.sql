-- Where each destination of events stands.

-- An event is dispatched once it is queued for every webhook that wants it, and published once
-- NATS has stored it. Neither waits for the other.
ALTER TABLE events ADD COLUMN published BOOLEAN NOT NULL DEFAULT FALSE;
CREATE INDEX events_unpublished ON events (created_at, organization_id, seq) WHERE NOT published;

-- One row, made on first use. It is the lock on the queues, and numbers the deliveries.
CREATE TABLE delivery_head (
	id  BIGINT NOT NULL PRIMARY KEY,
	seq BIGINT NOT NULL
);

-- A deleted webhook keeps its row, without its URL and secrets, until its deliveries are pruned.
CREATE TABLE webhooks (
	webhook_id  TEXT NOT NULL PRIMARY KEY,
	url         TEXT NOT NULL,
	description TEXT NOT NULL,
	event_types TEXT NOT NULL,
	-- The one organization whose events it wants, if any.
	bound_to    TEXT NOT NULL,
	paused      BOOLEAN NOT NULL,
	-- The current secret and the one before it, encrypted.
	sealed      BLOB NOT NULL,
	previous_secret_expires_at BIGINT NOT NULL,
	created_at  BIGINT NOT NULL,
	updated_at  BIGINT NOT NULL,
	deleted     BOOLEAN NOT NULL DEFAULT FALSE
);

-- The queue of each webhook, and its log. Of the pending deliveries of one organization to one
-- webhook, only the first has a next_attempt_at: the others wait for it.
CREATE TABLE webhook_deliveries (
	organization_id TEXT NOT NULL,
	webhook_id      TEXT NOT NULL,
	seq             BIGINT NOT NULL,
	event_seq       BIGINT NOT NULL,
	event_id        TEXT NOT NULL,
	event_type      TEXT NOT NULL,
	created_at      BIGINT NOT NULL,
	status          TEXT NOT NULL DEFAULT 'pending',
	attempts        BIGINT NOT NULL DEFAULT 0,
	last_attempt_at BIGINT NOT NULL DEFAULT 0,
	next_attempt_at BIGINT NOT NULL DEFAULT 0,
	response_status BIGINT NOT NULL DEFAULT 0,
	error           TEXT NOT NULL DEFAULT '',
	PRIMARY KEY (organization_id, webhook_id, seq)
);
CREATE UNIQUE INDEX webhook_deliveries_log ON webhook_deliveries (webhook_id, seq);
CREATE INDEX webhook_deliveries_pending ON webhook_deliveries (webhook_id, organization_id, seq) WHERE status = 'pending';
CREATE INDEX webhook_deliveries_due ON webhook_deliveries (webhook_id, next_attempt_at) WHERE next_attempt_at > 0;
CREATE INDEX webhook_deliveries_failed ON webhook_deliveries (webhook_id, seq) WHERE status = 'failed';
CREATE INDEX webhook_deliveries_over ON webhook_deliveries (last_attempt_at) WHERE status <> 'pending';
CREATE INDEX webhook_deliveries_by_event ON webhook_deliveries (organization_id, event_seq);
{{isolate "webhook_deliveries"}}
