-- Imports of members, and their rows.

CREATE TABLE imports (
	organization_id TEXT NOT NULL REFERENCES organizations,
	import_id       TEXT NOT NULL,
	-- Numbers an organization's imports in the order that they were accepted; 0 until then.
	seq             BIGINT NOT NULL,
	status          TEXT NOT NULL,
	dry_run         BOOLEAN NOT NULL,
	-- The call that started it, whose authority every step checks again. It holds no secret.
	importer        TEXT NOT NULL,
	layout          TEXT NOT NULL,
	total           BIGINT NOT NULL,
	counts          TEXT NOT NULL,
	-- No row up to this line is pending.
	last_line       BIGINT NOT NULL,
	error           TEXT NOT NULL,
	created_at      BIGINT NOT NULL,
	finished_at     BIGINT NOT NULL,
	PRIMARY KEY (organization_id, import_id)
);
CREATE INDEX imports_unfinished ON imports (organization_id, seq) WHERE status IN ('queued', 'running');
{{isolate "imports"}}

CREATE TABLE import_rows (
	organization_id TEXT NOT NULL,
	import_id       TEXT NOT NULL,
	line            BIGINT NOT NULL,
	user_id         TEXT NOT NULL,
	email           TEXT NOT NULL,
	role            TEXT NOT NULL,
	name            TEXT NOT NULL,
	outcome         TEXT NOT NULL,
	code            TEXT NOT NULL,
	message         TEXT NOT NULL,
	-- In a dry run: the address of the user who would be added, where the row gives another or none.
	known_as        TEXT NOT NULL,
	PRIMARY KEY (organization_id, import_id, line)
) WITHOUT ROWID;
CREATE INDEX import_rows_known_as ON import_rows (organization_id, import_id, known_as) WHERE known_as <> '';
{{isolate "import_rows"}}
