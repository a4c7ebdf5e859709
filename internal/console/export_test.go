package console

// Paths returns those of all pages.
func Paths() (paths []string) {
	for _, p := range allPages() {
		paths = append(paths, p.path)
	}
	return paths
}
