-- Invitations, and the outbox of mail.

CREATE TABLE organization_invitations (
	organization_id TEXT NOT NULL REFERENCES organizations,
	invitation_id   TEXT NOT NULL,
	email           TEXT NOT NULL,
	role            TEXT NOT NULL,
	permissions     TEXT NOT NULL,
	status          TEXT NOT NULL,
	token_hash      BLOB NOT NULL UNIQUE,
	invited_by      TEXT NOT NULL,
	-- Whose authority is checked again at acceptance: 'member', 'key' or 'operator'.
	inviter_kind    TEXT NOT NULL,
	created_at      BIGINT NOT NULL,
	expires_at      BIGINT NOT NULL,
	PRIMARY KEY (organization_id, invitation_id)
);
CREATE UNIQUE INDEX invitations_pending ON organization_invitations (organization_id, email) WHERE status = 'pending';
{{isolate "organization_invitations"}}

-- A message is encrypted, since it may carry a token, and is deleted once it has been sent.
CREATE TABLE mail (
	organization_id TEXT NOT NULL,
	mail_id         TEXT NOT NULL,
	sealed          BLOB NOT NULL,
	created_at      BIGINT NOT NULL,
	attempts        BIGINT NOT NULL DEFAULT 0,
	next_attempt_at BIGINT NOT NULL DEFAULT 0,
	PRIMARY KEY (organization_id, mail_id)
);
CREATE INDEX mail_due ON mail (next_attempt_at, created_at);
{{isolate "mail"}}
