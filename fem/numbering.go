package fem

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// dof identifies a direction of a node, along the node's frame: 6·node + direction.
type dof int32

func dofOf(node int32, d DOF) dof { return dof(6*node) + dof(d) }
func (d dof) node() int32         { return int32(d / 6) }
func (d dof) direction() DOF      { return DOF(d % 6) }

// numbering says what becomes of each DOF. The columns of the map from
// unknowns to motion are the size rows of the system, and then one for the
// value of each support.
type numbering struct {
	*mesh
	size   int
	column []int32 // of each DOF; none if it is absent or follows others
	rows   []dof
	first  []int32 // each node's first row
	count  []uint8 // and how many it has

	frame   map[int32]int
	support map[dof]int
	ties    []tiePoint
	pivots  []dof // the DOF that each constraint eliminates; none if it is redundant
}

const none = -1

func newNumbering(m *mesh) (*numbering, error) {
	n := &numbering{mesh: m, frame: map[int32]int{}, support: map[dof]int{}}
	for _, step := range []func() error{n.addConstrainedDOFs, n.findFrames, n.findSupports, n.findTies, n.choosePivots} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	n.column = slices.Repeat([]int32{none}, 6*len(m.Nodes))
	n.first, n.count = make([]int32, len(m.Nodes)), make([]uint8, len(m.Nodes))
	follows := map[dof]bool{}
	for _, p := range n.pivots {
		follows[p] = true
	}
	for _, node := range m.nodeOrder() {
		n.first[node] = int32(len(n.rows))
		for d := UX; d <= RZ; d++ {
			if id := dofOf(node, d); m.present[node].has(d) && !n.held(id) && !follows[id] {
				n.column[id], n.rows = int32(len(n.rows)), append(n.rows, id)
				n.count[node]++
			}
		}
	}
	if n.size = len(n.rows); n.size == 0 {
		return nil, m.errorf(Source{}, "the supports hold every node; nothing can move")
	}
	for id, s := range n.support {
		n.column[id] = int32(n.size + s)
	}
	return n, nil
}

func (n *numbering) held(d dof) bool {
	_, ok := n.support[d]
	return ok
}

// addConstrainedDOFs gives unknowns to nodes that only constraints use.
func (n *numbering) addConstrainedDOFs() error {
	for _, r := range n.Rigids {
		nodes, err := n.findNodes(append([]int{r.Master}, r.Nodes...), r.Source)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(nodes[1:], n.onPlane) && n.present[nodes[0]]&(1<<UZ) == 0 {
			n.present[nodes[0]] |= inPlane | 1<<RZ
			continue
		}
		n.present[nodes[0]] |= translations | rotations
		for _, node := range nodes[1:] {
			n.present[node] |= translations
		}
	}
	for _, e := range n.Equations {
		for _, t := range e.Terms {
			nodes, err := n.findNodes([]int{t.Node}, e.Source)
			if err != nil {
				return err
			}
			if t.DOF < UX || t.DOF > RZ {
				return n.errorf(e.Source, "direction %d does not exist", t.DOF+1)
			}
			n.present[nodes[0]] |= 1 << t.DOF
		}
	}
	return nil
}

func (n *numbering) findFrames() error {
	for i, f := range n.Frames {
		nodes, err := n.findNodes(f.Nodes, f.Source)
		if err != nil {
			return err
		}
		for _, node := range nodes {
			axes, ok := f.axes(n.nominal[node])
			if !ok {
				return n.errorf(f.Source, "the frame has no directions at node %d: its two vectors are parallel, or the node lies on its axis", n.Nodes[node].ID)
			}
			n.frame[node] = i
			for _, triple := range []dofSet{translations, rotations} {
				flat := n.present[node]&triple == inPlane && axes[2].X == 0 && axes[2].Y == 0
				if n.present[node]&triple != 0 && !flat {
					n.present[node] |= triple
				}
			}
		}
	}
	return nil
}

// axes returns the frame's directions at a point.
func (f *Frame) axes(at [3]float64) ([3]r3.Vec, bool) {
	if !f.Cylindrical {
		return orthonormal(vec(f.A), vec(f.B))
	}
	a, ok := orthonormal(r3.Sub(vec(f.B), vec(f.A)), r3.Sub(vec(at), vec(f.A)))
	return [3]r3.Vec{a[1], a[2], a[0]}, ok
}

// orthonormal returns right-handed axes with the first along a and the second towards b.
func orthonormal(a, b r3.Vec) ([3]r3.Vec, bool) {
	normal := r3.Cross(a, b)
	first, third := r3.Unit(a), r3.Unit(normal)
	return [3]r3.Vec{first, r3.Cross(third, first), third}, r3.Norm(normal) > 1e-9*r3.Norm(a)*r3.Norm(b)
}

func (n *numbering) findSupports() error {
	for i, s := range n.Supports {
		nodes, err := n.findNodes(s.Nodes, s.Source)
		if err != nil {
			return err
		}
		for _, node := range nodes {
			for _, d := range s.DOFs {
				if d < UX || !n.present[node].has(d) {
					continue
				}
				if other, twice := n.support[dofOf(node, d)]; twice && n.Preload != nil && n.Supports[other].Value != s.Value {
					return n.errorf(s.Source, "conflicting supports: node %d, %s is given both %g and %g",
						n.Nodes[node].ID, d, n.Supports[other].Value, s.Value)
				}
				n.support[dofOf(node, d)] = i
			}
		}
	}
	return nil
}
