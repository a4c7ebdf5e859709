package sharing

import (
	"cmp"
	"context"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/store"
)

// Create shares a resource. A creator who is a user holds the owner level for as long as they stay.
func (s *Sharings) Create(
	ctx context.Context, call access.Call, organization api.OrganizationID, req api.CreateSharingRequest,
) (api.Sharing, error) {
	named, err := namedIn(req.SharedWithMembers, req.CustomPermissions)
	if err != nil {
		return api.Sharing{}, err
	}
	return store.Change(ctx, s.Store, call, organization, store.Gate{Allow: access.CreateSharing, KeepsView: true},
		func(tx *store.Tx) (api.Sharing, error) {
			created := sharing{Sharing: api.Sharing{
				SharingID: db.NewID[api.SharingID]("share"), OrganizationID: organization, ResourceType: req.ResourceType,
				ResourceID: req.ResourceID, ResourceName: req.ResourceName, CreatedBy: call.ID(), Status: api.SharingActive,
				ShareWithAllMembers: req.ShareWithAllMembers,
				DefaultPermission:   cmp.Or(req.DefaultPermission, api.SharingReadWrite),
				QuotaSettings:       req.QuotaSettings, Restrictions: req.Restrictions, Metadata: req.Metadata,
				CreatedAt: tx.Now, UpdatedAt: tx.Now, ExpiresAt: req.ExpiresAt,
			}}
			if err := created.normalize(tx.Now); err != nil {
				return api.Sharing{}, err
			}
			created.save(tx)
			if err := checkBounds(tx, true); err != nil {
				return api.Sharing{}, err
			}
			grants := make([]api.SharingGrant, 0, len(named)+1)
			for id, level := range named {
				if id != call.User {
					grants = append(grants,
						created.newGrant(tx, id, cmp.Or(level, created.DefaultPermission), api.GrantedByName))
				}
			}
			if call.User != "" {
				grants = append(grants, created.newGrant(tx, call.User, api.SharingOwner, api.GrantedAsCreator))
			}
			for _, grant := range grants {
				saveGrant(tx, grant)
			}
			count := int64(len(named))
			if req.ShareWithAllMembers {
				others, err := created.grantToAll(tx)
				if err != nil {
					return api.Sharing{}, err
				}
				count = int64(len(grants)) + others
			}
			if err := s.warnOfNonMembers(ctx, tx, grants...); err != nil {
				return api.Sharing{}, err
			}
			if err := addNames(tx, &created.Sharing); err != nil {
				return api.Sharing{}, err
			}
			created.record(&tx.Writer, "family.resource_shared", nil, created.Sharing, journal.Data{
				"resource_name": created.ResourceName, "created_by": created.CreatedBy,
				"share_with_all_members": created.ShareWithAllMembers,
				"default_permission":     created.DefaultPermission, "shared_with_count": count,
				"shared_with_members": created.SharedWithMembers,
			})
			return created.Sharing, nil
		})
}
