package gp

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestPredictAllMatchesPredict(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	random := func(rows, cols int) *mat.Dense {
		a := mat.NewDense(rows, cols, nil)
		a.Apply(func(int, int, float64) float64 { return rng.Float64() }, a)
		return a
	}
	x, y, points := random(20, 2), random(20, 3), random(300, 2)
	for _, opt := range []Options{{Kernel: Matern12, Length: 1}, {}} {
		models, err := FitAll(t.Context(), x, y, opt)
		if err != nil {
			t.Fatal(err)
		}
		got := random(300, 3)
		PredictAll(got, models, points)
		for i := range 300 {
			for k, m := range models {
				if want := m.Predict(points.RawRowView(i)); math.Abs(got.At(i, k)-want) > 1e-10 {
					t.Fatalf("%+v: point %d, output %d: %g, want %g", opt, i, k, got.At(i, k), want)
				}
			}
		}
	}
}
