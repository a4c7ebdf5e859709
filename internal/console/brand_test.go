package console

import (
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"regexp"
	"testing"

	"github.com/tenantry/tenantry/api"
)

func TestAnyBrandColourIsReadableInBothSchemes(t *testing.T) {
	t.Parallel()
	shades := regexp.MustCompile(`--accent: light-dark\((#\w{6}), (#\w{6})\)`)
	for n := 0; n <= 0xffffff; n += 0xffffff / 997 {
		served := httptest.NewRecorder()
		serveBrand(served, httptest.NewRequest(http.MethodGet, fmt.Sprintf("/?primary=%06x", n), nil))
		found := shades.FindStringSubmatch(served.Body.String())
		// The stylesheet's surfaces, on which the accent is text, and which are text on it.
		for i, surface := range []string{"#f6f7f9", "#181b21"} {
			accent, _ := parseColour(found[i+1])
			ground, _ := parseColour(surface)
			if got := contrast(accent, ground); got < textContrast {
				t.Errorf("%06x becomes %s, with a contrast of %.2f on %s", n, accent, got, surface)
			}
		}
	}
	if got := contrast(black, white); math.Abs(got-21) > 1e-9 {
		t.Errorf("black on white has a contrast of %v, want 21", got)
	}
}

func TestAnAmountThatIsShownForEditingIsReadBackUnchanged(t *testing.T) {
	t.Parallel()
	for _, key := range []api.Key{api.KeyCredits, api.KeyStorageBytes} {
		for _, n := range []int64{0, 1, 999, 1000, 1536, 5 * api.GB, 5*api.GB + 1, api.MaxAmount} {
			if got, err := parseAmount(key, exact(key, n)); got != n || err != nil {
				t.Errorf("%d of %s is shown as %q and read as %d, %v", n, key, exact(key, n), got, err)
			}
		}
	}
	if n, err := parseAmount(api.KeyCredits, "1,5"); err == nil {
		t.Errorf("1,5 was read as %d", n)
	}
	if n, err := parseAmount(api.KeyStorageBytes, "5"); err == nil {
		t.Errorf("5 without a unit was read as %d bytes", n)
	}
}
