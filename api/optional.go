package api

import "encoding/json"

// Optional is a field of an update with three states: absent (keep), null (clear) or a value.
// Its zero value is absent.
type Optional[T any] struct {
	Set   bool
	Value *T
}

// Some returns an Optional that sets v.
func Some[T any](v T) Optional[T] { return Optional[T]{Set: true, Value: &v} }

// Null returns an Optional that clears.
func Null[T any]() Optional[T] { return Optional[T]{Set: true} }

// Or returns what a field that holds current holds after the update. Null gives T's zero value.
func (o Optional[T]) Or(current T) T {
	switch {
	case !o.Set:
		return current
	case o.Value == nil:
		return *new(T)
	}
	return *o.Value
}

// IsZero reports whether the field is absent, for the omitzero tag.
func (o Optional[T]) IsZero() bool { return !o.Set }

// MarshalJSON writes the value, or null.
func (o Optional[T]) MarshalJSON() ([]byte, error) { return json.Marshal(o.Value) }

// UnmarshalJSON reads a value, or null.
func (o *Optional[T]) UnmarshalJSON(data []byte) error {
	o.Set = true
	return json.Unmarshal(data, &o.Value)
}
