-- Use by day, rolled up from the ledger so that history outlives the ledger's rows.

-- day is the start of a day in UTC. amount is the net change to what is used.
CREATE TABLE usage_days (
	organization_id TEXT NOT NULL,
	day             BIGINT NOT NULL,
	quota_key       TEXT NOT NULL,
	user_id         TEXT NOT NULL,
	amount          BIGINT NOT NULL,
	PRIMARY KEY (organization_id, day, quota_key, user_id)
) WITHOUT ROWID;
{{isolate "usage_days"}}

-- How far each organization's ledger has been rolled up, and pruned.
CREATE TABLE ledger_marks (
	organization_id TEXT PRIMARY KEY,
	rolled_seq      BIGINT NOT NULL,
	pruned_seq      BIGINT NOT NULL DEFAULT 0,
	-- When the first row after pruned_seq was written; 0 if that has not been rolled up yet.
	oldest_at       BIGINT NOT NULL
) WITHOUT ROWID;
{{isolate "ledger_marks"}}
