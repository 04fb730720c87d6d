package sdd_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/stodyn/stodyn/sampling"
	"github.com/stodyn/stodyn/sdd"
)

// The natural frequency of a mass on a spring, when both scatter.
func Example() {
	laws := []sampling.Law{sampling.Normal(15000, 750), sampling.Uniform(0.9, 1.1)}
	x := sampling.LatinHypercube(40, laws, rand.NewPCG(1, 0))
	hz := make([]float64, 40)
	for i := range hz {
		hz[i] = math.Sqrt(x.At(i, 0)/x.At(i, 1)) / (2 * math.Pi)
	}
	model, err := sdd.Fit(context.Background(), x, hz, laws, sdd.Options{})
	if err != nil {
		log.Fatal(err)
	}
	first, _ := model.Sobol()
	fmt.Printf("%.2f ± %.2f Hz\n", model.Mean(), math.Sqrt(model.Variance()))
	fmt.Printf("stiffness explains %.0f %% of the variance\n", 100*first[0])
	// Output:
	// 19.51 ± 0.75 Hz
	// stiffness explains 43 % of the variance
}
