package app

import (
	"context"
	"errors"
	"fmt"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/quota"
)

// fillDemo puts sample data into a store that has no organization, by the functions that the
// routes call.
func (a *App) fillDemo(ctx context.Context, call access.Call) error {
	for _, status := range []api.OrganizationStatus{"", api.OrganizationDeleted} {
		existing, err := a.Organizations.Search(ctx, call, api.OrganizationQuery{Status: status, OrganizationPaging: api.OrganizationPaging{Limit: 1}})
		if err != nil || existing.Total > 0 {
			a.Log.InfoContext(ctx, "the store is not empty, so no sample data is added")
			return err
		}
	}
	d := &demo{App: a, ctx: ctx, call: call}
	d.catalog()
	d.gpuCloud()
	d.photoStudio()
	return d.err
}

// demo collects the errors of its steps, so that they read as a script.
type demo struct {
	*App
	ctx  context.Context
	call access.Call
	org  api.OrganizationID
	err  error
}

func (d *demo) must(_ any, err error) { d.err = errors.Join(d.err, err) }

type limits = map[api.Key]api.Limit

const (
	gpu     api.Key = "gpu.h200"
	jupyter api.Key = "app.jupyter"
)

func (d *demo) catalog() {
	d.must(d.Allocations.PutKey(d.ctx, d.call, gpu, api.QuotaKeyRequest{
		Kind: api.Held, Entitlement: api.Some(api.EntitlementSKU), Regions: api.Some([]string{"eu-west", "us-east"}),
	}))
	d.must(d.Allocations.PutKey(d.ctx, d.call, jupyter, api.QuotaKeyRequest{Kind: api.Held, Entitlement: api.Some(api.EntitlementApp)}))
	d.must(d.Allocations.PutPlan(d.ctx, d.call, "sample-pro", api.PlanRequest{
		DisplayName: new("Sample Pro"), MonthlyPriceCents: api.Some[int64](49900),
		Limits: limits{
			api.KeyUsers: api.LimitOf(20), api.KeyCredits: api.LimitOf(50000), api.KeyStorageBytes: api.LimitOf(500 * api.GB),
			api.KeyFileSizeBytes: api.LimitOf(200 * api.GB), jupyter: api.LimitOf(10),
		},
		Features: map[api.Feature]*bool{api.FeatureAPIAccess: new(true), api.FeatureCustomBranding: new(true)},
	}))
}

func (d *demo) organization(id api.OrganizationID, name string, plan api.PlanName, owner api.UserID) {
	d.org = id
	d.must(d.Organizations.Create(d.ctx, d.call, api.CreateOrganizationRequest{
		OrganizationID: id, Name: name, BillingEmail: "billing@" + string(id) + ".example", Plan: plan, OwnerUserID: owner,
	}))
}

func (d *demo) member(id api.UserID, name string, role api.Role) {
	d.must(d.Members.Add(d.ctx, d.call, d.org, api.AddMemberRequest{
		UserID: id, Name: name, Email: fmt.Sprintf("%s@%s.example", id, d.org), Role: role,
	}))
}

func (d *demo) limit(place quota.Place, quotas limits) {
	d.must(d.Allocations.SetQuotas(d.ctx, d.call, d.org, place, api.SetQuotasRequest{Quotas: quotas}))
}

func (d *demo) department(id api.DepartmentID, name string, quotas limits) {
	d.must(d.Allocations.CreateDepartment(d.ctx, d.call, d.org, api.CreateDepartmentRequest{DepartmentID: id, Name: name}))
	d.limit(quota.Place{Department: id}, quotas)
}

func (d *demo) project(department api.DepartmentID, id api.ProjectID, name string, quotas limits) {
	d.must(d.Allocations.CreateProject(d.ctx, d.call, d.org, api.CreateProjectRequest{ProjectID: id, DepartmentID: department, Name: name}))
	d.limit(quota.Place{Project: id}, quotas)
}

// use consumes, or is refused: the sample has refusals too.
func (d *demo) use(project api.ProjectID, user api.UserID, resource api.ResourceID, amounts api.Amounts) {
	req := api.UsageRequest{Amounts: amounts, ProjectID: project, UserID: user, ResourceID: resource}
	if amounts[gpu] > 0 {
		req.Region = "eu-west"
	}
	if _, err := d.Ledger.Consume(d.ctx, d.call, d.org, req); !fault.Is(err, fault.Conflict) {
		d.must(nil, err)
	}
}

func (d *demo) gpuCloud() {
	d.organization("sample-labs", "Sample Labs", "sample-pro", "sample-owner")
	d.member("sample-admin", "Sample Admin", api.RoleAdmin)
	d.member("sample-researcher", "Sample Researcher", api.RoleMember)
	d.member("sample-engineer", "Sample Engineer", api.RoleMember)
	d.member("sample-guest", "Sample Guest", api.RoleGuest)
	d.must(d.Allocations.SetEnvelope(d.ctx, d.call, d.org, api.SetEnvelopeRequest{
		Quotas: limits{gpu: api.LimitOf(16)}, Regions: map[api.Key][]string{gpu: {"eu-west"}},
	}))
	d.must(d.Organizations.TopUp(d.ctx, d.call, d.org, api.TopUpRequest{Amount: 5000}))

	d.department("research", "Research", limits{gpu: api.LimitOf(10), api.KeyCredits: api.LimitOf(30000)})
	d.department("product", "Product", limits{gpu: api.LimitOf(6), api.KeyCredits: api.LimitOf(15000)})
	d.project("research", "training", "Model training", limits{gpu: api.LimitOf(8), api.KeyCredits: api.LimitOf(20000)})
	d.project("research", "evaluation", "Evaluation", limits{gpu: api.LimitOf(2)})
	d.project("product", "assistant", "Assistant", limits{api.KeyCredits: api.LimitOf(12000), api.KeyStorageBytes: api.LimitOf(100 * api.GB)})
	d.limit(quota.Place{Project: "training", User: "sample-researcher"}, limits{gpu: api.LimitOf(4)})

	d.use("training", "sample-researcher", "run-1", api.Amounts{gpu: 4, api.KeyAllocations: 1, api.KeyCredits: 9400})
	d.use("training", "sample-admin", "run-2", api.Amounts{gpu: 3, api.KeyAllocations: 1, api.KeyCredits: 7100})
	d.use("training", "sample-researcher", "run-3", api.Amounts{gpu: 2, api.KeyAllocations: 1})
	d.use("training", "sample-researcher", "checkpoints", api.Amounts{api.KeyStorageBytes: 180 * api.GB})
	d.use("evaluation", "sample-researcher", "notebook-1", api.Amounts{jupyter: 1, api.KeyCredits: 650})
	d.use("assistant", "sample-engineer", "index", api.Amounts{api.KeyStorageBytes: 42 * api.GB, api.KeyCredits: 4800, api.KeyAPICalls: 12900})
	d.must(d.Ledger.Reserve(d.ctx, d.call, d.org, api.ReserveRequest{UsageRequest: api.UsageRequest{
		Amounts: api.Amounts{api.KeyCredits: 500}, ProjectID: "assistant", UserID: "sample-engineer",
	}}))
}

func (d *demo) photoStudio() {
	d.organization("sample-studio", "Sample Studio", "free", "sample-photographer")
	d.member("sample-editor", "Sample Editor", api.RoleMember)
	d.must(d.Allocations.SetCaps(d.ctx, d.call, d.org, api.CapsRequest{MaxStorageBytes: api.Some(api.GB)}))
	for i := range 8 {
		d.use("", "sample-photographer", api.ResourceID(fmt.Sprintf("photo-%d", i+1)),
			api.Amounts{api.KeyStorageBytes: 110 * api.MB, api.KeyAssets: 1, api.KeyUploads: 1})
	}
}
