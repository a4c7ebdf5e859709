-- Sharings, and who holds which level on each.

CREATE TABLE family_sharing_resources (
	organization_id        TEXT NOT NULL REFERENCES organizations,
	sharing_id             TEXT NOT NULL,
	resource_type          TEXT NOT NULL,
	resource_id            TEXT NOT NULL,
	resource_name          TEXT NOT NULL,
	created_by             TEXT NOT NULL,
	share_with_all_members BOOLEAN NOT NULL,
	default_permission     TEXT NOT NULL,
	status                 TEXT NOT NULL,
	quota_settings         TEXT NOT NULL,
	restrictions           TEXT NOT NULL,
	metadata               TEXT NOT NULL,
	created_at             BIGINT NOT NULL,
	updated_at             BIGINT NOT NULL,
	expires_at             BIGINT NOT NULL,
	PRIMARY KEY (organization_id, sharing_id)
);
CREATE INDEX sharings_expiring ON family_sharing_resources (expires_at) WHERE status IN ('active', 'paused') AND expires_at > 0;
{{isolate "family_sharing_resources"}}

-- user_id need not be a member's, or even a known user's.
CREATE TABLE member_sharing_permissions (
	organization_id  TEXT NOT NULL,
	sharing_id       TEXT NOT NULL,
	user_id          TEXT NOT NULL,
	permission_level TEXT NOT NULL,
	-- How the user came by it: 'creator', 'named' or 'all_members'.
	source           TEXT NOT NULL,
	quota_override   BIGINT,
	granted_by       TEXT NOT NULL,
	granted_at       BIGINT NOT NULL,
	PRIMARY KEY (organization_id, sharing_id, user_id)
) WITHOUT ROWID;
CREATE INDEX sharing_permissions_by_user ON member_sharing_permissions (organization_id, user_id, sharing_id);
CREATE INDEX sharing_permissions_named ON member_sharing_permissions (organization_id, sharing_id, source, user_id, permission_level) WHERE source = 'named';
{{isolate "member_sharing_permissions"}}
