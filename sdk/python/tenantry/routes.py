# Code generated from the OpenAPI document by scripts/sdk-types.sh. DO NOT EDIT.
"""One function for each route, named by its operationId. Give the result to call or iterate."""

from datetime import datetime
from typing import Any, Literal

from . import models
from ._request import ListRequest, Request


def describe_the_service() -> Request[models.Service]:
    """Returns the service's name and version."""
    return Request("GET", "/")


def list_tiered_organizations(
    *,
    limit: int | None = None,
    offset: int | None = None,
) -> ListRequest[models.TieredOrganizationList, models.TieredOrganization]:
    """Compatibility route. Lists the caller's organizations, or all of them for a platform admin."""
    return ListRequest("GET", "/api/organizations", query={"limit": limit, "offset": offset})


def create_tiered_organization(body: models.TieredCreateRequest) -> Request[models.TieredOrganization]:
    """Compatibility route. Creates an organization with its tier, overrides and branding, all or nothing. With
    `adminEmail`, that person becomes the owner and is mailed a welcome.
    """
    return Request("POST", "/api/organizations", body=body)


def delete_tiered_organization(organization_id: str) -> Request[models.Message]:
    """Compatibility route. Deletes an organization for good, and removes its users. For owners."""
    return Request("DELETE", "/api/organizations/{organization_id}", ids={"organization_id": organization_id})


def get_tiered_organization(organization_id: str) -> Request[models.TieredOrganization]:
    """Compatibility route. Returns an organization with its branding, settings and overrides."""
    return Request("GET", "/api/organizations/{organization_id}", ids={"organization_id": organization_id})


def update_tiered_organization(
    organization_id: str,
    body: models.TieredUpdateRequest | None = None,
) -> Request[models.TieredOrganization]:
    """Compatibility route. Changes the fields that the body names, all or nothing."""
    return Request(
        "PUT",
        "/api/organizations/{organization_id}",
        ids={"organization_id": organization_id},
        body=body or {},
    )


def list_tiered_activity(
    organization_id: str,
    *,
    action: str | None = None,
    userId: str | None = None,
    entityType: str | None = None,
    entityId: str | None = None,
    since: datetime | str | None = None,
    until: datetime | str | None = None,
    limit: int | None = None,
    cursor: str | None = None,
) -> Request[models.TieredActivityPage]:
    """Compatibility route. Lists what people did, newest first."""
    return Request(
        "GET",
        "/api/organizations/{organization_id}/activity",
        ids={"organization_id": organization_id},
        query={"action": action, "userId": userId, "entityType": entityType, "entityId": entityId, "since": since, "until": until, "limit": limit, "cursor": cursor},
    )


def update_tiered_branding(
    organization_id: str,
    body: models.TieredBrandingRequest | None = None,
) -> Request[models.TieredBranding]:
    """Compatibility route. Changes the logo, colours or custom domain. Setting one needs the feature
    `customBranding`.
    """
    return Request(
        "PUT",
        "/api/organizations/{organization_id}/branding",
        ids={"organization_id": organization_id},
        body=body or {},
    )


def get_tiered_settings(organization_id: str) -> Request[dict[str, Any]]:
    """Compatibility route. Returns the settings, with the defaults filled in."""
    return Request("GET", "/api/organizations/{organization_id}/settings", ids={"organization_id": organization_id})


def update_tiered_settings(organization_id: str, body: dict[str, Any] | None = None) -> Request[dict[str, Any]]:
    """Compatibility route. Merges the body into the settings name by name; null removes a name."""
    return Request(
        "PUT",
        "/api/organizations/{organization_id}/settings",
        ids={"organization_id": organization_id},
        body=body or {},
    )


def get_storage_usage(organization_id: str) -> Request[models.UploadLimits]:
    """Compatibility route. Returns the organization's use of storage. It refuses no member."""
    return Request(
        "GET",
        "/api/organizations/{organization_id}/storage-usage",
        ids={"organization_id": organization_id},
    )


def get_tier(organization_id: str) -> Request[models.Tier]:
    """Compatibility route. Returns the organization's plan, with its overrides applied."""
    return Request("GET", "/api/organizations/{organization_id}/tier", ids={"organization_id": organization_id})


def change_tier(organization_id: str, body: models.TierRequest | None = None) -> Request[models.TierChange]:
    """Compatibility route. Changes the tier and its overrides, together or not at all. For the platform."""
    return Request(
        "PUT",
        "/api/organizations/{organization_id}/tier",
        ids={"organization_id": organization_id},
        body=body or {},
    )


def get_tier_limits(organization_id: str) -> Request[models.TierLimits]:
    """Compatibility route. Returns the organization's effective limits. Null is unlimited."""
    return Request("GET", "/api/organizations/{organization_id}/tier/limits", ids={"organization_id": organization_id})


def get_tiered_usage(organization_id: str) -> Request[models.TieredUsage]:
    """Compatibility route. Returns the current month's use, with the figures that the guards use."""
    return Request("GET", "/api/organizations/{organization_id}/usage", ids={"organization_id": organization_id})


def get_tiered_usage_history(organization_id: str, *, months: int | None = None) -> Request[models.TieredHistory]:
    """Compatibility route. Returns the use of each of the latest months, oldest first."""
    return Request(
        "GET",
        "/api/organizations/{organization_id}/usage/history",
        ids={"organization_id": organization_id},
        query={"months": months},
    )


def list_tiered_users(
    organization_id: str,
    *,
    status: Literal["pending", "active", "suspended", "removed"] | None = None,
    search: str | None = None,
    limit: int | None = None,
    offset: int | None = None,
) -> ListRequest[models.TieredUserList, models.TieredUser]:
    """Compatibility route. Lists the organization's members, with when each was last active."""
    return ListRequest(
        "GET",
        "/api/organizations/{organization_id}/users",
        ids={"organization_id": organization_id},
        query={"status": status, "search": search, "limit": limit, "offset": offset},
    )


def invite_tiered_user(organization_id: str, body: models.TieredInviteRequest) -> Request[models.TieredInvitation]:
    """Compatibility route. Mails an invitation that lasts 7 days. It needs a free seat."""
    return Request(
        "POST",
        "/api/organizations/{organization_id}/users/invite",
        ids={"organization_id": organization_id},
        body=body,
    )


def remove_tiered_user(organization_id: str, user_id: str) -> Request[models.Message]:
    """Compatibility route. Ends a membership and frees its seat."""
    return Request(
        "DELETE",
        "/api/organizations/{organization_id}/users/{user_id}",
        ids={"organization_id": organization_id, "user_id": user_id},
    )


def set_role_of_tiered_user(
    organization_id: str,
    user_id: str,
    body: models.TieredUserRequest | None = None,
) -> Request[models.TieredUser]:
    """Compatibility route. Changes a member's role or status."""
    return Request(
        "PUT",
        "/api/organizations/{organization_id}/users/{user_id}/role",
        ids={"organization_id": organization_id, "user_id": user_id},
        body=body or {},
    )


def get_user_usage(*, organization_id: str | None = None, user_id: str | None = None) -> Request[models.UserLimits]:
    """Compatibility route. Returns the user's credits in this period. It is a 403 once the user or the
    organization has none left.
    """
    return Request("GET", "/api/users/usage", query={"organization_id": organization_id, "user_id": user_id})


def list_platform_admins(
    *,
    limit: int | None = None,
    offset: int | None = None,
) -> ListRequest[models.PlatformAdminList, models.PlatformAdmin]:
    """Lists the users who have platform rights, by address."""
    return ListRequest("GET", "/api/v1/admin/admins", query={"limit": limit, "offset": offset})


def grant_platform_admin(body: models.EmailRequest) -> Request[models.PlatformAdmin]:
    """Gives platform rights to the account at an address. Somebody must have been able to sign in to it."""
    return Request("POST", "/api/v1/admin/admins", body=body)


def revoke_platform_admin(user_id: str) -> Request[models.Message]:
    """Takes platform rights away, from the next request on. Nobody revokes their own."""
    return Request("DELETE", "/api/v1/admin/admins/{user_id}", ids={"user_id": user_id})


def get_analytics() -> Request[models.PlatformAnalytics]:
    """Returns the number of organizations and users, storage, revenue by plan, and this month's growth."""
    return Request("GET", "/api/v1/admin/analytics")


def list_platform_audit_entries(
    *,
    action: str | None = None,
    actor_id: str | None = None,
    entity_type: str | None = None,
    entity_id: str | None = None,
    correlation_id: str | None = None,
    since: datetime | str | None = None,
    until: datetime | str | None = None,
    limit: int | None = None,
    cursor: str | None = None,
) -> ListRequest[models.AuditPage, models.AuditEntry]:
    """Lists the changes that belong to no organization, such as those to plans and platform keys, newest first."""
    return ListRequest(
        "GET",
        "/api/v1/admin/audit",
        query={"action": action, "actor_id": actor_id, "entity_type": entity_type, "entity_id": entity_id, "correlation_id": correlation_id, "since": since, "until": until, "limit": limit, "cursor": cursor},
    )


def export_platform_audit_log(
    *,
    action: str | None = None,
    actor_id: str | None = None,
    entity_type: str | None = None,
    entity_id: str | None = None,
    correlation_id: str | None = None,
    since: datetime | str | None = None,
    until: datetime | str | None = None,
    format: Literal["csv", "jsonl"] | None = None,
) -> Request[str]:
    """Streams the platform audit log as CSV or JSON Lines, oldest first. If it fails midway, the connection is
    broken.
    """
    return Request(
        "GET",
        "/api/v1/admin/audit/export",
        query={"action": action, "actor_id": actor_id, "entity_type": entity_type, "entity_id": entity_id, "correlation_id": correlation_id, "since": since, "until": until, "format": format},
    )


def verify_platform_audit_log() -> Request[models.AuditVerification]:
    """Checks the platform audit log's hash chain, which shows an entry that was changed or removed."""
    return Request("GET", "/api/v1/admin/audit/verify")


def export_catalog() -> Request[models.Catalog]:
    """Returns every plan and quota key, in the form that applying a catalog takes. Any backend key may read it."""
    return Request("GET", "/api/v1/admin/catalog")


def apply_catalog(body: models.ApplyRequest | None = None) -> Request[models.ApplyResult]:
    """Replaces each plan and quota key that the body names, all or none. The others stay."""
    return Request("POST", "/api/v1/admin/catalog/apply", body=body or {})


def list_features(
    *,
    limit: int | None = None,
    offset: int | None = None,
) -> ListRequest[models.FeatureList, models.FeatureDefinition]:
    """Lists the features that are built in, have a display name, or are named by a plan."""
    return ListRequest("GET", "/api/v1/admin/features", query={"limit": limit, "offset": offset})


def set_feature(name: str, body: models.FeatureRequest | None = None) -> Request[models.FeatureDefinition]:
    """Says what people call a feature. Plans and overrides turn it on, and need no definition for that."""
    return Request("PUT", "/api/v1/admin/features/{name}", ids={"name": name}, body=body or {})


def impersonate_user(body: models.ImpersonateRequest) -> Request[models.Session]:
    """Makes a signed-in platform admin's login act as a user for some minutes, with that user's roles and no
    platform rights. The reply has a new CSRF token.
    """
    return Request("POST", "/api/v1/admin/impersonation", body=body)


def list_keys(*, limit: int | None = None, offset: int | None = None) -> ListRequest[models.KeyList, models.APIKey]:
    """Lists the platform, service and billing keys without their secrets, ended ones too."""
    return ListRequest("GET", "/api/v1/admin/keys", query={"limit": limit, "offset": offset})


def create_key(body: models.CreateKeyRequest) -> Request[models.APIKey]:
    """Makes a platform, service or billing key. Its secret is in this reply and no other."""
    return Request("POST", "/api/v1/admin/keys", body=body)


def revoke_key(key_id: str) -> Request[models.Message]:
    """Ends a key, from the next request on every replica."""
    return Request("DELETE", "/api/v1/admin/keys/{key_id}", ids={"key_id": key_id})


def set_key_expiry(key_id: str, body: models.KeyExpiryRequest) -> Request[models.APIKey]:
    """Sets, or with null clears, the expiry of a key that still works."""
    return Request("PUT", "/api/v1/admin/keys/{key_id}", ids={"key_id": key_id}, body=body)


def search_organizations(
    *,
    name: str | None = None,
    plan: str | None = None,
    status: Literal["active", "suspended", "deleted"] | None = None,
    search: str | None = None,
    fullest: bool | None = None,
    sort: Literal["created_at", "fullest"] | None = None,
    limit: int | None = None,
    offset: int | None = None,
) -> ListRequest[models.OrganizationList, models.Organization]:
    """Finds any organization, by name, plan or status."""
    return ListRequest(
        "GET",
        "/api/v1/admin/organizations",
        query={"name": name, "plan": plan, "status": status, "search": search, "fullest": fullest, "sort": sort, "limit": limit, "offset": offset},
    )


def add_prepaid_credits(organization_id: str, body: models.TopUpRequest) -> Request[models.CreditsPool]:
    """Adds a grant of credits that never expires. Send an idempotency key, so that a retry does not add them
    twice. A billing key may do so too.
    """
    return Request(
        "POST",
        "/api/v1/admin/organizations/{organization_id}/credits",
        ids={"organization_id": organization_id},
        body=body,
    )


def approve_domain(organization_id: str, domain: str) -> Request[models.Domain]:
    """Takes a domain as the organization's own, without a DNS record."""
    return Request(
        "POST",
        "/api/v1/admin/organizations/{organization_id}/domains/{domain}/approve",
        ids={"organization_id": organization_id, "domain": domain},
    )


def override_features(organization_id: str, body: models.FeaturesRequest) -> Request[models.OrganizationPlan]:
    """Turns features on or off for one organization, whatever its plan. A billing key may do so too."""
    return Request(
        "PUT",
        "/api/v1/admin/organizations/{organization_id}/features",
        ids={"organization_id": organization_id},
        body=body,
    )


def change_plan(organization_id: str, body: models.ChangePlanRequest) -> Request[models.PlanChange]:
    """Moves an organization to another plan: now, at a later time, or for a trial. Nothing that is over the new
    limits is evicted. A billing key may do so too.
    """
    return Request(
        "PUT",
        "/api/v1/admin/organizations/{organization_id}/plan",
        ids={"organization_id": organization_id},
        body=body,
    )


def get_envelope(organization_id: str) -> Request[models.ScopeQuotas]:
    """Returns the limits, overage and regions that an organization has in place of its plan's. Any backend key
    may read them.
    """
    return Request(
        "GET",
        "/api/v1/admin/organizations/{organization_id}/quotas",
        ids={"organization_id": organization_id},
    )


def set_envelope(organization_id: str, body: models.SetEnvelopeRequest | None = None) -> Request[models.ScopeQuotas]:
    """Gives an organization its own limits, which replace its plan's key by key and outlive a change of plan. A
    billing key may do so too.
    """
    return Request(
        "PUT",
        "/api/v1/admin/organizations/{organization_id}/quotas",
        ids={"organization_id": organization_id},
        body=body or {},
    )


def reactivate_organization(
    organization_id: str,
    body: models.SuspendRequest | None = None,
) -> Request[models.Organization]:
    """Ends an organization's suspension."""
    return Request(
        "POST",
        "/api/v1/admin/organizations/{organization_id}/reactivate",
        ids={"organization_id": organization_id},
        body=body or {},
    )


def reactivate_scope(organization_id: str, body: models.SuspendScopeRequest) -> Request[models.ScopeSuspension]:
    """Ends the suspension of a department, project, user or member."""
    return Request(
        "POST",
        "/api/v1/admin/organizations/{organization_id}/scopes/reactivate",
        ids={"organization_id": organization_id},
        body=body,
    )


def suspend_scope(organization_id: str, body: models.SuspendScopeRequest) -> Request[models.ScopeSuspension]:
    """Refuses all growth at a department, project, user or member, and beneath it. Releasing goes on."""
    return Request(
        "POST",
        "/api/v1/admin/organizations/{organization_id}/scopes/suspend",
        ids={"organization_id": organization_id},
        body=body,
    )


def suspend_organization(
    organization_id: str,
    body: models.SuspendRequest | None = None,
) -> Request[models.Organization]:
    """Refuses all growth in an organization. Reads, releases and whatever reduces access go on."""
    return Request(
        "POST",
        "/api/v1/admin/organizations/{organization_id}/suspend",
        ids={"organization_id": organization_id},
        body=body or {},
    )


def list_plans(*, limit: int | None = None, offset: int | None = None) -> ListRequest[models.PlanList, models.Plan]:
    """Lists the plans by name, retired ones too. Any backend key may read them."""
    return ListRequest("GET", "/api/v1/admin/plans", query={"limit": limit, "offset": offset})


def get_plan(name: str) -> Request[models.Plan]:
    """Returns one plan. Any backend key may read it."""
    return Request("GET", "/api/v1/admin/plans/{name}", ids={"name": name})


def set_plan(name: str, body: models.PlanRequest | None = None) -> Request[models.Plan]:
    """Creates or changes a plan. The change applies from the next request of every organization on it."""
    return Request("PUT", "/api/v1/admin/plans/{name}", ids={"name": name}, body=body or {})


def list_quota_keys(
    *,
    limit: int | None = None,
    offset: int | None = None,
) -> ListRequest[models.QuotaKeyList, models.QuotaKey]:
    """Lists the built-in and defined quota keys, by name. Any backend key may read them."""
    return ListRequest("GET", "/api/v1/admin/quota-keys", query={"limit": limit, "offset": offset})


def get_quota_key(key: str) -> Request[models.QuotaKey]:
    """Returns the definition of one quota key. Any backend key may read it."""
    return Request("GET", "/api/v1/admin/quota-keys/{key}", ids={"key": key})


def set_quota_key(key: str, body: models.QuotaKeyRequest | None = None) -> Request[models.QuotaKey]:
    """Defines or changes a quota key. Its kind and period are fixed once it has been used."""
    return Request("PUT", "/api/v1/admin/quota-keys/{key}", ids={"key": key}, body=body or {})


def list_envelope_requests(
    *,
    limit: int | None = None,
    offset: int | None = None,
) -> ListRequest[models.EnvelopeRequestList, models.EnvelopeRequest]:
    """Lists the open requests for more quota, of all organizations, that wait for a change of envelope."""
    return ListRequest("GET", "/api/v1/admin/quota-requests", query={"limit": limit, "offset": offset})


def export_analytics() -> Request[str]:
    """Returns the analytics as CSV, one figure to a row."""
    return Request("GET", "/api/v1/admin/reports/analytics.csv")


def export_organizations() -> Request[str]:
    """Returns every organization as CSV, deleted ones too, with its plan, status, users, assets and storage."""
    return Request("GET", "/api/v1/admin/reports/organizations.csv")


def search_users(
    *,
    search: str | None = None,
    status: Literal["active", "disabled", "erased"] | None = None,
    limit: int | None = None,
    offset: int | None = None,
) -> ListRequest[models.UserList, models.User]:
    """Finds any user by part of an id, address or name. For platform admins."""
    return ListRequest(
        "GET",
        "/api/v1/admin/users",
        query={"search": search, "status": status, "limit": limit, "offset": offset},
    )


def disable_user(user_id: str, body: models.SupportRequest | None = None) -> Request[models.User]:
    """Ends a user's logins, and refuses them everywhere from the next request on. Their memberships and seats
    stay. For platform admins.
    """
    return Request("POST", "/api/v1/admin/users/{user_id}/disable", ids={"user_id": user_id}, body=body or {})


def enable_user(user_id: str, body: models.SupportRequest | None = None) -> Request[models.User]:
    """Lets a disabled user in again. For platform admins."""
    return Request("POST", "/api/v1/admin/users/{user_id}/enable", ids={"user_id": user_id}, body=body or {})


def list_identities(user_id: str) -> Request[models.IdentityList]:
    """Lists the identities at OpenID Connect providers that sign in as a user. For that user, or a platform
    admin.
    """
    return Request("GET", "/api/v1/admin/users/{user_id}/identities", ids={"user_id": user_id})


def unlink_identity(user_id: str, identity_id: str) -> Request[models.Message]:
    """Unlinks one of a user's identities, and ends their logins that came through a provider. For that user, or
    a platform admin.
    """
    return Request(
        "DELETE",
        "/api/v1/admin/users/{user_id}/identities/{identity_id}",
        ids={"user_id": user_id, "identity_id": identity_id},
    )


def reset_second_factor(user_id: str, body: models.SupportRequest | None = None) -> Request[models.User]:
    """Removes a user's authenticator and recovery codes, and ends their logins. For platform admins."""
    return Request("POST", "/api/v1/admin/users/{user_id}/reset-mfa", ids={"user_id": user_id}, body=body or {})


def list_webhooks(
    *,
    limit: int | None = None,
    offset: int | None = None,
) -> ListRequest[models.WebhookList, models.Webhook]:
    """Lists the webhooks, without their secrets."""
    return ListRequest("GET", "/api/v1/admin/webhooks", query={"limit": limit, "offset": offset})


def create_webhook(body: models.CreateWebhookRequest) -> Request[models.Webhook]:
    """Has the events from now on sent to a URL. The signing secret is in this reply and no other."""
    return Request("POST", "/api/v1/admin/webhooks", body=body)


def delete_webhook(webhook_id: str) -> Request[models.Message]:
    """Deletes a webhook, with its queue and its log."""
    return Request("DELETE", "/api/v1/admin/webhooks/{webhook_id}", ids={"webhook_id": webhook_id})


def get_webhook(webhook_id: str) -> Request[models.Webhook]:
    """Returns one webhook, without its secret."""
    return Request("GET", "/api/v1/admin/webhooks/{webhook_id}", ids={"webhook_id": webhook_id})


def update_webhook(webhook_id: str, body: models.UpdateWebhookRequest | None = None) -> Request[models.Webhook]:
    """Changes, pauses or resumes a webhook. What is already queued stays so, and goes to the new URL."""
    return Request("PUT", "/api/v1/admin/webhooks/{webhook_id}", ids={"webhook_id": webhook_id}, body=body or {})


def list_webhook_deliveries(
    webhook_id: str,
    *,
    status: Literal["pending", "succeeded", "failed", "replayed"] | None = None,
    organization_id: str | None = None,
    event_type: str | None = None,
    limit: int | None = None,
    cursor: str | None = None,
) -> ListRequest[models.DeliveryPage, models.Delivery]:
    """Lists a webhook's deliveries, newest first, with the status or error of each one's last attempt."""
    return ListRequest(
        "GET",
        "/api/v1/admin/webhooks/{webhook_id}/deliveries",
        ids={"webhook_id": webhook_id},
        query={"status": status, "organization_id": organization_id, "event_type": event_type, "limit": limit, "cursor": cursor},
    )


def get_webhook_delivery(webhook_id: str, delivery_id: str) -> Request[models.DeliveryDetail]:
    """One delivery, with the event that it sends."""
    return Request(
        "GET",
        "/api/v1/admin/webhooks/{webhook_id}/deliveries/{delivery_id}",
        ids={"webhook_id": webhook_id, "delivery_id": delivery_id},
    )


def replay_webhook_delivery(webhook_id: str, delivery_id: str) -> Request[models.Delivery]:
    """Queues the event again, under the same id. A delivery that is still pending is tried without further
    wait.
    """
    return Request(
        "POST",
        "/api/v1/admin/webhooks/{webhook_id}/deliveries/{delivery_id}/replay",
        ids={"webhook_id": webhook_id, "delivery_id": delivery_id},
    )


def replay_failed_webhook_deliveries(webhook_id: str) -> Request[models.WebhookReplay]:
    """For after an outage: queues what was given up, and ends the wait of what is pending."""
    return Request("POST", "/api/v1/admin/webhooks/{webhook_id}/replay", ids={"webhook_id": webhook_id})


def rotate_webhook_secret(
    webhook_id: str,
    body: models.RotateWebhookSecretRequest | None = None,
) -> Request[models.Webhook]:
    """Gives a webhook a new secret, which is in this reply and no other. During the overlap, requests are
    signed with both.
    """
    return Request(
        "POST",
        "/api/v1/admin/webhooks/{webhook_id}/rotate-secret",
        ids={"webhook_id": webhook_id},
        body=body or {},
    )


def test_webhook(webhook_id: str) -> Request[models.Message]:
    """Queues a webhook.test event for this webhook alone, whatever its filters. Its delivery shows in the log."""
    return Request("POST", "/api/v1/admin/webhooks/{webhook_id}/test", ids={"webhook_id": webhook_id})


def change_email_address(body: models.ChangeEmailRequest) -> Request[models.Message]:
    """Mails the new address a link. The account moves there when the link is used."""
    return Request("POST", "/api/v1/auth/email", body=body)


def list_own_identities() -> Request[models.IdentityList]:
    """Lists the identities at OpenID Connect providers that sign in as the caller."""
    return Request("GET", "/api/v1/auth/identities")


def unlink_own_identity(identity_id: str) -> Request[models.Message]:
    """Unlinks one of the caller's identities, and ends their other logins that came through a provider."""
    return Request("DELETE", "/api/v1/auth/identities/{identity_id}", ids={"identity_id": identity_id})


def stop_impersonating() -> Request[models.Session]:
    """Gives a login back to its platform admin. The reply has a new CSRF token. Harmless to repeat."""
    return Request("DELETE", "/api/v1/auth/impersonation")


def join_by_invitation(body: models.JoinRequest) -> Request[models.SignedIn]:
    """Accepts an invitation in a browser. An address with no account gets one; an account that exists must sign
    in first.
    """
    return Request("POST", "/api/v1/auth/invitations/accept", body=body)


def preview_invitation(body: models.TokenRequest) -> Request[models.InvitationPreview]:
    """Says what an invitation offers, and whether its address has an account."""
    return Request("POST", "/api/v1/auth/invitations/preview", body=body)


def preview_link(body: models.TokenRequest) -> Request[models.LinkPreview]:
    """Says what a one-time link is for, without using it up."""
    return Request("POST", "/api/v1/auth/links/preview", body=body)


def redeem_link(body: models.RedeemLinkRequest) -> Request[models.SignedIn]:
    """Uses the token of a verification, reset, welcome, set-up or sign-in link, and signs in. A refusal leaves
    the link good.
    """
    return Request("POST", "/api/v1/auth/links/redeem", body=body)


def sign_in(body: models.SignInRequest) -> Request[models.SignedIn]:
    """Checks a password, and sets the login's cookie. If the reply has `code_required`, complete the sign-in
    with a code.
    """
    return Request("POST", "/api/v1/auth/login", body=body)


def complete_sign_in(body: models.CodeRequest) -> Request[models.SignedIn]:
    """Takes a second factor, and the cookie of a sign-in that answered `code_required` in the last 10 minutes."""
    return Request("POST", "/api/v1/auth/login/code", body=body)


def list_logins(*, limit: int | None = None, offset: int | None = None) -> ListRequest[models.LoginList, models.Login]:
    """Lists the browsers in which the caller is signed in."""
    return ListRequest("GET", "/api/v1/auth/logins", query={"limit": limit, "offset": offset})


def revoke_login(login_id: str) -> Request[models.Message]:
    """Signs the caller out of one browser."""
    return Request("DELETE", "/api/v1/auth/logins/{login_id}", ids={"login_id": login_id})


def sign_out() -> Request[models.Message]:
    """Ends a login. It takes the login's cookie and, unless that still waits for its code, the CSRF token."""
    return Request("POST", "/api/v1/auth/logout")


def get_sign_in_options() -> Request[models.SignInOptions]:
    """Says whether people can sign up, and whether the operator has an SSO provider."""
    return Request("GET", "/api/v1/auth/options")


def change_password(body: models.ChangePasswordRequest) -> Request[models.Message]:
    """Sets the caller's password, and ends their other logins and links."""
    return Request("PUT", "/api/v1/auth/password", body=body)


def request_password_reset(body: models.EmailRequest) -> Request[models.Message]:
    """Mails a link that sets a new password, if the address has an account. The reply is the same either way."""
    return Request("POST", "/api/v1/auth/password/reset", body=body)


def get_session() -> Request[models.Session]:
    """Says who is calling and, for a login, gives its CSRF token."""
    return Request("GET", "/api/v1/auth/session")


def sign_up(body: models.SignUpRequest) -> Request[models.Message]:
    """Mails a link that sets the password and creates the account."""
    return Request("POST", "/api/v1/auth/signup", body=body)


def enrol_authenticator(body: models.EnrolTOTPRequest | None = None) -> Request[models.TOTPEnrolment]:
    """Makes a TOTP secret for the caller's authenticator. Confirming a code turns it on."""
    return Request("POST", "/api/v1/auth/totp", body=body or {})


def confirm_authenticator(body: models.CodeRequest) -> Request[models.RecoveryCodes]:
    """Turns the caller's authenticator on, returns 10 recovery codes, and ends their other logins."""
    return Request("POST", "/api/v1/auth/totp/confirm", body=body)


def remove_authenticator(body: models.CodeRequest) -> Request[models.Message]:
    """Removes the caller's authenticator and recovery codes. It takes a code."""
    return Request("POST", "/api/v1/auth/totp/disable", body=body)


def renew_recovery_codes(body: models.CodeRequest) -> Request[models.RecoveryCodes]:
    """Replaces the caller's recovery codes. It takes a code."""
    return Request("POST", "/api/v1/auth/totp/recovery-codes", body=body)


def request_email_verification() -> Request[models.Message]:
    """Mails the caller a link that proves their address."""
    return Request("POST", "/api/v1/auth/verification")


def run_all_guards(*, organization_id: str | None = None, user_id: str | None = None) -> Request[models.GuardReport]:
    """Returns all that the five guards need to know about a member, and the answer of each one that refuses."""
    return Request("GET", "/api/v1/guards", query={"organization_id": organization_id, "user_id": user_id})


def accept_invitation(body: models.AnswerInvitationRequest) -> Request[models.Member]:
    """Makes the calling user a member, if the invitation is to their address and a seat is free."""
    return Request("POST", "/api/v1/invitations/accept", body=body)


def decline_invitation(body: models.AnswerInvitationRequest) -> Request[models.Message]:
    """Turns an invitation down. The token is enough, unless the caller has another address."""
    return Request("POST", "/api/v1/invitations/decline", body=body)


def list_organizations(
    *,
    limit: int | None = None,
    offset: int | None = None,
) -> ListRequest[models.OrganizationList, models.Organization]:
    """Lists the caller's organizations. A backend key that acts for nobody sees all."""
    return ListRequest("GET", "/api/v1/organizations", query={"limit": limit, "offset": offset})


def create_organization(body: models.CreateOrganizationRequest) -> Request[models.Organization]:
    """Creates an organization with its first owner: the calling user, or the one whom a backend key names."""
    return Request("POST", "/api/v1/organizations", body=body)


def get_context() -> Request[models.Context]:
    """Returns the organization that the user last switched to, while they are still a member, and otherwise
    their personal context.
    """
    return Request("GET", "/api/v1/organizations/context")


def switch_context(body: models.ContextRequest | None = None) -> Request[models.Context]:
    """Chooses the organization that a user works in, or with null their personal context. Routes with no
    organization in their path use it when no header names one.
    """
    return Request("POST", "/api/v1/organizations/context", body=body or {})


def delete_organization(organization_id: str) -> Request[models.Message]:
    """Deletes an organization for good, removes its members, and revokes its invitations and sharings. Its
    records stay, and a backend can still finalize and release. For owners.
    """
    return Request("DELETE", "/api/v1/organizations/{organization_id}", ids={"organization_id": organization_id})


def get_organization(organization_id: str) -> Request[models.Organization]:
    """Returns an organization, to any of its members."""
    return Request("GET", "/api/v1/organizations/{organization_id}", ids={"organization_id": organization_id})


def update_organization(
    organization_id: str,
    body: models.UpdateOrganizationRequest | None = None,
) -> Request[models.Organization]:
    """Changes the fields that the body names. For owners and admins."""
    return Request(
        "PUT",
        "/api/v1/organizations/{organization_id}",
        ids={"organization_id": organization_id},
        body=body or {},
    )


def list_activity(
    organization_id: str,
    *,
    action: str | None = None,
    user_id: str | None = None,
    entity_type: str | None = None,
    entity_id: str | None = None,
    since: datetime | str | None = None,
    until: datetime | str | None = None,
    limit: int | None = None,
    cursor: str | None = None,
) -> ListRequest[models.ActivityPage, models.Activity]:
    """Lists what people did, newest first. Owners and admins see everybody's, and other members their own."""
    return ListRequest(
        "GET",
        "/api/v1/organizations/{organization_id}/activity",
        ids={"organization_id": organization_id},
        query={"action": action, "user_id": user_id, "entity_type": entity_type, "entity_id": entity_id, "since": since, "until": until, "limit": limit, "cursor": cursor},
    )


def record_activity(organization_id: str, body: models.RecordActivityRequest) -> Request[models.Activity]:
    """Logs what was done to an asset, by whom and from where. It counts no quota. For backend keys."""
    return Request(
        "POST",
        "/api/v1/organizations/{organization_id}/activity",
        ids={"organization_id": organization_id},
        body=body,
    )


def list_audit_entries(
    organization_id: str,
    *,
    action: str | None = None,
    actor_id: str | None = None,
    entity_type: str | None = None,
    entity_id: str | None = None,
    correlation_id: str | None = None,
    since: datetime | str | None = None,
    until: datetime | str | None = None,
    limit: int | None = None,
    cursor: str | None = None,
) -> ListRequest[models.AuditPage, models.AuditEntry]:
    """Lists who changed what in the organization, newest first. For owners and admins."""
    return ListRequest(
        "GET",
        "/api/v1/organizations/{organization_id}/audit",
        ids={"organization_id": organization_id},
        query={"action": action, "actor_id": actor_id, "entity_type": entity_type, "entity_id": entity_id, "correlation_id": correlation_id, "since": since, "until": until, "limit": limit, "cursor": cursor},
    )


def export_audit_log(
    organization_id: str,
    *,
    action: str | None = None,
    actor_id: str | None = None,
    entity_type: str | None = None,
    entity_id: str | None = None,
    correlation_id: str | None = None,
    since: datetime | str | None = None,
    until: datetime | str | None = None,
    format: Literal["csv", "jsonl"] | None = None,
) -> Request[str]:
    """Streams the audit log as CSV or JSON Lines, oldest first. If it fails midway, the connection is broken."""
    return Request(
        "GET",
        "/api/v1/organizations/{organization_id}/audit/export",
        ids={"organization_id": organization_id},
        query={"action": action, "actor_id": actor_id, "entity_type": entity_type, "entity_id": entity_id, "correlation_id": correlation_id, "since": since, "until": until, "format": format},
    )


def verify_audit_log(organization_id: str) -> Request[models.AuditVerification]:
    """Checks the audit log's hash chain, which shows an entry that was changed or removed."""
    return Request(
        "GET",
        "/api/v1/organizations/{organization_id}/audit/verify",
        ids={"organization_id": organization_id},
    )


def get_branding(organization_id: str) -> Request[models.Branding]:
    """Returns the logo, colours and custom domain. All are null while the plan lacks `customBranding`."""
    return Request("GET", "/api/v1/organizations/{organization_id}/branding", ids={"organization_id": organization_id})


def set_branding(organization_id: str, body: models.BrandingRequest | None = None) -> Request[models.Branding]:
    """Changes the fields that the body names. Setting one needs the plan feature `customBranding`; clearing one
    does not.
    """
    return Request(
        "PUT",
        "/api/v1/organizations/{organization_id}/branding",
        ids={"organization_id": organization_id},
        body=body or {},
    )


def list_charges(
    organization_id: str,
    *,
    project_id: str | None = None,
    user_id: str | None = None,
    resource_id: str | None = None,
    key: str | None = None,
    search: str | None = None,
    refunded: bool | None = None,
    since: datetime | str | None = None,
    until: datetime | str | None = None,
    limit: int | None = None,
    cursor: str | None = None,
) -> ListRequest[models.ChargePage, models.Charge]:
    """What each consume and finalize counted, with its costs and refunds, newest first. Follow next_cursor even
    from an empty page: one call searches a bounded part of the ledger.
    """
    return ListRequest(
        "GET",
        "/api/v1/organizations/{organization_id}/charges",
        ids={"organization_id": organization_id},
        query={"project_id": project_id, "user_id": user_id, "resource_id": resource_id, "key": key, "search": search, "refunded": refunded, "since": since, "until": until, "limit": limit, "cursor": cursor},
    )


def get_charge(organization_id: str, charge_id: str) -> Request[models.Charge]:
    """One charge with its costs and refunds, while the ledger keeps it."""
    return Request(
        "GET",
        "/api/v1/organizations/{organization_id}/charges/{charge_id}",
        ids={"organization_id": organization_id, "charge_id": charge_id},
    )


def list_domains(organization_id: str) -> Request[models.DomainList]:
    """Lists the email domains that the organization has verified, or has put in the setting `allowedDomains`."""
    return Request("GET", "/api/v1/organizations/{organization_id}/domains", ids={"organization_id": organization_id})


def remove_domain(organization_id: str, domain: str) -> Request[models.Message]:
    """Withdraws a domain's proof, and ends the logins that rested on it. Members stay."""
    return Request(
        "DELETE",
        "/api/v1/organizations/{organization_id}/domains/{domain}",
        ids={"organization_id": organization_id, "domain": domain},
    )


def get_domain(organization_id: str, domain: str) -> Request[models.Domain]:
    """Says whether any domain is verified for the organization, and gives the TXT record that proves it."""
    return Request(
        "GET",
        "/api/v1/organizations/{organization_id}/domains/{domain}",
        ids={"organization_id": organization_id, "domain": domain},
    )


def verify_domain(organization_id: str, domain: str) -> Request[models.Domain]:
    """Looks up the domain's TXT record and, if it is there, takes the domain as proved."""
    return Request(
        "POST",
        "/api/v1/organizations/{organization_id}/domains/{domain}/verify",
        ids={"organization_id": organization_id, "domain": domain},
    )


def list_events(
    organization_id: str,
    *,
    limit: int | None = None,
    cursor: str | None = None,
) -> ListRequest[models.EventPage, models.Event]:
    """Lists the organization's events, oldest first. To follow them, keep the reply's `cursor` and ask again
    with it. For backend keys.
    """
    return ListRequest(
        "GET",
        "/api/v1/organizations/{organization_id}/events",
        ids={"organization_id": organization_id},
        query={"limit": limit, "cursor": cursor},
    )


def list_grants(
    organization_id: str,
    *,
    key: str | None = None,
    limit: int | None = None,
    offset: int | None = None,
) -> ListRequest[models.QuotaGrantList, models.QuotaGrant]:
    """Lists the organization's grants, with what is spent, held and left of each."""
    return ListRequest(
        "GET",
        "/api/v1/organizations/{organization_id}/grants",
        ids={"organization_id": organization_id},
        query={"key": key, "limit": limit, "offset": offset},
    )


def create_grant(organization_id: str, body: models.QuotaGrantRequest) -> Request[models.QuotaGrant]:
    """Gives the organization more of a metered key than its plan does. What expires first is spent first. With
    a `grant_id` of your own, a repeated payment event grants nothing twice. For platform and billing keys.
    """
    return Request(
        "POST",
        "/api/v1/organizations/{organization_id}/grants",
        ids={"organization_id": organization_id},
        body=body,
    )


def revoke_grant(organization_id: str, grant_id: str) -> Request[models.RevokedGrant]:
    """Takes back what is left of a grant. Pending reservations keep what they hold of it. Harmless to repeat.
    For platform and billing keys.
    """
    return Request(
        "DELETE",
        "/api/v1/organizations/{organization_id}/grants/{grant_id}",
        ids={"organization_id": organization_id, "grant_id": grant_id},
    )


def list_imports(
    organization_id: str,
    *,
    limit: int | None = None,
    offset: int | None = None,
) -> ListRequest[models.ImportList, models.Import]:
    """Lists the organization's imports, newest first."""
    return ListRequest(
        "GET",
        "/api/v1/organizations/{organization_id}/imports",
        ids={"organization_id": organization_id},
        query={"limit": limit, "offset": offset},
    )


def import_members(
    organization_id: str,
    body: str | bytes,
    *,
    dry_run: bool | None = None,
    encoding: str | None = None,
    user_id_column: str | None = None,
    email_column: str | None = None,
    role_column: str | None = None,
    name_column: str | None = None,
    status_column: str | None = None,
) -> Request[models.Import]:
    """The body is a CSV file of up to 32 MiB, with the columns user_id, email, role and name, or the export of
    a directory or mailing tool. Its rows are added in the background.
    """
    return Request(
        "POST",
        "/api/v1/organizations/{organization_id}/imports",
        ids={"organization_id": organization_id},
        query={"dry_run": dry_run, "encoding": encoding, "user_id_column": user_id_column, "email_column": email_column, "role_column": role_column, "name_column": name_column, "status_column": status_column},
        body=body,
    )


def get_import(organization_id: str, import_id: str) -> Request[models.Import]:
    """Returns an import with its progress. Poll it until its status is `completed`, `failed` or `canceled`."""
    return Request(
        "GET",
        "/api/v1/organizations/{organization_id}/imports/{import_id}",
        ids={"organization_id": organization_id, "import_id": import_id},
    )


def cancel_import(organization_id: str, import_id: str) -> Request[models.Import]:
    """Stops an import, and undoes nothing. One that has ended is returned as it is."""
    return Request(
        "POST",
        "/api/v1/organizations/{organization_id}/imports/{import_id}/cancel",
        ids={"organization_id": organization_id, "import_id": import_id},
    )


def list_import_rows(
    organization_id: str,
    import_id: str,
    *,
    outcome: Literal["pending", "added", "invited", "unchanged", "duplicate", "failed", "skipped"] | None = None,
    limit: int | None = None,
    offset: int | None = None,
) -> ListRequest[models.ImportRowList, models.ImportRow]:
    """Lists an import's rows with the result of each, in the order of the file."""
    return ListRequest(
        "GET",
        "/api/v1/organizations/{organization_id}/imports/{import_id}/rows",
        ids={"organization_id": organization_id, "import_id": import_id},
        query={"outcome": outcome, "limit": limit, "offset": offset},
    )


def create_inventory(organization_id: str, body: models.CreateInventoryRequest) -> Request[models.Inventory]:
    """Starts a list of every object that your backend had stored at `as_of`. Add the objects page by page, and
    then apply it.
    """
    return Request(
        "POST",
        "/api/v1/organizations/{organization_id}/inventories",
        ids={"organization_id": organization_id},
        body=body,
    )


def apply_inventory(
    organization_id: str,
    inventory_id: str,
    body: models.ApplyInventoryRequest | None = None,
) -> Request[models.InventoryResult]:
    """Makes the stored objects match the inventory, even past a limit. Those that it does not list are
    released, so try `dry_run` first.
    """
    return Request(
        "POST",
        "/api/v1/organizations/{organization_id}/inventories/{inventory_id}/apply",
        ids={"organization_id": organization_id, "inventory_id": inventory_id},
        body=body or {},
    )


def add_to_inventory(organization_id: str, inventory_id: str, body: models.InventoryPage) -> Request[models.Inventory]:
    """Adds up to 1,000 objects to an inventory. One that is sent again replaces the first."""
    return Request(
        "POST",
        "/api/v1/organizations/{organization_id}/inventories/{inventory_id}/objects",
        ids={"organization_id": organization_id, "inventory_id": inventory_id},
        body=body,
    )


def list_invitations(
    organization_id: str,
    *,
    status: Literal["pending", "accepted", "declined", "revoked", "expired"] | None = None,
    search: str | None = None,
    limit: int | None = None,
    offset: int | None = None,
) -> ListRequest[models.InvitationList, models.Invitation]:
    """Lists the organization's invitations, newest first. For owners and admins."""
    return ListRequest(
        "GET",
        "/api/v1/organizations/{organization_id}/invitations",
        ids={"organization_id": organization_id},
        query={"status": status, "search": search, "limit": limit, "offset": offset},
    )


def invite_member(organization_id: str, body: models.InviteRequest) -> Request[models.Invitation]:
    """Mails an invitation that lasts 7 days. It needs a free seat, and holds none. Inviting an address again
    replaces its role and token.
    """
    return Request(
        "POST",
        "/api/v1/organizations/{organization_id}/invitations",
        ids={"organization_id": organization_id},
        body=body,
    )


def revoke_invitation(organization_id: str, invitation_id: str) -> Request[models.Message]:
    """Withdraws an invitation, so that its token stops working. Harmless to repeat."""
    return Request(
        "DELETE",
        "/api/v1/organizations/{organization_id}/invitations/{invitation_id}",
        ids={"organization_id": organization_id, "invitation_id": invitation_id},
    )


def resend_invitation(organization_id: str, invitation_id: str) -> Request[models.Invitation]:
    """Mails an open or expired invitation again, with a new token and 7 more days. The old token stops working."""
    return Request(
        "POST",
        "/api/v1/organizations/{organization_id}/invitations/{invitation_id}/resend",
        ids={"organization_id": organization_id, "invitation_id": invitation_id},
    )


def list_organization_keys(
    organization_id: str,
    *,
    limit: int | None = None,
    offset: int | None = None,
) -> ListRequest[models.KeyList, models.APIKey]:
    """Lists the organization's keys without their secrets, ended ones too."""
    return ListRequest(
        "GET",
        "/api/v1/organizations/{organization_id}/keys",
        ids={"organization_id": organization_id},
        query={"limit": limit, "offset": offset},
    )


def create_organization_key(organization_id: str, body: models.CreateOrganizationKeyRequest) -> Request[models.APIKey]:
    """Makes a key with an admin's rights in this organization. Its secret is in this reply and no other. Needs
    the plan feature `apiAccess`.
    """
    return Request(
        "POST",
        "/api/v1/organizations/{organization_id}/keys",
        ids={"organization_id": organization_id},
        body=body,
    )


def revoke_organization_key(organization_id: str, key_id: str) -> Request[models.Message]:
    """Ends an organization key, from the next request on every replica."""
    return Request(
        "DELETE",
        "/api/v1/organizations/{organization_id}/keys/{key_id}",
        ids={"organization_id": organization_id, "key_id": key_id},
    )


def set_organization_key_expiry(
    organization_id: str,
    key_id: str,
    body: models.KeyExpiryRequest,
) -> Request[models.APIKey]:
    """Sets, or with null clears, the expiry of an organization key that still works."""
    return Request(
        "PUT",
        "/api/v1/organizations/{organization_id}/keys/{key_id}",
        ids={"organization_id": organization_id, "key_id": key_id},
        body=body,
    )


def list_ledger_rows(
    organization_id: str,
    *,
    key: str | None = None,
    charge_id: str | None = None,
    operation: str | None = None,
    project_id: str | None = None,
    user_id: str | None = None,
    resource_id: str | None = None,
    limit: int | None = None,
    cursor: str | None = None,
) -> ListRequest[models.LedgerPage, models.LedgerEntry]:
    """Lists every movement of the counters, newest first: one row for each key of each operation."""
    return ListRequest(
        "GET",
        "/api/v1/organizations/{organization_id}/ledger",
        ids={"organization_id": organization_id},
        query={"key": key, "charge_id": charge_id, "operation": operation, "project_id": project_id, "user_id": user_id, "resource_id": resource_id, "limit": limit, "cursor": cursor},
    )


def list_members(
    organization_id: str,
    *,
    role: Literal["owner", "admin", "member", "guest"] | None = None,
    status: Literal["pending", "active", "suspended", "removed"] | None = None,
    search: str | None = None,
    cursor: str | None = None,
    limit: int | None = None,
    offset: int | None = None,
) -> ListRequest[models.MemberList, models.Member]:
    """Lists members in the order that they joined. Owners and admins also see the pending ones, last."""
    return ListRequest(
        "GET",
        "/api/v1/organizations/{organization_id}/members",
        ids={"organization_id": organization_id},
        query={"role": role, "status": status, "search": search, "cursor": cursor, "limit": limit, "offset": offset},
    )


def add_member(organization_id: str, body: models.AddMemberRequest | None = None) -> Request[models.Member]:
    """Adds a user, if a seat is free. With only an email, or where the user's consent is needed, it sends an
    invitation. A current member is returned unchanged.
    """
    return Request(
        "POST",
        "/api/v1/organizations/{organization_id}/members",
        ids={"organization_id": organization_id},
        body=body or {},
    )


def remove_member(organization_id: str, user_id: str) -> Request[models.Message]:
    """Ends a membership and frees its seat. Anybody but the last active owner may leave. The member's limits,
    use and resources stay.
    """
    return Request(
        "DELETE",
        "/api/v1/organizations/{organization_id}/members/{user_id}",
        ids={"organization_id": organization_id, "user_id": user_id},
    )


def get_member(organization_id: str, user_id: str) -> Request[models.Member]:
    """Returns one active or suspended member."""
    return Request(
        "GET",
        "/api/v1/organizations/{organization_id}/members/{user_id}",
        ids={"organization_id": organization_id, "user_id": user_id},
    )


def update_member(
    organization_id: str,
    user_id: str,
    body: models.UpdateMemberRequest | None = None,
) -> Request[models.Member]:
    """Changes a member's role, status or permissions. Reactivating needs a free seat, and the last active owner
    cannot be demoted or suspended.
    """
    return Request(
        "PUT",
        "/api/v1/organizations/{organization_id}/members/{user_id}",
        ids={"organization_id": organization_id, "user_id": user_id},
        body=body or {},
    )


def list_shared_resources(
    organization_id: str,
    user_id: str,
    *,
    resource_type: Literal["subscription", "device", "storage", "wallet", "album", "media_library", "calendar", "location"] | None = None,
    resource_id: str | None = None,
    status: Literal["active", "paused", "expired", "revoked"] | None = None,
    search: str | None = None,
    limit: int | None = None,
    offset: int | None = None,
) -> ListRequest[models.SharedResourceList, models.SharedResource]:
    """Lists the sharings on which a user has a grant, by default the active ones. For that user, or an owner or
    admin.
    """
    return ListRequest(
        "GET",
        "/api/v1/organizations/{organization_id}/members/{user_id}/shared-resources",
        ids={"organization_id": organization_id, "user_id": user_id},
        query={"resource_type": resource_type, "resource_id": resource_id, "status": status, "search": search, "limit": limit, "offset": offset},
    )


def get_period(organization_id: str) -> Request[models.BillingPeriod]:
    """Returns the organization's calendar, and the start and end of its current month."""
    return Request("GET", "/api/v1/organizations/{organization_id}/period", ids={"organization_id": organization_id})


def set_period(organization_id: str, body: models.PeriodRequest | None = None) -> Request[models.BillingPeriod]:
    """Sets when the organization's metered keys start again. A new anchor applies from the next period on. For
    backend keys.
    """
    return Request(
        "PUT",
        "/api/v1/organizations/{organization_id}/period",
        ids={"organization_id": organization_id},
        body=body or {},
    )


def get_plan_of_organization(organization_id: str) -> Request[models.OrganizationPlan]:
    """Returns the plan in force, any trial or scheduled change, the overrides, and the limits and features that
    result.
    """
    return Request("GET", "/api/v1/organizations/{organization_id}/plan", ids={"organization_id": organization_id})


def reconcile_counters(
    organization_id: str,
    body: models.ReconcileRequest | None = None,
) -> Request[models.Reconciliation]:
    """Recomputes the current counters from their records, and repairs and audits any drift. Admissions go on
    meanwhile.
    """
    return Request(
        "POST",
        "/api/v1/organizations/{organization_id}/reconcile",
        ids={"organization_id": organization_id},
        body=body or {},
    )


def export_charges(
    organization_id: str,
    *,
    project_id: str | None = None,
    user_id: str | None = None,
    resource_id: str | None = None,
    key: str | None = None,
    search: str | None = None,
    refunded: bool | None = None,
    since: datetime | str | None = None,
    until: datetime | str | None = None,
) -> Request[str]:
    """Returns charges as CSV, newest first, with a line for each key of each."""
    return Request(
        "GET",
        "/api/v1/organizations/{organization_id}/reports/charges.csv",
        ids={"organization_id": organization_id},
        query={"project_id": project_id, "user_id": user_id, "resource_id": resource_id, "key": key, "search": search, "refunded": refunded, "since": since, "until": until},
    )


def export_usage_history(
    organization_id: str,
    *,
    interval: Literal["month", "day"] | None = None,
    count: int | None = None,
) -> Request[str]:
    """Returns the usage history as CSV, with a column for each quota key."""
    return Request(
        "GET",
        "/api/v1/organizations/{organization_id}/reports/usage.csv",
        ids={"organization_id": organization_id},
        query={"interval": interval, "count": count},
    )


def list_reservations(
    organization_id: str,
    *,
    status: Literal["pending", "finalized", "released", "expired"] | None = None,
    project_id: str | None = None,
    user_id: str | None = None,
    resource_id: str | None = None,
    limit: int | None = None,
    offset: int | None = None,
) -> ListRequest[models.ReservationList, models.Reservation]:
    """Lists the organization's reservations, newest first."""
    return ListRequest(
        "GET",
        "/api/v1/organizations/{organization_id}/reservations",
        ids={"organization_id": organization_id},
        query={"status": status, "project_id": project_id, "user_id": user_id, "resource_id": resource_id, "limit": limit, "offset": offset},
    )


def reserve_quota(organization_id: str, body: models.ReserveRequest) -> Request[models.ReservationDecision]:
    """Sets quota aside until it is finalized or released, or until it expires. Use it when the real amounts are
    known only after the work. It is refused as consume would be. For backend keys.
    """
    return Request(
        "POST",
        "/api/v1/organizations/{organization_id}/reservations",
        ids={"organization_id": organization_id},
        body=body,
    )


def get_reservation(organization_id: str, reservation_id: str) -> Request[models.Reservation]:
    """Returns one reservation, in any state."""
    return Request(
        "GET",
        "/api/v1/organizations/{organization_id}/reservations/{reservation_id}",
        ids={"organization_id": organization_id, "reservation_id": reservation_id},
    )


def extend_reservation(
    organization_id: str,
    reservation_id: str,
    body: models.ExtendRequest | None = None,
) -> Request[models.Reservation]:
    """Makes a pending reservation last at least `ttl_seconds` from now."""
    return Request(
        "POST",
        "/api/v1/organizations/{organization_id}/reservations/{reservation_id}/extend",
        ids={"organization_id": organization_id, "reservation_id": reservation_id},
        body=body or {},
    )


def finalize_reservation(
    organization_id: str,
    reservation_id: str,
    body: models.FinalizeRequest | None = None,
) -> Request[models.ReservationDecision]:
    """Turns a reservation into use. Less than was reserved frees the rest. More must fit, or the reservation
    stays pending. An expired one is admitted afresh. Repeating it changes nothing, whatever the amounts.
    """
    return Request(
        "POST",
        "/api/v1/organizations/{organization_id}/reservations/{reservation_id}/finalize",
        ids={"organization_id": organization_id, "reservation_id": reservation_id},
        body=body or {},
    )


def release_reservation(organization_id: str, reservation_id: str) -> Request[models.Reservation]:
    """Gives back all that a reservation has set aside. Harmless if it is already released or has expired."""
    return Request(
        "POST",
        "/api/v1/organizations/{organization_id}/reservations/{reservation_id}/release",
        ids={"organization_id": organization_id, "reservation_id": reservation_id},
    )


def list_resources(
    organization_id: str,
    *,
    category: str | None = None,
    project_id: str | None = None,
    user_id: str | None = None,
    resource_id: str | None = None,
    limit: int | None = None,
    offset: int | None = None,
) -> ListRequest[models.ResourceList, models.Resource]:
    """Lists what holds quota in the organization, such as stored files and running jobs."""
    return ListRequest(
        "GET",
        "/api/v1/organizations/{organization_id}/resources",
        ids={"organization_id": organization_id},
        query={"category": category, "project_id": project_id, "user_id": user_id, "resource_id": resource_id, "limit": limit, "offset": offset},
    )


def get_settings(organization_id: str) -> Request[dict[str, Any]]:
    """Returns the settings as the product should apply them: with the defaults filled in, and with what the
    plan lacks turned off.
    """
    return Request("GET", "/api/v1/organizations/{organization_id}/settings", ids={"organization_id": organization_id})


def update_settings(organization_id: str, body: dict[str, Any] | None = None) -> Request[dict[str, Any]]:
    """Merges the body into the settings name by name; null removes a name. For owners and admins."""
    return Request(
        "PUT",
        "/api/v1/organizations/{organization_id}/settings",
        ids={"organization_id": organization_id},
        body=body or {},
    )


def list_sharings(
    organization_id: str,
    *,
    resource_type: Literal["subscription", "device", "storage", "wallet", "album", "media_library", "calendar", "location"] | None = None,
    resource_id: str | None = None,
    status: Literal["active", "paused", "expired", "revoked"] | None = None,
    search: str | None = None,
    limit: int | None = None,
    offset: int | None = None,
) -> ListRequest[models.SharingList, models.Sharing]:
    """Lists sharings, newest first: all of them for owners and admins, and for other members those on which
    they have a grant.
    """
    return ListRequest(
        "GET",
        "/api/v1/organizations/{organization_id}/sharing",
        ids={"organization_id": organization_id},
        query={"resource_type": resource_type, "resource_id": resource_id, "status": status, "search": search, "limit": limit, "offset": offset},
    )


def create_sharing(organization_id: str, body: models.CreateSharingRequest) -> Request[models.Sharing]:
    """Shares one of the product's resources with some or all members. For owners and admins."""
    return Request(
        "POST",
        "/api/v1/organizations/{organization_id}/sharing",
        ids={"organization_id": organization_id},
        body=body,
    )


def delete_sharing(organization_id: str, sharing_id: str) -> Request[models.Message]:
    """Revokes a sharing for good. Its record stays readable. Needs the level `owner`."""
    return Request(
        "DELETE",
        "/api/v1/organizations/{organization_id}/sharing/{sharing_id}",
        ids={"organization_id": organization_id, "sharing_id": sharing_id},
    )


def get_sharing(
    organization_id: str,
    sharing_id: str,
    *,
    limit: int | None = None,
    offset: int | None = None,
) -> ListRequest[models.SharingDetail, models.SharingGrant]:
    """Returns a sharing, a page of its grants, and how much of it has been used. Needs the level `read_only`."""
    return ListRequest(
        "GET",
        "/api/v1/organizations/{organization_id}/sharing/{sharing_id}",
        ids={"organization_id": organization_id, "sharing_id": sharing_id},
        query={"limit": limit, "offset": offset},
    )


def update_sharing(
    organization_id: str,
    sharing_id: str,
    body: models.UpdateSharingRequest | None = None,
) -> Request[models.Sharing]:
    """Changes a sharing's settings, audience or status, all or nothing. Needs the level `admin`, or `owner` to
    revoke it.
    """
    return Request(
        "PUT",
        "/api/v1/organizations/{organization_id}/sharing/{sharing_id}",
        ids={"organization_id": organization_id, "sharing_id": sharing_id},
        body=body or {},
    )


def access_sharing(
    organization_id: str,
    sharing_id: str,
    body: models.SharingAccessRequest,
) -> Request[models.SharingAccess]:
    """Says whether the acting user may do what needs a level, and counts `amount` against the sharing's quotas.
    A no is 403, or 429 past a quota.
    """
    return Request(
        "POST",
        "/api/v1/organizations/{organization_id}/sharing/{sharing_id}/access",
        ids={"organization_id": organization_id, "sharing_id": sharing_id},
        body=body,
    )


def set_sharing_grant(
    organization_id: str,
    sharing_id: str,
    body: models.SharingGrantRequest,
) -> Request[models.SharingGrant]:
    """Gives a user a level on a sharing, or changes their level or their own limit. Nobody grants above their
    own level.
    """
    return Request(
        "PUT",
        "/api/v1/organizations/{organization_id}/sharing/{sharing_id}/members",
        ids={"organization_id": organization_id, "sharing_id": sharing_id},
        body=body,
    )


def revoke_sharing_grant(organization_id: str, sharing_id: str, user_id: str) -> Request[models.Message]:
    """Ends a user's grant. What they have used stays counted. For its holder, or the level `admin`."""
    return Request(
        "DELETE",
        "/api/v1/organizations/{organization_id}/sharing/{sharing_id}/members/{user_id}",
        ids={"organization_id": organization_id, "sharing_id": sharing_id, "user_id": user_id},
    )


def get_sharing_usage(
    organization_id: str,
    sharing_id: str,
    *,
    limit: int | None = None,
    offset: int | None = None,
) -> ListRequest[models.SharingUsage, models.SharingMemberUse]:
    """Returns the use of a sharing, in all and by member. Below the level `admin`, callers see only their own
    row.
    """
    return ListRequest(
        "GET",
        "/api/v1/organizations/{organization_id}/sharing/{sharing_id}/usage",
        ids={"organization_id": organization_id, "sharing_id": sharing_id},
        query={"limit": limit, "offset": offset},
    )


def remove_sso_provider(organization_id: str) -> Request[models.Message]:
    """Removes the organization's provider, and ends the logins that came through it."""
    return Request("DELETE", "/api/v1/organizations/{organization_id}/sso", ids={"organization_id": organization_id})


def get_sso_provider(organization_id: str) -> Request[models.SSOProvider]:
    """Returns the organization's OpenID Connect provider, without its secret."""
    return Request("GET", "/api/v1/organizations/{organization_id}/sso", ids={"organization_id": organization_id})


def set_sso_provider(organization_id: str, body: models.SSOProviderRequest) -> Request[models.SSOProvider]:
    """Gives the organization its own OpenID Connect provider, once that has answered discovery. For owners.
    Needs the plan feature `ssoIntegration`.
    """
    return Request(
        "PUT",
        "/api/v1/organizations/{organization_id}/sso",
        ids={"organization_id": organization_id},
        body=body,
    )


def get_statement(
    organization_id: str,
    *,
    key: str | None = None,
    at: datetime | str | None = None,
) -> Request[models.Statement]:
    """Says what was used of a key in one period, and whether the allowance, grants or overage paid for it. Bill
    from a statement once it is `final`.
    """
    return Request(
        "GET",
        "/api/v1/organizations/{organization_id}/statement",
        ids={"organization_id": organization_id},
        query={"key": key, "at": at},
    )


def get_organization_stats(organization_id: str) -> Request[models.OrganizationStats]:
    """Returns the present counts of members and sharings, and the use of credits and storage."""
    return Request("GET", "/api/v1/organizations/{organization_id}/stats", ids={"organization_id": organization_id})


def get_organization_spending(
    organization_id: str,
    *,
    start_date: str | None = None,
    end_date: str | None = None,
    key: str | None = None,
    top: int | None = None,
) -> Request[models.Spending]:
    """Says what was spent between two dates, by day and by the top users. With no dates it covers the current
    period.
    """
    return Request(
        "GET",
        "/api/v1/organizations/{organization_id}/usage",
        ids={"organization_id": organization_id},
        query={"start_date": start_date, "end_date": end_date, "key": key, "top": top},
    )


def check_quota(organization_id: str, body: models.UsageRequest) -> Request[models.Decision]:
    """Gives the decision that consume would make, and counts nothing. A refusal is a 200 with `allowed` false.
    An amount of 0 always fits, so it reads where things stand.
    """
    return Request(
        "POST",
        "/api/v1/organizations/{organization_id}/usage/check",
        ids={"organization_id": organization_id},
        body=body,
    )


def consume_quota(organization_id: str, body: models.UsageRequest) -> Request[models.Decision]:
    """Admits and counts all of the amounts, or refuses and counts none. The reply comes after the commit. A
    refusal is an error that carries the `decision`. For backend keys.
    """
    return Request(
        "POST",
        "/api/v1/organizations/{organization_id}/usage/consume",
        ids={"organization_id": organization_id},
        body=body,
    )


def explain_a_decision(organization_id: str, body: models.UsageRequest) -> Request[models.Explanation]:
    """Checks a request, and adds every counter and ceiling that went into the decision. The caller gets the
    scopes whose quotas they may read.
    """
    return Request(
        "POST",
        "/api/v1/organizations/{organization_id}/usage/explain",
        ids={"organization_id": organization_id},
        body=body,
    )


def get_usage_history(
    organization_id: str,
    *,
    interval: Literal["month", "day"] | None = None,
    count: int | None = None,
) -> Request[models.UsageHistory]:
    """Returns what was spent and held in each of the latest months or days, oldest first. For owners and
    admins.
    """
    return Request(
        "GET",
        "/api/v1/organizations/{organization_id}/usage/history",
        ids={"organization_id": organization_id},
        query={"interval": interval, "count": count},
    )


def refund_charge(organization_id: str, body: models.RefundRequest) -> Request[models.Refund]:
    """Gives back metered use of a consume or finalize, by default all that is left of it. It returns to every
    scope and window that counted it. For backend keys and platform admins.
    """
    return Request(
        "POST",
        "/api/v1/organizations/{organization_id}/usage/refund",
        ids={"organization_id": organization_id},
        body=body,
    )


def release_resource(organization_id: str, body: models.ReleaseRequest) -> Request[models.Release]:
    """Frees all that a resource holds. Harmless to repeat. For backend keys."""
    return Request(
        "POST",
        "/api/v1/organizations/{organization_id}/usage/release",
        ids={"organization_id": organization_id},
        body=body,
    )


def get_quota_caps(*, organization: str | None = None) -> Request[models.ScopeQuotas]:
    """Returns the limits that the organization puts on itself as a whole."""
    return Request("GET", "/api/v1/tenant/caps", organization=organization)


def set_quota_caps(body: models.SetQuotasRequest, *, organization: str | None = None) -> Request[models.ScopeQuotas]:
    """Sets the limits that the organization puts on itself as a whole. An absent key is kept, and null clears."""
    return Request("PUT", "/api/v1/tenant/caps", body=body, organization=organization)


def get_member_defaults(*, organization: str | None = None) -> Request[models.ScopeQuotas]:
    """Returns the limits for members who have none."""
    return Request("GET", "/api/v1/tenant/defaults/members/quotas", organization=organization)


def set_member_defaults(
    body: models.SetQuotasRequest,
    *,
    organization: str | None = None,
) -> Request[models.ScopeQuotas]:
    """Sets the limits for members who have none. An absent key is kept, and null clears."""
    return Request("PUT", "/api/v1/tenant/defaults/members/quotas", body=body, organization=organization)


def get_project_defaults(*, organization: str | None = None) -> Request[models.ScopeQuotas]:
    """Returns the limits for projects that have none."""
    return Request("GET", "/api/v1/tenant/defaults/projects/quotas", organization=organization)


def set_project_defaults(
    body: models.SetQuotasRequest,
    *,
    organization: str | None = None,
) -> Request[models.ScopeQuotas]:
    """Sets the limits for projects that have none. An absent key is kept, and null clears."""
    return Request("PUT", "/api/v1/tenant/defaults/projects/quotas", body=body, organization=organization)


def list_departments(
    *,
    search: str | None = None,
    limit: int | None = None,
    offset: int | None = None,
    organization: str | None = None,
) -> ListRequest[models.DepartmentList, models.Department]:
    """Lists the organization's departments, by name."""
    return ListRequest(
        "GET",
        "/api/v1/tenant/departments",
        query={"search": search, "limit": limit, "offset": offset},
        organization=organization,
    )


def create_department(
    body: models.CreateDepartmentRequest,
    *,
    organization: str | None = None,
) -> Request[models.Department]:
    """Adds a department, under an id of your own if you give one."""
    return Request("POST", "/api/v1/tenant/departments", body=body, organization=organization)


def delete_department(department_id: str, *, organization: str | None = None) -> Request[models.Message]:
    """Deletes a department that has no projects. What it spent in this period stays counted under its id."""
    return Request(
        "DELETE",
        "/api/v1/tenant/departments/{department_id}",
        ids={"department_id": department_id},
        organization=organization,
    )


def get_department(department_id: str, *, organization: str | None = None) -> Request[models.Department]:
    """Returns one department."""
    return Request(
        "GET",
        "/api/v1/tenant/departments/{department_id}",
        ids={"department_id": department_id},
        organization=organization,
    )


def update_department(
    department_id: str,
    body: models.UpdateDepartmentRequest,
    *,
    organization: str | None = None,
) -> Request[models.Department]:
    """Renames a department."""
    return Request(
        "PUT",
        "/api/v1/tenant/departments/{department_id}",
        ids={"department_id": department_id},
        body=body,
        organization=organization,
    )


def list_department_members(
    department_id: str,
    *,
    limit: int | None = None,
    offset: int | None = None,
    organization: str | None = None,
) -> ListRequest[models.GrantList, models.Grant]:
    """Lists the members who have a role on a department."""
    return ListRequest(
        "GET",
        "/api/v1/tenant/departments/{department_id}/members",
        ids={"department_id": department_id},
        query={"limit": limit, "offset": offset},
        organization=organization,
    )


def remove_department_member(
    department_id: str,
    user_id: str,
    *,
    organization: str | None = None,
) -> Request[models.Message]:
    """Takes a member off a department. They stay in the organization. Harmless to repeat."""
    return Request(
        "DELETE",
        "/api/v1/tenant/departments/{department_id}/members/{user_id}",
        ids={"department_id": department_id, "user_id": user_id},
        organization=organization,
    )


def set_department_member(
    department_id: str,
    user_id: str,
    body: models.GrantRequest | None = None,
    *,
    organization: str | None = None,
) -> Request[models.Grant]:
    """Makes a member an admin of a department."""
    return Request(
        "PUT",
        "/api/v1/tenant/departments/{department_id}/members/{user_id}",
        ids={"department_id": department_id, "user_id": user_id},
        body=body or {},
        organization=organization,
    )


def set_department_quotas(
    department_id: str,
    body: models.SetQuotasRequest,
    *,
    organization: str | None = None,
) -> Request[models.ScopeQuotas]:
    """Sets limits on a department, now or on a schedule. A value above its parent is 400 `QUOTA_ABOVE_PARENT`."""
    return Request(
        "PUT",
        "/api/v1/tenant/departments/{department_id}/quotas",
        ids={"department_id": department_id},
        body=body,
        organization=organization,
    )


def clear_department_quota(
    department_id: str,
    quota_key: str,
    *,
    organization: str | None = None,
) -> Request[models.Message]:
    """Removes the limit on a department for a key, with all that is scheduled for it, so that it inherits."""
    return Request(
        "DELETE",
        "/api/v1/tenant/departments/{department_id}/quotas/{quota_key}",
        ids={"department_id": department_id, "quota_key": quota_key},
        organization=organization,
    )


def clear_department_window(
    department_id: str,
    quota_key: str,
    window: str,
    *,
    organization: str | None = None,
) -> Request[models.Message]:
    """Removes the limit on a department for one window of a key. The key's other limits stay."""
    return Request(
        "DELETE",
        "/api/v1/tenant/departments/{department_id}/quotas/{quota_key}/{window}",
        ids={"department_id": department_id, "quota_key": quota_key, "window": window},
        organization=organization,
    )


def list_projects(
    *,
    department_id: str | None = None,
    search: str | None = None,
    limit: int | None = None,
    offset: int | None = None,
    organization: str | None = None,
) -> ListRequest[models.ProjectList, models.Project]:
    """Lists the organization's projects, by name."""
    return ListRequest(
        "GET",
        "/api/v1/tenant/projects",
        query={"department_id": department_id, "search": search, "limit": limit, "offset": offset},
        organization=organization,
    )


def create_project(body: models.CreateProjectRequest, *, organization: str | None = None) -> Request[models.Project]:
    """Adds a project, in a department or directly under the organization."""
    return Request("POST", "/api/v1/tenant/projects", body=body, organization=organization)


def delete_project(project_id: str, *, organization: str | None = None) -> Request[models.Message]:
    """Deletes a project that holds nothing. What it spent in this period stays counted under its id."""
    return Request(
        "DELETE",
        "/api/v1/tenant/projects/{project_id}",
        ids={"project_id": project_id},
        organization=organization,
    )


def get_project(project_id: str, *, organization: str | None = None) -> Request[models.Project]:
    """Returns one project."""
    return Request(
        "GET",
        "/api/v1/tenant/projects/{project_id}",
        ids={"project_id": project_id},
        organization=organization,
    )


def update_project(
    project_id: str,
    body: models.UpdateProjectRequest | None = None,
    *,
    organization: str | None = None,
) -> Request[models.Project]:
    """Renames, restricts or moves a project. To move, what it holds and has pending must fit in its new
    department.
    """
    return Request(
        "PUT",
        "/api/v1/tenant/projects/{project_id}",
        ids={"project_id": project_id},
        body=body or {},
        organization=organization,
    )


def list_project_consumers(
    project_id: str,
    *,
    key: str | None = None,
    limit: int | None = None,
    offset: int | None = None,
    organization: str | None = None,
) -> ListRequest[models.ConsumerList, models.Consumer]:
    """Lists who uses a project's quota, by key and with the largest use first."""
    return ListRequest(
        "GET",
        "/api/v1/tenant/projects/{project_id}/consumers",
        ids={"project_id": project_id},
        query={"key": key, "limit": limit, "offset": offset},
        organization=organization,
    )


def list_project_members(
    project_id: str,
    *,
    limit: int | None = None,
    offset: int | None = None,
    organization: str | None = None,
) -> ListRequest[models.GrantList, models.Grant]:
    """Lists the members who have a role on a project."""
    return ListRequest(
        "GET",
        "/api/v1/tenant/projects/{project_id}/members",
        ids={"project_id": project_id},
        query={"limit": limit, "offset": offset},
        organization=organization,
    )


def remove_project_member(project_id: str, user_id: str, *, organization: str | None = None) -> Request[models.Message]:
    """Takes a member off a project. They stay in the organization. Harmless to repeat."""
    return Request(
        "DELETE",
        "/api/v1/tenant/projects/{project_id}/members/{user_id}",
        ids={"project_id": project_id, "user_id": user_id},
        organization=organization,
    )


def set_project_member(
    project_id: str,
    user_id: str,
    body: models.GrantRequest | None = None,
    *,
    organization: str | None = None,
) -> Request[models.Grant]:
    """Lists a member on a project: as its admin, or as one who may use it while it is restricted."""
    return Request(
        "PUT",
        "/api/v1/tenant/projects/{project_id}/members/{user_id}",
        ids={"project_id": project_id, "user_id": user_id},
        body=body or {},
        organization=organization,
    )


def set_project_quotas(
    project_id: str,
    body: models.SetQuotasRequest,
    *,
    organization: str | None = None,
) -> Request[models.ScopeQuotas]:
    """Sets limits on a project, now or on a schedule. A value above its parent is 400 `QUOTA_ABOVE_PARENT`."""
    return Request(
        "PUT",
        "/api/v1/tenant/projects/{project_id}/quotas",
        ids={"project_id": project_id},
        body=body,
        organization=organization,
    )


def clear_project_quota(project_id: str, quota_key: str, *, organization: str | None = None) -> Request[models.Message]:
    """Removes the limit on a project for a key, with all that is scheduled for it, so that it inherits."""
    return Request(
        "DELETE",
        "/api/v1/tenant/projects/{project_id}/quotas/{quota_key}",
        ids={"project_id": project_id, "quota_key": quota_key},
        organization=organization,
    )


def clear_project_window(
    project_id: str,
    quota_key: str,
    window: str,
    *,
    organization: str | None = None,
) -> Request[models.Message]:
    """Removes the limit on a project for one window of a key. The key's other limits stay."""
    return Request(
        "DELETE",
        "/api/v1/tenant/projects/{project_id}/quotas/{quota_key}/{window}",
        ids={"project_id": project_id, "quota_key": quota_key, "window": window},
        organization=organization,
    )


def set_user_quotas(
    project_id: str,
    user_id: str,
    body: models.SetQuotasRequest,
    *,
    organization: str | None = None,
) -> Request[models.ScopeQuotas]:
    """Sets limits on one user within one project, now or on a schedule. A value above its parent is 400
    `QUOTA_ABOVE_PARENT`.
    """
    return Request(
        "PUT",
        "/api/v1/tenant/projects/{project_id}/users/{user_id}/quotas",
        ids={"project_id": project_id, "user_id": user_id},
        body=body,
        organization=organization,
    )


def clear_user_quota(
    project_id: str,
    user_id: str,
    quota_key: str,
    *,
    organization: str | None = None,
) -> Request[models.Message]:
    """Removes the limit on one user within one project for a key, with all that is scheduled for it, so that it
    inherits.
    """
    return Request(
        "DELETE",
        "/api/v1/tenant/projects/{project_id}/users/{user_id}/quotas/{quota_key}",
        ids={"project_id": project_id, "user_id": user_id, "quota_key": quota_key},
        organization=organization,
    )


def clear_user_window(
    project_id: str,
    user_id: str,
    quota_key: str,
    window: str,
    *,
    organization: str | None = None,
) -> Request[models.Message]:
    """Removes the limit on one user within one project for one window of a key. The key's other limits stay."""
    return Request(
        "DELETE",
        "/api/v1/tenant/projects/{project_id}/users/{user_id}/quotas/{quota_key}/{window}",
        ids={"project_id": project_id, "user_id": user_id, "quota_key": quota_key, "window": window},
        organization=organization,
    )


def get_quota_policy(*, organization: str | None = None) -> Request[models.QuotaPolicy]:
    """Says who manages the organization's limits, whether allocation is strict, and at which percentages alerts
    fire.
    """
    return Request("GET", "/api/v1/tenant/quota-policy", organization=organization)


def set_quota_policy(
    body: models.QuotaPolicyRequest | None = None,
    *,
    organization: str | None = None,
) -> Request[models.QuotaPolicy]:
    """Changes the fields of the policy that the body names. For owners."""
    return Request("PUT", "/api/v1/tenant/quota-policy", body=body or {}, organization=organization)


def list_quota_requests(
    *,
    status: Literal["open", "approved", "declined", "withdrawn"] | None = None,
    search: str | None = None,
    limit: int | None = None,
    offset: int | None = None,
    organization: str | None = None,
) -> ListRequest[models.IncreaseList, models.Increase]:
    """Lists requests for more quota. Owners and admins see all; other members see their own, and those from the
    scopes that they administer.
    """
    return ListRequest(
        "GET",
        "/api/v1/tenant/quota-requests",
        query={"status": status, "search": search, "limit": limit, "offset": offset},
        organization=organization,
    )


def request_more_quota(body: models.IncreaseRequest, *, organization: str | None = None) -> Request[models.Increase]:
    """Asks for more of a key. The request goes to whoever may change the limit that leaves the calling user
    least room.
    """
    return Request("POST", "/api/v1/tenant/quota-requests", body=body, organization=organization)


def approve_quota_request(
    request_id: str,
    body: models.ApproveRequest | None = None,
    *,
    organization: str | None = None,
) -> Request[models.Increase]:
    """Raises the limit by the amount, for good or until a time. The result must fit under its parent. For
    whoever may change that limit.
    """
    return Request(
        "POST",
        "/api/v1/tenant/quota-requests/{request_id}/approve",
        ids={"request_id": request_id},
        body=body or {},
        organization=organization,
    )


def decline_quota_request(
    request_id: str,
    body: models.DeclineRequest | None = None,
    *,
    organization: str | None = None,
) -> Request[models.Increase]:
    """Turns an open request down. For whoever may change its limit."""
    return Request(
        "POST",
        "/api/v1/tenant/quota-requests/{request_id}/decline",
        ids={"request_id": request_id},
        body=body or {},
        organization=organization,
    )


def withdraw_quota_request(request_id: str, *, organization: str | None = None) -> Request[models.Increase]:
    """Takes back the caller's own open request."""
    return Request(
        "POST",
        "/api/v1/tenant/quota-requests/{request_id}/withdraw",
        ids={"request_id": request_id},
        organization=organization,
    )


def list_quotas(
    *,
    scope: Literal["tenant", "department", "project", "user", "member"] | None = None,
    scope_id: str | None = None,
    key: str | None = None,
    department_id: str | None = None,
    project_id: str | None = None,
    near_limit: bool | None = None,
    limit: int | None = None,
    offset: int | None = None,
    organization: str | None = None,
) -> ListRequest[models.QuotaList, models.ScopeQuota]:
    """Lists the limit, use and remaining room of each key, at each scope that the caller may see. A window has
    a row of its own.
    """
    return ListRequest(
        "GET",
        "/api/v1/tenant/quotas",
        query={"scope": scope, "scope_id": scope_id, "key": key, "department_id": department_id, "project_id": project_id, "near_limit": near_limit, "limit": limit, "offset": offset},
        organization=organization,
    )


def list_refusals(
    *,
    department_id: str | None = None,
    project_id: str | None = None,
    user_id: str | None = None,
    observed: Literal["true", "false"] | None = None,
    key: str | None = None,
    correlation_id: str | None = None,
    limit: int | None = None,
    cursor: str | None = None,
    organization: str | None = None,
) -> ListRequest[models.RefusalPage, models.Refusal]:
    """Lists recent refusals, each with whom to ask for more. Owners and admins see everybody's, and other
    members their own.
    """
    return ListRequest(
        "GET",
        "/api/v1/tenant/refusals",
        query={"department_id": department_id, "project_id": project_id, "user_id": user_id, "observed": observed, "key": key, "correlation_id": correlation_id, "limit": limit, "cursor": cursor},
        organization=organization,
    )


def set_member_quotas(
    user_id: str,
    body: models.SetQuotasRequest,
    *,
    organization: str | None = None,
) -> Request[models.ScopeQuotas]:
    """Sets limits on one member across the organization, now or on a schedule. A value above its parent is 400
    `QUOTA_ABOVE_PARENT`.
    """
    return Request(
        "PUT",
        "/api/v1/tenant/users/{user_id}/quotas",
        ids={"user_id": user_id},
        body=body,
        organization=organization,
    )


def clear_member_quota(user_id: str, quota_key: str, *, organization: str | None = None) -> Request[models.Message]:
    """Removes the limit on one member across the organization for a key, with all that is scheduled for it, so
    that it inherits.
    """
    return Request(
        "DELETE",
        "/api/v1/tenant/users/{user_id}/quotas/{quota_key}",
        ids={"user_id": user_id, "quota_key": quota_key},
        organization=organization,
    )


def clear_member_window(
    user_id: str,
    quota_key: str,
    window: str,
    *,
    organization: str | None = None,
) -> Request[models.Message]:
    """Removes the limit on one member across the organization for one window of a key. The key's other limits
    stay.
    """
    return Request(
        "DELETE",
        "/api/v1/tenant/users/{user_id}/quotas/{quota_key}/{window}",
        ids={"user_id": user_id, "quota_key": quota_key, "window": window},
        organization=organization,
    )


def consume_quota_in_bulk(body: models.UsageBatchRequest) -> Request[models.UsageBatch]:
    """Up to 1,000 consumes, of any organizations. Each is decided alone, in order within its organization, and
    has its own status in the reply. If the queue has no room for all of them, the reply is a 503 and none is
    tried.
    """
    return Request("POST", "/api/v1/usage/batch", body=body)


def erase_user(user_id: str, body: models.EraseUserRequest | None = None) -> Request[models.Message]:
    """Deletes a person's account and memberships, and erases their details from every record. Their id and use
    stay. It cannot be undone.
    """
    return Request("DELETE", "/api/v1/users/{user_id}", ids={"user_id": user_id}, body=body or {})


def get_user(user_id: str) -> Request[models.User]:
    """Returns a user. A backend key reads the users that a backend recorded; an account is for its holder or a
    platform admin.
    """
    return Request("GET", "/api/v1/users/{user_id}", ids={"user_id": user_id})


def update_user(user_id: str, body: models.PutUserRequest | None = None) -> Request[models.User]:
    """Changes a user's name or address, in every organization."""
    return Request("PUT", "/api/v1/users/{user_id}", ids={"user_id": user_id}, body=body or {})


def export_user(user_id: str) -> Request[models.UserExport]:
    """Returns all that is stored about a user, without hashes or secrets. Each export is audited."""
    return Request("GET", "/api/v1/users/{user_id}/export", ids={"user_id": user_id})


def list_organizations_of_user(
    user_id: str,
    *,
    limit: int | None = None,
    offset: int | None = None,
) -> ListRequest[models.OrganizationList, models.Organization]:
    """Lists the organizations in which a user is an active member. For that user, or a backend key."""
    return ListRequest(
        "GET",
        "/api/v1/users/{user_id}/organizations",
        ids={"user_id": user_id},
        query={"limit": limit, "offset": offset},
    )


def get_entitlements(
    *,
    project_id: str | None = None,
    user_id: str | None = None,
    organization: str | None = None,
) -> Request[models.Entitlements]:
    """Says what a user may launch in a project, and in which regions: each key at the scope with the least
    room, and why one more would be refused.
    """
    return Request(
        "GET",
        "/api/v1/v3/access/entitlements",
        query={"project_id": project_id, "user_id": user_id},
        organization=organization,
    )


def run_conversation_guard(*, organization: str | None = None) -> Request[models.GuardPass]:
    """Passes an active member while the organization has credits left. This is forward auth, for a reverse
    proxy that holds a service key. The answer's body is repeated in the header `X-Guard-Pass` or
    `X-Guard-Problem`.
    """
    return Request("GET", "/guard/conversation", organization=organization)


def run_organization_guard(*, organization: str | None = None) -> Request[models.GuardPass]:
    """Passes any active member, and gives the organization's usage. This is forward auth, for a reverse proxy
    that holds a service key. The answer's body is repeated in the header `X-Guard-Pass` or
    `X-Guard-Problem`.
    """
    return Request("GET", "/guard/organization", organization=organization)


def run_storage_guard(*, organization: str | None = None) -> Request[models.GuardPass]:
    """Passes an active member while the organization may upload and has free storage. This is forward auth, for
    a reverse proxy that holds a service key. The answer's body is repeated in the header `X-Guard-Pass` or
    `X-Guard-Problem`.
    """
    return Request("GET", "/guard/storage", organization=organization)


def run_uploads_guard(*, organization: str | None = None) -> Request[models.GuardPass]:
    """Passes any active member, and gives the upload limits. This is forward auth, for a reverse proxy that
    holds a service key. The answer's body is repeated in the header `X-Guard-Pass` or `X-Guard-Problem`.
    """
    return Request("GET", "/guard/uploads", organization=organization)


def run_user_conversation_guard(*, organization: str | None = None) -> Request[models.GuardPass]:
    """Passes an active member while both they and the organization have credits left. This is forward auth, for
    a reverse proxy that holds a service key. The answer's body is repeated in the header `X-Guard-Pass` or
    `X-Guard-Problem`.
    """
    return Request("GET", "/guard/user-conversation", organization=organization)


def check_health() -> Request[models.Health]:
    """Says whether the server and each of its dependencies work. Only the database can make it unhealthy."""
    return Request("GET", "/health")


def read_metrics() -> Request[str]:
    """Returns the metrics in Prometheus's text format."""
    return Request("GET", "/metrics")


def describe_the_api() -> Request[Any]:
    """The OpenAPI 3.1 document of this server. `/docs` shows it as pages."""
    return Request("GET", "/openapi.json")


def get_storage_quota(organization_id: str) -> Request[models.StorageQuota]:
    """Compatibility route. Returns the bytes that are used and pending, beside the organization's cap and the
    effective limit.
    """
    return Request("GET", "/v1/admin/orgs/{organization_id}/storage-quota", ids={"organization_id": organization_id})


def get_user_quota(organization_id: str) -> Request[models.UserQuota]:
    """Compatibility route. Returns the number of active members, beside the organization's cap and the
    effective limit.
    """
    return Request("GET", "/v1/admin/orgs/{organization_id}/user-quota", ids={"organization_id": organization_id})


def get_caps(*, organization: str | None = None) -> Request[models.Caps]:
    """Compatibility route. Returns the organization's seats and storage, beside its own caps and the effective
    limits.
    """
    return Request("GET", "/v1/admin/settings/org", organization=organization)


def set_caps(body: models.CapsRequest | None = None, *, organization: str | None = None) -> Request[models.Caps]:
    """Compatibility route. Sets the organization's own caps on seats and storage. They outlive a change of
    plan, so any value is accepted.
    """
    return Request("PATCH", "/v1/admin/settings/org", body=body or {}, organization=organization)
