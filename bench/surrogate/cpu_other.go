//go:build !unix

package main

import "math"

// cpuSeconds is not measured here: the peers are Debian's.
func cpuSeconds() float64 { return math.NaN() }
