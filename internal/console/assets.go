package console

import (
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"html/template"
	"net/http"
	"path"
	"sync"
)

//go:embed assets
var assetFiles embed.FS

// assetVersion changes with any asset, so that browsers may keep each for good.
var assetVersion = sync.OnceValue(func() string {
	sum := sha256.New()
	entries, _ := assetFiles.ReadDir("assets") // embedded files are always there
	for _, entry := range entries {
		content, _ := assetFiles.ReadFile("assets/" + entry.Name())
		sum.Write(content)
	}
	return hex.EncodeToString(sum.Sum(nil)[:6])
})

func assetPath(name string) string { return pathOf("assets", name) + "?v=" + assetVersion() }

var assetTypes = map[string]string{
	".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".svg": "image/svg+xml",
}

func serveAsset(w http.ResponseWriter, req *http.Request) {
	name := req.PathValue("name")
	content, err := assetFiles.ReadFile("assets/" + name)
	if err != nil {
		http.NotFound(w, req)
		return
	}
	writeAsset(w, path.Ext(name), content)
}

func writeAsset(w http.ResponseWriter, extension string, content []byte) {
	w.Header().Set("Content-Type", assetTypes[extension])
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cache-Control", "public, max-age=31536000, immutable")
	_, _ = w.Write(content) // fails only when the client has gone
}

// icons are strokes on a grid of 24.
var icons = map[string]string{
	"alert":    "M12 4 2.5 20h19zM12 10v4.5M12 17.2v.1",
	"ban":      "M3 12a9 9 0 1 0 18 0 9 9 0 1 0-18 0M5.7 5.7l12.6 12.6",
	"building": "M5 21V4h10v17M15 10h4v11M3 21h18M9 8h2M9 12h2M9 16h2",
	"chart":    "M4 4v16h16M9 16v-4M13.5 16V8M18 16v-6",
	"check":    "m5 12.5 4.5 4.5L19 7.5",
	"chevron":  "m9.5 6 6 6-6 6",
	"download": "M12 4v11M7.5 11l4.5 4.5 4.5-4.5M5 20h14",
	"edit":     "M4 20l1-4.5L16 4.5 19.5 8 8.5 19zM14 6.5l3.5 3.5",
	"eye":      "M2.5 12c4-8.5 15-8.5 19 0-4 8.5-15 8.5-19 0M9.5 12a2.5 2.5 0 1 0 5 0 2.5 2.5 0 1 0-5 0",
	"coins":    "M3 12a9 9 0 1 0 18 0 9 9 0 1 0-18 0M12 7.5l4.5 4.5-4.5 4.5L7.5 12z",
	"receipt":  "M6 3h12v18l-3-2-3 2-3-2-3 2zM9.5 8h5M9.5 12h5",
	"folder":   "M3 6h6.5l2 2.5H21V19H3z",
	"gauge":    "M5 19a9 9 0 1 1 14 0M12 14l4-5",
	"grid":     "M4 4h6.5v6.5H4zM13.5 4H20v6.5h-6.5zM4 13.5h6.5V20H4zM13.5 13.5H20V20h-6.5z",
	"inbox":    "M3 13l3-8h12l3 8v6H3zM3 13h5l1.5 2.5h5L16 13h5",
	"key":      "M3 15.5a4.5 4.5 0 1 0 9 0 4.5 4.5 0 1 0-9 0M10.8 12.2 20 3M16 7l3 3",
	"layers":   "m12 3 9 5-9 5-9-5zM3 12.5l9 5 9-5M3 16.5l9 5 9-5",
	"list":     "M6 3h12v18H6zM9.5 8h5M9.5 12h5M9.5 16h3",
	"lock":     "M5 11h14v9H5zM8 11V8a4 4 0 0 1 8 0v3",
	"mail":     "M3 5.5h18v13H3zM3 6.5l9 7 9-7",
	"menu":     "M4 7h16M4 12h16M4 17h16",
	"out":      "M10 4H5v16h5M10 12h10M16 8l4 4-4 4",
	"person":   "M8 8a4 4 0 1 0 8 0 4 4 0 1 0-8 0M4.5 20.5c.5-7 14.5-7 15 0",
	"people":   "M5.5 8.5a3.5 3.5 0 1 0 7 0 3.5 3.5 0 1 0-7 0M2.5 20c.5-6.5 12.5-6.5 13 0M16 5.2a3.5 3.5 0 0 1 0 6.6M18 15.5c2 .7 3.3 2.2 3.5 4.5",
	"plus":     "M12 5v14M5 12h14",
	"search":   "M4 10.5a6.5 6.5 0 1 0 13 0 6.5 6.5 0 1 0-13 0M15.5 15.5 20 20",
	"send":     "M21 3 3 10.5l7.5 3 3 7.5zM21 3 10.5 13.5",
	"share":    "M12 15V3.5M8 7l4-4 4 4M7 11H5v9.5h14V11h-2",
	"shield":   "M12 3 4.5 6v6c0 4.5 3 7.5 7.5 9 4.5-1.5 7.5-4.5 7.5-9V6zM9 12l2.2 2.2L15.2 10",
	"sliders":  "M4 7h9M17 7h3M4 17h3M11 17h9M13 4.5h4v5h-4zM7 14.5h4v5H7z",
	"switch":   "m8 9.5 4-4 4 4M8 14.5l4 4 4-4",
	"tag":      "M3.5 3.5h8l9 9-8 8-9-9zM8 8v.1",
	"tree":     "M3.5 3.5h7v5h-7zM14 10h6.5v4.5H14zM14 17h6.5v4.5H14zM7 8.5v10.7h7M7 12.2h7",
	"upload":   "M12 16V5M7.5 9 12 4.5 16.5 9M5 20h14",
}

func icon(name string) template.HTML {
	return template.HTML(`<svg class="icon" viewBox="0 0 24 24" aria-hidden="true"><path d="` + icons[name] + `"/></svg>`)
}
