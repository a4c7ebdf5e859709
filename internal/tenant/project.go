package tenant

import (
	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/quota"
)

// Project is a project with what is configured on it and on its department. It is shared, and
// read-only.
type Project struct {
	api.Project
	Department     api.DepartmentID
	DepartmentName string
	Limits         quota.Limits
}

func (p *Project) size() int { return 500 + sizeOf(p.Limits) }

// Project returns one of the organization's projects. Another organization's is not found.
func (tx *Tx) Project(id api.ProjectID) (*Project, error) {
	return cached(tx, api.ScopeProject, string(id), func() (*Project, error) {
		project, err := db.One(tx.DB, func(row db.Row) (p Project, err error) {
			err = row.Scan(&p.ProjectID, &p.Name, &p.Restricted, &p.CreatedAt, &p.UpdatedAt, &p.Department, &p.DepartmentName)
			return p, err
		}, `SELECT p.project_id, p.name, p.restricted, p.created_at, p.updated_at, p.department_id, coalesce(d.name, '')
			FROM projects p
			LEFT JOIN departments d ON d.organization_id = p.organization_id AND d.department_id = p.department_id
			WHERE p.organization_id = $1 AND p.project_id = $2`, tx.Organization, id)
		if err != nil {
			return nil, err
		}
		if project == nil {
			return nil, fault.Missing("Project", id)
		}
		if project.Department != "" {
			project.DepartmentID = &project.Department
		}
		project.Limits, err = tx.limitsOf(string(id), string(project.Department), api.LevelProject, api.LevelDepartment)
		return project, err
	})
}

// DepartmentColumns are the columns of departments that [ScanDepartment] reads.
const DepartmentColumns = "department_id, name, created_at, updated_at"

// ScanDepartment reads a row of [DepartmentColumns].
func ScanDepartment(row db.Row) (d api.Department, err error) {
	err = row.Scan(&d.DepartmentID, &d.Name, &d.CreatedAt, &d.UpdatedAt)
	return d, err
}

// Department returns one of the organization's departments.
func (tx *Tx) Department(id api.DepartmentID) (*api.Department, error) {
	department, err := db.One(tx.DB, ScanDepartment, `SELECT `+DepartmentColumns+` FROM departments
		WHERE organization_id = $1 AND department_id = $2`, tx.Organization, id)
	if err == nil && department == nil {
		return nil, fault.Missing("Department", id)
	}
	return department, err
}
