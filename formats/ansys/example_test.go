package ansys_test

import (
	"context"
	"fmt"
	"log"

	"github.com/stodyn/stodyn/eigen"
	"github.com/stodyn/stodyn/fem"
	"github.com/stodyn/stodyn/formats/ansys"
)

func Example() {
	deck, err := ansys.ReadFile("testdata/oscillator.cdb") // a mass of 2 on a spring of 800
	if err != nil {
		log.Fatal(err)
	}
	assembler, err := fem.NewAssembler(deck.Model, fem.Options{})
	if err != nil {
		log.Fatal(err)
	}
	system, err := assembler.Assemble(context.Background(), fem.Parameters{})
	if err != nil {
		log.Fatal(err)
	}
	modes, err := eigen.Solve(context.Background(), system, eigen.Options{Count: deck.Modes})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f Hz\n", modes.Hz[0])
	// Output: 3.1831 Hz
}
