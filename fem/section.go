package fem

// Section gives some elements their properties. Each type reads the fields that
// concern it.
type Section struct {
	Name     string // usually that of its element set
	Elements []int
	Material string // not for point masses, springs and dashpots

	// Thickness is that of a shell or plane element. A shell's middle surface
	// lies Offset·Thickness from its nodes, along the normal.
	Thickness, Offset float64
	Area              float64 // of a truss
	Profile           Profile // of a beam
	// Slender leaves shear strain and the rotary inertia of bending out of a beam.
	Slender bool
	// Axes are the first two axes of an orthotropic material; zero means x and
	// y. For a beam, Axes[0] is roughly the first axis of its profile, and the
	// second is tangent × first.
	Axes [2][3]float64

	// Value is a spring's rate, a dashpot's coefficient or a point mass.
	Value float64
	Loss  float64 // a spring's loss factor
	// Inertia is a point mass's inertia tensor: xx, yy, zz, xy, xz, yz.
	Inertia [6]float64
	// Directions define the stretch of a spring or dashpot from the global
	// motion of its nodes: Directions[0]·u₀ − Directions[1]·u₁. If both are
	// zero it acts along the line between the nodes.
	Directions [2][6]float64

	Source Source
}

// Profile is a beam's cross-section, along its first and second axes.
//
//	Shape      Sizes
//	rectangle  side along 1, side along 2
//	circle     radius
//	ellipse    half-axis along 1, half-axis along 2
//	pipe       outer radius, wall
//	box        outer side along 1, along 2, walls towards +1, +2, −1, −2; or one wall for all
//	i          height along 2, bottom and top flange widths, their thicknesses, web thickness
//	angle      legs along 1 and 2, their thicknesses
//	general    area, I11 = ∫x₂², I12, I22 = ∫x₁², torsion constant; then optionally the
//	           shear areas along 1 and 2; then the shear centre, from the centroid
//
// The nodes lie at the middle of the outline, but at an angle's outer corner
// and at a general profile's centroid. Offset moves the profile from there.
type Profile struct {
	Shape  string
	Sizes  []float64
	Offset [2]float64
}
