package dynamics_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/stodyn/stodyn/dynamics"
)

// A machine on a mount, with a vibration absorber on top.
func Example() {
	model := dynamics.Lumped{
		Masses: []dynamics.Mass{{Node: "machine", Value: 10}, {Node: "absorber", Value: 1}},
		Springs: []dynamics.Link{
			{Nodes: [2]string{dynamics.Ground, "machine"}, Value: 9000},
			{Nodes: [2]string{"machine", "absorber"}, Value: 750},
		},
	}
	sys, err := model.System()
	if err != nil {
		log.Fatal(err)
	}
	sys.Damp(dynamics.Damping{Alpha: 0.5, Beta: 1e-3}, sys.K, sys.M)
	fmt.Println("rows:", sys.Name(0), sys.Name(1))
	fmt.Printf("%.2f\n", mat.Formatted(sys.C.CSR()))
	// Output:
	// rows: machine absorber
	// ⎡14.75  -0.75⎤
	// ⎣-0.75   1.25⎦
}
