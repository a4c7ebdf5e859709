-- Accounts and how people sign in. Tokens and codes are stored as hashes.

-- Unlike users.email, an address here leads to its account: only who can read it gets in.
CREATE TABLE accounts (
	user_id        TEXT PRIMARY KEY REFERENCES users,
	email          TEXT NOT NULL UNIQUE,
	email_verified BOOLEAN NOT NULL,
	password_hash  TEXT NOT NULL,
	platform_admin BOOLEAN NOT NULL,
	created_at     BIGINT NOT NULL
) WITHOUT ROWID;
CREATE INDEX accounts_of_admins ON accounts (email) WHERE platform_admin;

CREATE TABLE totp_factors (
	user_id   TEXT PRIMARY KEY REFERENCES accounts,
	sealed    BLOB NOT NULL,
	confirmed BOOLEAN NOT NULL,
	-- The time step of the last code that was accepted. None up to it is accepted again.
	last_step BIGINT NOT NULL
) WITHOUT ROWID;

CREATE TABLE recovery_codes (
	user_id   TEXT NOT NULL REFERENCES accounts,
	code_hash BLOB NOT NULL,
	PRIMARY KEY (user_id, code_hash)
) WITHOUT ROWID;

CREATE TABLE logins (
	login_id      TEXT PRIMARY KEY,
	secret_hash   BLOB NOT NULL UNIQUE,
	user_id       TEXT NOT NULL REFERENCES users,
	method        TEXT NOT NULL,
	-- The one organization that a sign-in through its own provider opens.
	bound_to      TEXT NOT NULL,
	-- A pending login waits for its second factor, and opens nothing.
	pending       BOOLEAN NOT NULL,
	second_factor BOOLEAN NOT NULL,
	-- Whom a platform admin impersonates, and until when.
	acting_as     TEXT NOT NULL DEFAULT '',
	acting_until  BIGINT NOT NULL DEFAULT 0,
	ip_address    TEXT NOT NULL,
	user_agent    TEXT NOT NULL,
	created_at    BIGINT NOT NULL,
	expires_at    BIGINT NOT NULL
);
CREATE INDEX logins_by_user ON logins (user_id, created_at);
CREATE INDEX logins_by_organization ON logins (bound_to) WHERE bound_to <> '';
CREATE INDEX logins_by_expiry ON logins (expires_at);

CREATE TABLE sign_in_links (
	token_hash BLOB PRIMARY KEY,
	purpose    TEXT NOT NULL,
	user_id    TEXT NOT NULL,
	email      TEXT NOT NULL,
	name       TEXT NOT NULL,
	-- Set on a set-up link that works only while there is no platform admin.
	first_only BOOLEAN NOT NULL,
	expires_at BIGINT NOT NULL
) WITHOUT ROWID;
CREATE INDEX sign_in_links_by_email ON sign_in_links (email);
CREATE INDEX sign_in_links_by_expiry ON sign_in_links (expires_at);

CREATE TABLE throttles (
	key_hash   BLOB PRIMARY KEY,
	attempts   BIGINT NOT NULL,
	expires_at BIGINT NOT NULL
) WITHOUT ROWID;
CREATE INDEX throttles_by_expiry ON throttles (expires_at);

CREATE TABLE external_identities (
	issuer     TEXT NOT NULL,
	subject    TEXT NOT NULL,
	user_id    TEXT NOT NULL REFERENCES accounts,
	created_at BIGINT NOT NULL,
	PRIMARY KEY (issuer, subject)
) WITHOUT ROWID;

CREATE TABLE sso_providers (
	organization_id TEXT PRIMARY KEY REFERENCES organizations,
	issuer          TEXT NOT NULL,
	client_id       TEXT NOT NULL,
	sealed          BLOB NOT NULL,
	updated_at      BIGINT NOT NULL
) WITHOUT ROWID;
{{isolate "sso_providers"}}

CREATE TABLE verified_domains (
	organization_id TEXT NOT NULL REFERENCES organizations,
	domain          TEXT NOT NULL,
	method          TEXT NOT NULL,
	verified_at     BIGINT NOT NULL,
	PRIMARY KEY (organization_id, domain)
) WITHOUT ROWID;
CREATE INDEX verified_domains_by_name ON verified_domains (domain);
{{isolate "verified_domains"}}
