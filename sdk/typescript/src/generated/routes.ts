// Code generated from the OpenAPI document by scripts/sdk-types.sh. DO NOT EDIT.

import type * as models from "./models.js";

/** What each route takes and answers. `item` is what a list's pages hold. */
export interface Routes {
  /** Returns the service's name and version. */
  "GET /": {
    input: unknown;
    reply: models.Service;
  };
  /** Compatibility route. Lists the caller's organizations, or all of them for a platform admin. */
  "GET /api/organizations": {
    input: {
      query?: { limit?: number | undefined, offset?: number | undefined };
    };
    reply: models.TieredOrganizationList;
    item: models.TieredOrganization;
  };
  /**
   * Compatibility route. Creates an organization with its tier, overrides and branding, all or nothing. With
   * `adminEmail`, that person becomes the owner and is mailed a welcome.
   */
  "POST /api/organizations": {
    input: {
      body: models.TieredCreateRequest;
    };
    reply: models.TieredOrganization;
  };
  /** Compatibility route. Deletes an organization for good, and removes its users. For owners. */
  "DELETE /api/organizations/{organization_id}": {
    input: {
      path: { organization_id: string };
    };
    reply: models.Message;
  };
  /** Compatibility route. Returns an organization with its branding, settings and overrides. */
  "GET /api/organizations/{organization_id}": {
    input: {
      path: { organization_id: string };
    };
    reply: models.TieredOrganization;
  };
  /** Compatibility route. Changes the fields that the body names, all or nothing. */
  "PUT /api/organizations/{organization_id}": {
    input: {
      path: { organization_id: string };
      body?: models.TieredUpdateRequest | undefined;
    };
    reply: models.TieredOrganization;
  };
  /** Compatibility route. Lists what people did, newest first. */
  "GET /api/organizations/{organization_id}/activity": {
    input: {
      path: { organization_id: string };
      query?: {
        action?: string | undefined,
        userId?: string | undefined,
        entityType?: string | undefined,
        entityId?: string | undefined,
        since?: string | undefined,
        until?: string | undefined,
        limit?: number | undefined,
        cursor?: string | undefined,
      };
    };
    reply: models.TieredActivityPage;
  };
  /**
   * Compatibility route. Changes the logo, colours or custom domain. Setting one needs the feature
   * `customBranding`.
   */
  "PUT /api/organizations/{organization_id}/branding": {
    input: {
      path: { organization_id: string };
      body?: models.TieredBrandingRequest | undefined;
    };
    reply: models.TieredBranding;
  };
  /** Compatibility route. Returns the settings, with the defaults filled in. */
  "GET /api/organizations/{organization_id}/settings": {
    input: {
      path: { organization_id: string };
    };
    reply: Record<string, unknown>;
  };
  /** Compatibility route. Merges the body into the settings name by name; null removes a name. */
  "PUT /api/organizations/{organization_id}/settings": {
    input: {
      path: { organization_id: string };
      body?: Record<string, unknown> | undefined;
    };
    reply: Record<string, unknown>;
  };
  /** Compatibility route. Returns the organization's use of storage. It refuses no member. */
  "GET /api/organizations/{organization_id}/storage-usage": {
    input: {
      path: { organization_id: string };
    };
    reply: models.UploadLimits;
  };
  /** Compatibility route. Returns the organization's plan, with its overrides applied. */
  "GET /api/organizations/{organization_id}/tier": {
    input: {
      path: { organization_id: string };
    };
    reply: models.Tier;
  };
  /** Compatibility route. Changes the tier and its overrides, together or not at all. For the platform. */
  "PUT /api/organizations/{organization_id}/tier": {
    input: {
      path: { organization_id: string };
      body?: models.TierRequest | undefined;
    };
    reply: models.TierChange;
  };
  /** Compatibility route. Returns the organization's effective limits. Null is unlimited. */
  "GET /api/organizations/{organization_id}/tier/limits": {
    input: {
      path: { organization_id: string };
    };
    reply: models.TierLimits;
  };
  /** Compatibility route. Returns the current month's use, with the figures that the guards use. */
  "GET /api/organizations/{organization_id}/usage": {
    input: {
      path: { organization_id: string };
    };
    reply: models.TieredUsage;
  };
  /** Compatibility route. Returns the use of each of the latest months, oldest first. */
  "GET /api/organizations/{organization_id}/usage/history": {
    input: {
      path: { organization_id: string };
      query?: { months?: number | undefined };
    };
    reply: models.TieredHistory;
  };
  /** Compatibility route. Lists the organization's members, with when each was last active. */
  "GET /api/organizations/{organization_id}/users": {
    input: {
      path: { organization_id: string };
      query?: {
        status?: "pending" | "active" | "suspended" | "removed" | undefined,
        search?: string | undefined,
        limit?: number | undefined,
        offset?: number | undefined,
      };
    };
    reply: models.TieredUserList;
    item: models.TieredUser;
  };
  /** Compatibility route. Mails an invitation that lasts 7 days. It needs a free seat. */
  "POST /api/organizations/{organization_id}/users/invite": {
    input: {
      path: { organization_id: string };
      body: models.TieredInviteRequest;
    };
    reply: models.TieredInvitation;
  };
  /** Compatibility route. Ends a membership and frees its seat. */
  "DELETE /api/organizations/{organization_id}/users/{user_id}": {
    input: {
      path: { organization_id: string, user_id: string };
    };
    reply: models.Message;
  };
  /** Compatibility route. Changes a member's role or status. */
  "PUT /api/organizations/{organization_id}/users/{user_id}/role": {
    input: {
      path: { organization_id: string, user_id: string };
      body?: models.TieredUserRequest | undefined;
    };
    reply: models.TieredUser;
  };
  /**
   * Compatibility route. Returns the user's credits in this period. It is a 403 once the user or the
   * organization has none left.
   */
  "GET /api/users/usage": {
    input: {
      query?: { organization_id?: string | undefined, user_id?: string | undefined };
    };
    reply: models.UserLimits;
  };
  /** Lists the users who have platform rights, by address. */
  "GET /api/v1/admin/admins": {
    input: {
      query?: { limit?: number | undefined, offset?: number | undefined };
    };
    reply: models.PlatformAdminList;
    item: models.PlatformAdmin;
  };
  /** Gives platform rights to the account at an address. Somebody must have been able to sign in to it. */
  "POST /api/v1/admin/admins": {
    input: {
      body: models.EmailRequest;
    };
    reply: models.PlatformAdmin;
  };
  /** Takes platform rights away, from the next request on. Nobody revokes their own. */
  "DELETE /api/v1/admin/admins/{user_id}": {
    input: {
      path: { user_id: string };
    };
    reply: models.Message;
  };
  /** Returns the number of organizations and users, storage, revenue by plan, and this month's growth. */
  "GET /api/v1/admin/analytics": {
    input: unknown;
    reply: models.PlatformAnalytics;
  };
  /** Lists the changes that belong to no organization, such as those to plans and platform keys, newest first. */
  "GET /api/v1/admin/audit": {
    input: {
      query?: {
        action?: string | undefined,
        actor_id?: string | undefined,
        entity_type?: string | undefined,
        entity_id?: string | undefined,
        correlation_id?: string | undefined,
        since?: string | undefined,
        until?: string | undefined,
        limit?: number | undefined,
        cursor?: string | undefined,
      };
    };
    reply: models.AuditPage;
    item: models.AuditEntry;
  };
  /**
   * Streams the platform audit log as CSV or JSON Lines, oldest first. If it fails midway, the connection is
   * broken.
   */
  "GET /api/v1/admin/audit/export": {
    input: {
      query?: {
        action?: string | undefined,
        actor_id?: string | undefined,
        entity_type?: string | undefined,
        entity_id?: string | undefined,
        correlation_id?: string | undefined,
        since?: string | undefined,
        until?: string | undefined,
        format?: "csv" | "jsonl" | undefined,
      };
    };
    reply: string;
  };
  /** Checks the platform audit log's hash chain, which shows an entry that was changed or removed. */
  "GET /api/v1/admin/audit/verify": {
    input: unknown;
    reply: models.AuditVerification;
  };
  /** Returns every plan and quota key, in the form that applying a catalog takes. Any backend key may read it. */
  "GET /api/v1/admin/catalog": {
    input: unknown;
    reply: models.Catalog;
  };
  /** Replaces each plan and quota key that the body names, all or none. The others stay. */
  "POST /api/v1/admin/catalog/apply": {
    input: {
      body?: models.ApplyRequest | undefined;
    };
    reply: models.ApplyResult;
  };
  /** Lists the features that are built in, have a display name, or are named by a plan. */
  "GET /api/v1/admin/features": {
    input: {
      query?: { limit?: number | undefined, offset?: number | undefined };
    };
    reply: models.FeatureList;
    item: models.FeatureDefinition;
  };
  /** Says what people call a feature. Plans and overrides turn it on, and need no definition for that. */
  "PUT /api/v1/admin/features/{name}": {
    input: {
      path: { name: string };
      body?: models.FeatureRequest | undefined;
    };
    reply: models.FeatureDefinition;
  };
  /**
   * Makes a signed-in platform admin's login act as a user for some minutes, with that user's roles and no
   * platform rights. The reply has a new CSRF token.
   */
  "POST /api/v1/admin/impersonation": {
    input: {
      body: models.ImpersonateRequest;
    };
    reply: models.Session;
  };
  /** Lists the platform, service and billing keys without their secrets, ended ones too. */
  "GET /api/v1/admin/keys": {
    input: {
      query?: { limit?: number | undefined, offset?: number | undefined };
    };
    reply: models.KeyList;
    item: models.APIKey;
  };
  /** Makes a platform, service or billing key. Its secret is in this reply and no other. */
  "POST /api/v1/admin/keys": {
    input: {
      body: models.CreateKeyRequest;
    };
    reply: models.APIKey;
  };
  /** Ends a key, from the next request on every replica. */
  "DELETE /api/v1/admin/keys/{key_id}": {
    input: {
      path: { key_id: string };
    };
    reply: models.Message;
  };
  /** Sets, or with null clears, the expiry of a key that still works. */
  "PUT /api/v1/admin/keys/{key_id}": {
    input: {
      path: { key_id: string };
      body: models.KeyExpiryRequest;
    };
    reply: models.APIKey;
  };
  /** Finds any organization, by name, plan or status. */
  "GET /api/v1/admin/organizations": {
    input: {
      query?: {
        name?: string | undefined,
        plan?: string | undefined,
        status?: "active" | "suspended" | "deleted" | undefined,
        search?: string | undefined,
        fullest?: boolean | undefined,
        sort?: "created_at" | "fullest" | undefined,
        limit?: number | undefined,
        offset?: number | undefined,
      };
    };
    reply: models.OrganizationList;
    item: models.Organization;
  };
  /**
   * Adds a grant of credits that never expires. Send an idempotency key, so that a retry does not add them
   * twice. A billing key may do so too.
   */
  "POST /api/v1/admin/organizations/{organization_id}/credits": {
    input: {
      path: { organization_id: string };
      body: models.TopUpRequest;
    };
    reply: models.CreditsPool;
  };
  /** Takes a domain as the organization's own, without a DNS record. */
  "POST /api/v1/admin/organizations/{organization_id}/domains/{domain}/approve": {
    input: {
      path: { organization_id: string, domain: string };
    };
    reply: models.Domain;
  };
  /** Turns features on or off for one organization, whatever its plan. A billing key may do so too. */
  "PUT /api/v1/admin/organizations/{organization_id}/features": {
    input: {
      path: { organization_id: string };
      body: models.FeaturesRequest;
    };
    reply: models.OrganizationPlan;
  };
  /**
   * Moves an organization to another plan: now, at a later time, or for a trial. Nothing that is over the new
   * limits is evicted. A billing key may do so too.
   */
  "PUT /api/v1/admin/organizations/{organization_id}/plan": {
    input: {
      path: { organization_id: string };
      body: models.ChangePlanRequest;
    };
    reply: models.PlanChange;
  };
  /**
   * Returns the limits, overage and regions that an organization has in place of its plan's. Any backend key
   * may read them.
   */
  "GET /api/v1/admin/organizations/{organization_id}/quotas": {
    input: {
      path: { organization_id: string };
    };
    reply: models.ScopeQuotas;
  };
  /**
   * Gives an organization its own limits, which replace its plan's key by key and outlive a change of plan. A
   * billing key may do so too.
   */
  "PUT /api/v1/admin/organizations/{organization_id}/quotas": {
    input: {
      path: { organization_id: string };
      body?: models.SetEnvelopeRequest | undefined;
    };
    reply: models.ScopeQuotas;
  };
  /** Ends an organization's suspension. */
  "POST /api/v1/admin/organizations/{organization_id}/reactivate": {
    input: {
      path: { organization_id: string };
      body?: models.SuspendRequest | undefined;
    };
    reply: models.Organization;
  };
  /** Ends the suspension of a department, project, user or member. */
  "POST /api/v1/admin/organizations/{organization_id}/scopes/reactivate": {
    input: {
      path: { organization_id: string };
      body: models.SuspendScopeRequest;
    };
    reply: models.ScopeSuspension;
  };
  /** Refuses all growth at a department, project, user or member, and beneath it. Releasing goes on. */
  "POST /api/v1/admin/organizations/{organization_id}/scopes/suspend": {
    input: {
      path: { organization_id: string };
      body: models.SuspendScopeRequest;
    };
    reply: models.ScopeSuspension;
  };
  /** Refuses all growth in an organization. Reads, releases and whatever reduces access go on. */
  "POST /api/v1/admin/organizations/{organization_id}/suspend": {
    input: {
      path: { organization_id: string };
      body?: models.SuspendRequest | undefined;
    };
    reply: models.Organization;
  };
  /** Lists the plans by name, retired ones too. Any backend key may read them. */
  "GET /api/v1/admin/plans": {
    input: {
      query?: { limit?: number | undefined, offset?: number | undefined };
    };
    reply: models.PlanList;
    item: models.Plan;
  };
  /** Returns one plan. Any backend key may read it. */
  "GET /api/v1/admin/plans/{name}": {
    input: {
      path: { name: string };
    };
    reply: models.Plan;
  };
  /** Creates or changes a plan. The change applies from the next request of every organization on it. */
  "PUT /api/v1/admin/plans/{name}": {
    input: {
      path: { name: string };
      body?: models.PlanRequest | undefined;
    };
    reply: models.Plan;
  };
  /** Lists the built-in and defined quota keys, by name. Any backend key may read them. */
  "GET /api/v1/admin/quota-keys": {
    input: {
      query?: { limit?: number | undefined, offset?: number | undefined };
    };
    reply: models.QuotaKeyList;
    item: models.QuotaKey;
  };
  /** Returns the definition of one quota key. Any backend key may read it. */
  "GET /api/v1/admin/quota-keys/{key}": {
    input: {
      path: { key: string };
    };
    reply: models.QuotaKey;
  };
  /** Defines or changes a quota key. Its kind and period are fixed once it has been used. */
  "PUT /api/v1/admin/quota-keys/{key}": {
    input: {
      path: { key: string };
      body?: models.QuotaKeyRequest | undefined;
    };
    reply: models.QuotaKey;
  };
  /** Lists the open requests for more quota, of all organizations, that wait for a change of envelope. */
  "GET /api/v1/admin/quota-requests": {
    input: {
      query?: { limit?: number | undefined, offset?: number | undefined };
    };
    reply: models.EnvelopeRequestList;
    item: models.EnvelopeRequest;
  };
  /** Returns the analytics as CSV, one figure to a row. */
  "GET /api/v1/admin/reports/analytics.csv": {
    input: unknown;
    reply: string;
  };
  /** Returns every organization as CSV, deleted ones too, with its plan, status, users, assets and storage. */
  "GET /api/v1/admin/reports/organizations.csv": {
    input: unknown;
    reply: string;
  };
  /** Finds any user by part of an id, address or name. For platform admins. */
  "GET /api/v1/admin/users": {
    input: {
      query?: {
        search?: string | undefined,
        status?: "active" | "disabled" | "erased" | undefined,
        limit?: number | undefined,
        offset?: number | undefined,
      };
    };
    reply: models.UserList;
    item: models.User;
  };
  /**
   * Ends a user's logins, and refuses them everywhere from the next request on. Their memberships and seats
   * stay. For platform admins.
   */
  "POST /api/v1/admin/users/{user_id}/disable": {
    input: {
      path: { user_id: string };
      body?: models.SupportRequest | undefined;
    };
    reply: models.User;
  };
  /** Lets a disabled user in again. For platform admins. */
  "POST /api/v1/admin/users/{user_id}/enable": {
    input: {
      path: { user_id: string };
      body?: models.SupportRequest | undefined;
    };
    reply: models.User;
  };
  /**
   * Lists the identities at OpenID Connect providers that sign in as a user. For that user, or a platform
   * admin.
   */
  "GET /api/v1/admin/users/{user_id}/identities": {
    input: {
      path: { user_id: string };
    };
    reply: models.IdentityList;
  };
  /**
   * Unlinks one of a user's identities, and ends their logins that came through a provider. For that user, or
   * a platform admin.
   */
  "DELETE /api/v1/admin/users/{user_id}/identities/{identity_id}": {
    input: {
      path: { user_id: string, identity_id: string };
    };
    reply: models.Message;
  };
  /** Removes a user's authenticator and recovery codes, and ends their logins. For platform admins. */
  "POST /api/v1/admin/users/{user_id}/reset-mfa": {
    input: {
      path: { user_id: string };
      body?: models.SupportRequest | undefined;
    };
    reply: models.User;
  };
  /** Lists the webhooks, without their secrets. */
  "GET /api/v1/admin/webhooks": {
    input: {
      query?: { limit?: number | undefined, offset?: number | undefined };
    };
    reply: models.WebhookList;
    item: models.Webhook;
  };
  /** Has the events from now on sent to a URL. The signing secret is in this reply and no other. */
  "POST /api/v1/admin/webhooks": {
    input: {
      body: models.CreateWebhookRequest;
    };
    reply: models.Webhook;
  };
  /** Deletes a webhook, with its queue and its log. */
  "DELETE /api/v1/admin/webhooks/{webhook_id}": {
    input: {
      path: { webhook_id: string };
    };
    reply: models.Message;
  };
  /** Returns one webhook, without its secret. */
  "GET /api/v1/admin/webhooks/{webhook_id}": {
    input: {
      path: { webhook_id: string };
    };
    reply: models.Webhook;
  };
  /** Changes, pauses or resumes a webhook. What is already queued stays so, and goes to the new URL. */
  "PUT /api/v1/admin/webhooks/{webhook_id}": {
    input: {
      path: { webhook_id: string };
      body?: models.UpdateWebhookRequest | undefined;
    };
    reply: models.Webhook;
  };
  /** Lists a webhook's deliveries, newest first, with the status or error of each one's last attempt. */
  "GET /api/v1/admin/webhooks/{webhook_id}/deliveries": {
    input: {
      path: { webhook_id: string };
      query?: {
        status?: "pending" | "succeeded" | "failed" | "replayed" | undefined,
        organization_id?: string | undefined,
        event_type?: string | undefined,
        limit?: number | undefined,
        cursor?: string | undefined,
      };
    };
    reply: models.DeliveryPage;
    item: models.Delivery;
  };
  /** One delivery, with the event that it sends. */
  "GET /api/v1/admin/webhooks/{webhook_id}/deliveries/{delivery_id}": {
    input: {
      path: { webhook_id: string, delivery_id: string };
    };
    reply: models.DeliveryDetail;
  };
  /**
   * Queues the event again, under the same id. A delivery that is still pending is tried without further
   * wait.
   */
  "POST /api/v1/admin/webhooks/{webhook_id}/deliveries/{delivery_id}/replay": {
    input: {
      path: { webhook_id: string, delivery_id: string };
    };
    reply: models.Delivery;
  };
  /** For after an outage: queues what was given up, and ends the wait of what is pending. */
  "POST /api/v1/admin/webhooks/{webhook_id}/replay": {
    input: {
      path: { webhook_id: string };
    };
    reply: models.WebhookReplay;
  };
  /**
   * Gives a webhook a new secret, which is in this reply and no other. During the overlap, requests are
   * signed with both.
   */
  "POST /api/v1/admin/webhooks/{webhook_id}/rotate-secret": {
    input: {
      path: { webhook_id: string };
      body?: models.RotateWebhookSecretRequest | undefined;
    };
    reply: models.Webhook;
  };
  /** Queues a webhook.test event for this webhook alone, whatever its filters. Its delivery shows in the log. */
  "POST /api/v1/admin/webhooks/{webhook_id}/test": {
    input: {
      path: { webhook_id: string };
    };
    reply: models.Message;
  };
  /** Mails the new address a link. The account moves there when the link is used. */
  "POST /api/v1/auth/email": {
    input: {
      body: models.ChangeEmailRequest;
    };
    reply: models.Message;
  };
  /** Lists the identities at OpenID Connect providers that sign in as the caller. */
  "GET /api/v1/auth/identities": {
    input: unknown;
    reply: models.IdentityList;
  };
  /** Unlinks one of the caller's identities, and ends their other logins that came through a provider. */
  "DELETE /api/v1/auth/identities/{identity_id}": {
    input: {
      path: { identity_id: string };
    };
    reply: models.Message;
  };
  /** Gives a login back to its platform admin. The reply has a new CSRF token. Harmless to repeat. */
  "DELETE /api/v1/auth/impersonation": {
    input: unknown;
    reply: models.Session;
  };
  /**
   * Accepts an invitation in a browser. An address with no account gets one; an account that exists must sign
   * in first.
   */
  "POST /api/v1/auth/invitations/accept": {
    input: {
      body: models.JoinRequest;
    };
    reply: models.SignedIn;
  };
  /** Says what an invitation offers, and whether its address has an account. */
  "POST /api/v1/auth/invitations/preview": {
    input: {
      body: models.TokenRequest;
    };
    reply: models.InvitationPreview;
  };
  /** Says what a one-time link is for, without using it up. */
  "POST /api/v1/auth/links/preview": {
    input: {
      body: models.TokenRequest;
    };
    reply: models.LinkPreview;
  };
  /**
   * Uses the token of a verification, reset, welcome, set-up or sign-in link, and signs in. A refusal leaves
   * the link good.
   */
  "POST /api/v1/auth/links/redeem": {
    input: {
      body: models.RedeemLinkRequest;
    };
    reply: models.SignedIn;
  };
  /**
   * Checks a password, and sets the login's cookie. If the reply has `code_required`, complete the sign-in
   * with a code.
   */
  "POST /api/v1/auth/login": {
    input: {
      body: models.SignInRequest;
    };
    reply: models.SignedIn;
  };
  /** Takes a second factor, and the cookie of a sign-in that answered `code_required` in the last 10 minutes. */
  "POST /api/v1/auth/login/code": {
    input: {
      body: models.CodeRequest;
    };
    reply: models.SignedIn;
  };
  /** Lists the browsers in which the caller is signed in. */
  "GET /api/v1/auth/logins": {
    input: {
      query?: { limit?: number | undefined, offset?: number | undefined };
    };
    reply: models.LoginList;
    item: models.Login;
  };
  /** Signs the caller out of one browser. */
  "DELETE /api/v1/auth/logins/{login_id}": {
    input: {
      path: { login_id: string };
    };
    reply: models.Message;
  };
  /** Ends a login. It takes the login's cookie and, unless that still waits for its code, the CSRF token. */
  "POST /api/v1/auth/logout": {
    input: unknown;
    reply: models.Message;
  };
  /** Says whether people can sign up, and whether the operator has an SSO provider. */
  "GET /api/v1/auth/options": {
    input: unknown;
    reply: models.SignInOptions;
  };
  /** Sets the caller's password, and ends their other logins and links. */
  "PUT /api/v1/auth/password": {
    input: {
      body: models.ChangePasswordRequest;
    };
    reply: models.Message;
  };
  /** Mails a link that sets a new password, if the address has an account. The reply is the same either way. */
  "POST /api/v1/auth/password/reset": {
    input: {
      body: models.EmailRequest;
    };
    reply: models.Message;
  };
  /** Says who is calling and, for a login, gives its CSRF token. */
  "GET /api/v1/auth/session": {
    input: unknown;
    reply: models.Session;
  };
  /** Mails a link that sets the password and creates the account. */
  "POST /api/v1/auth/signup": {
    input: {
      body: models.SignUpRequest;
    };
    reply: models.Message;
  };
  /** Makes a TOTP secret for the caller's authenticator. Confirming a code turns it on. */
  "POST /api/v1/auth/totp": {
    input: {
      body?: models.EnrolTOTPRequest | undefined;
    };
    reply: models.TOTPEnrolment;
  };
  /** Turns the caller's authenticator on, returns 10 recovery codes, and ends their other logins. */
  "POST /api/v1/auth/totp/confirm": {
    input: {
      body: models.CodeRequest;
    };
    reply: models.RecoveryCodes;
  };
  /** Removes the caller's authenticator and recovery codes. It takes a code. */
  "POST /api/v1/auth/totp/disable": {
    input: {
      body: models.CodeRequest;
    };
    reply: models.Message;
  };
  /** Replaces the caller's recovery codes. It takes a code. */
  "POST /api/v1/auth/totp/recovery-codes": {
    input: {
      body: models.CodeRequest;
    };
    reply: models.RecoveryCodes;
  };
  /** Mails the caller a link that proves their address. */
  "POST /api/v1/auth/verification": {
    input: unknown;
    reply: models.Message;
  };
  /** Returns all that the five guards need to know about a member, and the answer of each one that refuses. */
  "GET /api/v1/guards": {
    input: {
      query?: { organization_id?: string | undefined, user_id?: string | undefined };
    };
    reply: models.GuardReport;
  };
  /** Makes the calling user a member, if the invitation is to their address and a seat is free. */
  "POST /api/v1/invitations/accept": {
    input: {
      body: models.AnswerInvitationRequest;
    };
    reply: models.Member;
  };
  /** Turns an invitation down. The token is enough, unless the caller has another address. */
  "POST /api/v1/invitations/decline": {
    input: {
      body: models.AnswerInvitationRequest;
    };
    reply: models.Message;
  };
  /** Lists the caller's organizations. A backend key that acts for nobody sees all. */
  "GET /api/v1/organizations": {
    input: {
      query?: { limit?: number | undefined, offset?: number | undefined };
    };
    reply: models.OrganizationList;
    item: models.Organization;
  };
  /** Creates an organization with its first owner: the calling user, or the one whom a backend key names. */
  "POST /api/v1/organizations": {
    input: {
      body: models.CreateOrganizationRequest;
    };
    reply: models.Organization;
  };
  /**
   * Returns the organization that the user last switched to, while they are still a member, and otherwise
   * their personal context.
   */
  "GET /api/v1/organizations/context": {
    input: unknown;
    reply: models.Context;
  };
  /**
   * Chooses the organization that a user works in, or with null their personal context. Routes with no
   * organization in their path use it when no header names one.
   */
  "POST /api/v1/organizations/context": {
    input: {
      body?: models.ContextRequest | undefined;
    };
    reply: models.Context;
  };
  /**
   * Deletes an organization for good, removes its members, and revokes its invitations and sharings. Its
   * records stay, and a backend can still finalize and release. For owners.
   */
  "DELETE /api/v1/organizations/{organization_id}": {
    input: {
      path: { organization_id: string };
    };
    reply: models.Message;
  };
  /** Returns an organization, to any of its members. */
  "GET /api/v1/organizations/{organization_id}": {
    input: {
      path: { organization_id: string };
    };
    reply: models.Organization;
  };
  /** Changes the fields that the body names. For owners and admins. */
  "PUT /api/v1/organizations/{organization_id}": {
    input: {
      path: { organization_id: string };
      body?: models.UpdateOrganizationRequest | undefined;
    };
    reply: models.Organization;
  };
  /** Lists what people did, newest first. Owners and admins see everybody's, and other members their own. */
  "GET /api/v1/organizations/{organization_id}/activity": {
    input: {
      path: { organization_id: string };
      query?: {
        action?: string | undefined,
        user_id?: string | undefined,
        entity_type?: string | undefined,
        entity_id?: string | undefined,
        since?: string | undefined,
        until?: string | undefined,
        limit?: number | undefined,
        cursor?: string | undefined,
      };
    };
    reply: models.ActivityPage;
    item: models.Activity;
  };
  /** Logs what was done to an asset, by whom and from where. It counts no quota. For backend keys. */
  "POST /api/v1/organizations/{organization_id}/activity": {
    input: {
      path: { organization_id: string };
      body: models.RecordActivityRequest;
    };
    reply: models.Activity;
  };
  /** Lists who changed what in the organization, newest first. For owners and admins. */
  "GET /api/v1/organizations/{organization_id}/audit": {
    input: {
      path: { organization_id: string };
      query?: {
        action?: string | undefined,
        actor_id?: string | undefined,
        entity_type?: string | undefined,
        entity_id?: string | undefined,
        correlation_id?: string | undefined,
        since?: string | undefined,
        until?: string | undefined,
        limit?: number | undefined,
        cursor?: string | undefined,
      };
    };
    reply: models.AuditPage;
    item: models.AuditEntry;
  };
  /** Streams the audit log as CSV or JSON Lines, oldest first. If it fails midway, the connection is broken. */
  "GET /api/v1/organizations/{organization_id}/audit/export": {
    input: {
      path: { organization_id: string };
      query?: {
        action?: string | undefined,
        actor_id?: string | undefined,
        entity_type?: string | undefined,
        entity_id?: string | undefined,
        correlation_id?: string | undefined,
        since?: string | undefined,
        until?: string | undefined,
        format?: "csv" | "jsonl" | undefined,
      };
    };
    reply: string;
  };
  /** Checks the audit log's hash chain, which shows an entry that was changed or removed. */
  "GET /api/v1/organizations/{organization_id}/audit/verify": {
    input: {
      path: { organization_id: string };
    };
    reply: models.AuditVerification;
  };
  /** Returns the logo, colours and custom domain. All are null while the plan lacks `customBranding`. */
  "GET /api/v1/organizations/{organization_id}/branding": {
    input: {
      path: { organization_id: string };
    };
    reply: models.Branding;
  };
  /**
   * Changes the fields that the body names. Setting one needs the plan feature `customBranding`; clearing one
   * does not.
   */
  "PUT /api/v1/organizations/{organization_id}/branding": {
    input: {
      path: { organization_id: string };
      body?: models.BrandingRequest | undefined;
    };
    reply: models.Branding;
  };
  /**
   * What each consume and finalize counted, with its costs and refunds, newest first. Follow next_cursor even
   * from an empty page: one call searches a bounded part of the ledger.
   */
  "GET /api/v1/organizations/{organization_id}/charges": {
    input: {
      path: { organization_id: string };
      query?: {
        project_id?: string | undefined,
        user_id?: string | undefined,
        resource_id?: string | undefined,
        key?: string | undefined,
        search?: string | undefined,
        refunded?: boolean | undefined,
        since?: string | undefined,
        until?: string | undefined,
        limit?: number | undefined,
        cursor?: string | undefined,
      };
    };
    reply: models.ChargePage;
    item: models.Charge;
  };
  /** One charge with its costs and refunds, while the ledger keeps it. */
  "GET /api/v1/organizations/{organization_id}/charges/{charge_id}": {
    input: {
      path: { organization_id: string, charge_id: string };
    };
    reply: models.Charge;
  };
  /** Lists the email domains that the organization has verified, or has put in the setting `allowedDomains`. */
  "GET /api/v1/organizations/{organization_id}/domains": {
    input: {
      path: { organization_id: string };
    };
    reply: models.DomainList;
  };
  /** Withdraws a domain's proof, and ends the logins that rested on it. Members stay. */
  "DELETE /api/v1/organizations/{organization_id}/domains/{domain}": {
    input: {
      path: { organization_id: string, domain: string };
    };
    reply: models.Message;
  };
  /** Says whether any domain is verified for the organization, and gives the TXT record that proves it. */
  "GET /api/v1/organizations/{organization_id}/domains/{domain}": {
    input: {
      path: { organization_id: string, domain: string };
    };
    reply: models.Domain;
  };
  /** Looks up the domain's TXT record and, if it is there, takes the domain as proved. */
  "POST /api/v1/organizations/{organization_id}/domains/{domain}/verify": {
    input: {
      path: { organization_id: string, domain: string };
    };
    reply: models.Domain;
  };
  /**
   * Lists the organization's events, oldest first. To follow them, keep the reply's `cursor` and ask again
   * with it. For backend keys.
   */
  "GET /api/v1/organizations/{organization_id}/events": {
    input: {
      path: { organization_id: string };
      query?: { limit?: number | undefined, cursor?: string | undefined };
    };
    reply: models.EventPage;
    item: models.Event;
  };
  /** Lists the organization's grants, with what is spent, held and left of each. */
  "GET /api/v1/organizations/{organization_id}/grants": {
    input: {
      path: { organization_id: string };
      query?: { key?: string | undefined, limit?: number | undefined, offset?: number | undefined };
    };
    reply: models.QuotaGrantList;
    item: models.QuotaGrant;
  };
  /**
   * Gives the organization more of a metered key than its plan does. What expires first is spent first. With
   * a `grant_id` of your own, a repeated payment event grants nothing twice. For platform and billing keys.
   */
  "POST /api/v1/organizations/{organization_id}/grants": {
    input: {
      path: { organization_id: string };
      body: models.QuotaGrantRequest;
    };
    reply: models.QuotaGrant;
  };
  /**
   * Takes back what is left of a grant. Pending reservations keep what they hold of it. Harmless to repeat.
   * For platform and billing keys.
   */
  "DELETE /api/v1/organizations/{organization_id}/grants/{grant_id}": {
    input: {
      path: { organization_id: string, grant_id: string };
    };
    reply: models.RevokedGrant;
  };
  /** Lists the organization's imports, newest first. */
  "GET /api/v1/organizations/{organization_id}/imports": {
    input: {
      path: { organization_id: string };
      query?: { limit?: number | undefined, offset?: number | undefined };
    };
    reply: models.ImportList;
    item: models.Import;
  };
  /**
   * The body is a CSV file of up to 32 MiB, with the columns user_id, email, role and name, or the export of
   * a directory or mailing tool. Its rows are added in the background.
   */
  "POST /api/v1/organizations/{organization_id}/imports": {
    input: {
      path: { organization_id: string };
      query?: {
        dry_run?: boolean | undefined,
        encoding?: string | undefined,
        user_id_column?: string | undefined,
        email_column?: string | undefined,
        role_column?: string | undefined,
        name_column?: string | undefined,
        status_column?: string | undefined,
      };
      body: string | Uint8Array;
    };
    reply: models.Import;
  };
  /** Returns an import with its progress. Poll it until its status is `completed`, `failed` or `canceled`. */
  "GET /api/v1/organizations/{organization_id}/imports/{import_id}": {
    input: {
      path: { organization_id: string, import_id: string };
    };
    reply: models.Import;
  };
  /** Stops an import, and undoes nothing. One that has ended is returned as it is. */
  "POST /api/v1/organizations/{organization_id}/imports/{import_id}/cancel": {
    input: {
      path: { organization_id: string, import_id: string };
    };
    reply: models.Import;
  };
  /** Lists an import's rows with the result of each, in the order of the file. */
  "GET /api/v1/organizations/{organization_id}/imports/{import_id}/rows": {
    input: {
      path: { organization_id: string, import_id: string };
      query?: {
        outcome?: "pending" | "added" | "invited" | "unchanged" | "duplicate" | "failed" | "skipped" | undefined,
        limit?: number | undefined,
        offset?: number | undefined,
      };
    };
    reply: models.ImportRowList;
    item: models.ImportRow;
  };
  /**
   * Starts a list of every object that your backend had stored at `as_of`. Add the objects page by page, and
   * then apply it.
   */
  "POST /api/v1/organizations/{organization_id}/inventories": {
    input: {
      path: { organization_id: string };
      body: models.CreateInventoryRequest;
    };
    reply: models.Inventory;
  };
  /**
   * Makes the stored objects match the inventory, even past a limit. Those that it does not list are
   * released, so try `dry_run` first.
   */
  "POST /api/v1/organizations/{organization_id}/inventories/{inventory_id}/apply": {
    input: {
      path: { organization_id: string, inventory_id: string };
      body?: models.ApplyInventoryRequest | undefined;
    };
    reply: models.InventoryResult;
  };
  /** Adds up to 1,000 objects to an inventory. One that is sent again replaces the first. */
  "POST /api/v1/organizations/{organization_id}/inventories/{inventory_id}/objects": {
    input: {
      path: { organization_id: string, inventory_id: string };
      body: models.InventoryPage;
    };
    reply: models.Inventory;
  };
  /** Lists the organization's invitations, newest first. For owners and admins. */
  "GET /api/v1/organizations/{organization_id}/invitations": {
    input: {
      path: { organization_id: string };
      query?: {
        status?: "pending" | "accepted" | "declined" | "revoked" | "expired" | undefined,
        search?: string | undefined,
        limit?: number | undefined,
        offset?: number | undefined,
      };
    };
    reply: models.InvitationList;
    item: models.Invitation;
  };
  /**
   * Mails an invitation that lasts 7 days. It needs a free seat, and holds none. Inviting an address again
   * replaces its role and token.
   */
  "POST /api/v1/organizations/{organization_id}/invitations": {
    input: {
      path: { organization_id: string };
      body: models.InviteRequest;
    };
    reply: models.Invitation;
  };
  /** Withdraws an invitation, so that its token stops working. Harmless to repeat. */
  "DELETE /api/v1/organizations/{organization_id}/invitations/{invitation_id}": {
    input: {
      path: { organization_id: string, invitation_id: string };
    };
    reply: models.Message;
  };
  /** Mails an open or expired invitation again, with a new token and 7 more days. The old token stops working. */
  "POST /api/v1/organizations/{organization_id}/invitations/{invitation_id}/resend": {
    input: {
      path: { organization_id: string, invitation_id: string };
    };
    reply: models.Invitation;
  };
  /** Lists the organization's keys without their secrets, ended ones too. */
  "GET /api/v1/organizations/{organization_id}/keys": {
    input: {
      path: { organization_id: string };
      query?: { limit?: number | undefined, offset?: number | undefined };
    };
    reply: models.KeyList;
    item: models.APIKey;
  };
  /**
   * Makes a key with an admin's rights in this organization. Its secret is in this reply and no other. Needs
   * the plan feature `apiAccess`.
   */
  "POST /api/v1/organizations/{organization_id}/keys": {
    input: {
      path: { organization_id: string };
      body: models.CreateOrganizationKeyRequest;
    };
    reply: models.APIKey;
  };
  /** Ends an organization key, from the next request on every replica. */
  "DELETE /api/v1/organizations/{organization_id}/keys/{key_id}": {
    input: {
      path: { organization_id: string, key_id: string };
    };
    reply: models.Message;
  };
  /** Sets, or with null clears, the expiry of an organization key that still works. */
  "PUT /api/v1/organizations/{organization_id}/keys/{key_id}": {
    input: {
      path: { organization_id: string, key_id: string };
      body: models.KeyExpiryRequest;
    };
    reply: models.APIKey;
  };
  /** Lists every movement of the counters, newest first: one row for each key of each operation. */
  "GET /api/v1/organizations/{organization_id}/ledger": {
    input: {
      path: { organization_id: string };
      query?: {
        key?: string | undefined,
        charge_id?: string | undefined,
        operation?: string | undefined,
        project_id?: string | undefined,
        user_id?: string | undefined,
        resource_id?: string | undefined,
        limit?: number | undefined,
        cursor?: string | undefined,
      };
    };
    reply: models.LedgerPage;
    item: models.LedgerEntry;
  };
  /** Lists members in the order that they joined. Owners and admins also see the pending ones, last. */
  "GET /api/v1/organizations/{organization_id}/members": {
    input: {
      path: { organization_id: string };
      query?: {
        role?: "owner" | "admin" | "member" | "guest" | undefined,
        status?: "pending" | "active" | "suspended" | "removed" | undefined,
        search?: string | undefined,
        cursor?: string | undefined,
        limit?: number | undefined,
        offset?: number | undefined,
      };
    };
    reply: models.MemberList;
    item: models.Member;
  };
  /**
   * Adds a user, if a seat is free. With only an email, or where the user's consent is needed, it sends an
   * invitation. A current member is returned unchanged.
   */
  "POST /api/v1/organizations/{organization_id}/members": {
    input: {
      path: { organization_id: string };
      body?: models.AddMemberRequest | undefined;
    };
    reply: models.Member;
  };
  /**
   * Ends a membership and frees its seat. Anybody but the last active owner may leave. The member's limits,
   * use and resources stay.
   */
  "DELETE /api/v1/organizations/{organization_id}/members/{user_id}": {
    input: {
      path: { organization_id: string, user_id: string };
    };
    reply: models.Message;
  };
  /** Returns one active or suspended member. */
  "GET /api/v1/organizations/{organization_id}/members/{user_id}": {
    input: {
      path: { organization_id: string, user_id: string };
    };
    reply: models.Member;
  };
  /**
   * Changes a member's role, status or permissions. Reactivating needs a free seat, and the last active owner
   * cannot be demoted or suspended.
   */
  "PUT /api/v1/organizations/{organization_id}/members/{user_id}": {
    input: {
      path: { organization_id: string, user_id: string };
      body?: models.UpdateMemberRequest | undefined;
    };
    reply: models.Member;
  };
  /**
   * Lists the sharings on which a user has a grant, by default the active ones. For that user, or an owner or
   * admin.
   */
  "GET /api/v1/organizations/{organization_id}/members/{user_id}/shared-resources": {
    input: {
      path: { organization_id: string, user_id: string };
      query?: {
        resource_type?: "subscription" | "device" | "storage" | "wallet" | "album" | "media_library" | "calendar" | "location" | undefined,
        resource_id?: string | undefined,
        status?: "active" | "paused" | "expired" | "revoked" | undefined,
        search?: string | undefined,
        limit?: number | undefined,
        offset?: number | undefined,
      };
    };
    reply: models.SharedResourceList;
    item: models.SharedResource;
  };
  /** Returns the organization's calendar, and the start and end of its current month. */
  "GET /api/v1/organizations/{organization_id}/period": {
    input: {
      path: { organization_id: string };
    };
    reply: models.BillingPeriod;
  };
  /**
   * Sets when the organization's metered keys start again. A new anchor applies from the next period on. For
   * backend keys.
   */
  "PUT /api/v1/organizations/{organization_id}/period": {
    input: {
      path: { organization_id: string };
      body?: models.PeriodRequest | undefined;
    };
    reply: models.BillingPeriod;
  };
  /**
   * Returns the plan in force, any trial or scheduled change, the overrides, and the limits and features that
   * result.
   */
  "GET /api/v1/organizations/{organization_id}/plan": {
    input: {
      path: { organization_id: string };
    };
    reply: models.OrganizationPlan;
  };
  /**
   * Recomputes the current counters from their records, and repairs and audits any drift. Admissions go on
   * meanwhile.
   */
  "POST /api/v1/organizations/{organization_id}/reconcile": {
    input: {
      path: { organization_id: string };
      body?: models.ReconcileRequest | undefined;
    };
    reply: models.Reconciliation;
  };
  /** Returns charges as CSV, newest first, with a line for each key of each. */
  "GET /api/v1/organizations/{organization_id}/reports/charges.csv": {
    input: {
      path: { organization_id: string };
      query?: {
        project_id?: string | undefined,
        user_id?: string | undefined,
        resource_id?: string | undefined,
        key?: string | undefined,
        search?: string | undefined,
        refunded?: boolean | undefined,
        since?: string | undefined,
        until?: string | undefined,
      };
    };
    reply: string;
  };
  /** Returns the usage history as CSV, with a column for each quota key. */
  "GET /api/v1/organizations/{organization_id}/reports/usage.csv": {
    input: {
      path: { organization_id: string };
      query?: { interval?: "month" | "day" | undefined, count?: number | undefined };
    };
    reply: string;
  };
  /** Lists the organization's reservations, newest first. */
  "GET /api/v1/organizations/{organization_id}/reservations": {
    input: {
      path: { organization_id: string };
      query?: {
        status?: "pending" | "finalized" | "released" | "expired" | undefined,
        project_id?: string | undefined,
        user_id?: string | undefined,
        resource_id?: string | undefined,
        limit?: number | undefined,
        offset?: number | undefined,
      };
    };
    reply: models.ReservationList;
    item: models.Reservation;
  };
  /**
   * Sets quota aside until it is finalized or released, or until it expires. Use it when the real amounts are
   * known only after the work. It is refused as consume would be. For backend keys.
   */
  "POST /api/v1/organizations/{organization_id}/reservations": {
    input: {
      path: { organization_id: string };
      body: models.ReserveRequest;
    };
    reply: models.ReservationDecision;
  };
  /** Returns one reservation, in any state. */
  "GET /api/v1/organizations/{organization_id}/reservations/{reservation_id}": {
    input: {
      path: { organization_id: string, reservation_id: string };
    };
    reply: models.Reservation;
  };
  /** Makes a pending reservation last at least `ttl_seconds` from now. */
  "POST /api/v1/organizations/{organization_id}/reservations/{reservation_id}/extend": {
    input: {
      path: { organization_id: string, reservation_id: string };
      body?: models.ExtendRequest | undefined;
    };
    reply: models.Reservation;
  };
  /**
   * Turns a reservation into use. Less than was reserved frees the rest. More must fit, or the reservation
   * stays pending. An expired one is admitted afresh. Repeating it changes nothing, whatever the amounts.
   */
  "POST /api/v1/organizations/{organization_id}/reservations/{reservation_id}/finalize": {
    input: {
      path: { organization_id: string, reservation_id: string };
      body?: models.FinalizeRequest | undefined;
    };
    reply: models.ReservationDecision;
  };
  /** Gives back all that a reservation has set aside. Harmless if it is already released or has expired. */
  "POST /api/v1/organizations/{organization_id}/reservations/{reservation_id}/release": {
    input: {
      path: { organization_id: string, reservation_id: string };
    };
    reply: models.Reservation;
  };
  /** Lists what holds quota in the organization, such as stored files and running jobs. */
  "GET /api/v1/organizations/{organization_id}/resources": {
    input: {
      path: { organization_id: string };
      query?: {
        category?: string | undefined,
        project_id?: string | undefined,
        user_id?: string | undefined,
        resource_id?: string | undefined,
        limit?: number | undefined,
        offset?: number | undefined,
      };
    };
    reply: models.ResourceList;
    item: models.Resource;
  };
  /**
   * Returns the settings as the product should apply them: with the defaults filled in, and with what the
   * plan lacks turned off.
   */
  "GET /api/v1/organizations/{organization_id}/settings": {
    input: {
      path: { organization_id: string };
    };
    reply: Record<string, unknown>;
  };
  /** Merges the body into the settings name by name; null removes a name. For owners and admins. */
  "PUT /api/v1/organizations/{organization_id}/settings": {
    input: {
      path: { organization_id: string };
      body?: Record<string, unknown> | undefined;
    };
    reply: Record<string, unknown>;
  };
  /**
   * Lists sharings, newest first: all of them for owners and admins, and for other members those on which
   * they have a grant.
   */
  "GET /api/v1/organizations/{organization_id}/sharing": {
    input: {
      path: { organization_id: string };
      query?: {
        resource_type?: "subscription" | "device" | "storage" | "wallet" | "album" | "media_library" | "calendar" | "location" | undefined,
        resource_id?: string | undefined,
        status?: "active" | "paused" | "expired" | "revoked" | undefined,
        search?: string | undefined,
        limit?: number | undefined,
        offset?: number | undefined,
      };
    };
    reply: models.SharingList;
    item: models.Sharing;
  };
  /** Shares one of the product's resources with some or all members. For owners and admins. */
  "POST /api/v1/organizations/{organization_id}/sharing": {
    input: {
      path: { organization_id: string };
      body: models.CreateSharingRequest;
    };
    reply: models.Sharing;
  };
  /** Revokes a sharing for good. Its record stays readable. Needs the level `owner`. */
  "DELETE /api/v1/organizations/{organization_id}/sharing/{sharing_id}": {
    input: {
      path: { organization_id: string, sharing_id: string };
    };
    reply: models.Message;
  };
  /** Returns a sharing, a page of its grants, and how much of it has been used. Needs the level `read_only`. */
  "GET /api/v1/organizations/{organization_id}/sharing/{sharing_id}": {
    input: {
      path: { organization_id: string, sharing_id: string };
      query?: { limit?: number | undefined, offset?: number | undefined };
    };
    reply: models.SharingDetail;
    item: models.SharingGrant;
  };
  /**
   * Changes a sharing's settings, audience or status, all or nothing. Needs the level `admin`, or `owner` to
   * revoke it.
   */
  "PUT /api/v1/organizations/{organization_id}/sharing/{sharing_id}": {
    input: {
      path: { organization_id: string, sharing_id: string };
      body?: models.UpdateSharingRequest | undefined;
    };
    reply: models.Sharing;
  };
  /**
   * Says whether the acting user may do what needs a level, and counts `amount` against the sharing's quotas.
   * A no is 403, or 429 past a quota.
   */
  "POST /api/v1/organizations/{organization_id}/sharing/{sharing_id}/access": {
    input: {
      path: { organization_id: string, sharing_id: string };
      body: models.SharingAccessRequest;
    };
    reply: models.SharingAccess;
  };
  /**
   * Gives a user a level on a sharing, or changes their level or their own limit. Nobody grants above their
   * own level.
   */
  "PUT /api/v1/organizations/{organization_id}/sharing/{sharing_id}/members": {
    input: {
      path: { organization_id: string, sharing_id: string };
      body: models.SharingGrantRequest;
    };
    reply: models.SharingGrant;
  };
  /** Ends a user's grant. What they have used stays counted. For its holder, or the level `admin`. */
  "DELETE /api/v1/organizations/{organization_id}/sharing/{sharing_id}/members/{user_id}": {
    input: {
      path: { organization_id: string, sharing_id: string, user_id: string };
    };
    reply: models.Message;
  };
  /**
   * Returns the use of a sharing, in all and by member. Below the level `admin`, callers see only their own
   * row.
   */
  "GET /api/v1/organizations/{organization_id}/sharing/{sharing_id}/usage": {
    input: {
      path: { organization_id: string, sharing_id: string };
      query?: { limit?: number | undefined, offset?: number | undefined };
    };
    reply: models.SharingUsage;
    item: models.SharingMemberUse;
  };
  /** Removes the organization's provider, and ends the logins that came through it. */
  "DELETE /api/v1/organizations/{organization_id}/sso": {
    input: {
      path: { organization_id: string };
    };
    reply: models.Message;
  };
  /** Returns the organization's OpenID Connect provider, without its secret. */
  "GET /api/v1/organizations/{organization_id}/sso": {
    input: {
      path: { organization_id: string };
    };
    reply: models.SSOProvider;
  };
  /**
   * Gives the organization its own OpenID Connect provider, once that has answered discovery. For owners.
   * Needs the plan feature `ssoIntegration`.
   */
  "PUT /api/v1/organizations/{organization_id}/sso": {
    input: {
      path: { organization_id: string };
      body: models.SSOProviderRequest;
    };
    reply: models.SSOProvider;
  };
  /**
   * Says what was used of a key in one period, and whether the allowance, grants or overage paid for it. Bill
   * from a statement once it is `final`.
   */
  "GET /api/v1/organizations/{organization_id}/statement": {
    input: {
      path: { organization_id: string };
      query?: { key?: string | undefined, at?: string | undefined };
    };
    reply: models.Statement;
  };
  /** Returns the present counts of members and sharings, and the use of credits and storage. */
  "GET /api/v1/organizations/{organization_id}/stats": {
    input: {
      path: { organization_id: string };
    };
    reply: models.OrganizationStats;
  };
  /**
   * Says what was spent between two dates, by day and by the top users. With no dates it covers the current
   * period.
   */
  "GET /api/v1/organizations/{organization_id}/usage": {
    input: {
      path: { organization_id: string };
      query?: {
        start_date?: string | undefined,
        end_date?: string | undefined,
        key?: string | undefined,
        top?: number | undefined,
      };
    };
    reply: models.Spending;
  };
  /**
   * Gives the decision that consume would make, and counts nothing. A refusal is a 200 with `allowed` false.
   * An amount of 0 always fits, so it reads where things stand.
   */
  "POST /api/v1/organizations/{organization_id}/usage/check": {
    input: {
      path: { organization_id: string };
      body: models.UsageRequest;
    };
    reply: models.Decision;
  };
  /**
   * Admits and counts all of the amounts, or refuses and counts none. The reply comes after the commit. A
   * refusal is an error that carries the `decision`. For backend keys.
   */
  "POST /api/v1/organizations/{organization_id}/usage/consume": {
    input: {
      path: { organization_id: string };
      body: models.UsageRequest;
    };
    reply: models.Decision;
  };
  /**
   * Checks a request, and adds every counter and ceiling that went into the decision. The caller gets the
   * scopes whose quotas they may read.
   */
  "POST /api/v1/organizations/{organization_id}/usage/explain": {
    input: {
      path: { organization_id: string };
      body: models.UsageRequest;
    };
    reply: models.Explanation;
  };
  /**
   * Returns what was spent and held in each of the latest months or days, oldest first. For owners and
   * admins.
   */
  "GET /api/v1/organizations/{organization_id}/usage/history": {
    input: {
      path: { organization_id: string };
      query?: { interval?: "month" | "day" | undefined, count?: number | undefined };
    };
    reply: models.UsageHistory;
  };
  /**
   * Gives back metered use of a consume or finalize, by default all that is left of it. It returns to every
   * scope and window that counted it. For backend keys and platform admins.
   */
  "POST /api/v1/organizations/{organization_id}/usage/refund": {
    input: {
      path: { organization_id: string };
      body: models.RefundRequest;
    };
    reply: models.Refund;
  };
  /** Frees all that a resource holds. Harmless to repeat. For backend keys. */
  "POST /api/v1/organizations/{organization_id}/usage/release": {
    input: {
      path: { organization_id: string };
      body: models.ReleaseRequest;
    };
    reply: models.Release;
  };
  /** Returns the limits that the organization puts on itself as a whole. */
  "GET /api/v1/tenant/caps": {
    input: unknown;
    reply: models.ScopeQuotas;
  };
  /** Sets the limits that the organization puts on itself as a whole. An absent key is kept, and null clears. */
  "PUT /api/v1/tenant/caps": {
    input: {
      body: models.SetQuotasRequest;
    };
    reply: models.ScopeQuotas;
  };
  /** Returns the limits for members who have none. */
  "GET /api/v1/tenant/defaults/members/quotas": {
    input: unknown;
    reply: models.ScopeQuotas;
  };
  /** Sets the limits for members who have none. An absent key is kept, and null clears. */
  "PUT /api/v1/tenant/defaults/members/quotas": {
    input: {
      body: models.SetQuotasRequest;
    };
    reply: models.ScopeQuotas;
  };
  /** Returns the limits for projects that have none. */
  "GET /api/v1/tenant/defaults/projects/quotas": {
    input: unknown;
    reply: models.ScopeQuotas;
  };
  /** Sets the limits for projects that have none. An absent key is kept, and null clears. */
  "PUT /api/v1/tenant/defaults/projects/quotas": {
    input: {
      body: models.SetQuotasRequest;
    };
    reply: models.ScopeQuotas;
  };
  /** Lists the organization's departments, by name. */
  "GET /api/v1/tenant/departments": {
    input: {
      query?: { search?: string | undefined, limit?: number | undefined, offset?: number | undefined };
    };
    reply: models.DepartmentList;
    item: models.Department;
  };
  /** Adds a department, under an id of your own if you give one. */
  "POST /api/v1/tenant/departments": {
    input: {
      body: models.CreateDepartmentRequest;
    };
    reply: models.Department;
  };
  /** Deletes a department that has no projects. What it spent in this period stays counted under its id. */
  "DELETE /api/v1/tenant/departments/{department_id}": {
    input: {
      path: { department_id: string };
    };
    reply: models.Message;
  };
  /** Returns one department. */
  "GET /api/v1/tenant/departments/{department_id}": {
    input: {
      path: { department_id: string };
    };
    reply: models.Department;
  };
  /** Renames a department. */
  "PUT /api/v1/tenant/departments/{department_id}": {
    input: {
      path: { department_id: string };
      body: models.UpdateDepartmentRequest;
    };
    reply: models.Department;
  };
  /** Lists the members who have a role on a department. */
  "GET /api/v1/tenant/departments/{department_id}/members": {
    input: {
      path: { department_id: string };
      query?: { limit?: number | undefined, offset?: number | undefined };
    };
    reply: models.GrantList;
    item: models.Grant;
  };
  /** Takes a member off a department. They stay in the organization. Harmless to repeat. */
  "DELETE /api/v1/tenant/departments/{department_id}/members/{user_id}": {
    input: {
      path: { department_id: string, user_id: string };
    };
    reply: models.Message;
  };
  /** Makes a member an admin of a department. */
  "PUT /api/v1/tenant/departments/{department_id}/members/{user_id}": {
    input: {
      path: { department_id: string, user_id: string };
      body?: models.GrantRequest | undefined;
    };
    reply: models.Grant;
  };
  /** Sets limits on a department, now or on a schedule. A value above its parent is 400 `QUOTA_ABOVE_PARENT`. */
  "PUT /api/v1/tenant/departments/{department_id}/quotas": {
    input: {
      path: { department_id: string };
      body: models.SetQuotasRequest;
    };
    reply: models.ScopeQuotas;
  };
  /** Removes the limit on a department for a key, with all that is scheduled for it, so that it inherits. */
  "DELETE /api/v1/tenant/departments/{department_id}/quotas/{quota_key}": {
    input: {
      path: { department_id: string, quota_key: string };
    };
    reply: models.Message;
  };
  /** Removes the limit on a department for one window of a key. The key's other limits stay. */
  "DELETE /api/v1/tenant/departments/{department_id}/quotas/{quota_key}/{window}": {
    input: {
      path: { department_id: string, quota_key: string, window: string };
    };
    reply: models.Message;
  };
  /** Lists the organization's projects, by name. */
  "GET /api/v1/tenant/projects": {
    input: {
      query?: {
        department_id?: string | undefined,
        search?: string | undefined,
        limit?: number | undefined,
        offset?: number | undefined,
      };
    };
    reply: models.ProjectList;
    item: models.Project;
  };
  /** Adds a project, in a department or directly under the organization. */
  "POST /api/v1/tenant/projects": {
    input: {
      body: models.CreateProjectRequest;
    };
    reply: models.Project;
  };
  /** Deletes a project that holds nothing. What it spent in this period stays counted under its id. */
  "DELETE /api/v1/tenant/projects/{project_id}": {
    input: {
      path: { project_id: string };
    };
    reply: models.Message;
  };
  /** Returns one project. */
  "GET /api/v1/tenant/projects/{project_id}": {
    input: {
      path: { project_id: string };
    };
    reply: models.Project;
  };
  /**
   * Renames, restricts or moves a project. To move, what it holds and has pending must fit in its new
   * department.
   */
  "PUT /api/v1/tenant/projects/{project_id}": {
    input: {
      path: { project_id: string };
      body?: models.UpdateProjectRequest | undefined;
    };
    reply: models.Project;
  };
  /** Lists who uses a project's quota, by key and with the largest use first. */
  "GET /api/v1/tenant/projects/{project_id}/consumers": {
    input: {
      path: { project_id: string };
      query?: { key?: string | undefined, limit?: number | undefined, offset?: number | undefined };
    };
    reply: models.ConsumerList;
    item: models.Consumer;
  };
  /** Lists the members who have a role on a project. */
  "GET /api/v1/tenant/projects/{project_id}/members": {
    input: {
      path: { project_id: string };
      query?: { limit?: number | undefined, offset?: number | undefined };
    };
    reply: models.GrantList;
    item: models.Grant;
  };
  /** Takes a member off a project. They stay in the organization. Harmless to repeat. */
  "DELETE /api/v1/tenant/projects/{project_id}/members/{user_id}": {
    input: {
      path: { project_id: string, user_id: string };
    };
    reply: models.Message;
  };
  /** Lists a member on a project: as its admin, or as one who may use it while it is restricted. */
  "PUT /api/v1/tenant/projects/{project_id}/members/{user_id}": {
    input: {
      path: { project_id: string, user_id: string };
      body?: models.GrantRequest | undefined;
    };
    reply: models.Grant;
  };
  /** Sets limits on a project, now or on a schedule. A value above its parent is 400 `QUOTA_ABOVE_PARENT`. */
  "PUT /api/v1/tenant/projects/{project_id}/quotas": {
    input: {
      path: { project_id: string };
      body: models.SetQuotasRequest;
    };
    reply: models.ScopeQuotas;
  };
  /** Removes the limit on a project for a key, with all that is scheduled for it, so that it inherits. */
  "DELETE /api/v1/tenant/projects/{project_id}/quotas/{quota_key}": {
    input: {
      path: { project_id: string, quota_key: string };
    };
    reply: models.Message;
  };
  /** Removes the limit on a project for one window of a key. The key's other limits stay. */
  "DELETE /api/v1/tenant/projects/{project_id}/quotas/{quota_key}/{window}": {
    input: {
      path: { project_id: string, quota_key: string, window: string };
    };
    reply: models.Message;
  };
  /**
   * Sets limits on one user within one project, now or on a schedule. A value above its parent is 400
   * `QUOTA_ABOVE_PARENT`.
   */
  "PUT /api/v1/tenant/projects/{project_id}/users/{user_id}/quotas": {
    input: {
      path: { project_id: string, user_id: string };
      body: models.SetQuotasRequest;
    };
    reply: models.ScopeQuotas;
  };
  /**
   * Removes the limit on one user within one project for a key, with all that is scheduled for it, so that it
   * inherits.
   */
  "DELETE /api/v1/tenant/projects/{project_id}/users/{user_id}/quotas/{quota_key}": {
    input: {
      path: { project_id: string, user_id: string, quota_key: string };
    };
    reply: models.Message;
  };
  /** Removes the limit on one user within one project for one window of a key. The key's other limits stay. */
  "DELETE /api/v1/tenant/projects/{project_id}/users/{user_id}/quotas/{quota_key}/{window}": {
    input: {
      path: { project_id: string, user_id: string, quota_key: string, window: string };
    };
    reply: models.Message;
  };
  /**
   * Says who manages the organization's limits, whether allocation is strict, and at which percentages alerts
   * fire.
   */
  "GET /api/v1/tenant/quota-policy": {
    input: unknown;
    reply: models.QuotaPolicy;
  };
  /** Changes the fields of the policy that the body names. For owners. */
  "PUT /api/v1/tenant/quota-policy": {
    input: {
      body?: models.QuotaPolicyRequest | undefined;
    };
    reply: models.QuotaPolicy;
  };
  /**
   * Lists requests for more quota. Owners and admins see all; other members see their own, and those from the
   * scopes that they administer.
   */
  "GET /api/v1/tenant/quota-requests": {
    input: {
      query?: {
        status?: "open" | "approved" | "declined" | "withdrawn" | undefined,
        search?: string | undefined,
        limit?: number | undefined,
        offset?: number | undefined,
      };
    };
    reply: models.IncreaseList;
    item: models.Increase;
  };
  /**
   * Asks for more of a key. The request goes to whoever may change the limit that leaves the calling user
   * least room.
   */
  "POST /api/v1/tenant/quota-requests": {
    input: {
      body: models.IncreaseRequest;
    };
    reply: models.Increase;
  };
  /**
   * Raises the limit by the amount, for good or until a time. The result must fit under its parent. For
   * whoever may change that limit.
   */
  "POST /api/v1/tenant/quota-requests/{request_id}/approve": {
    input: {
      path: { request_id: string };
      body?: models.ApproveRequest | undefined;
    };
    reply: models.Increase;
  };
  /** Turns an open request down. For whoever may change its limit. */
  "POST /api/v1/tenant/quota-requests/{request_id}/decline": {
    input: {
      path: { request_id: string };
      body?: models.DeclineRequest | undefined;
    };
    reply: models.Increase;
  };
  /** Takes back the caller's own open request. */
  "POST /api/v1/tenant/quota-requests/{request_id}/withdraw": {
    input: {
      path: { request_id: string };
    };
    reply: models.Increase;
  };
  /**
   * Lists the limit, use and remaining room of each key, at each scope that the caller may see. A window has
   * a row of its own.
   */
  "GET /api/v1/tenant/quotas": {
    input: {
      query?: {
        scope?: "tenant" | "department" | "project" | "user" | "member" | undefined,
        scope_id?: string | undefined,
        key?: string | undefined,
        department_id?: string | undefined,
        project_id?: string | undefined,
        near_limit?: boolean | undefined,
        limit?: number | undefined,
        offset?: number | undefined,
      };
    };
    reply: models.QuotaList;
    item: models.ScopeQuota;
  };
  /**
   * Lists recent refusals, each with whom to ask for more. Owners and admins see everybody's, and other
   * members their own.
   */
  "GET /api/v1/tenant/refusals": {
    input: {
      query?: {
        department_id?: string | undefined,
        project_id?: string | undefined,
        user_id?: string | undefined,
        observed?: "true" | "false" | undefined,
        key?: string | undefined,
        correlation_id?: string | undefined,
        limit?: number | undefined,
        cursor?: string | undefined,
      };
    };
    reply: models.RefusalPage;
    item: models.Refusal;
  };
  /**
   * Sets limits on one member across the organization, now or on a schedule. A value above its parent is 400
   * `QUOTA_ABOVE_PARENT`.
   */
  "PUT /api/v1/tenant/users/{user_id}/quotas": {
    input: {
      path: { user_id: string };
      body: models.SetQuotasRequest;
    };
    reply: models.ScopeQuotas;
  };
  /**
   * Removes the limit on one member across the organization for a key, with all that is scheduled for it, so
   * that it inherits.
   */
  "DELETE /api/v1/tenant/users/{user_id}/quotas/{quota_key}": {
    input: {
      path: { user_id: string, quota_key: string };
    };
    reply: models.Message;
  };
  /**
   * Removes the limit on one member across the organization for one window of a key. The key's other limits
   * stay.
   */
  "DELETE /api/v1/tenant/users/{user_id}/quotas/{quota_key}/{window}": {
    input: {
      path: { user_id: string, quota_key: string, window: string };
    };
    reply: models.Message;
  };
  /**
   * Up to 1,000 consumes, of any organizations. Each is decided alone, in order within its organization, and
   * has its own status in the reply. If the queue has no room for all of them, the reply is a 503 and none is
   * tried.
   */
  "POST /api/v1/usage/batch": {
    input: {
      body: models.UsageBatchRequest;
    };
    reply: models.UsageBatch;
  };
  /**
   * Deletes a person's account and memberships, and erases their details from every record. Their id and use
   * stay. It cannot be undone.
   */
  "DELETE /api/v1/users/{user_id}": {
    input: {
      path: { user_id: string };
      body?: models.EraseUserRequest | undefined;
    };
    reply: models.Message;
  };
  /**
   * Returns a user. A backend key reads the users that a backend recorded; an account is for its holder or a
   * platform admin.
   */
  "GET /api/v1/users/{user_id}": {
    input: {
      path: { user_id: string };
    };
    reply: models.User;
  };
  /** Changes a user's name or address, in every organization. */
  "PUT /api/v1/users/{user_id}": {
    input: {
      path: { user_id: string };
      body?: models.PutUserRequest | undefined;
    };
    reply: models.User;
  };
  /** Returns all that is stored about a user, without hashes or secrets. Each export is audited. */
  "GET /api/v1/users/{user_id}/export": {
    input: {
      path: { user_id: string };
    };
    reply: models.UserExport;
  };
  /** Lists the organizations in which a user is an active member. For that user, or a backend key. */
  "GET /api/v1/users/{user_id}/organizations": {
    input: {
      path: { user_id: string };
      query?: { limit?: number | undefined, offset?: number | undefined };
    };
    reply: models.OrganizationList;
    item: models.Organization;
  };
  /**
   * Says what a user may launch in a project, and in which regions: each key at the scope with the least
   * room, and why one more would be refused.
   */
  "GET /api/v1/v3/access/entitlements": {
    input: {
      query?: { project_id?: string | undefined, user_id?: string | undefined };
    };
    reply: models.Entitlements;
  };
  /**
   * Passes an active member while the organization has credits left. This is forward auth, for a reverse
   * proxy that holds a service key. The answer's body is repeated in the header `X-Guard-Pass` or
   * `X-Guard-Problem`.
   */
  "GET /guard/conversation": {
    input: unknown;
    reply: models.GuardPass;
  };
  /**
   * Passes any active member, and gives the organization's usage. This is forward auth, for a reverse proxy
   * that holds a service key. The answer's body is repeated in the header `X-Guard-Pass` or
   * `X-Guard-Problem`.
   */
  "GET /guard/organization": {
    input: unknown;
    reply: models.GuardPass;
  };
  /**
   * Passes an active member while the organization may upload and has free storage. This is forward auth, for
   * a reverse proxy that holds a service key. The answer's body is repeated in the header `X-Guard-Pass` or
   * `X-Guard-Problem`.
   */
  "GET /guard/storage": {
    input: unknown;
    reply: models.GuardPass;
  };
  /**
   * Passes any active member, and gives the upload limits. This is forward auth, for a reverse proxy that
   * holds a service key. The answer's body is repeated in the header `X-Guard-Pass` or `X-Guard-Problem`.
   */
  "GET /guard/uploads": {
    input: unknown;
    reply: models.GuardPass;
  };
  /**
   * Passes an active member while both they and the organization have credits left. This is forward auth, for
   * a reverse proxy that holds a service key. The answer's body is repeated in the header `X-Guard-Pass` or
   * `X-Guard-Problem`.
   */
  "GET /guard/user-conversation": {
    input: unknown;
    reply: models.GuardPass;
  };
  /** Says whether the server and each of its dependencies work. Only the database can make it unhealthy. */
  "GET /health": {
    input: unknown;
    reply: models.Health;
  };
  /** Returns the metrics in Prometheus's text format. */
  "GET /metrics": {
    input: unknown;
    reply: string;
  };
  /** The OpenAPI 3.1 document of this server. `/docs` shows it as pages. */
  "GET /openapi.json": {
    input: unknown;
    reply: unknown;
  };
  /**
   * Compatibility route. Returns the bytes that are used and pending, beside the organization's cap and the
   * effective limit.
   */
  "GET /v1/admin/orgs/{organization_id}/storage-quota": {
    input: {
      path: { organization_id: string };
    };
    reply: models.StorageQuota;
  };
  /**
   * Compatibility route. Returns the number of active members, beside the organization's cap and the
   * effective limit.
   */
  "GET /v1/admin/orgs/{organization_id}/user-quota": {
    input: {
      path: { organization_id: string };
    };
    reply: models.UserQuota;
  };
  /**
   * Compatibility route. Returns the organization's seats and storage, beside its own caps and the effective
   * limits.
   */
  "GET /v1/admin/settings/org": {
    input: unknown;
    reply: models.Caps;
  };
  /**
   * Compatibility route. Sets the organization's own caps on seats and storage. They outlive a change of
   * plan, so any value is accepted.
   */
  "PATCH /v1/admin/settings/org": {
    input: {
      body?: models.CapsRequest | undefined;
    };
    reply: models.Caps;
  };
}
