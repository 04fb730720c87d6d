package sampling

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

// MonteCarlo returns n independent runs. A longer design from the same seed starts with them.
func MonteCarlo(n int, laws []Law, src rand.Source) *mat.Dense {
	rng, x := rand.New(src), mat.NewDense(n, len(laws), nil)
	for i := range n {
		for j, l := range laws {
			x.Set(i, j, l.Quantile(open(rng)))
		}
	}
	return x
}

// open returns a uniform number strictly between 0 and 1.
func open(rng *rand.Rand) float64 { return (float64(rng.Uint64()>>12) + 0.5) / (1 << 52) }
