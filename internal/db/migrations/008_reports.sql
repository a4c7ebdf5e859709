-- Branding, what reports are made from, the settings that jobs obey, and the audit log's protection.

CREATE TABLE organization_branding (
	organization_id TEXT PRIMARY KEY REFERENCES organizations,
	branding        TEXT NOT NULL
) WITHOUT ROWID;
{{isolate "organization_branding"}}

-- When each organization last moved to a higher plan.
CREATE TABLE plan_upgrades (
	organization_id TEXT PRIMARY KEY REFERENCES organizations,
	upgraded_at     BIGINT NOT NULL
) WITHOUT ROWID;
{{isolate "plan_upgrades"}}

-- Who used quota, or did something that is audited, on each day in UTC.
CREATE TABLE active_days (
	organization_id TEXT NOT NULL,
	day             BIGINT NOT NULL,
	user_id         TEXT NOT NULL,
	last_at         BIGINT NOT NULL,
	PRIMARY KEY (organization_id, day, user_id)
) WITHOUT ROWID;
CREATE INDEX active_days_by_user ON active_days (organization_id, user_id, last_at);
{{isolate "active_days"}}

-- A row for each setting that is on and that a job obeys, so that no job reads every organization.
-- mark is the last event that usageAlerts has dealt with, the time up to which weeklyReports has
-- reported, and for retentionDays the age in microseconds.
CREATE TABLE setting_subscriptions (
	organization_id TEXT NOT NULL REFERENCES organizations,
	setting         TEXT NOT NULL,
	mark            BIGINT NOT NULL,
	PRIMARY KEY (organization_id, setting)
) WITHOUT ROWID;
CREATE INDEX setting_subscriptions_by_mark ON setting_subscriptions (setting, mark);
{{isolate "setting_subscriptions"}}

CREATE INDEX events_thresholds ON events (organization_id, seq) WHERE type = 'quota.threshold_crossed';

-- aged_from is the created_at with which a resource was announced as past its age. Storing it anew
-- after a release changes created_at, which puts it back in the index.
ALTER TABLE resources ADD COLUMN aged_from BIGINT NOT NULL DEFAULT 0;
CREATE INDEX resources_aging ON resources (organization_id, created_at) WHERE NOT released AND aged_from <> created_at
	AND (amounts LIKE '%"assets":%' OR (category IN ('', 'asset') AND amounts LIKE '%"storage_bytes":%'));

CREATE INDEX audit_log_by_age ON audit_log (created_at, organization_id) WHERE action <> 'audit.pruned';

-- An audit entry never changes. It can be deleted only once a later one, with the action
-- audit.pruned, says so: the entity_id of that is the last sequence number to go.
{{define "pruned"}}coalesce((SELECT CAST(entity_id AS BIGINT) FROM {{.}}
		WHERE organization_id = OLD.organization_id AND action = 'audit.pruned' ORDER BY seq DESC LIMIT 1), 0){{end}}
{{if postgres}}
CREATE FUNCTION protect_audit_log() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
	IF TG_OP = 'DELETE' THEN
		IF OLD.seq <= {{template "pruned" "organization.audit_log"}} THEN
			RETURN OLD;
		END IF;
	END IF;
	RAISE EXCEPTION 'the audit log is immutable';
END $$;
CREATE TRIGGER audit_log_rows BEFORE UPDATE OR DELETE ON audit_log FOR EACH ROW EXECUTE FUNCTION protect_audit_log();
CREATE TRIGGER audit_log_truncate BEFORE TRUNCATE ON audit_log EXECUTE FUNCTION protect_audit_log();
{{else}}
CREATE TRIGGER audit_log_update BEFORE UPDATE ON audit_log
	BEGIN SELECT RAISE(ABORT, 'the audit log is immutable'); END;
CREATE TRIGGER audit_log_delete BEFORE DELETE ON audit_log WHEN OLD.seq > {{template "pruned" "audit_log"}}
	BEGIN SELECT RAISE(ABORT, 'the audit log is immutable'); END;
-- INSERT OR REPLACE fires neither of those.
CREATE TRIGGER audit_log_replace BEFORE INSERT ON audit_log
	WHEN EXISTS (SELECT 1 FROM audit_log WHERE organization_id = NEW.organization_id AND seq = NEW.seq)
	BEGIN SELECT RAISE(ABORT, 'the audit log is immutable'); END;
{{end}}
