package console

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
)

// colour is red, green and blue, each from 0 to 1.
type colour [3]float64

// The least contrast of text, and of a shape, with what lies behind it (WCAG 2, level AA).
const (
	textContrast  = 4.5
	shapeContrast = 3
)

var (
	black, white = colour{}, colour{1, 1, 1}
	// The backgrounds of each scheme that are hardest to stand out from: a tint of the accent.
	lightGround, darkGround = colour{0.90, 0.90, 0.90}, colour{0.21, 0.21, 0.23}
)

func parseColour(text string) (c colour, ok bool) {
	channels, err := hex.DecodeString(strings.TrimPrefix(text, "#"))
	if err != nil || len(channels) != len(c) {
		return c, false
	}
	for i, channel := range channels {
		c[i] = float64(channel) / 255
	}
	return c, true
}

func (c colour) String() string {
	return fmt.Sprintf("#%02x%02x%02x", int(math.Round(c[0]*255)), int(math.Round(c[1]*255)), int(math.Round(c[2]*255)))
}

func (c colour) luminance() (sum float64) {
	for i, weight := range []float64{0.2126, 0.7152, 0.0722} {
		if c[i] <= 0.04045 {
			sum += weight * c[i] / 12.92
		} else {
			sum += weight * math.Pow((c[i]+0.055)/1.055, 2.4)
		}
	}
	return sum
}

func contrast(a, b colour) float64 {
	x, y := a.luminance()+0.05, b.luminance()+0.05
	return max(x, y) / min(x, y)
}

// against moves the colour towards black or white, as little as gives it a contrast with ground.
func (c colour) against(ground, towards colour, least float64) colour {
	for contrast(c, ground) < least {
		for i := range c {
			c[i] += (towards[i] - c[i]) * 0.03
		}
	}
	return c
}

// serveBrand writes the stylesheet of two colours. They come in the URL, so it reveals nothing,
// and leave as numbers, so it holds nothing that was typed.
func serveBrand(w http.ResponseWriter, req *http.Request) {
	var css bytes.Buffer
	define := func(property, parameter string, least float64) {
		if c, ok := parseColour(req.URL.Query().Get(parameter)); ok {
			fmt.Fprintf(&css, ":root { %s: light-dark(%s, %s); }\n", property, c.against(lightGround, black, least),
				c.against(darkGround, white, least))
		}
	}
	define("--accent", "primary", textContrast)
	define("--chart", "secondary", shapeContrast)
	writeAsset(w, ".css", css.Bytes())
}

// BrandSheet is the path of the organization's stylesheet, if it has colours.
func (r *request) BrandSheet() string {
	if r.Org == nil || (r.Org.Branding.PrimaryColor == nil && r.Org.Branding.SecondaryColor == nil) {
		return ""
	}
	return withQuery(pathOf("assets", "brand.css"), "primary", inputText(r.Org.Branding.PrimaryColor),
		"secondary", inputText(r.Org.Branding.SecondaryColor), "v", assetVersion())
}

// plainHost is a host that can stand in a content security policy, and mean only itself.
var plainHost = regexp.MustCompile(`^[A-Za-z0-9.-]+(:\d+)?$`)

// Logo returns the URL of the organization's logo, and lets this page load pictures from its host.
func (r *request) Logo() string {
	if r.Org == nil {
		return ""
	}
	logo, err := url.Parse(inputText(r.Org.Branding.LogoURL))
	if err != nil || !plainHost.MatchString(logo.Host) {
		return ""
	}
	if origin := "https://" + logo.Host; !slices.Contains(r.images, origin) {
		r.images = append(r.images, origin)
	}
	return logo.String()
}
