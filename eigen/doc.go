// Package eigen finds the natural frequencies and mode shapes of a
// dynamics.System: Solve those of K and M, and Damped those with damping and
// gyroscopic terms.
//
// Neither needs tuning. The structure may be free, M may be singular,
// frequencies may repeat, and the units are the caller's own consistent set.
// Results do not depend on the number of threads.
package eigen
