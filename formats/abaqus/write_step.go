package abaqus

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/stodyn/stodyn/dynamics"
	"github.com/stodyn/stodyn/fem"
)

func (w *writer) steps() {
	w.supports(false)
	modes, p := cmp.Or(w.Modes, 10), w.Model.Preload
	step, frequency := "*STEP", "*FREQUENCY"
	if p != nil {
		w.preload(p)
		step += ", PERTURBATION"
	}
	coriolis := p != nil && p.Coriolis
	if coriolis || w.Harmonic != nil {
		frequency += ", STORAGE=YES"
	}
	w.line("%s\n%s\n%d", step, frequency, modes)
	if w.Harmonic == nil {
		w.modalDamping(modes)
	}
	w.line("*END STEP")
	if coriolis {
		w.line("%s\n*COMPLEX FREQUENCY, CORIOLIS\n%d\n*END STEP", step, modes)
	}
	if h := w.Harmonic; h != nil {
		w.line("%s\n*STEADY STATE DYNAMICS\n%s, %d", step, decimals(h.From, h.To), h.Count)
		w.modalDamping(modes)
		w.forces(h.Forces)
		w.line("*END STEP")
	}
}

func (w *writer) modalDamping(modes int) {
	d := w.Damping
	if d.Ratio != 0 {
		w.line("*MODAL DAMPING\n1, %d, %s", modes, decimal(d.Ratio))
	}
	if d.Alpha != 0 || d.Beta != 0 {
		w.line("*MODAL DAMPING, RAYLEIGH\n, , %s", decimals(d.Alpha, d.Beta))
	}
	w.damping("*GLOBAL DAMPING", dynamics.Damping{Loss: d.Loss})
}

// supports writes them all at rest, or those that move with their values.
func (w *writer) supports(moving bool) {
	turns := map[int]bool{} // CalculiX refuses a support on a rotation that a node does not have
	for _, r := range w.Model.Rigids {
		turns[r.Master] = true
	}
	for _, e := range w.elements {
		for _, n := range e.Nodes {
			turns[n] = turns[n] || isBeam(e.Type) || isShell(e.Type) || e.Type >= fem.PointMass
		}
	}
	for _, s := range w.Model.Supports {
		if moving && s.Value == 0 {
			continue
		}
		if !moving {
			s.Value = 0
		}
		w.line("*BOUNDARY")
		for _, node := range s.Nodes {
			for _, dof := range s.DOFs {
				if dof < fem.RX || turns[node] {
					node, number := w.direction(node, dof)
					w.line("%d, %d, %[2]d, %s", node, number, decimal(s.Value))
				}
			}
		}
	}
}

func (w *writer) forces(forces []fem.Force) {
	if len(forces) > 0 {
		w.line("*CLOAD")
	}
	for _, f := range forces {
		for _, node := range f.Nodes {
			w.term(node, f.DOF, f.Value)
		}
	}
}

// loaded writes the set of the elements that a load acts on; nil stands for all that have mass.
func (w *writer) loaded(elements []int) string {
	if elements == nil {
		elements = slices.DeleteFunc(slices.Sorted(maps.Keys(w.elements)), func(id int) bool { return w.elements[id].Type > fem.PointMass })
	}
	return w.set("ELSET", "loaded", elements)
}

// bodyLoads writes their sets, which must come before the step, and returns their lines.
func (w *writer) bodyLoads(p *fem.Preload) (lines []string) {
	for _, g := range p.Gravities {
		if a := vec(g.Acceleration); a != (r3.Vec{}) {
			d := r3.Unit(a)
			lines = append(lines, w.loaded(g.Elements)+", GRAV, "+decimals(r3.Norm(a), d.X, d.Y, d.Z))
		}
	}
	for _, s := range p.Spins {
		d := r3.Scale(math.Copysign(1, s.Speed), r3.Unit(vec(s.Axis)))
		lines = append(lines, w.loaded(s.Elements)+", CENTRIF, "+decimals(s.Speed*s.Speed, s.Point[0], s.Point[1], s.Point[2], d.X, d.Y, d.Z))
	}
	for _, l := range p.LineLoads {
		set := w.loaded(l.Elements)
		for i, kind := range []string{"PX", "PY", "PZ"} {
			lines = append(lines, set+", "+kind+", "+decimal(l.Force[i]))
		}
	}
	return lines
}

func (w *writer) preload(p *fem.Preload) {
	if len(p.Contacts) > 0 {
		w.refuse("a compression-only support")
	}
	if p.NoSoftening && len(p.Spins) > 0 {
		w.refuse("spin without spin softening")
	}
	lines := w.bodyLoads(p)
	if p.Finite || slices.ContainsFunc(w.Model.Materials, func(m fem.Material) bool { return len(m.Ogden) > 0 }) {
		w.line("*STEP, NLGEOM\n*STATIC\n0.25, 1.")
	} else {
		w.line("*STEP\n*STATIC")
	}
	w.supports(true)
	w.forces(p.Forces)
	if len(lines)+len(p.Pressures) > 0 {
		w.line("*DLOAD")
	}
	for _, line := range lines {
		w.line("%s", line)
	}
	for _, pressure := range p.Pressures {
		for _, f := range pressure.Faces {
			if f.Side == 0 {
				w.line("%d, P, %s", f.Element, decimal(pressure.Value))
			} else {
				w.line("%d, P%d, %s", f.Element, f.Side, decimal(pressure.Value))
			}
		}
	}
	w.line("*END STEP")
}
