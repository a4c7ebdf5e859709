package app

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/allocation"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/ledger"
	"github.com/tenantry/tenantry/internal/member"
	"github.com/tenantry/tenantry/internal/org"
	"github.com/tenantry/tenantry/internal/sharing"
	"github.com/tenantry/tenantry/internal/store"
	"github.com/tenantry/tenantry/internal/user"
)

// demoUser owns the first of the sample organizations.
const demoUser api.UserID = "sample-owner"

// fillDemo puts sample data into a store that has no organization, by the functions that the
// routes call.
func (a *App) fillDemo(ctx context.Context, call access.Call) error {
	for _, status := range []api.OrganizationStatus{"", api.OrganizationDeleted} {
		existing, err := a.Organizations.Search(ctx, call, api.OrganizationQuery{
			Status: status, OrganizationPaging: api.OrganizationPaging{Limit: 1},
		})
		if err != nil {
			return err
		}
		if existing.Total > 0 {
			a.Log.InfoContext(ctx, "the store is not empty, so no sample data is added")
			return nil
		}
	}
	d := &demo{app: a, ctx: ctx, backend: call, end: a.Store.Now()}
	d.back(demoDays * day)
	backdated, err := store.Open(ctx, a.Store.DB, d.now)
	if err != nil {
		return err
	}
	organizations, members := *a.Organizations, *a.Members
	organizations.Store, organizations.Accounts = backdated, nil // no account service knows the sample's people
	members.Store, members.Accounts = backdated, nil
	d.Organizations, d.Members, d.Allocations = &organizations, &members, &allocation.Allocations{Store: backdated}
	d.Ledger = ledger.New(backdated, ledger.Options{QueueSize: a.config.QueueSize, OnBatch: a.metrics.observeBatch})
	d.Sharings = &sharing.Sharings{Store: backdated, Ledger: d.Ledger, Log: a.Log}
	defer d.Ledger.Drain()

	d.catalog()
	d.priceList()
	d.gpuCloud()
	d.photoStudio()
	d.otherCustomers()
	d.chatCustomer()
	d.trialCustomer()
	return errors.Join(d.err, d.Ledger.RollUp(ctx, call))
}

const (
	day = 24 * time.Hour
	// demoDays is how far back the sample's history goes.
	demoDays = 300
)

// demo has the features on a clock of its own, so that the sample has a past. It keeps the
// first error of its steps, so that they read as a script.
type demo struct {
	Organizations *org.Organizations
	Members       *member.Members
	Allocations   *allocation.Allocations
	Sharings      *sharing.Sharings
	Ledger        *ledger.Ledger

	app     *App
	ctx     context.Context
	backend access.Call
	calls   int
	org     api.OrganizationID
	end     time.Time
	clock   atomic.Pointer[time.Time]
	err     error
}

func (d *demo) now() time.Time { return *d.clock.Load() }

// back sets the clock to some time before the start of the server. An organization's time never
// runs backwards, so each one's script goes from its oldest step to its newest.
func (d *demo) back(by time.Duration) { d.clock.Store(new(d.end.Add(-by))) }

func (d *demo) must(_ any, err error) { d.err = cmp.Or(d.err, err) }

// call is the backend's next call. Each has a request id of its own, as real ones do.
func (d *demo) call() access.Call {
	d.calls++
	call := d.backend
	call.CorrelationID = fmt.Sprintf("req_sample_%04d", d.calls)
	return call
}

// as is the call of a backend that acts for one of the sample's people.
func (d *demo) as(id api.UserID) access.Call {
	call := d.call()
	call.User = id
	return call
}

type limits = map[api.Key]api.Limit

const (
	gpu     api.Key = "gpu.h200"
	jupyter api.Key = "app.jupyter"
)

func (d *demo) catalog() {
	d.must(d.Allocations.PutKey(d.ctx, d.call(), gpu, api.QuotaKeyRequest{
		Kind: api.Held, Entitlement: api.Some(api.EntitlementSKU), Regions: api.Some([]string{"eu-west", "us-east"}),
	}))
	d.must(d.Allocations.PutKey(d.ctx, d.call(), jupyter, api.QuotaKeyRequest{
		Kind: api.Held, Entitlement: api.Some(api.EntitlementApp),
	}))
	d.must(d.Allocations.PutPlan(d.ctx, d.call(), "sample-pro", api.PlanRequest{
		DisplayName: new("Sample Pro"), MonthlyPriceCents: api.Some[int64](49900),
		Limits: limits{
			api.KeyUsers: api.LimitOf(20), api.KeyCredits: api.LimitOf(50000),
			api.KeyStorageBytes:  api.LimitOf(500 * api.GB),
			api.KeyFileSizeBytes: api.LimitOf(200 * api.GB), jupyter: api.LimitOf(10),
		},
		Features: map[api.Feature]*bool{
			api.FeatureAPIAccess: new(true), api.FeatureCustomBranding: new(true), api.FeatureSSOIntegration: new(true),
		},
	}))
	d.must(d.Allocations.PutPlan(d.ctx, d.call(), "sample-starter", api.PlanRequest{
		DisplayName: new("Sample Starter"), MonthlyPriceCents: api.Some[int64](4900),
	}))
}

func (d *demo) organization(id api.OrganizationID, name string, plan api.PlanName, owner api.UserID) {
	d.org = id
	d.must(store.ChangePlatform(d.ctx, d.Organizations.Store, d.call(), access.Platform,
		func(platform *store.Tx) (any, error) {
			_, err := d.Organizations.CreateIn(platform, api.CreateOrganizationRequest{
				OrganizationID: id, Name: name, BillingEmail: "billing@" + string(id) + ".example", Plan: plan,
			}, org.Extras{}, d.person(owner))
			return nil, err
		}))
}

// person makes "Sample Lead" of sample-lead.
func (d *demo) person(id api.UserID) user.User {
	words := strings.Split(string(id), "-")
	for i, word := range words {
		words[i] = strings.ToUpper(word[:1]) + word[1:]
	}
	return user.User{ID: id, Name: strings.Join(words, " "), Email: fmt.Sprintf("%s@%s.example", id, d.org)}
}

func (d *demo) members(by access.Call, role api.Role, ids ...api.UserID) {
	for _, id := range ids {
		person := d.person(id)
		d.must(d.Members.Add(d.ctx, by, d.org, api.AddMemberRequest{
			UserID: id, Name: person.Name, Email: person.Email, Role: role,
		}))
	}
}

// use consumes, or is refused: the sample has refusals too.
func (d *demo) use(project api.ProjectID, who api.UserID, resource api.ResourceID, amounts api.Amounts) {
	req := api.UsageRequest{Amounts: amounts, ProjectID: project, UserID: who, ResourceID: resource}
	if amounts[gpu] > 0 {
		req.Region = "eu-west"
	}
	if _, err := d.Ledger.Consume(d.ctx, d.as(who), d.org, req); !fault.Is(err, fault.Conflict) {
		d.must(nil, err)
	}
}

func (d *demo) photoStudio() {
	d.back(40 * day)
	d.organization("sample-studio", "Sample Studio", "free", "sample-photographer")
	d.members(d.call(), api.RoleMember, "sample-editor", demoUser)
	d.must(d.Allocations.SetCaps(d.ctx, d.call(), d.org, api.CapsRequest{MaxStorageBytes: api.Some(api.GB)}))
	for i := range 8 {
		d.back(time.Duration(8-i) * 3 * day)
		d.use("", "sample-photographer", api.ResourceID(fmt.Sprintf("photo-%d", i+1)),
			api.Amounts{api.KeyStorageBytes: 110 * api.MB, api.KeyAssets: 1, api.KeyUploads: 1})
	}
}

// otherCustomers give the platform's pages something to count.
func (d *demo) otherCustomers() {
	d.back(20 * day)
	d.organization("sample-agency", "Sample Agency", "sample-starter", "sample-director")
	d.members(d.call(), api.RoleMember, "sample-copywriter")
	d.must(d.Organizations.Suspend(d.ctx, d.call(), d.org, api.SuspendRequest{Reason: "A sample of an unpaid invoice"}))
	d.back(time.Hour)
	d.organization("sample-school", "Sample School", "free", "sample-teacher")
	d.must(d.Organizations.ChangePlan(d.ctx, d.call(), d.org, api.ChangePlanRequest{Plan: "sample-starter"}))
}
