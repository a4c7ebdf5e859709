package catalog

import (
	"cmp"
	"maps"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/db"
	"github.com/tenantry/tenantry/internal/fault"
	"github.com/tenantry/tenantry/internal/phrase"
)

// Names returns what people call the catalog's keys and features.
func (s *Snapshot) Names() phrase.Names { return phrase.Names{Keys: s.Keys, Features: s.Features} }

// Feature returns the definition of a feature, which only names it if nobody has described it.
func (s *Snapshot) Feature(name api.Feature) *api.FeatureDefinition {
	_, builtIn := builtInFeatures(false)[name]
	return cmp.Or(s.Features[name], &api.FeatureDefinition{Feature: name, BuiltIn: builtIn})
}

// SortedFeatures returns the features that are built in, described, or named by a plan.
func (s *Snapshot) SortedFeatures() []*api.FeatureDefinition {
	named := builtInFeatures(false)
	for _, plan := range s.Plans {
		maps.Copy(named, plan.Features)
	}
	all := maps.Clone(s.Features)
	for name := range named {
		all[name] = s.Feature(name)
	}
	return sorted(all)
}

// ReviseFeature returns the definition of a feature as a request leaves it. It stores nothing.
func (s *Snapshot) ReviseFeature(name api.Feature, req api.FeatureRequest) (api.FeatureDefinition, error) {
	feature := *s.Feature(name)
	feature.DisplayName = req.DisplayName.Or(feature.DisplayName)
	return feature, cmp.Or(checkName("feature", name), fault.CheckText("display_name", feature.DisplayName, 100))
}

// SaveFeature stores the definition of a feature, after [Snapshot.Advance]. One that says nothing is deleted.
func SaveFeature(tx *db.Tx, feature api.FeatureDefinition) {
	if feature.DisplayName == "" {
		tx.Queue(`DELETE FROM features WHERE feature = $1`, feature.Feature)
		return
	}
	tx.Queue(`INSERT INTO features (feature, definition) VALUES ($1, $2)
		ON CONFLICT (feature) DO UPDATE SET definition = excluded.definition`, feature.Feature, db.JSON(feature))
}
