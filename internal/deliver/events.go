package deliver

import "slices"

// Event describes one type of event.
type Event struct {
	Type string
	// When is a sentence that says when it is sent.
	When string
	// Data is a value of the type that describes its data.
	Data any
	// Platform events never belong to an organization.
	Platform bool
}

// Events returns every type of event that the server emits. A webhook can ask for no other.
func Events() (events []Event) {
	for i, e := range slices.Concat(organizationEvents, platformEvents) {
		events = append(events, Event{e.name, e.when, e.data, i >= len(organizationEvents)})
	}
	return events
}

// EventTypes returns the names of [Events].
func EventTypes() (names []string) {
	for _, event := range Events() {
		names = append(names, event.Type)
	}
	return names
}

type eventType struct {
	name string
	data any
	when string
}

// organizationEvents are the types that can belong to an organization.
var organizationEvents = []eventType{
	{"organization.created", OrganizationCreatedData{}, "An organization is created with its first owner."},
	{"organization.updated", OrganizationUpdatedData{}, "An organization's profile or settings change."},
	{"organization.suspended", OrganizationStatusData{}, "An organization is suspended."},
	{"organization.reactivated", OrganizationStatusData{}, "An organization's suspension ends."},
	{"organization.deleted", OrganizationStatusData{}, "An organization is deleted, which ends its memberships too."},
	{"organization.plan_changed", PlanChangedData{}, "The plan in force or the base plan changes."},
	{"organization.plan_scheduled", ChangeData{}, "A change of plan is scheduled, cancelled, or made early."},
	{"organization.trial_ending", TrialEndingData{}, "A trial has three days or less left."},
	{"organization.features_changed", ChangeData{}, "An organization's feature overrides change."},
	{"organization.period_changed", ChangeData{}, "An organization's anchor or time zone changes."},
	{"organization.branding_updated", ChangeData{}, "An organization's branding changes."},
	{"organization.credits_added", CreditsAddedData{}, "Prepaid credits are added."},
	{"organization.member_added", MemberAddedData{}, "A user becomes a member."},
	{"organization.member_updated", MemberUpdatedData{}, "A member's role, status or permissions change."},
	{"organization.member_removed", MemberRemovedData{}, "A member leaves or is removed."},
	{"organization.member_invited", InvitationData{}, "An invitation is sent."},
	{"organization.invitation_resent", InvitationData{}, "An invitation is sent again."},
	{"organization.invitation_accepted", InvitationData{}, "An invitation is accepted."},
	{"organization.invitation_declined", InvitationData{}, "An invitation is declined."},
	{"organization.invitation_revoked", InvitationData{}, "An invitation is revoked."},
	{"organization.invitation_expired", InvitationData{}, "The clean-up job finds that an invitation has expired."},
	{"import.started", ChangeData{}, "An import of members starts, unless it is a dry run."},
	{"import.completed", ChangeData{}, "An import has given every row its result."},
	{"import.failed", ChangeData{}, "An error stops an import."},
	{"import.canceled", ChangeData{}, "An import is canceled."},
	{"family.resource_shared", SharingCreatedData{}, "A sharing is created."},
	{"family.sharing_updated", SharingUpdatedData{}, "A sharing's settings or audience change."},
	{"family.sharing_paused", SharingStatusData{}, "A sharing is paused."},
	{"family.sharing_resumed", SharingStatusData{}, "A paused sharing is resumed."},
	{"family.sharing_expired", SharingStatusData{}, "A sharing expires."},
	{"family.sharing_revoked", SharingStatusData{}, "A sharing is revoked."},
	{"family.permission_granted", PermissionGrantedData{}, "A user's grant on a sharing is made or changed."},
	{"family.permission_revoked", PermissionRevokedData{}, "A user's grant on a sharing ends."},
	{"department.created", ChangeData{}, "A department is created."},
	{"department.updated", ChangeData{}, "A department is renamed."},
	{"department.deleted", ChangeData{}, "A department is deleted."},
	{"department.member_set", UserChangeData{}, "A member is given a role on a department."},
	{"department.member_removed", UserChangeData{}, "A member is taken off a department."},
	{"project.created", ChangeData{}, "A project is created."},
	{"project.updated", ChangeData{}, "A project is renamed, restricted or opened."},
	{"project.moved", ChangeData{}, "A project moves to another department, or out of one."},
	{"project.deleted", ChangeData{}, "A project is deleted."},
	{"project.member_set", UserChangeData{}, "A member is given a role on a project."},
	{"project.member_removed", UserChangeData{}, "A member is taken off a project."},
	{"quota.tenant_envelope.set", ChangeData{}, "A limit of the envelope is set."},
	{"quota.cap.set", ChangeData{}, "One of the organization's own caps is set."},
	{"quota.department.set", ChangeData{}, "A department's limit is set."},
	{"quota.project.set", ChangeData{}, "A project's limit is set."},
	{"quota.user_override.set", ChangeData{}, "A user's limit within a project is set."},
	{"quota.member.set", ChangeData{}, "A member's limit across the organization is set."},
	{"quota.member_default.set", ChangeData{}, "A default limit for members is set."},
	{"quota.project_default.set", ChangeData{}, "A default limit for projects is set."},
	{"quota.override.clear", ChangeData{}, "A limit is cleared, at any level."},
	{"quota.tenant_regions.set", ChangeData{}, "The envelope's regions change."},
	{"quota.tenant_overage.set", ChangeData{}, "The envelope's overage changes."},
	{"quota.policy.set", ChangeData{}, "The quota policy changes."},
	{"quota.threshold_crossed", ThresholdCrossedData{}, "Use reaches one of the alert thresholds of a limit."},
	{"quota.overage_started", OverageStartedData{}, "A period's first overage is settled."},
	{"quota.grant_created", ChangeData{}, "A grant is made."},
	{"quota.grant_revoked", ChangeData{}, "What is left of a grant is taken back."},
	{"quota.grant_expired", GrantExpiredData{}, "A grant expires that was not used up."},
	{"quota.scope.suspended", ChangeData{}, "A department, project, user or member is suspended."},
	{"quota.scope.reactivated", ChangeData{}, "The suspension of a scope ends."},
	{"quota.request.created", ChangeData{}, "A member asks for a higher limit."},
	{"quota.request.approved", ChangeData{}, "A request for a higher limit is approved."},
	{"quota.request.declined", ChangeData{}, "A request for a higher limit is declined."},
	{"quota.request.withdrawn", ChangeData{}, "A request for a higher limit is withdrawn."},
	{"reservation.expired", ReservationExpiredData{}, "A reservation expires while it is pending."},
	{"usage.refunded", ChangeData{}, "A charge is refunded, in whole or in part."},
	{"usage.forced", ChangeData{}, "Use is recorded with `force`."},
	{"usage_reconciled", ReconciledData{}, "Counters other than those of storage are corrected from their records."},
	{"storage_usage_reconciled", ReconciledData{}, "Storage counters are corrected from their records or an inventory."},
	{"asset.retention_expired", AssetExpiredData{}, "An asset outlives the organization's `retentionDays`."},
	{"domain.verified", DomainVerifiedData{}, "A domain is proved or approved."},
	{"domain.removed", ChangeData{}, "A domain's proof is withdrawn."},
	{"sso.provider_set", ChangeData{}, "An organization's own sign-in provider is set."},
	{"sso.provider_removed", ChangeData{}, "An organization's own sign-in provider is removed."},
	{"key.created", ChangeData{}, "An API key is made. Only that of an organization key belongs to an organization."},
	{"key.expiry_changed", ChangeData{}, "An API key's expiry is set or cleared."},
	{"key.revoked", ChangeData{}, "An API key is revoked."},
}

// platformEvents are the types that never belong to one.
var platformEvents = []eventType{
	{"plan.set", ChangeData{}, "A plan is created or changed."},
	{"quota_key.set", ChangeData{}, "A quota key is defined or changed."},
	{"feature.set", ChangeData{}, "A feature is given a display name."},
	{"platform_admin.granted", AdminData{}, "A user is given platform rights."},
	{"platform_admin.revoked", AdminData{}, "A user loses platform rights."},
	{"user.disabled", UserChangeData{}, "A user is disabled."},
	{"user.enabled", UserChangeData{}, "A disabled user is enabled."},
	{"user.erased", UserChangeData{}, "A user is erased, so erase your own copies of their details."},
	{"webhook.created", ChangeData{}, "A webhook is created."},
	{"webhook.updated", ChangeData{}, "A webhook is changed, or is paused because its URL answered 410."},
	{"webhook.secret_rotated", ChangeData{}, "A webhook gets a new secret."},
	{"webhook.replayed", ChangeData{}, "Deliveries of a webhook are queued again."},
	{"webhook.deleted", ChangeData{}, "A webhook is deleted."},
	{EventTest, WebhookTestData{}, "A platform admin tests a webhook. No other webhook is sent it."},
}
