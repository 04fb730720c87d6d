package abaqus

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/stodyn/stodyn/fem"
)

var translations = []fem.DOF{fem.UX, fem.UY, fem.UZ}

func (r *row) dof(i int) fem.DOF {
	n := r.integer(i)
	if n < 1 || n > 6 {
		r.fail("degree of freedom %d is not supported; use 1 to 6", n)
		return 0
	}
	return fem.DOF(n - 1)
}

// dofRange reads a first and an optional last degree of freedom.
func (r *row) dofRange(i int) []fem.DOF {
	dofs := []fem.DOF{r.dof(i)}
	if r.text(i+1) == "" || r.text(i+1) == "0" {
		return dofs
	}
	last := r.dof(i + 1)
	if last < dofs[0] {
		r.fail("the last degree of freedom comes before the first")
	}
	for d := dofs[0] + 1; d <= last; d++ {
		dofs = append(dofs, d)
	}
	return dofs
}

// resolve turns a translation of CalculiX's ROT NODE into the rotation it stands for.
func (r *reader) resolve(node int, dof fem.DOF) (int, fem.DOF) {
	if master, ok := r.rotationNodes[node]; ok {
		return master, fem.RX + dof%3
	}
	return node, dof
}

// equation reads equations. If the first term names a set, each of its nodes
// gets one, paired with the nodes of the other sets in order.
func (r *reader) equation(b block) {
	b.ignore("INPUT")
	var equations []fem.Equation
	var start *row
	left := 0
	for row := range b.rows() {
		if left == 0 {
			row.atMost(1)
			start, left, equations = row.clone(), row.integer(0), nil
			continue
		}
		for i := 0; i < len(row.fields) && b.err == nil; i += 3 {
			nodes, dof, factor := r.some(&r.nodes, b.scope, row, row.text(i)), row.dof(i+1), row.number(i+2)
			if equations == nil {
				equations = slices.Repeat([]fem.Equation{{Source: fem.Source(start.at)}}, len(nodes))
			}
			if left--; left < 0 || len(nodes) != 1 && len(nodes) != len(equations) {
				row.fail("more terms than announced, or sets of different sizes")
				return
			}
			for k := range equations {
				node, dof := r.resolve(nodes[k%len(nodes)], dof)
				equations[k].Terms = append(equations[k].Terms, fem.EquationTerm{Node: node, DOF: dof, Factor: factor})
			}
		}
		if left == 0 {
			r.Model.Equations = append(r.Model.Equations, equations...)
		}
	}
	if left > 0 {
		start.fail("%d of the equation's terms are missing", left)
	}
}

func (r *reader) addRigid(at *row, master int, nodes []int, dofs []fem.DOF) {
	nodes = slices.DeleteFunc(slices.Clone(nodes), func(n int) bool { return n == master || r.rotationNodes[n] != 0 })
	r.Model.Rigids = append(r.Model.Rigids, fem.Rigid{Master: master, Nodes: nodes, DOFs: dofs, Source: fem.Source(at.at)})
}

func (r *reader) rigidBody(b block) {
	at := b.head()
	b.choice("POSITION", "INPUT")
	var tied, pinned []int
	for _, key := range []string{"NSET", "TIENSET"} {
		if name := b.label(key); name != "" {
			tied = append(tied, r.some(&r.nodes, b.scope, at, name)...)
		}
	}
	if name := b.label("ELSET"); name != "" {
		tied = append(tied, r.nodesOf(r.some(&r.elements, b.scope, at, name))...)
	}
	if name := b.label("PINNSET"); name != "" {
		pinned = r.some(&r.nodes, b.scope, at, name)
	}
	if len(tied)+len(pinned) == 0 {
		b.fail("needs NSET=, ELSET=, TIE NSET= or PIN NSET=")
		return
	}
	master := r.nodes.highest + 1
	if name := b.label("REFNODE"); name != "" {
		master = r.oneNode(b.scope, at, name)
	} else {
		position := array(r.position(slices.Concat(tied, pinned)[0]))
		r.nodes.define(at, master)
		r.Model.Nodes = append(r.Model.Nodes, fem.Node{ID: master, Position: position})
	}
	if name := b.label("ROTNODE"); name != "" {
		r.rotationNodes[r.oneNode(b.scope, at, name)] = master
	}
	if tied != nil {
		slices.Sort(tied)
		r.addRigid(at, master, slices.Compact(tied), nil)
	}
	if pinned != nil {
		r.addRigid(at, master, pinned, translations)
	}
}

func (r *reader) coupling(b block) {
	b.ignore("CONSTRAINTNAME")
	if len(b.options) != 1 {
		b.fail("needs one *KINEMATIC after it")
		return
	}
	var dofs []fem.DOF
	for row := range b.options[0].rows() {
		dofs = append(dofs, row.dofRange(0)...)
	}
	slices.Sort(dofs)
	if dofs = slices.Compact(dofs); len(dofs) == 6 || slices.Equal(dofs, translations) || dofs == nil {
		b.ignore("ORIENTATION") // all directions are coupled, whichever they are
	}
	at := b.head()
	r.addRigid(at, r.oneNode(b.scope, at, b.need("REFNODE")), r.findSurface(b.scope, at, b.need("SURFACE")).nodes, dofs)
}

func (r *reader) kinematicCoupling(b block) {
	master := r.oneNode(b.scope, b.head(), b.need("REFNODE"))
	for row := range b.rows() {
		var dofs []fem.DOF
		if len(row.fields) > 1 {
			dofs = row.dofRange(1)
		}
		r.addRigid(row, master, r.some(&r.nodes, b.scope, row, row.text(0)), dofs)
	}
}

func (r *reader) mpc(b block) {
	b.ignore("INPUT")
	for row := range b.rows() {
		kind := row.label(0)
		if !slices.Contains([]string{"BEAM", "TIE", "PIN", "LINK"}, kind) {
			row.fail("the type %s is not supported; supported: BEAM, TIE, PIN, LINK", kind)
		}
		row.atMost(3)
		first, second := r.some(&r.nodes, b.scope, row, row.text(1)), r.some(&r.nodes, b.scope, row, row.text(2))
		if len(second) != 1 && len(second) != len(first) {
			row.fail("the two sets differ in size")
		}
		for i := 0; i < len(first) && b.err == nil; i++ {
			r.join(row, kind, first[i], second[i%len(second)])
		}
	}
}

// join makes a node follow a master.
func (r *reader) join(at *row, kind string, node, master int) {
	gap := r3.Sub(r.position(node), r.position(master))
	if kind == "BEAM" && !r.abaqus {
		r.warn(at.at, "the BEAM constraint is read as a rigid beam, as in Abaqus; for CalculiX's fixed distance, write LINK")
	}
	if kind == "BEAM" || kind == "TIE" && gap == (r3.Vec{}) {
		r.addRigid(at, master, []int{node}, nil)
		return
	}
	if slices.ContainsFunc(r.Model.Frames, func(f fem.Frame) bool { return slices.Contains(f.Nodes, node) || slices.Contains(f.Nodes, master) }) {
		at.fail("%s on nodes with a *TRANSFORM is not supported", kind)
	}
	var directions [][3]float64
	switch {
	case kind == "PIN":
		directions = [][3]float64{{0: 1}, {1: 1}, {2: 1}}
	case kind == "LINK" && gap != r3.Vec{}:
		directions = [][3]float64{array(r3.Unit(gap))}
	default:
		at.fail("TIE needs nodes that coincide, and LINK nodes that do not; see nodes %d and %d", node, master)
	}
	for _, direction := range directions {
		e := fem.Equation{Source: fem.Source(at.at)}
		for d, factor := range direction {
			if factor != 0 {
				e.Terms = append(e.Terms, fem.EquationTerm{Node: node, DOF: fem.DOF(d), Factor: factor}, fem.EquationTerm{Node: master, DOF: fem.DOF(d), Factor: -factor})
			}
		}
		r.Model.Equations = append(r.Model.Equations, e)
	}
}

func (r *reader) tie(b block) {
	b.ignore("NAME", "TYPE", "ADJUST")
	tolerance := b.number("POSITIONTOLERANCE", 0)
	for row := range b.rows() {
		row.atMost(2)
		t := fem.Tie{Nodes: r.findSurface(b.scope, row, row.label(0)).nodes, Tolerance: tolerance, Source: fem.Source(row.at)}
		for _, s := range r.findSurface(b.scope, row, row.label(1)).faces {
			t.Faces = append(t.Faces, s.Face)
		}
		if t.Faces == nil {
			row.fail("the second surface must be made of element faces")
		}
		r.Model.Ties = append(r.Model.Ties, t)
	}
}
