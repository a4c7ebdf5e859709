package ledger

import (
	"slices"

	"github.com/tenantry/tenantry/api"
)

const (
	// maxBatch keeps a transaction short. It applies to single requests and to bulk items apart, so that
	// neither can starve the other.
	maxBatch = 256
	// maxBulkAlone replaces maxBatch while no single requests are coming, since a longer transaction writes fewer
	// pages for each item.
	maxBulkAlone = api.MaxBatchItems
	// fairBatch is how many jobs are worth a transaction at once, even beside one that is under way.
	fairBatch = 16
)

// lane is a queue of jobs. It has one transaction under way, or under load up to width, so that the
// database can write one batch while the next is decided. No organization is in two at once, so they
// never meet at a lock, and its single jobs stay in order, as do its bulk ones.
// Its queue's mutex guards it.
type lane struct {
	// organization is empty for the main lane.
	organization api.OrganizationID
	width        int
	jobs         []*job
	// servers counts the goroutines that take batches from it.
	servers int
	// underWay has the organizations of the batches that have been taken and not finished.
	underWay map[api.OrganizationID]bool
	// ready is about how many of the waiting jobs are of other organizations.
	ready int
	// tookSingles is whether the last batch had single requests. Their callers are likely to send more.
	tookSingles bool
}

func newLane(organization api.OrganizationID, width int) *lane {
	return &lane{organization: organization, width: width, underWay: map[api.OrganizationID]bool{}}
}

// add queues a job, and reports whether the caller must start a server.
func (l *lane) add(j *job) bool {
	l.jobs = append(l.jobs, j)
	if !l.underWay[j.organization] {
		l.ready++
	}
	if l.servers > 0 && (l.servers == l.width || l.ready < fairBatch) {
		return false
	}
	l.servers, l.ready = l.servers+1, 0
	return true
}

// take returns a server's next batch, or nil when the server is to stop.
func (l *lane) take() []*job {
	limit := maxBulkAlone
	if l.tookSingles || slices.ContainsFunc(l.jobs, func(j *job) bool { return !j.bulk }) {
		limit = maxBatch
	}
	batch := make([]*job, 0, min(len(l.jobs), maxBulkAlone))
	var rest []*job
	var singles, bulk int
	for _, j := range l.jobs {
		taken := &singles
		if j.bulk {
			taken = &bulk
		}
		if *taken < limit && !l.underWay[j.organization] {
			batch, *taken = append(batch, j), *taken+1
		} else {
			rest = append(rest, j)
		}
	}
	if len(batch) == 0 || (l.servers > 1 && len(batch) < fairBatch) {
		l.servers, l.ready = l.servers-1, len(batch)
		return nil
	}
	for _, j := range batch {
		l.underWay[j.organization] = true
	}
	l.jobs, l.ready, l.tookSingles = rest, 0, singles > 0
	return batch
}

// remove takes some of the waiting jobs out, and returns them in order.
func (l *lane) remove(which func(*job) bool) (removed []*job) {
	var rest []*job
	for _, j := range l.jobs {
		if which(j) {
			removed = append(removed, j)
		} else {
			rest = append(rest, j)
		}
	}
	l.jobs = rest
	return removed
}

// finish lets the organizations of a batch be taken again.
func (l *lane) finish(batch []*job) {
	for _, j := range batch {
		delete(l.underWay, j.organization)
	}
}
