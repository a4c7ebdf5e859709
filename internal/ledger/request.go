package ledger

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"strconv"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/access"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/quota"
	"github.com/tenantry/tenantry/internal/user"
)

// checkRequest checks all of a request that needs no database, and fills in its user: a caller who
// acts as a user asks about, and spends as, that user.
func checkRequest(call access.Call, req *api.UsageRequest) error {
	if req.UserID == "" && !call.Unbound() {
		req.UserID = call.User
	}
	if req.EnforceMemberShare && req.UserID == "" {
		return fault.Field("user_id", "is required with enforce_member_share")
	}
	if len(req.Amounts) == 0 {
		return fault.Field("amounts", "must name at least one quota key")
	}
	return cmp.Or(checkAmounts(req.Amounts), checkMetadata(req.Metadata), fault.CheckID("project_id", req.ProjectID),
		user.CheckID("user_id", req.UserID),
		fault.CheckID("resource_id", req.ResourceID), fault.CheckID("category", req.Category),
		fault.CheckID("region", req.Region))
}

func checkAmounts(amounts api.Amounts) error {
	if len(amounts) > api.MaxAdmissionKeys {
		return fault.Field("amounts", "may name at most %d quota keys", api.MaxAdmissionKeys)
	}
	for key, amount := range amounts {
		if err := cmp.Or(fault.CheckID("amounts", key), fault.CheckAmount("amounts."+string(key), amount)); err != nil {
			return err
		}
	}
	return nil
}

func checkMetadata(metadata api.Metadata) error {
	size := 0
	for name, value := range metadata {
		if name == "" {
			return fault.Field("metadata", "cannot have an empty name")
		}
		if size += len(name) + len(value); size > api.MaxMetadataBytes || len(metadata) > api.MaxMetadataPairs {
			return fault.Field("metadata", "may have at most %d pairs, of %d bytes in all", api.MaxMetadataPairs, api.MaxMetadataBytes)
		}
		if err := fault.CheckParagraph("metadata", name+value, api.MaxMetadataBytes); err != nil {
			return err
		}
	}
	return nil
}

// withCosts returns some amounts together with what they cost in other keys.
func withCosts(amounts api.Amounts, prices quota.Prices) (api.Amounts, error) {
	total := prices.Costs(amounts)
	if len(total) == 0 {
		return amounts, nil
	}
	for key, amount := range amounts {
		total[key] += amount
	}
	for key, amount := range total {
		if amount > api.MaxAmount {
			return nil, fault.Field("amounts", "would cost more than %d of %s, the largest amount", int64(api.MaxAmount), key)
		}
	}
	return total, nil
}

func placeOf(req *api.UsageRequest) quota.Place {
	return quota.Place{Project: req.ProjectID, User: req.UserID}
}

// keysOf returns the keys of a request, by name, and checks what each of them asks of it.
func (c *Counters) keysOf(op api.Operation, amounts api.Amounts, resource api.ResourceID) ([]*api.QuotaKey, error) {
	keys := make([]*api.QuotaKey, 0, len(amounts)+1)
	for _, name := range sortedKeys(amounts) {
		key, err := c.tx.Catalog.Key("amounts", name)
		switch base, _ := name.Split(); {
		case base != name && c.tx.Catalog.Keys[base] != nil:
			return nil, fault.Field("amounts", "names the limit %s; write %s, which must fit all of its windows", name, base)
		case err != nil:
			return nil, err
		case op == api.OpCheck:
		case name == api.KeyUsers:
			return nil, fault.Field("amounts.users", "cannot be spent: seats move only with membership")
		case key.Kind == api.Held && resource == "":
			return nil, fault.Field("resource_id",
				"is required, because %s is held by a resource until that is released", name)
		}
		keys = append(keys, key)
	}
	return keys, nil
}

// checkRequirements refuses a request that would skip a ceiling by leaving its scope out.
func checkRequirements(key *api.QuotaKey, place quota.Place) error {
	for _, scope := range key.Requires {
		if (scope == api.ScopeProject && place.Project == "") || (scope == api.ScopeUser && place.User == "") {
			return fault.Field(string(scope)+"_id", "is required with %s", key.Key)
		}
	}
	return nil
}

// fingerprint tells a consume from another under the same idempotency key. It covers what is asked, not how that
// is written, so that an item of a batch and a single request can share a key. It is stored: a new field must add
// nothing while it is empty.
func fingerprint(acting api.UserID, req *api.UsageRequest) [sha256.Size]byte {
	text := append(make([]byte, 0, 256), "consume"...)
	add := func(fields ...string) {
		for _, field := range fields {
			text = append(binary.AppendUvarint(text, uint64(len(field))), field...)
		}
	}
	add(string(acting), string(req.ProjectID), string(req.UserID), string(req.ResourceID), req.Category, req.Region,
		strconv.FormatBool(req.EnforceMemberShare), strconv.FormatBool(req.Force), strconv.Itoa(len(req.Amounts)))
	for _, key := range sortedKeys(req.Amounts) {
		add(string(key), strconv.FormatInt(req.Amounts[key], 10))
	}
	for _, name := range sortedKeys(req.Metadata) {
		add(name, req.Metadata[name])
	}
	return sha256.Sum256(text)
}

// sortedKeys is slices.Sorted of maps.Keys, with one allocation at most.
func sortedKeys[K cmp.Ordered, V any](m map[K]V) []K {
	keys := make([]K, 0, len(m))
	for key := range m {
		keys = append(keys, key)
	}
	slices.Sort(keys)
	return keys
}
