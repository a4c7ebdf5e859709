package org_test

import (
	"fmt"
	"sync"
	"testing"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/apptest"
)

func TestSwitchingContext(t *testing.T) {
	const (
		route    = organizations + "/context"
		personal = `{"context_type": "individual", "organization_id": null, "organization_name": null, "user_role": null, "permissions": [], "credits_available": null}`
	)
	to := func(user apptest.Client, id string) *apptest.Reply {
		return user.Post(route, `{"organization_id": "`+id+`"}`)
	}
	apptest.Each(t, func(t *testing.T, s *apptest.Server) {
		rule(t, s, "BR-CTX-001 it needs an active membership", func(_ *testing.T, s *apptest.Server) {
			o := s.Org("free")
			ann := o.Add("ann", api.RoleMember)
			to(s.As("stranger"), o.ID).Is(403)
			to(ann, o.ID).OK()
			o.Owner.Put(o.Path+"/members/ann", `{"status": "suspended"}`).OK()
			to(ann, o.ID).Is(403).Has(`{"detail": "User membership is not active"}`)
			ann.Get(route).OK().Has(personal)
			to(s.Service, o.ID).Is(400)
		})
		rule(t, s, "BR-CTX-002 no organization is the personal context", func(_ *testing.T, s *apptest.Server) {
			o := s.Org("free")
			for _, body := range []any{`{"organization_id": null}`, `{}`, nil} {
				to(o.Owner, o.ID).OK()
				o.Owner.Post(route, body).OK().Has(personal)
				o.Owner.Get(route).OK().Has(personal)
			}
			s.As("never-seen").Post(route, nil).OK().Has(personal)
		})
		rule(t, s, "BR-CTX-003 an organization's has role, permissions and credits", func(_ *testing.T, s *apptest.Server) {
			o := s.Org("free")
			o.Owner.Post(o.Path+"/members", `{"user_id": "bob", "role": "admin", "permissions": ["billing"]}`).OK()
			o.Platform.Post(o.AdminPath+"/credits", `{"amount": 70}`).OK()
			for _, reply := range []*apptest.Reply{to(s.As("bob").Keyed("k"), o.ID), s.As("bob").Get(route)} {
				reply.OK().Has(`{"context_type": "organization", "organization_id": %q, "organization_name": "Sample",
					"user_role": "admin", "permissions": ["billing"], "credits_available": 70}`, o.ID)
			}
		})
		rule(t, s, "EC-008 an unknown organization changes nothing", func(_ *testing.T, s *apptest.Server) {
			o := s.Org("free")
			to(o.Owner, o.ID).OK()
			for _, owner := range []apptest.Client{o.Owner, o.Owner.Keyed("unknown")} {
				to(owner, "org_123").Is(404).Has(`{"detail": "Organization org_123 not found"}`)
				owner.Get(route).OK().Has(`{"organization_id": %q}`, o.ID)
			}
			o.Owner.Delete(o.Path).OK()
			to(o.Owner, o.ID).Is(404)
			o.Owner.Get(route).OK().Has(personal)
		})
		rule(t, s, "it picks the organization of routes that name none", func(_ *testing.T, s *apptest.Server) {
			first, second, both := s.Org("free"), s.Org("free"), s.As("both")
			first.Add("both", api.RoleAdmin)
			second.Add("both", api.RoleAdmin)
			second.Department("d")
			both.Get("/api/v1/tenant/departments").Is(400)
			to(both, second.ID).OK()
			both.Get("/api/v1/tenant/departments").OK().Has(`{"total": 1}`)
		})
	})
}

func TestParallelSwitchesAreEachStoredBeforeTheirAnswer(t *testing.T) {
	apptest.Each(t, func(_ *testing.T, s *apptest.Server) {
		const route = organizations + "/context"
		o := s.Org("enterprise")
		var users sync.WaitGroup
		for i := range 12 {
			user := o.Add(fmt.Sprint("user-", i), api.RoleMember)
			users.Go(func() {
				for range 4 {
					user.Post(route, `{"organization_id": "`+o.ID+`"}`).OK()
					user.Get(route).Has(`{"organization_id": %q}`, o.ID)
					user.Post(route, nil).OK()
					user.Get(route).Has(`{"organization_id": null}`)
				}
			})
		}
		users.Wait()
	})
}
