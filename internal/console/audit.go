package console

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/quota"
)

// auditPages serve an organization's log and the platform's alike. On the latter r.org is "".
func auditPages() (pages []page) {
	for prefix, allow := range map[string]access.Rule{inOrganization: access.Admin, "/platform": access.Platform} {
		pages = append(pages,
			page{path: prefix + "/audit", allow: allow, show: showAudit, actions: actions{"verify": verifyAudit}},
			page{path: prefix + "/audit/export", allow: allow, show: exportAudit})
	}
	return pages
}

// actionPhrases go between the actor and the subject: "Ada" "created the project" "Search".
var actionPhrases = map[string]string{
	"organization.created": "created", "organization.updated": "changed the settings of",
	"organization.branding_updated": "changed the branding of",
	"organization.plan_changed":     "changed the plan of", "organization.features_changed": "changed the features of",
	"organization.period_changed": "changed the billing period of",
	"organization.credits_added":  "added prepaid credits to",
	"organization.suspended":      "suspended", "organization.reactivated": "reactivated",
	"organization.deleted":      "deleted",
	"organization.member_added": "added", "organization.member_updated": "changed the membership of",
	"organization.member_removed": "removed",
	"organization.member_invited": "invited", "organization.invitation_resent": "resent the invitation to",
	"organization.invitation_revoked":  "revoked the invitation to",
	"organization.invitation_accepted": "accepted the invitation to",
	"organization.invitation_declined": "recorded a declined invitation to",
	"organization.invitation_expired":  "let lapse the invitation to",
	"department.created":               "created the department", "department.updated": "renamed the department",
	"department.deleted": "deleted the department",
	"project.created":    "created the project", "project.updated": "changed the project",
	"project.moved": "moved the project", "project.deleted": "deleted the project",
	"department.member_set": "named an admin of", "department.member_removed": "removed an admin of",
	"project.member_set": "added someone to", "project.member_removed": "took someone off",
	"quota.tenant_envelope.set": "set custom limits for", "quota.cap.set": "set the caps of",
	"quota.department.set": "set a limit on the department",
	"quota.project.set":    "set a limit on the project", "quota.user_override.set": "set a limit in a project for",
	"quota.member.set":     "set a personal limit for",
	"quota.override.clear": "cleared a limit of", "quota.policy.set": "changed the quota policy of",
	"quota.tenant_regions.set": "set the regions of",
	"quota.member_default.set": "set the default for each member of", "quota.tenant_overage.set": "set the overage of",
	"quota.project_default.set": "set the default for each project of", "feature.set": "named the feature",
	"quota.grant_created": "granted", "quota.grant_revoked": "revoked a grant of", "usage.refunded": "refunded the charge",
	"organization.plan_scheduled": "scheduled a change of plan for",
	"quota.scope.suspended":       "suspended use by", "quota.scope.reactivated": "reactivated use by",
	"quota.request.created": "asked for", "quota.request.approved": "approved a request for",
	"quota.request.declined":  "declined a request for",
	"quota.request.withdrawn": "withdrew a request for",
	"org_user_quota_exceeded": "was refused a seat in", "org_storage_quota_exceeded": "was refused storage in",
	"family.resource_shared": "shared", "family.sharing_updated": "changed the sharing of",
	"family.sharing_revoked":    "stopped sharing",
	"family.permission_granted": "gave access to", "family.permission_revoked": "took away access to",
	"key.created": "created the API key", "key.revoked": "revoked the API key", "plan.set": "saved the plan",
	"quota_key.set":          "saved the quota key",
	"platform_admin.granted": "gave platform rights to", "platform_admin.revoked": "took platform rights from",
	"platform_admin.link_issued": "issued a set-up link", "account.link_issued": "issued a sign-in link for",
	"account.created": "created an account for", "account.email_verified": "verified the address of",
	"account.password_set": "set the password of",
	"account.totp_enabled": "turned on two-step sign-in for", "account.totp_disabled": "turned off two-step sign-in for",
	"import.started": "started", "import.completed": "finished", "import.canceled": "stopped",
	"import.failed":   "could not finish",
	"webhook.created": "added the webhook", "webhook.updated": "changed the webhook",
	"webhook.deleted":        "deleted the webhook",
	"webhook.secret_rotated": "rotated the secret of the webhook", "webhook.replayed": "sent events again to the webhook",
	"domain.verified": "verified the domain", "domain.removed": "removed the domain",
	"key.expiry_changed": "changed the expiry of the API key",
	"sso.provider_set":   "connected the identity provider", "sso.provider_removed": "disconnected the identity provider",
	"impersonation.started": "began to act as", "impersonation.ended": "stopped acting as", "user_login": "signed in",
	"user_logout":  "signed out",
	"user.updated": "changed the profile of", "user.disabled": "disabled", "user.enabled": "enabled",
	"user.mfa_reset": "reset two-step sign-in for", "user.exported": "exported the data of", "user.erased": "erased",
	"account.identity_linked": "linked an identity to", "account.identity_unlinked": "unlinked an identity from",
	"account.email_change_requested": "asked for a new address for",
	"audit.redacted":                 "redacted entries about", "organization.erased": "erased the personal data of",
}

// These are the kinds of thing that a log can be narrowed to.
var (
	organizationKinds = []option{
		{"organization", "Organization"}, {"tenant", "Organization-wide limits"}, {"member", "Members"},
		{"invitation", "Invitations"}, {"department", "Departments"}, {"project", "Projects"}, {"user", "Users"},
		{"quota_request", "Requests"}, {"sharing", "Sharing"},
		{"key", "API keys"}, {"grant", "Grants"}, {"charge", "Refunds"},
	}
	platformKinds = []option{
		{"user", "Accounts"}, {"plan", "Plans"}, {"quota_key", "Quota keys"}, {"feature", "Features"},
		{"key", "API keys"}, {"webhook", "Webhooks"},
	}
)

// auditFilter reads the URL's filters.
func (r *request) auditFilter() (f api.AuditFilter, err error) {
	f = api.AuditFilter{ActorID: r.Query("actor"), EntityType: r.Query("kind")}
	if f.ActorID != "" && r.Org != nil {
		if m, err := r.Members.LookUp(r, r.call, r.org, f.ActorID); err == nil {
			f.ActorID = string(*m.UserID)
		}
	}
	f.Since, f.Until, err = r.days()
	return f, err
}

// auditRow is an entry as a sentence, and what it changed.
type auditRow struct {
	api.AuditEntry
	Actor, Phrase, Subject string
	Changes                []change
	Facts                  []option
}

type change struct{ Name, Before, After string }

func showAudit(r *request) error {
	filter, err := r.auditFilter()
	if err != nil {
		return err
	}
	d := struct {
		api.AuditPage
		Rows   []auditRow
		Kinds  []option
		Export string
	}{Kinds: organizationKinds, Export: r.req.URL.EscapedPath() + "/export?" + r.query.Encode()}
	if query := (api.AuditQuery{AuditFilter: filter, CursorPaging: r.cursor()}); r.Org != nil {
		d.AuditPage, err = r.Organizations.Audit(r, r.call, r.org, query)
	} else {
		d.Kinds = platformKinds
		d.AuditPage, err = r.Organizations.PlatformAudit(r, r.call, query)
	}
	for _, e := range d.Entries {
		d.Rows = append(d.Rows, r.auditRowOf(e))
	}
	return r.render("audit", d, err)
}

func (r *request) auditRowOf(e api.AuditEntry) auditRow {
	before, after, facts := flatten(e.Before), flatten(e.After), flatten(e.Metadata)
	row := auditRow{AuditEntry: e, Actor: r.Person(e.ActorID), Phrase: cmp.Or(actionPhrases[e.Action], "· "+words(e.Action)+" ·")}
	both := maps.Clone(before)
	maps.Copy(both, after)
	row.Subject = r.subjectOf(e, both)
	if strings.HasPrefix(e.Action, "impersonation.") && e.ImpersonatorID != "" {
		row.Actor, row.ImpersonatorID = r.Person(e.ImpersonatorID), ""
	}
	for _, name := range slices.Sorted(maps.Keys(both)) {
		if before[name] == after[name] || strings.HasSuffix(name, "/adds") {
			continue
		}
		c := change{r.fieldName(name), r.fieldValue(name, before[name]), r.fieldValue(name, after[name])}
		// A temporary grant lies on top of the limit, and does not replace it.
		if after[strings.TrimSuffix(name, "value")+"adds"] == "true" {
			c.Before, c.After = "", c.After+" extra"
		}
		row.Changes = append(row.Changes, c)
	}
	for _, name := range slices.Sorted(maps.Keys(facts)) {
		row.Facts = append(row.Facts, option{r.fieldValue(name, facts[name]), r.fieldName(name)})
	}
	return row
}

// subjectOf names what an entry is about, as it was called then if the entry says.
func (r *request) subjectOf(e api.AuditEntry, fields map[string]string) string {
	switch kind := api.ScopeKind(e.EntityType); {
	case e.Action == string(api.ActivityLogin) || e.Action == string(api.ActivityLogout):
		return ""
	case kind == "import":
		return "an import of members"
	case kind == "quota_request" || (kind == api.ScopeGrant && fields["key"] != ""):
		n, _ := strconv.ParseInt(fields["amount"], 10, 64)
		return r.Names().Rate(api.Key(fields["key"]), n)
	case kind == api.ScopeUser || kind == api.ScopeMember:
		return r.Person(e.EntityID)
	}
	named := cmp.Or(fields["display_name"], fields["resource_name"], fields["name"], fields["email"],
		fields["url"], fields["issuer"])
	if named == "" && r.Org != nil &&
		slices.Contains([]string{"organization", "tenant", "department", "project", "sharing"}, e.EntityType) {
		return r.ScopeName(api.ScopeKind(e.EntityType), e.EntityID)
	}
	return cmp.Or(named, e.EntityID)
}

// hiddenFields are left out of an entry's changes.
var hiddenFields = []string{"created_at", "updated_at", "updated_by", "organization_id", "can_decide"}

// flatten returns the values in a JSON document by their paths, leaving out the empty ones.
func flatten(document json.RawMessage) map[string]string {
	fields := map[string]string{}
	var walk func(path string, value any)
	walk = func(path string, value any) {
		switch v := value.(type) {
		case nil:
		case map[string]any:
			for name, inner := range v {
				if !slices.Contains(hiddenFields, name) {
					walk(strings.TrimPrefix(path+"/"+name, "/"), inner)
				}
			}
		case []any:
			for i, item := range v {
				if _, nested := item.(map[string]any); nested {
					walk(path+"/"+strconv.Itoa(i+1), item)
				} else {
					fields[path] = strings.TrimPrefix(fields[path]+", "+fmt.Sprint(item), ", ")
				}
			}
		default:
			if text := fmt.Sprint(v); text != "" {
				fields[path] = text
			}
		}
	}
	var value any
	decoder := json.NewDecoder(bytes.NewReader(document))
	decoder.UseNumber()
	if decoder.Decode(&value) == nil {
		walk("", value)
	}
	return fields
}

var wordStart = regexp.MustCompile(`([a-z])([A-Z])`)

func (r *request) fieldName(path string) string {
	var names []string
	for parts := strings.Split(strings.TrimSuffix(path, "/value"), "/"); len(parts) > 0; parts = parts[1:] {
		key, feature := api.Key(parts[0]), api.Feature(parts[0])
		switch {
		case r.Names().Keys[key] != nil:
			if len(parts) > 1 {
				if window, valid := quota.ParseWindow(api.Period(parts[1])); valid {
					key, parts = key.In(window), parts[1:]
				}
			}
			names = append(names, r.Names().Limit(key))
		case r.Names().Feature(feature) != parts[0] || strings.Contains(parts[0], "."):
			names = append(names, r.Names().Feature(feature))
		default:
			names = append(names, words(strings.ToLower(wordStart.ReplaceAllString(parts[0], "$1 $2"))))
		}
	}
	return strings.Join(names, " › ")
}

func (r *request) fieldValue(path, text string) string {
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return exact(api.Key(strings.TrimSuffix(path, "/value")), n)
	}
	if at, err := time.Parse(time.RFC3339, text); err == nil {
		return instant(at)
	}
	if strings.HasSuffix(path, "_by") {
		return r.Person(text)
	}
	return cmp.Or(map[string]string{"true": "Yes", "false": "No"}[text], text)
}

func verifyAudit(r *request) error { return r.reveal(r.Reports.VerifyAudit(r, r.call, r.org)) }

func exportAudit(r *request) error {
	filter, err := r.auditFilter()
	if err != nil {
		return err
	}
	export := api.AuditExport{AuditFilter: filter, Format: api.ExportFormat(r.Query("format"))}
	file := r.download("audit.csv")
	if export.Format == api.FormatJSONLines {
		file.Name = "audit.jsonl"
	}
	if err := r.Reports.ExportAudit(r, r.call, r.org, export, file); err != nil {
		return err
	}
	_, _ = file.Write(nil) // an empty file has headers too
	return nil
}
