package frf_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/cmplx"

	"github.com/stodyn/stodyn/dynamics"
	"github.com/stodyn/stodyn/frf"
)

// A mass of 2 kg on a spring of 80 kN/m, with 2 % damping.
func Example() {
	model := dynamics.Lumped{
		Masses:  []dynamics.Mass{{Node: "motor", Value: 2}},
		Springs: []dynamics.Link{{Nodes: [2]string{dynamics.Ground, "motor"}, Value: 8e4}},
	}
	sys, err := model.System()
	if err != nil {
		log.Fatal(err)
	}
	sys.Damp(dynamics.Damping{Ratio: 0.02}, sys.K, sys.M)
	motor, err := sys.Locate("motor")
	if err != nil {
		log.Fatal(err)
	}
	at, hz := []dynamics.Point{motor}, []float64{1, 100 / math.Pi, 100}
	result, err := frf.Solve(context.Background(), sys, at, at, hz, frf.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for i, v := range result.Responses[0][0].Values {
		fmt.Printf("%5.1f Hz  %.3e m/N  %4.0f°\n", hz[i], cmplx.Abs(v), cmplx.Phase(v)*180/math.Pi)
	}
	// Output:
	//   1.0 Hz  1.251e-05 m/N    -0°
	//  31.8 Hz  3.125e-04 m/N   -90°
	// 100.0 Hz  1.409e-06 m/N  -179°
}
