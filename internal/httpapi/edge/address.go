package edge

import (
	"net/http"
	"net/netip"
	"slices"
	"strings"
)

// ClientAddress returns the address of whoever made a request. X-Forwarded-For is followed from
// its end for as long as each hop is a trusted proxy, since a client can write the rest itself.
func (r *Router) ClientAddress(req *http.Request) string {
	peer, err := netip.ParseAddrPort(req.RemoteAddr)
	if err != nil {
		return ""
	}
	address := peer.Addr().Unmap().WithZone("")
	if !r.trusts(address) {
		return address.String()
	}
	hops := strings.Split(strings.Join(req.Header.Values("X-Forwarded-For"), ","), ",")
	for _, hop := range slices.Backward(hops) {
		if hop = strings.TrimSpace(hop); hop == "" {
			continue
		}
		if address, err = netip.ParseAddr(hop); err != nil {
			if peer, err = netip.ParseAddrPort(hop); err != nil {
				return "" // better unknown than the proxy's own, which may be on an allow list
			}
			address = peer.Addr()
		}
		if address = address.Unmap().WithZone(""); !r.trusts(address) {
			break
		}
	}
	return address.String()
}

func (r *Router) trusts(address netip.Addr) bool {
	return slices.ContainsFunc(r.TrustedProxies, func(p netip.Prefix) bool { return p.Contains(address) })
}
