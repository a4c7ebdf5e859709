package console

import (
	"cmp"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/allocation"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/phrase"
	"github.com/tenantry/tenantry/internal/quota"
)

// limitRow is one limit at one place, in a table whose limits are edited in place.
type limitRow struct {
	api.ScopeQuota
	// Level is that of the value which the row edits: the scope's own, a cap, or a default.
	Level api.Level
	Place quota.Place
	Meter meter
	// ID is the row's anchor. The URL names the row that is open for editing by it.
	ID                      string
	Label, Note, Icon, Href string
	// Origin says where the limit that applies comes from, and Tightest which other level leaves less room.
	Origin, Tightest string
	// About, if set, stands in place of the figures, in a row that has no use of its own.
	About    string
	Depth    int
	Editable bool
	// Unfold, if set, leads to the table with the row's people shown, or hidden again.
	Unfold   string
	Unfolded bool
	// People says how many an unfolded row has, of whom the table shows the first.
	People api.Page
	// Editor is set on the row that is open.
	Editor *editor
	now    time.Time
}

// editor is what opens beneath a row: a form or, for a caller who cannot edit it, whom to ask.
type editor struct {
	// Parent is the level above, and Room what is left there for this row.
	Parent *limitRow
	Room   allocation.Room
	Ask    *api.Authority
	// Regions are those of the key, and Narrowed those that the envelope leaves.
	Regions, Narrowed []string
}

var scopeIcons = map[api.ScopeKind]string{
	api.ScopeTenant: "building", api.ScopeDepartment: "layers", api.ScopeProject: "folder", api.ScopeUser: "person",
	api.ScopeMember: "person",
}

func limitAnchor(level api.Level, place quota.Place, name api.Key) string {
	scope := place.Scope()
	return anchor("limit", level, scope.Within, scope.ID, name)
}

func (r *request) rowOf(q api.ScopeQuota) *limitRow { return r.rowAt(api.Level(q.Scope), q) }

func (r *request) rowAt(level api.Level, q api.ScopeQuota) *limitRow {
	row := &limitRow{
		ScopeQuota: q, Level: level, Meter: r.meterOf(q), Label: q.Name, Icon: scopeIcons[q.Scope], now: r.Now(),
		Place: quota.Place{Department: q.DepartmentID, Project: q.ProjectID}, Origin: r.origin(q),
	}
	switch {
	case q.ScopeID == "": // a default
	case q.Scope == api.ScopeTenant:
		row.Label = r.Org.Name
	case q.Scope == api.ScopeDepartment:
		row.Href = r.In("departments", q.ScopeID)
	case q.Scope == api.ScopeProject:
		row.Href = r.In("projects", q.ScopeID)
	default:
		row.Place.User, row.Label, row.Href = api.UserID(q.ScopeID), r.Person(q.ScopeID), r.In("members", q.ScopeID)
	}
	if by := q.LimitedBy; by != nil {
		row.Tightest = r.Whose(*by)
	}
	rule, _ := allocation.LimitRule(level, row.Place, q.Pinned)
	row.ID, row.Editable = limitAnchor(level, row.Place, q.Key), r.may(rule)
	return row
}

// settingLabels describe the rows of the limits that an organization sets as a cap or a default.
var settingLabels = map[api.Level]limitRow{
	api.LevelCap: {
		Label: "Own cap", Icon: "shield", About: "Keeps the whole organization below what its plan allows.",
	},
	quota.ProjectDefault: {
		Label: "Default for each project", Icon: "sliders", About: "For every project that has no limit of its own.",
	},
	quota.MemberDefault: {
		Label: "Default for each member", Icon: "sliders", About: "For every member who has no limit of their own.",
	},
}

func (r *request) settingRow(level api.Level, name api.Key) (*limitRow, error) {
	q, err := r.Allocations.LevelQuota(r, r.call, r.org, level, name)
	if err != nil {
		return nil, err
	}
	row, words := r.rowAt(level, q), settingLabels[level]
	row.Label, row.Icon, row.About = words.Label, words.Icon, words.About
	return row, nil
}

// BaseLimit is the row's base limit as it is typed, or "" if it has none. A temporary value is left
// out, or saving an unchanged editor would make it last.
func (row *limitRow) BaseLimit() string {
	return exactLimit(row.Key, allocation.BaseLimit(row.Assignments, row.now))
}

// UnsetLabel is shown when the row has no value.
func (row *limitRow) UnsetLabel() string {
	if row.Place == (quota.Place{}) {
		return "None"
	}
	return "Inherits"
}

// PastObserved reports whether a limit that is only observed would refuse more here.
func (row *limitRow) PastObserved() bool {
	return row.Observed != nil && row.Used+row.Pending >= *row.Observed
}

// Blocked says why nothing more would be admitted here, if that is so.
func (row *limitRow) Blocked() string {
	switch {
	case row.BlockedReason == nil:
		return ""
	case !outOfRoom(row.BlockedCode):
		return *row.BlockedReason
	case row.Tightest != "" && row.Meter.Tone() != "bad":
		return "Nothing is left in " + row.Tightest
	}
	return "Nothing is left of this limit"
}

// outOfRoom tells the refusal of a full counter, which a meter shows better, from any other.
func outOfRoom(code api.Code) bool {
	switch code {
	case api.CodeQuotaExceeded, api.CodeStorageQuotaExceeded, api.CodeUserQuotaExceeded, api.CodeMemberLimitExceeded:
		return true
	}
	return false
}

// Scheduled describes the values that begin or end by the clock.
func (row *limitRow) Scheduled() (lines []string) {
	for _, a := range row.Assignments {
		line := "Inherits"
		if n, isNumber := a.Value.Amount(); isNumber {
			line = amount(row.Key, n)
		} else if a.Value.IsUnlimited() {
			line = "Unlimited"
		}
		if a.Adds {
			line += " extra"
		}
		if a.EffectiveAt != nil && a.EffectiveAt.After(a.UpdatedAt) {
			line += " from " + instant(*a.EffectiveAt)
		}
		if a.ExpiresAt != nil {
			line += " until " + instant(*a.ExpiresAt)
		}
		if a.Schedule != (api.Schedule{}) {
			lines = append(lines, line)
		}
	}
	return lines
}

// limitTable is rows under headings for what they are, and for the value that each edits.
type limitTable struct {
	Heading, OwnHeading string
	Rows                []*limitRow
	// New is set on the table of one place, for a caller who can add a limit there.
	New *limitRow
	// Suspended is set on the table of one place that admits nothing.
	Suspended bool
}

// tableOf makes a table of rows, and opens the editor of the one that the URL names.
func (r *request) tableOf(heading string, rows []*limitRow) (t limitTable, err error) {
	if i := slices.IndexFunc(rows, func(row *limitRow) bool { return row.ID == r.Query("edit") }); i >= 0 {
		rows[i].Editor, err = r.editorOf(rows[i])
	}
	return limitTable{Heading: heading, OwnHeading: "Limit set here", Rows: rows}, err
}

func (r *request) editorOf(row *limitRow) (*editor, error) {
	switch {
	case !row.Editable:
		ask, err := r.Allocations.WhoSets(r, r.call, r.org, row.Level, row.Place, row.Key)
		return &editor{Ask: ask}, err
	case row.Level != row.Place.Scope().Level():
		return &editor{}, nil
	case row.Level == api.LevelTenant:
		envelope, err := r.Allocations.Envelope(r, r.call, r.org)
		return &editor{Regions: r.key(row.Key).Regions, Narrowed: envelope.Regions[row.Key]}, err
	}
	above, err := r.quotasAt(row.Place.Parent(), row.Key)
	if err != nil || len(above) == 0 {
		return &editor{}, err
	}
	room, err := r.Allocations.Room(r, r.call, r.org, row.Place, row.Key)
	return &editor{Parent: r.rowOf(above[0]), Room: room}, err
}

// quotasAt returns the quota of one key, or of every key, at a place, the most prominent first.
func (r *request) quotasAt(place quota.Place, key api.Key) ([]api.ScopeQuota, error) {
	scope := place.Scope()
	list, err := r.Allocations.Quotas(r, r.call, r.org, api.QuotaQuery{
		Scope: scope.Kind, ScopeID: scope.ID, ProjectID: place.Project, Key: key, Paging: unpaged,
	})
	slices.SortFunc(list.Quotas, func(a, b api.ScopeQuota) int { return r.byProminence(a.Key, b.Key) })
	return list.Quotas, err
}

// keyTable is the limits that are in use at one place.
func (r *request) keyTable(place quota.Place) (limitTable, error) {
	quotas, err := r.quotasAt(place, "")
	if err != nil {
		return limitTable{}, err
	}
	var rows []*limitRow
	for _, q := range quotas {
		if r.inUse(q) {
			rows = append(rows, r.rowOf(q))
		}
	}
	table, err := r.tableAt(place.Scope().Level(), rows)
	if len(quotas) > 0 {
		table.Suspended, place.Department = quotas[0].Suspended, quotas[0].DepartmentID
	}
	r.offerNew(&table, place.Scope().Level(), place)
	return table, err
}

var ownHeadings = map[api.Level]string{api.LevelTenant: "Custom limit", api.LevelCap: "Your cap"}

// tableAt is tableOf for the rows of one place, which it labels with their limits' names.
func (r *request) tableAt(level api.Level, rows []*limitRow) (limitTable, error) {
	for _, row := range rows {
		row.Label, row.Icon, row.Href = r.Names().Limit(row.Key), "", ""
		if period := r.key(row.Key).Period; row.Window == "" && period != "" {
			row.Note = capitalize(phrase.Per(period))
		}
	}
	table, err := r.tableOf("Quota", rows)
	table.OwnHeading = cmp.Or(ownHeadings[level], table.OwnHeading)
	return table, err
}

func (r *request) offerNew(table *limitTable, level api.Level, place quota.Place) {
	if rule, _ := allocation.LimitRule(level, place, false); r.may(rule) {
		table.New = &limitRow{Level: level, Place: place}
	}
}

// inUse reports whether a key is limited, used or allocated at a scope.
func (r *request) inUse(q api.ScopeQuota) bool {
	limited := (q.Effective != nil || q.Observed != nil || q.Allowance != nil) &&
		(r.key(q.Key).Kind != api.PerRequest || q.Scope == api.ScopeTenant)
	return limited || q.Used+q.Pending > 0 || len(q.Assignments) > 0 || (q.Allocated != nil && *q.Allocated > 0)
}

// inWindow returns the name of a key's limit in a window as it was typed. The key's own period is no window.
func (r *request) inWindow(key api.Key, typed string) api.Key {
	window := api.Period(strings.ToLower(typed))
	if parsed, valid := quota.ParseWindow(window); valid {
		window = parsed
	}
	if window == r.key(key).Period {
		return key
	}
	return key.In(window)
}

// setLimit saves the editor of a row, or a form that adds a limit.
func setLimit(r *request) (err error) {
	key, level := r.inWindow(posted[api.Key](r, "key"), r.text("window")), posted[api.Level](r, "level")
	place := quota.Place{
		Department: posted[api.DepartmentID](r, "department"), Project: posted[api.ProjectID](r, "project"),
		User: posted[api.UserID](r, "user"),
	}
	if r.req.PostForm.Has("person") {
		place.User = r.person("person")
	}
	req := api.SetQuotasRequest{
		Quotas:   map[api.Key]api.Limit{key: r.limit("limit", key)},
		Schedule: api.Schedule{EffectiveAt: r.dateTime("effective_at"), ExpiresAt: r.dateTime("expires_at")},
		Replace:  r.checked("replace"), State: posted[api.AssignmentState](r, "state"),
	}
	if r.checked("pinnable") {
		req.Pinned = new(r.checked("pinned"))
	}
	switch _, isSetting := settingLabels[level]; {
	case r.inputErr != nil:
		return r.inputErr
	case isSetting:
		_, err = r.Allocations.SetLevelQuotas(r, r.call, r.org, level, req)
	case place == quota.Place{}:
		_, err = r.Allocations.SetEnvelope(r, r.call, r.org, api.SetEnvelopeRequest{
			Quotas: req.Quotas, State: req.State, Replace: req.Replace, Schedule: req.Schedule, Regions: r.regions(key),
		})
	default:
		_, err = r.Allocations.SetQuotas(r, r.call, r.org, place, req)
	}
	return r.doneAt(r.Here("edit", "", "add", "")+"#"+url.PathEscape(r.text("target")),
		atField(atField(err, "quotas.", "limit"), "quotas", "window"), "Limit saved.")
}

// regions returns the change that the editor makes to a key's regions, if it makes one.
func (r *request) regions(key api.Key) map[api.Key][]string {
	if r.text("regions") == r.text("regions_before") {
		return nil
	}
	if regions := r.list("regions"); len(regions) > 0 {
		return map[api.Key][]string{key: regions}
	}
	return map[api.Key][]string{key: nil}
}

// atField moves an error from the API's field that starts with prefix to the form's field name. It rewrites a
// maximum as it would be typed, such as 5 GB.
func atField(err error, prefix, name string) error {
	e, refused := fault.Answer(err)
	if !refused || len(e.Errors) != 1 || !strings.HasPrefix(e.Errors[0].Field, prefix) {
		return err
	}
	moved, message := *e, e.Errors[0].Message
	if e.Code == api.CodeQuotaAboveParent && e.AtMost != nil {
		message = "can be at most " + exact(api.Key(strings.TrimPrefix(e.Errors[0].Field, prefix)), e.AtMost)
		if name != "" {
			message += ", which is what the level above allows"
		}
	}
	moved.Errors = []api.FieldError{{Field: name, Message: message}}
	return &moved
}
