package fem

// Frame turns the directions of some nodes. Supports, equations and nodal
// forces at those nodes act along its axes. A node's last frame counts.
type Frame struct {
	Nodes []int
	// A lies along the first axis and B in the plane of the first two. If
	// Cylindrical, they are two points on the axis, and the directions are
	// radial, tangential and axial.
	A, B        [3]float64
	Cylindrical bool
	Source      Source
}

// Support holds some directions of some nodes. Directions that a node does not
// have are passed over. Value is their displacement under the Preload.
type Support struct {
	Nodes  []int
	DOFs   []DOF
	Value  float64
	Source Source
}

// Equation is the constraint Σ Factor·u = 0. The first term is eliminated where possible.
type Equation struct {
	Terms  []EquationTerm
	Source Source
}

// EquationTerm is one term of an Equation.
type EquationTerm struct {
	Node   int
	DOF    DOF
	Factor float64
}

// Rigid makes Nodes follow the translation and rotation of Master as one body.
type Rigid struct {
	Master int
	Nodes  []int
	// DOFs are the global directions in which they follow; nil means all.
	DOFs   []DOF
	Source Source
}

// Tie bonds each of Nodes to the nearest point on Faces, unless that is farther
// away than Tolerance. Zero stands for a twentieth of the face's size.
type Tie struct {
	Nodes     []int
	Faces     []Face
	Tolerance float64
	Source    Source
}
