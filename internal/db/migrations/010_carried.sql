-- An organization's head carries the metered counters that moved last, one to a line. A line there
-- takes the place of the row in counters, if there is one.
ALTER TABLE organization_heads ADD COLUMN carried TEXT NOT NULL DEFAULT '';

-- A replica of an earlier format would not see those lines, and could admit past a limit. Without
-- this column it decides nothing, and fails its health check.
ALTER TABLE catalog_version RENAME COLUMN version TO stamp;

-- What the pruned ledger rows of a sharing added up to, since its counters never reset.
CREATE TABLE sharing_balances (
	organization_id TEXT NOT NULL,
	sharing_id      TEXT NOT NULL,
	user_id         TEXT NOT NULL,
	amount          BIGINT NOT NULL,
	PRIMARY KEY (organization_id, sharing_id, user_id)
) WITHOUT ROWID;
{{isolate "sharing_balances"}}

-- Pruning has passed over these.
INSERT INTO sharing_balances
	SELECT l.organization_id, l.resource_id, l.user_id, sum(l.amount) FROM ledger_marks m CROSS JOIN ledger l
	WHERE l.organization_id = m.organization_id AND l.seq <= m.pruned_seq AND l.quota_key = 'sharing' GROUP BY 1, 2, 3;
DELETE FROM ledger WHERE (organization_id, seq) IN (
	SELECT l.organization_id, l.seq FROM ledger_marks m CROSS JOIN ledger l
	WHERE l.organization_id = m.organization_id AND l.seq <= m.pruned_seq AND l.quota_key = 'sharing');
