package api

import (
	"errors"
	"strconv"
)

// Limit is a configured limit: a number, "unlimited", or null. Its zero value is null, which
// inherits.
type Limit struct {
	amount    int64
	number    bool
	unlimited bool
}

// Inherit returns the null limit.
func Inherit() Limit { return Limit{} }

// Unlimited returns the limit with which an envelope lifts a plan's.
func Unlimited() Limit { return Limit{unlimited: true} }

// LimitOf returns a limit of n. Zero blocks.
func LimitOf(n int64) Limit { return Limit{amount: n, number: true} }

// Amount returns the limit's number, if it is one.
func (l Limit) Amount() (int64, bool) { return l.amount, l.number }

// Inherits reports whether the limit is null.
func (l Limit) Inherits() bool { return l == Limit{} }

// IsUnlimited reports whether the limit is "unlimited".
func (l Limit) IsUnlimited() bool { return l.unlimited }

// MarshalJSON writes a number, "unlimited" or null.
func (l Limit) MarshalJSON() ([]byte, error) {
	switch {
	case l.number:
		return strconv.AppendInt(nil, l.amount, 10), nil
	case l.unlimited:
		return []byte(`"unlimited"`), nil
	}
	return []byte("null"), nil
}

// UnmarshalJSON reads an integer, "unlimited" or null.
func (l *Limit) UnmarshalJSON(data []byte) error {
	switch text := string(data); text {
	case "null":
		*l = Inherit()
	case `"unlimited"`:
		*l = Unlimited()
	default:
		n, err := strconv.ParseInt(text, 10, 64)
		if err != nil {
			return errors.New(`a limit is an integer, null or "unlimited", not ` + text)
		}
		*l = LimitOf(n)
	}
	return nil
}
