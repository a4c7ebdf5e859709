package allocation

import (
	"cmp"
	"context"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/journal"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/store"
)

// CreateDepartment adds a department.
func (s *Allocations) CreateDepartment(
	ctx context.Context, call access.Call, organization api.OrganizationID, req api.CreateDepartmentRequest,
) (api.Department, error) {
	id := cmp.Or(req.DepartmentID, db.NewID[api.DepartmentID]("dep"))
	if err := cmp.Or(fault.CheckName("name", req.Name), fault.CheckSegment("department_id", id)); err != nil {
		return api.Department{}, err
	}
	return store.Change(ctx, s.Store, call, organization, editGate, func(tx *store.Tx) (api.Department, error) {
		if err := tx.RequireRoom(tx.Bounds.MaxDepartments, "max-departments", "departments in an organization",
			`SELECT 1 FROM departments WHERE organization_id = $1`); err != nil {
			return api.Department{}, err
		}
		d := api.Department{DepartmentID: id, Name: req.Name, CreatedAt: tx.Now, UpdatedAt: tx.Now}
		added, err := tx.DB.Exec(`INSERT INTO departments (organization_id, `+store.DepartmentColumns+`)
			VALUES ($1, $2, $3, $4, $4)
			ON CONFLICT DO NOTHING`, organization, id, d.Name, tx.Now)
		if added == 0 {
			return d, cmp.Or(err, error(fault.Exists("Department", id)))
		}
		tx.Record(journal.Change{Action: "department.created", EntityType: "department", EntityID: string(id), After: d})
		return d, nil
	})
}

// UpdateDepartment renames a department.
func (s *Allocations) UpdateDepartment(
	ctx context.Context, call access.Call, organization api.OrganizationID, id api.DepartmentID,
	req api.UpdateDepartmentRequest,
) (api.Department, error) {
	if err := fault.CheckName("name", req.Name); err != nil {
		return api.Department{}, err
	}
	return store.Change(ctx, s.Store, call, organization, editGate, func(tx *store.Tx) (api.Department, error) {
		before, err := tx.Department(id)
		if err != nil {
			return api.Department{}, err
		}
		after := *before
		after.Name, after.UpdatedAt = req.Name, tx.Now
		tx.DB.Queue(`UPDATE departments SET name = $3, updated_at = $4 WHERE organization_id = $1 AND department_id = $2`,
			organization, id, after.Name, tx.Now)
		tx.Record(journal.Change{
			Action: "department.updated", EntityType: "department", EntityID: string(id), Before: before, After: after,
		})
		return after, nil
	})
}

// DeleteDepartment removes a department that has no projects. What it spent this period stays
// counted under its id.
func (s *Allocations) DeleteDepartment(
	ctx context.Context, call access.Call, organization api.OrganizationID, id api.DepartmentID,
) (api.Message, error) {
	return store.Change(ctx, s.Store, call, organization, removeGate, func(tx *store.Tx) (api.Message, error) {
		before, err := tx.Department(id)
		if err != nil {
			return api.Message{}, err
		}
		if err := requireUnpinned(tx, quota.Place{Department: id}, "deleted"); err != nil {
			return api.Message{}, err
		}
		occupied, err := db.Exists(tx.DB, `SELECT 1 FROM projects
			WHERE organization_id = $1 AND department_id = $2`, organization, id)
		if occupied {
			return api.Message{}, fault.New(fault.Conflict, api.CodeScopeNotEmpty,
				"Department %s still has projects; move or delete them first", id)
		}
		tx.DB.Queue(`DELETE FROM departments WHERE organization_id = $1 AND department_id = $2`, organization, id)
		dropScope(tx, quota.Department(id))
		tx.Record(journal.Change{
			Action: "department.deleted", EntityType: "department", EntityID: string(id), Before: before,
		})
		return api.Message{Message: "Department deleted successfully"}, err
	})
}

// Department returns one department.
func (s *Allocations) Department(
	ctx context.Context, call access.Call, organization api.OrganizationID, id api.DepartmentID,
) (*api.Department, error) {
	return store.Read(ctx, s.Store, call, organization, memberGate, func(tx *store.Tx) (*api.Department, error) {
		return tx.Department(id)
	})
}

// Departments lists an organization's departments.
func (s *Allocations) Departments(
	ctx context.Context, call access.Call, organization api.OrganizationID, q api.DepartmentQuery,
) (api.DepartmentList, error) {
	return store.Read(ctx, s.Store, call, organization, memberGate, func(tx *store.Tx) (list api.DepartmentList, err error) {
		list.Departments, list.Page, err = db.List[api.Department]{
			Select: store.DepartmentColumns, From: "departments", OrderBy: "name, department_id",
			Scan:  store.ScanDepartment,
			Where: db.Where("organization_id = ?", organization).Containing(q.Search, "name", "department_id"),
		}.Page(tx.DB, q.Paging)
		return list, err
	})
}
