package fem

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/stodyn/stodyn/internal/solid"
)

// term is a DOF times a factor. Terms are kept when their factor is zero, so
// that the sparsity pattern does not depend on where the nodes lie.
type term struct {
	dof    dof
	factor float64
}

// relation is the constraint that its terms add up to zero.
type relation struct {
	terms  []term
	source Source
}

// along appends factor times a node's motion in a global direction.
func (n *numbering) along(terms []term, positions [][3]float64, node int32, d DOF, factor float64) []term {
	f, turned := n.frame[node]
	if !turned {
		if n.present[node].has(d) {
			terms = append(terms, term{dofOf(node, d), factor})
		}
		return terms
	}
	axes, _ := n.Frames[f].axes(positions[node])
	for i, axis := range axes {
		if local := d/3*3 + DOF(i); n.present[node].has(local) {
			terms = append(terms, term{dofOf(node, local), factor * array(axis)[d%3]})
		}
	}
	return terms
}

// relations returns the equations, rigid links and ties with the nodes at these positions.
func (n *numbering) relations(positions [][3]float64) (out []relation) {
	for _, e := range n.Equations {
		r := relation{source: e.Source}
		for _, t := range e.Terms {
			r.terms = append(r.terms, term{dofOf(n.nodeAt[t.Node], t.DOF), t.Factor})
		}
		out = append(out, r)
	}
	for _, r := range n.Rigids {
		for _, id := range r.Nodes {
			out = n.appendRigid(out, positions, &r, n.nodeAt[id])
		}
	}
	for i := range n.ties {
		out = n.appendTie(out, positions, &n.ties[i])
	}
	return out
}

func (n *numbering) appendRigid(out []relation, positions [][3]float64, r *Rigid, node int32) []relation {
	master := n.nodeAt[r.Master]
	lever := array(r3.Sub(vec(positions[node]), vec(positions[master])))
	for d := UX; d <= RZ; d++ {
		if node == master || !n.present[node].has(d) || r.DOFs != nil && !slices.Contains(r.DOFs, d) {
			continue
		}
		terms := n.along(n.along(nil, positions, node, d, 1), positions, master, d, -1)
		if next, last := (d+1)%3, (d+2)%3; d <= UZ { // θ × lever
			terms = n.along(terms, positions, master, RX+next, -lever[last])
			terms = n.along(terms, positions, master, RX+last, lever[next])
		}
		out = append(out, relation{terms, r.Source})
	}
	return out
}

func faceAt(positions [][3]float64, nodes []int32) solid.Face {
	f := make(solid.Face, len(nodes))
	for i, node := range nodes {
		f[i] = vec(positions[node])
	}
	return f
}

// appendTie makes a node follow a point of a face. Across a gap it turns with
// the face's normal, so that a rigid rotation strains nothing.
func (n *numbering) appendTie(out []relation, positions [][3]float64, t *tiePoint) []relation {
	p := faceAt(positions, t.face).At(t.at)
	normal := r3.Unit(p.Area)
	gap := r3.Dot(normal, r3.Sub(vec(positions[t.node]), p.Position))
	for d := UX; d <= RZ; d++ {
		if !n.present[t.node].has(d) || slices.ContainsFunc(t.face, func(m int32) bool { return !n.present[m].has(d) }) {
			continue
		}
		terms := n.along(nil, positions, t.node, d, 1)
		for a, master := range t.face {
			terms = n.along(terms, positions, master, d, -p.Shape[a])
			for j := UX; j <= UZ && d <= UZ && t.gapped; j++ {
				terms = n.along(terms, positions, master, j, gap*array(p.Gradients[a])[d]*array(normal)[j])
			}
		}
		out = append(out, relation{terms, t.source})
	}
	return out
}
