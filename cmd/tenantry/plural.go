package main

import "fmt"

// plural writes a count with the form of its noun that fits.
func plural[N int | int64](n N, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprint(n, " ", many)
}
