package study_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/stodyn/stodyn/sampling"
	"github.com/stodyn/stodyn/study"
)

// A mass on a spring, as a Go function.
func Example() {
	variables := []study.Variable{
		{Name: "k", Law: sampling.Normal(4e4, 2e3)},
		{Name: "m", Law: sampling.Uniform(0.95, 1.05)},
	}
	spring := study.Function{
		Outputs: []string{"f"},
		Eval: func(_ context.Context, x []float64) ([]float64, error) {
			return []float64{math.Sqrt(x[0]/x[1]) / (2 * math.Pi)}, nil
		},
	}
	s, err := study.New(variables, spring, "sampling.size=50", "failure.low=f < 31")
	if err != nil {
		log.Fatal(err)
	}
	results, err := s.Run(context.Background(), study.Options{})
	if err != nil {
		log.Fatal(err)
	}
	f := results.Summary.Scalars[0]
	fmt.Printf("f = %.1f ± %.1f Hz, %.0f %% of it from k; P(f < 31) = %.2f\n",
		f.Mean, f.Std, 100*f.SobolTotal["k"], results.Summary.Failure["low"].Probability)
	// Output: f = 31.8 ± 0.9 Hz, 75 % of it from k; P(f < 31) = 0.18
}
