package abaqus

import (
	"math"
	"slices"

	"github.com/stodyn/stodyn/fem"
)

// loadKey says what a load acts on. A load replaces those with its key from
// earlier steps, and adds to those of its own step.
type loadKey struct {
	keyword, kind, set string
	id, part           int // node and direction, or element and side
}

type load struct {
	loadKey
	step  int
	apply func(*fem.Preload)
}

// history is what the steps read so far have applied.
type history struct {
	supports []fem.Support
	loads    []load
	steps    int
	static   *card // the last general static step
	finite   bool  // NLGEOM, which stays on
	analysed bool  // the step that gives the modes has been read
}

func (h *history) addLoad(key loadKey, apply func(*fem.Preload)) {
	h.loads = append(h.loads, load{key, h.steps, apply})
}

// preload returns the loads in force.
func (h *history) preload() *fem.Preload {
	last := map[loadKey]int{}
	for _, l := range h.loads {
		last[l.loadKey] = l.step
	}
	p := &fem.Preload{}
	for _, l := range h.loads {
		if l.step == last[l.loadKey] {
			l.apply(p)
		}
	}
	return p
}

var namedSupports = map[string][]fem.DOF{
	"ENCASTRE": {fem.UX, fem.UY, fem.UZ, fem.RX, fem.RY, fem.RZ}, "PINNED": translations,
	"XSYMM": {fem.UX, fem.RY, fem.RZ}, "YSYMM": {fem.UY, fem.RX, fem.RZ}, "ZSYMM": {fem.UZ, fem.RX, fem.RY},
	"XASYMM": {fem.UY, fem.UZ, fem.RX}, "YASYMM": {fem.UX, fem.UZ, fem.RY}, "ZASYMM": {fem.UX, fem.UY, fem.RZ},
}

func (r *reader) boundary(b block) {
	b.choice("TYPE", "DISPLACEMENT")
	b.ignore("OP")
	for row := range b.rows() {
		row.atMost(4)
		nodes, dofs := r.some(&r.nodes, b.scope, row, row.text(0)), namedSupports[row.label(1)]
		if dofs == nil {
			dofs = row.dofRange(1)
		}
		s := fem.Support{DOFs: dofs, Value: row.optional(3, 0), Source: fem.Source(row.at)}
		for _, node := range nodes {
			master, rotation := r.rotationNodes[node]
			if !rotation {
				s.Nodes = append(s.Nodes, node)
				continue
			}
			for _, dof := range dofs {
				r.supports = append(r.supports, fem.Support{Nodes: []int{master}, DOFs: []fem.DOF{fem.RX + dof%3}, Value: s.Value, Source: s.Source})
			}
		}
		if s.Nodes != nil {
			r.supports = append(r.supports, s)
		}
	}
}

type nodeDOF struct {
	node int
	dof  fem.DOF
}

// heldValues gives the last value of every direction held.
func heldValues(supports []fem.Support) map[nodeDOF]float64 {
	values := map[nodeDOF]float64{}
	for _, s := range supports {
		for _, node := range s.Nodes {
			for _, dof := range s.DOFs {
				values[nodeDOF{node, dof}] = s.Value
			}
		}
	}
	return values
}

// latest drops the values that later lines replace.
func latest(supports []fem.Support) []fem.Support {
	values := heldValues(supports)
	var out []fem.Support
	for _, s := range supports {
		replaced := func(dof fem.DOF) func(int) bool {
			return func(node int) bool { return values[nodeDOF{node, dof}] != s.Value }
		}
		if !slices.ContainsFunc(s.DOFs, func(d fem.DOF) bool { return slices.ContainsFunc(s.Nodes, replaced(d)) }) {
			out = append(out, s)
			continue
		}
		for _, dof := range s.DOFs {
			if nodes := slices.DeleteFunc(slices.Clone(s.Nodes), replaced(dof)); len(nodes) > 0 {
				out = append(out, fem.Support{Nodes: nodes, DOFs: []fem.DOF{dof}, Value: s.Value, Source: s.Source})
			}
		}
	}
	return out
}

func (r *reader) forces(c *card) []fem.Force {
	c.ignore("OP", "REAL")
	c.choice("LOADCASE", "1")
	var forces []fem.Force
	for row := range c.rows() {
		row.atMost(3)
		dof, value := row.dof(1), row.number(2)
		for _, node := range r.some(&r.nodes, r.root, row, row.text(0)) {
			node, dof := r.resolve(node, dof)
			forces = append(forces, fem.Force{Nodes: []int{node}, DOF: dof, Value: value, Source: fem.Source(row.at)})
		}
	}
	return forces
}

func (r *reader) concentratedLoad(c *card) {
	for _, f := range r.forces(c) {
		r.addLoad(loadKey{keyword: c.name, id: f.Nodes[0], part: int(f.DOF)}, func(p *fem.Preload) { p.Forces = append(p.Forces, f) })
	}
}

func (r *reader) distributedLoad(c *card) {
	c.ignore("OP")
	for row := range c.rows() {
		key, value, source := loadKey{keyword: c.name, kind: row.label(1), set: row.label(0)}, row.number(2), fem.Source(row.at)
		if key.kind == "P" && (c.name == "DSLOAD" || r.surfaces[key.set] != nil && r.elements.sets[key.set] == nil) {
			r.addPressure(row, r.findSurface(r.root, row, key.set), value)
			continue
		}
		var elements []int // all, if none is named
		if key.set != "" || key.kind != "GRAV" && key.kind != "CENTRIF" {
			elements = r.some(&r.elements, r.root, row, row.text(0))
		}
		switch key.kind {
		case "GRAV":
			g := fem.Gravity{Elements: elements, Acceleration: row.direction(3, value), Source: source}
			r.addLoad(key, func(p *fem.Preload) { p.Gravities = append(p.Gravities, g) })
		case "CENTRIF":
			if value < 0 {
				row.fail("CENTRIF takes the square of the angular speed, which cannot be negative")
			}
			s := fem.Spin{Elements: elements, Speed: math.Sqrt(value), Point: row.vector(3), Axis: row.direction(6, 1), Source: source}
			r.addLoad(key, func(p *fem.Preload) { p.Spins = append(p.Spins, s) })
		case "PX", "PY", "PZ":
			l := fem.LineLoad{Elements: elements, Source: source}
			l.Force[key.kind[1]-'X'] = value
			r.addLoad(key, func(p *fem.Preload) { p.LineLoads = append(p.LineLoads, l) })
		case "P", "P1", "P2", "P3", "P4", "P5", "P6":
			var s surface
			for _, id := range elements {
				s.add(row, r.elementByID(id), key.kind)
			}
			r.addPressure(row, &s, value)
		default:
			row.fail("the load type %q is not supported; supported: P, P1 to P6, PX, PY, PZ, GRAV, CENTRIF", key.kind)
		}
	}
}

// direction reads a vector and gives it a length.
func (r *row) direction(i int, length float64) [3]float64 {
	v := r.vector(i)
	norm := math.Hypot(v[0], math.Hypot(v[1], v[2]))
	if norm == 0 {
		r.fail("the direction is zero")
	}
	return [3]float64{v[0] / norm * length, v[1] / norm * length, v[2] / norm * length}
}

func (r *reader) addPressure(at *row, s *surface, value float64) {
	if len(s.faces) == 0 {
		at.fail("a pressure needs element faces")
	}
	source := fem.Source(at.at)
	for _, f := range s.faces {
		r.addLoad(loadKey{keyword: at.card.name, id: f.Element, part: f.Side}, func(p *fem.Preload) {
			if n := len(p.Pressures) - 1; n < 0 || p.Pressures[n].Source != source || p.Pressures[n].Value != f.sign*value {
				p.Pressures = append(p.Pressures, fem.Pressure{Value: f.sign * value, Source: source})
			}
			last := &p.Pressures[len(p.Pressures)-1]
			last.Faces = append(last.Faces, f.Face)
		})
	}
}
