package main

import (
	"fmt"
	"os"
	"time"
)

// progress returns a function that tells standard error how far long work is: at most once a
// second, and whenever a part of it ends.
func progress() func(part string, done, total int64) {
	last := time.Now()
	return func(part string, done, total int64) {
		if total > 0 && (done == total || time.Since(last) >= time.Second) {
			last = time.Now()
			fmt.Fprintf(os.Stderr, "%s: %d of %d (%d%%)\n", part, done, total, 100*done/total)
		}
	}
}
