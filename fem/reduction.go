package fem

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// eliminator solves constraints one after another for a DOF each.
type eliminator map[dof][]term

// expand returns the terms with every eliminated DOF replaced, merged and in order.
func (e eliminator) expand(terms []term) (out []term) {
	for _, t := range terms {
		sum, eliminated := e[t.dof]
		if !eliminated {
			out = append(out, t)
			continue
		}
		if slices.ContainsFunc(sum, func(s term) bool { return e[s.dof] != nil }) {
			sum = e.expand(sum)
			e[t.dof] = append([]term{}, sum...)
		}
		for _, s := range sum {
			out = append(out, term{s.dof, s.factor * t.factor})
		}
	}
	slices.SortStableFunc(out, func(a, b term) int { return cmp.Compare(a.dof, b.dof) })
	merged := out[:0]
	for _, t := range out {
		if last := len(merged) - 1; last >= 0 && merged[last].dof == t.dof {
			merged[last].factor += t.factor
		} else {
			merged = append(merged, t)
		}
	}
	return merged
}

// solve records that the expanded terms determine pivot.
func (e eliminator) solve(terms []term, pivot dof) {
	own := terms[slices.IndexFunc(terms, func(t term) bool { return t.dof == pivot })].factor
	sum := []term{}
	for _, t := range terms {
		if t.dof != pivot {
			sum = append(sum, term{t.dof, -t.factor / own})
		}
	}
	e[pivot] = sum
}

// choosePivots decides, on the nominal mesh, which DOF each constraint eliminates.
func (n *numbering) choosePivots() error {
	e := eliminator{}
	for _, r := range n.relations(n.nominal) {
		terms, scale := e.expand(r.terms), 0.0
		for _, t := range r.terms {
			scale = max(scale, math.Abs(t.factor))
		}
		pivot, best := dof(none), 1e-9*scale // below that lies the round-off of a redundant constraint
		var imposed, size float64
		for _, t := range terms {
			merit := math.Abs(t.factor)
			if t.dof.node() == r.terms[0].dof.node() && merit > 1e-4*scale {
				merit *= 1e4 // prefer the dependent node, whatever the units of its levers
			}
			if t.dof != r.terms[0].dof && math.Abs(t.factor) < r.slack {
				merit = 0
			}
			if s, held := n.support[t.dof]; held {
				imposed, size = imposed+t.factor*n.Supports[s].Value, size+scale*math.Abs(n.Supports[s].Value)
			} else if merit > best {
				pivot, best = t.dof, merit
			}
		}
		if n.pivots = append(n.pivots, pivot); pivot != none {
			e.solve(terms, pivot)
		} else if n.Preload != nil && math.Abs(imposed) > max(1e-9, r.slack)*size {
			return n.errorf(r.source, "conflicting constraints: this one cannot hold at %s with the displacements that the supports impose", n.name(r.terms[0].dof))
		}
	}
	return nil
}

// name returns a DOF as "41:uz", or as "41:u3" along a frame.
func (n *numbering) name(d dof) string {
	direction := d.direction().String()
	if _, turned := n.frame[d.node()]; turned {
		direction = frameDOFNames[d.direction()]
	}
	return fmt.Sprintf("%d:%s", n.Nodes[d.node()].ID, direction)
}

var frameDOFNames = []string{"u1", "u2", "u3", "r1", "r2", "r3"}

// weight is a column of a numbering times a factor.
type weight struct {
	column int32
	factor float64
}

// reduction maps the unknowns and the supports' values to the nodes' global motion.
type reduction struct {
	*numbering
	positions [][3]float64
	// links holds the nodes whose directions are not simply columns.
	links []*[6][]weight
	// Under a preload each arm has a column, after the supports', that lengthens
	// it. The unbalanced force on that column is the arm's pull.
	arms []arm
}

func (n *numbering) firstArm() int { return n.size + len(n.Supports) }

func (n *numbering) reduce(positions [][3]float64) *reduction {
	r, e := &reduction{numbering: n, positions: positions, links: make([]*[6][]weight, len(positions))}, eliminator{}
	beyond := dof(len(n.column))
	var linked []int32
	for i, relation := range n.relations(positions) {
		if pivot := n.pivots[i]; pivot != none {
			if relation.arm != nil && n.Preload != nil {
				relation.terms, r.arms = append(relation.terms, term{beyond + dof(len(r.arms)), -1}), append(r.arms, *relation.arm)
			}
			e.solve(e.expand(relation.terms), pivot)
			linked = append(linked, pivot.node())
		}
	}
	for node := range n.frame {
		linked = append(linked, node)
	}
	slices.Sort(linked)
	for _, node := range slices.Compact(linked) {
		var link [6][]weight
		for d := range link {
			for _, t := range e.expand(n.along(nil, positions, node, DOF(d), 1)) {
				column := int32(n.firstArm()) + int32(t.dof-beyond)
				if t.dof < beyond {
					column = n.column[t.dof]
				}
				link[d] = append(link[d], weight{column, t.factor})
			}
		}
		r.links[node] = &link
	}
	return r
}

// weights appends the columns that make up a node's motion in a global direction.
func (r *reduction) weights(dst []weight, node int32, d DOF) []weight {
	if link := r.links[node]; link != nil {
		return append(dst, link[d]...)
	}
	if c := r.column[dofOf(node, d)]; c != none {
		dst = append(dst, weight{c, 1})
	}
	return dst
}

// motion returns each node's global motion, from a value for each column or for the rows alone.
func (r *reduction) motion(columns []float64) [][6]float64 {
	u := make([][6]float64, len(r.Nodes))
	var buffer []weight
	for node := range u {
		for d := range u[node] {
			buffer = r.weights(buffer[:0], int32(node), DOF(d))
			for _, w := range buffer {
				if int(w.column) < len(columns) {
					u[node][d] += w.factor * columns[w.column]
				}
			}
		}
	}
	return u
}

// addForce adds a force on a node to the rows from low up to high of dst.
func (r *reduction) addForce(dst []float64, node int32, force []float64, low, high int32) {
	var buffer [8]weight
	for d, f := range force {
		for _, w := range r.weights(buffer[:0], node, DOF(d)) {
			if low <= w.column && w.column < high {
				dst[w.column] += w.factor * f
			}
		}
	}
}
