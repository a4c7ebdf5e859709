package tenant

import (
	"github.com/maypok86/otter/v2"

	"github.com/tenantry/tenantry/api"
)

// cacheBytes bounds the cache, by the estimates of its entries.
const cacheBytes = 48 << 20

// cache holds parts of organizations, each good for one version. A view holds nothing that grows
// with members or projects: those are parts of their own, loaded when a request names them.
type cache = otter.Cache[partKey, part]

type partKey struct {
	organization api.OrganizationID
	kind         api.ScopeKind
	id           string
}

type part struct {
	version int64
	value   sized
}

// sized estimates how many bytes a value keeps in memory.
type sized interface{ size() int }

func newCache() *cache {
	return otter.Must(&otter.Options[partKey, part]{
		MaximumWeight: cacheBytes,
		Weigher:       func(_ partKey, p part) uint32 { return uint32(p.value.size()) },
	})
}

// cached returns a part of the transaction's organization, from the cache if that has it at the
// current version. What it returns is shared and must not be changed.
func cached[T sized](tx *Tx, kind api.ScopeKind, id string, load func() (T, error)) (T, error) {
	c, key := tx.session.cache, partKey{tx.Organization, kind, id}
	if c == nil {
		return load()
	}
	if p, ok := c.GetIfPresent(key); ok && p.version == tx.Head.Version {
		return p.value.(T), nil
	}
	value, err := load()
	if err == nil {
		c.Set(key, part{tx.Head.Version, value})
	}
	return value, err
}
