package pack_test

import (
	"encoding/json"
	"math/rand"
	"reflect"
	"testing"
	"testing/quick"
	"time"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/pack"
)

type plain struct {
	Text    string
	Number  int64
	Flag    bool
	Maybe   *int
	Texts   []string
	Raw     json.RawMessage
	Nested  map[string][]*bool
	Records []struct{ A, B string }
}

func roundTrip[T any](t *testing.T, value T) *T {
	t.Helper()
	codec := pack.For[T]()
	packed := codec.Append(nil, &value)
	got := codec.Unpack(packed).(*T)
	clear(packed)
	if !reflect.DeepEqual(*got, value) {
		t.Fatalf("%#v came back as %#v", value, *got)
	}
	return got
}

func TestAnyValueComesBackAsItWas(t *testing.T) {
	random := rand.New(rand.NewSource(1))
	for range 200 {
		value, _ := quick.Value(reflect.TypeFor[plain](), random)
		roundTrip(t, value.Interface().(plain))
	}
}

func TestNilStaysApartFromEmpty(t *testing.T) {
	roundTrip(t, []plain{{}, {Maybe: new(0), Texts: []string{}, Raw: json.RawMessage{}, Nested: map[string][]*bool{}}})
	roundTrip(t, []map[string][]string{nil, {"": nil}, {"": {}}, {"": {""}}})
}

func TestTimesAndLimitsComeBack(t *testing.T) {
	roundTrip(t, []time.Time{{}, time.UnixMicro(-1).UTC(), time.Date(9999, 12, 31, 23, 59, 59, 999999000, time.UTC)})
	roundTrip(t, []api.Limit{api.Inherit(), api.Unlimited(), api.LimitOf(0), api.LimitOf(api.MaxAmount), api.LimitOf(0)})
}

func TestARepeatedStringTakesOneByte(t *testing.T) {
	size := func(texts ...string) int { return len(pack.For[[]string]().Append(nil, &texts)) }
	if once, twice := size("department"), size("department", "department"); twice != once+1 {
		t.Errorf("once is %d bytes, and twice %d", once, twice)
	}
}

func TestAListHasNoSpareRoomToShare(t *testing.T) {
	if list := *roundTrip(t, []string{"a", "b", "c"}); cap(list) != len(list) {
		t.Errorf("its capacity is %d", cap(list))
	}
}

func TestATypeThatWouldLoseSomethingIsRefused(t *testing.T) {
	for name, codec := range map[string]func() *pack.Codec{
		"a private field": pack.For[struct{ hidden int }],
		"an interface":    pack.For[struct{ Any any }],
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("it was accepted")
				}
			}()
			codec()
		})
	}
}
