package eigen_test

import (
	"context"
	"fmt"
	"log"

	"github.com/stodyn/stodyn/dynamics"
	"github.com/stodyn/stodyn/eigen"
)

// Three equal masses in a free ring have a rigid mode and a repeated one, at √(3k/m)/2π.
func ExampleSolve() {
	ring := dynamics.Lumped{
		Masses: []dynamics.Mass{{Node: "a", Value: 2}, {Node: "b", Value: 2}, {Node: "c", Value: 2}},
		Springs: []dynamics.Link{
			{Nodes: [2]string{"a", "b"}, Value: 1e4},
			{Nodes: [2]string{"b", "c"}, Value: 1e4},
			{Nodes: [2]string{"c", "a"}, Value: 1e4},
		},
	}
	sys, err := ring.System()
	if err != nil {
		log.Fatal(err)
	}
	modes, err := eigen.Solve(context.Background(), sys, eigen.Options{Count: 2})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f Hz; %d modes lie up to the last\n", modes.Hz, modes.Counted)
	// Output: [0.000 19.492] Hz; 3 modes lie up to the last
}
