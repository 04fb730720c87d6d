package abaqus_test

import (
	"context"
	"fmt"
	"log"

	"github.com/stodyn/stodyn/eigen"
	"github.com/stodyn/stodyn/fem"
	"github.com/stodyn/stodyn/formats/abaqus"
)

func Example() {
	deck, err := abaqus.ReadFile("testdata/cantilever.inp")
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
	fmt.Printf("%.2f Hz\n", modes.Hz)
	// Output: [3.58 14.31] Hz
}
