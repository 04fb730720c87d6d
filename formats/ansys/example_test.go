package ansys_test

import (
	"fmt"
	"log"

	"github.com/stodyn/stodyn/formats/ansys"
)

func Example() {
	deck, err := ansys.ReadFile("testdata/oscillator.cdb")
	if err != nil {
		log.Fatal(err)
	}
	for _, section := range deck.Model.Sections {
		fmt.Println(section.Name, section.Elements, section.Value)
	}
	fmt.Println("modes:", deck.Modes)
	// Output:
	// REAL1 [1] 2
	// REAL2 [2] 800
	// modes: 1
}
