-- The catalog, organizations, members, limits, the ledger and the journal.
-- Times are microseconds since 1970, with 0 for "none". An absent id is ''.

{{if postgres}}
-- Columns use the C collation, under which lower() would fold ASCII only.
CREATE FUNCTION fold_case(text) RETURNS text LANGUAGE sql IMMUTABLE AS 'SELECT lower($1 COLLATE "default")';
{{end}}

-- Changes with plans, quota keys and credentials. Caches are keyed by it.
CREATE TABLE catalog_version (version BIGINT NOT NULL);
INSERT INTO catalog_version VALUES (1);

CREATE TABLE plans (
	name       TEXT PRIMARY KEY,
	definition TEXT NOT NULL
);

CREATE TABLE quota_keys (
	quota_key  TEXT PRIMARY KEY,
	definition TEXT NOT NULL,
	used       BOOLEAN NOT NULL DEFAULT FALSE
);

CREATE TABLE api_keys (
	key_id          TEXT PRIMARY KEY,
	secret_hash     BLOB NOT NULL UNIQUE,
	name            TEXT NOT NULL,
	kind            TEXT NOT NULL,
	-- The organization of an organization key.
	bound_to        TEXT NOT NULL,
	created_at      BIGINT NOT NULL,
	expires_at      BIGINT NOT NULL,
	revoked_at      BIGINT NOT NULL
);
CREATE INDEX api_keys_by_organization ON api_keys (bound_to, created_at);

CREATE TABLE users (
	user_id    TEXT PRIMARY KEY,
	email      TEXT NOT NULL,
	name       TEXT NOT NULL,
	-- The organization that the user last switched to.
	context    TEXT NOT NULL DEFAULT '',
	created_at BIGINT NOT NULL
) WITHOUT ROWID;
CREATE INDEX users_by_email ON users (email);

-- Names that only one organization may have, such as slugs. They are kept apart so that claiming
-- one needs no sight of other organizations.
CREATE TABLE unique_names (
	kind   TEXT NOT NULL,
	name   TEXT NOT NULL,
	holder TEXT NOT NULL,
	PRIMARY KEY (kind, name)
) WITHOUT ROWID;

CREATE TABLE job_leases (
	name       TEXT PRIMARY KEY,
	holder     TEXT NOT NULL,
	held_until BIGINT NOT NULL,
	due_at     BIGINT NOT NULL
);

-- One narrow row for each organization: its lock, and all that moves with every change.
-- The row '' is the platform's own.
CREATE TABLE organization_heads (
	organization_id TEXT PRIMARY KEY,
	version         BIGINT NOT NULL DEFAULT 1,
	clock           BIGINT NOT NULL DEFAULT 0,
	next_expiry     BIGINT NOT NULL DEFAULT 0,
	credits_pool    BIGINT NOT NULL DEFAULT 0,
	ledger_seq      BIGINT NOT NULL DEFAULT 0,
	refusal_seq     BIGINT NOT NULL DEFAULT 0,
	audit_seq       BIGINT NOT NULL DEFAULT 0,
	event_seq       BIGINT NOT NULL DEFAULT 0
) WITHOUT ROWID{{if postgres}} WITH (fillfactor = 50){{end}};
INSERT INTO organization_heads (organization_id) VALUES ('');
{{isolate "organization_heads"}}

CREATE TABLE organizations (
	organization_id TEXT PRIMARY KEY,
	name            TEXT NOT NULL,
	slug            TEXT NOT NULL,
	type            TEXT NOT NULL,
	domain          TEXT NOT NULL,
	description     TEXT NOT NULL,
	billing_email   TEXT NOT NULL,
	plan            TEXT NOT NULL REFERENCES plans,
	status          TEXT NOT NULL,
	settings        TEXT NOT NULL,
	calendar        TEXT NOT NULL,
	quota_policy    TEXT NOT NULL,
	regions         TEXT NOT NULL,
	features        TEXT NOT NULL,
	created_by      TEXT NOT NULL,
	created_at      BIGINT NOT NULL,
	updated_at      BIGINT NOT NULL,
	deleted_at      BIGINT NOT NULL
);
CREATE INDEX organizations_by_age ON organizations (created_at, organization_id);
CREATE INDEX organizations_by_creator ON organizations (created_by);
{{isolate "organizations"}}

CREATE TABLE organization_members (
	organization_id TEXT NOT NULL REFERENCES organizations,
	user_id         TEXT NOT NULL REFERENCES users,
	role            TEXT NOT NULL,
	status          TEXT NOT NULL,
	permissions     TEXT NOT NULL,
	invited_by      TEXT NOT NULL,
	joined_at       BIGINT NOT NULL,
	updated_at      BIGINT NOT NULL,
	PRIMARY KEY (organization_id, user_id)
) WITHOUT ROWID;
CREATE INDEX members_by_age ON organization_members (organization_id, joined_at, user_id, status);
CREATE INDEX members_by_status ON organization_members (organization_id, status, role);
CREATE INDEX members_by_user ON organization_members (user_id, status);
{{isolate "organization_members"}}

CREATE TABLE departments (
	organization_id TEXT NOT NULL REFERENCES organizations,
	department_id   TEXT NOT NULL,
	name            TEXT NOT NULL,
	created_at      BIGINT NOT NULL,
	updated_at      BIGINT NOT NULL,
	PRIMARY KEY (organization_id, department_id)
) WITHOUT ROWID;
{{isolate "departments"}}

CREATE TABLE projects (
	organization_id TEXT NOT NULL REFERENCES organizations,
	project_id      TEXT NOT NULL,
	department_id   TEXT NOT NULL,
	name            TEXT NOT NULL,
	restricted      BOOLEAN NOT NULL,
	created_at      BIGINT NOT NULL,
	updated_at      BIGINT NOT NULL,
	PRIMARY KEY (organization_id, project_id)
) WITHOUT ROWID;
{{isolate "projects"}}

-- Who is listed on a department or project, and as what.
CREATE TABLE scope_grants (
	organization_id TEXT NOT NULL,
	user_id         TEXT NOT NULL,
	scope_type      TEXT NOT NULL,
	scope_id        TEXT NOT NULL,
	role            TEXT NOT NULL,
	PRIMARY KEY (organization_id, user_id, scope_type, scope_id)
) WITHOUT ROWID;
CREATE INDEX scope_grants_by_scope ON scope_grants (organization_id, scope_type, scope_id, user_id);
{{isolate "scope_grants"}}

-- Every limit below the plan. scope_type is its level; within is the project of a user's limit.
-- The quota key '*' suspends the scope.
CREATE TABLE quota_assignments (
	organization_id    TEXT NOT NULL,
	scope_id           TEXT NOT NULL,
	scope_type         TEXT NOT NULL,
	within             TEXT NOT NULL,
	quota_key          TEXT NOT NULL,
	effective_at       BIGINT NOT NULL,
	expires_at         BIGINT NOT NULL,
	-- Whether the value is added to the one beneath it, and does not take its place.
	adds               BOOLEAN NOT NULL,
	value_json         TEXT NOT NULL,
	state              TEXT NOT NULL,
	pinned             BOOLEAN NOT NULL,
	created_by_user_id TEXT NOT NULL,
	updated_by_user_id TEXT NOT NULL,
	created_at         BIGINT NOT NULL,
	updated_at         BIGINT NOT NULL,
	PRIMARY KEY (organization_id, scope_id, scope_type, within, quota_key, effective_at, expires_at, adds)
) WITHOUT ROWID;
{{isolate "quota_assignments"}}

-- period_start is 0 for what never resets. drawn is the part of used and pending that the prepaid
-- pool paid for.
CREATE TABLE counters (
	organization_id TEXT NOT NULL,
	period_start    BIGINT NOT NULL,
	scope_type      TEXT NOT NULL,
	within          TEXT NOT NULL,
	scope_id        TEXT NOT NULL,
	quota_key       TEXT NOT NULL,
	used            BIGINT NOT NULL,
	pending         BIGINT NOT NULL,
	drawn           BIGINT NOT NULL,
	PRIMARY KEY (organization_id, period_start, scope_type, within, scope_id, quota_key)
) WITHOUT ROWID{{if postgres}} WITH (fillfactor = 50){{end}};
{{isolate "counters"}}

-- A released resource stays for a while, so that an older inventory does not bring it back.
CREATE TABLE resources (
	organization_id TEXT NOT NULL,
	resource_id     TEXT NOT NULL,
	project_id      TEXT NOT NULL,
	user_id         TEXT NOT NULL,
	category        TEXT NOT NULL,
	region          TEXT NOT NULL,
	storage_path    TEXT NOT NULL,
	amounts         TEXT NOT NULL,
	released        BOOLEAN NOT NULL,
	created_at      BIGINT NOT NULL,
	updated_at      BIGINT NOT NULL,
	PRIMARY KEY (organization_id, resource_id)
) WITHOUT ROWID;
CREATE INDEX resources_released ON resources (updated_at) WHERE released;
{{isolate "resources"}}

CREATE TABLE reservations (
	organization_id TEXT NOT NULL,
	reservation_id  TEXT NOT NULL,
	status          TEXT NOT NULL,
	project_id      TEXT NOT NULL,
	user_id         TEXT NOT NULL,
	resource_id     TEXT NOT NULL,
	-- Whether it has a held key, and so will replace what its resource holds.
	holds           BOOLEAN NOT NULL,
	category        TEXT NOT NULL,
	region          TEXT NOT NULL,
	enforce_share   BOOLEAN NOT NULL,
	amounts         TEXT NOT NULL,
	-- The period that pays for each metered key.
	periods         TEXT NOT NULL,
	finalized       TEXT NOT NULL,
	created_at      BIGINT NOT NULL,
	expires_at      BIGINT NOT NULL,
	settled_at      BIGINT NOT NULL,
	PRIMARY KEY (organization_id, reservation_id)
) WITHOUT ROWID;
CREATE INDEX reservations_pending ON reservations (organization_id, expires_at) WHERE status = 'pending';
CREATE UNIQUE INDEX reservations_by_resource ON reservations (organization_id, resource_id) WHERE status = 'pending' AND holds;
CREATE INDEX reservations_settled ON reservations (settled_at) WHERE status <> 'pending';
{{isolate "reservations"}}

CREATE TABLE ledger (
	organization_id TEXT NOT NULL,
	seq             BIGINT NOT NULL,
	created_at      BIGINT NOT NULL,
	operation       TEXT NOT NULL,
	quota_key       TEXT NOT NULL,
	amount          BIGINT NOT NULL,
	reserved        BIGINT NOT NULL,
	pool            BIGINT NOT NULL,
	period_start    BIGINT NOT NULL,
	department_id   TEXT NOT NULL,
	project_id      TEXT NOT NULL,
	user_id         TEXT NOT NULL,
	resource_id     TEXT NOT NULL,
	reservation_id  TEXT NOT NULL,
	correlation_id  TEXT NOT NULL,
	PRIMARY KEY (organization_id, seq)
);
{{isolate "ledger"}}

CREATE TABLE refusals (
	organization_id TEXT NOT NULL,
	seq             BIGINT NOT NULL,
	created_at      BIGINT NOT NULL,
	operation       TEXT NOT NULL,
	department_id   TEXT NOT NULL,
	project_id      TEXT NOT NULL,
	user_id         TEXT NOT NULL,
	resource_id     TEXT NOT NULL,
	decision        TEXT NOT NULL,
	PRIMARY KEY (organization_id, seq)
);
CREATE INDEX refusals_by_age ON refusals (created_at);
{{isolate "refusals"}}

-- How many seat and storage refusals there have ever been, for the metrics.
CREATE TABLE refusal_totals (
	organization_id TEXT NOT NULL,
	quota_key       TEXT NOT NULL,
	total           BIGINT NOT NULL,
	PRIMARY KEY (organization_id, quota_key)
) WITHOUT ROWID;
{{isolate "refusal_totals"}}

-- key_hash covers the caller and the key; fingerprint covers the request.
CREATE TABLE idempotency_records (
	organization_id TEXT NOT NULL,
	key_hash        BLOB NOT NULL,
	fingerprint     BLOB NOT NULL,
	created_at      BIGINT NOT NULL,
	outcome         TEXT NOT NULL,
	answer          TEXT NOT NULL,
	PRIMARY KEY (organization_id, key_hash)
);
CREATE INDEX idempotency_records_by_age ON idempotency_records (created_at);
{{isolate "idempotency_records"}}

CREATE TABLE audit_log (
	organization_id TEXT NOT NULL,
	seq             BIGINT NOT NULL,
	created_at      BIGINT NOT NULL,
	action          TEXT NOT NULL,
	actor_id        TEXT NOT NULL,
	key_id          TEXT NOT NULL,
	impersonator_id TEXT NOT NULL,
	entity_type     TEXT NOT NULL,
	entity_id       TEXT NOT NULL,
	before_json     TEXT NOT NULL,
	after_json      TEXT NOT NULL,
	metadata        TEXT NOT NULL,
	correlation_id  TEXT NOT NULL,
	ip_address      TEXT NOT NULL,
	user_agent      TEXT NOT NULL,
	hash            TEXT NOT NULL,
	PRIMARY KEY (organization_id, seq)
);
CREATE INDEX audit_log_by_action ON audit_log (organization_id, action, seq);
{{isolate "audit_log"}}

-- The outbox. An event is dispatched once every destination has been handed it.
CREATE TABLE events (
	organization_id TEXT NOT NULL,
	seq             BIGINT NOT NULL,
	event_id        TEXT NOT NULL,
	created_at      BIGINT NOT NULL,
	type            TEXT NOT NULL,
	data            TEXT NOT NULL,
	actor_id        TEXT NOT NULL,
	correlation_id  TEXT NOT NULL,
	dispatched      BOOLEAN NOT NULL DEFAULT FALSE,
	PRIMARY KEY (organization_id, seq)
);
CREATE INDEX events_undispatched ON events (created_at, organization_id, seq) WHERE NOT dispatched;
CREATE INDEX events_dispatched ON events (created_at) WHERE dispatched;
{{isolate "events"}}
