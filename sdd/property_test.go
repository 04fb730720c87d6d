package sdd_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/stodyn/stodyn/sampling"
	"github.com/stodyn/stodyn/sdd"
)

func TestFirstOrderIndicesAddUpToAtMostOne(t *testing.T) {
	for seed := range uint64(12) {
		rng := rand.New(rand.NewPCG(seed, 0))
		laws := []sampling.Law{sampling.Uniform(-1, 2), sampling.Normal(0, 1), sampling.Uniform(0, 1)}
		x, y := sampling.LatinHypercube(60, laws, rng), make([]float64, 60)
		a, b, noise := rng.NormFloat64(), rng.NormFloat64(), 0.3*rng.Float64()
		for i := range y {
			p := x.RawRowView(i)
			y[i] = math.Abs(p[0]-a) + b*p[0]*p[1] + math.Sin(3*a*p[2]) + noise*rng.NormFloat64()
		}
		options := sdd.Options{SkipValidation: true}
		if seed%2 == 1 {
			options.Degree, options.Intervals, options.Interactions = new(1+rng.IntN(2)), 2, 2
		}
		m, err := sdd.Fit(t.Context(), x, y, laws, options)
		if err != nil {
			t.Fatal(err)
		}
		const roundOff = 1e-12
		first, total := m.Sobol()
		if floats.Sum(first) > 1+roundOff || floats.Sum(total) < 1-roundOff || floats.Min(first) < 0 ||
			floats.Min(floats.SubTo(make([]float64, 3), total, first)) < -roundOff {
			t.Errorf("seed %d: first-order indices %g, total %g", seed, first, total)
		}
	}
}
