package abaqus

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stodyn/stodyn/eigen"
	"github.com/stodyn/stodyn/fem"
)

const (
	steel     = "*MATERIAL,NAME=STEEL\n*ELASTIC\n2.e11,0.3\n*DENSITY\n8000.\n"
	modesStep = "*STEP\n*FREQUENCY\n4\n*END STEP\n"
	preloaded = "*END STEP\n*STEP,PERTURBATION\n*FREQUENCY\n4\n*END STEP\n"
)

func save(t testing.TB, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func read(t *testing.T, text string) *Deck {
	t.Helper()
	d, err := ReadFile(save(t, t.TempDir(), "job.inp", text))
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func written(t *testing.T, d *Deck) string {
	t.Helper()
	var text strings.Builder
	if err := Write(&text, d); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func frequencies(t *testing.T, d *Deck) []float64 {
	t.Helper()
	a, err := fem.NewAssembler(d.Model, fem.Options{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	sys, err := a.Assemble(t.Context(), fem.Parameters{})
	if err != nil {
		t.Fatal(err)
	}
	modes, err := eigen.Solve(t.Context(), sys, eigen.Options{Count: min(d.Modes, sys.Size()), Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	return modes.Hz
}

func agree(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	for i := range want {
		if i >= len(got) || !(math.Abs(got[i]-want[i]) <= tolerance*math.Abs(want[i])) {
			t.Errorf("%s: %.7g, want %.7g within %g", what, got, want, tolerance)
			return
		}
	}
}

// Nodes of the elements that lattice makes, in half cells.
var (
	brickNodes = [][3]int{
		{0, 0, 0}, {2, 0, 0}, {2, 2, 0}, {0, 2, 0}, {0, 0, 2}, {2, 0, 2}, {2, 2, 2}, {0, 2, 2},
		{1, 0, 0}, {2, 1, 0}, {1, 2, 0}, {0, 1, 0}, {1, 0, 2}, {2, 1, 2}, {1, 2, 2}, {0, 1, 2},
		{0, 0, 1}, {2, 0, 1}, {2, 2, 1}, {0, 2, 1},
	}
	quadNodes    = append(brickNodes[:4:4], brickNodes[8:12]...)
	latticeNodes = map[string][][3]int{
		"C3D20": brickNodes, "S4": quadNodes[:4], "S8R": quadNodes, "CPS8": quadNodes,
		"B31": quadNodes[:2], "B33": quadNodes[:2], "B21": quadNodes[:2], "T3D2": quadNodes[:2], "B32R": {{0, 0, 0}, {1, 0, 0}, {2, 0, 0}},
	}
)

// lattice meshes the image of the unit cube. It makes the node and element
// sets NAME, and NAME0 and NAME1 at its two ends; numbers start above base.
func lattice(name, kind string, base int, cells [3]int, at func(r, s, t float64) [3]float64) string {
	var nodes, elements, ends strings.Builder
	ids := map[[3]int]int{}
	for n := range cells[0] * cells[1] * cells[2] {
		cell := [3]int{n % cells[0], n / cells[0] % cells[1], n / cells[0] / cells[1]}
		fmt.Fprint(&elements, base+n+1)
		for k, d := range latticeNodes[kind] {
			p := [3]int{2*cell[0] + d[0], 2*cell[1] + d[1], 2*cell[2] + d[2]}
			if ids[p] == 0 {
				ids[p] = base + len(ids) + 1
				x := at(float64(p[0])/float64(2*cells[0]), float64(p[1])/float64(2*cells[1]), float64(p[2])/float64(2*cells[2]))
				fmt.Fprintf(&nodes, "%d,%.12f,%.12f,%.12f\n", ids[p], x[0], x[1], x[2])
				if p[0]%(2*cells[0]) == 0 {
					fmt.Fprintf(&ends, "*NSET,NSET=%s%d\n%d\n", name, min(p[0], 1), ids[p])
				}
			}
			if elements.WriteString(","); k == 15 {
				elements.WriteString("\n")
			}
			fmt.Fprint(&elements, ids[p])
		}
		elements.WriteString("\n")
		if cell[0] == cells[0]-1 {
			fmt.Fprintf(&ends, "*ELSET,ELSET=%s1\n%d\n", name, base+n+1)
		}
	}
	return fmt.Sprintf("*NODE,NSET=%s\n%s*ELEMENT,TYPE=%s,ELSET=%[1]s\n%[4]s%s", name, &nodes, kind, &elements, &ends)
}

func box(x0, x1, width, height float64) func(r, s, t float64) [3]float64 {
	return func(r, s, t float64) [3]float64 { return [3]float64{x0 + r*(x1-x0), s * width, t * height} }
}

// Cantilevers along x, called A, without their sections.
var (
	bar   = lattice("A", "C3D20", 0, [3]int{8, 1, 1}, box(0, 1, 0.1, 0.04)) + "*BOUNDARY\nA0,1,3\n"
	plate = lattice("A", "S8R", 0, [3]int{12, 6, 1}, box(0, 1, 0.4, 0)) + "*BOUNDARY\nA0,1,6\n"
	beam  = lattice("A", "B32R", 0, [3]int{20, 1, 1}, box(0, 1, 0, 0)) + "*BOUNDARY\nA0,1,6\n"
)

const solidSteel = steel + "*SOLID SECTION,ELSET=A,MATERIAL=STEEL\n"
