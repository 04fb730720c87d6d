package gp_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/stodyn/stodyn/sdd/gp"
)

// The frequency of a unit mass, as a function of its spring's stiffness.
func Example() {
	stiffness, hz := make([]float64, 12), make([]float64, 12)
	for i := range hz {
		stiffness[i] = 3000 + 200*float64(i)
		hz[i] = math.Sqrt(stiffness[i]) / (2 * math.Pi)
	}
	model, err := gp.Fit(context.Background(), mat.NewVecDense(12, stiffness), hz, gp.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f Hz\n", model.Predict([]float64{4100}))
	// Output: 10.191 Hz
}
