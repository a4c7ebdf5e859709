-- Requests for more quota, and inventories of stored objects.

CREATE TABLE quota_requests (
	organization_id TEXT NOT NULL REFERENCES organizations,
	request_id      TEXT NOT NULL,
	status          TEXT NOT NULL,
	requested_by    TEXT NOT NULL,
	quota_key       TEXT NOT NULL,
	-- The limit to raise: its level, and the place that it is set on.
	level           TEXT NOT NULL,
	department_id   TEXT NOT NULL,
	project_id      TEXT NOT NULL,
	user_id         TEXT NOT NULL,
	amount          BIGINT NOT NULL,
	reason          TEXT NOT NULL,
	decided_by      TEXT NOT NULL,
	note            TEXT NOT NULL,
	granted         BIGINT NOT NULL,
	created_at      BIGINT NOT NULL,
	decided_at      BIGINT NOT NULL,
	expires_at      BIGINT NOT NULL,
	PRIMARY KEY (organization_id, request_id)
);
CREATE INDEX quota_requests_by_status ON quota_requests (organization_id, status, requested_by);
{{isolate "quota_requests"}}

CREATE TABLE inventories (
	organization_id TEXT NOT NULL REFERENCES organizations,
	inventory_id    TEXT NOT NULL,
	as_of           BIGINT NOT NULL,
	-- Set once applying has begun: no more pages are taken.
	closed          BOOLEAN NOT NULL,
	PRIMARY KEY (organization_id, inventory_id)
);
{{isolate "inventories"}}

CREATE TABLE inventory_objects (
	organization_id TEXT NOT NULL,
	inventory_id    TEXT NOT NULL,
	resource_id     TEXT NOT NULL,
	as_of           BIGINT NOT NULL,
	size_bytes      BIGINT NOT NULL,
	category        TEXT NOT NULL,
	project_id      TEXT NOT NULL,
	user_id         TEXT NOT NULL,
	PRIMARY KEY (organization_id, inventory_id, resource_id)
) WITHOUT ROWID;
CREATE INDEX inventory_objects_by_age ON inventory_objects (as_of);
{{isolate "inventory_objects"}}
