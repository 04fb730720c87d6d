package abaqus

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/stodyn/stodyn/fem"
)

// orientation is a set of local axes, in the assembly's coordinates.
type orientation struct {
	cylindrical bool
	a, b        r3.Vec // the first two directions; or a point of the axis and its direction
	about       int    // the axis of the extra rotation; on a shell, the one taken as normal
	angle       float64
}

func (r *reader) orientation(b block) {
	b.choice("DEFINITION", "COORDINATES")
	system := b.choice("SYSTEM", "RECTANGULAR", "R", "CYLINDRICAL", "C")
	rows := b.table(1, 2)
	p, q, origin := vec(rows[0].vector(0)), vec(rows[0].vector(3)), vec(rows[0].vector(6))
	o := &orientation{cylindrical: system[0] == 'C', about: 2, angle: rows[1].optional(1, 0) * math.Pi / 180}
	if len(rows[1].fields) > 0 {
		if o.about = rows[1].integer(0) - 1; o.about < 0 || o.about > 2 {
			rows[1].fail("the axis of rotation must be 1, 2 or 3")
		}
	}
	o.a, o.b = b.scope.direction(r3.Sub(p, origin)), b.scope.direction(r3.Sub(q, origin))
	if o.cylindrical {
		o.a, o.b = b.scope.point(p), b.scope.direction(r3.Sub(q, p))
	}
	if o.b == (r3.Vec{}) || !o.cylindrical && r3.Cross(o.a, o.b) == (r3.Vec{}) {
		rows[0].fail("the two points do not define axes")
	}
	r.orientations[b.scope.prefix+b.need("NAME")] = o
}

// axes returns the three unit axes at a point.
func (o *orientation) axes(at r3.Vec) [3]r3.Vec {
	first, third := o.a, r3.Cross(o.a, o.b)
	if o.cylindrical {
		first, third = r3.Cross(r3.Cross(o.b, r3.Sub(at, o.a)), o.b), o.b
	}
	e := [3]r3.Vec{r3.Unit(first), r3.Unit(r3.Cross(third, first)), r3.Unit(third)}
	for i, about := 0, e[o.about]; i < 3; i++ {
		e[i] = r3.Rotate(e[i], o.angle, about)
	}
	return e
}

// findOrientation returns the axes that a block names; by default those of its part.
func (r *reader) findOrientation(b block) *orientation {
	if name := b.label("ORIENTATION"); name != "" {
		for _, full := range []string{b.scope.prefix + name, name} {
			if o := r.orientations[full]; o != nil {
				return o
			}
		}
		b.fail("names the unknown orientation %q", name)
	}
	return &orientation{a: b.scope.direction(r3.Vec{X: 1}), b: b.scope.direction(r3.Vec{Y: 1}), about: 2}
}

// addOriented adds a section whose properties orient sets from the local
// axes: one for each element, at its centre, if those vary.
func (r *reader) addOriented(b block, s fem.Section, orient func(s *fem.Section, axes [3]r3.Vec)) {
	o := r.findOrientation(b)
	if !o.cylindrical {
		orient(&s, o.axes(r3.Vec{}))
		r.Model.Sections = append(r.Model.Sections, s)
		return
	}
	for _, id := range s.Elements {
		var centre r3.Vec
		nodes := r.elementByID(id).Nodes
		for _, n := range nodes {
			centre = r3.Add(centre, r3.Scale(1/float64(len(nodes)), r.position(n)))
		}
		axes, own := o.axes(centre), s
		if math.IsNaN(axes[0].X) {
			b.fail("has element %d on the axis of its cylindrical orientation", id)
		}
		own.Elements = []int{id}
		orient(&own, axes)
		r.Model.Sections = append(r.Model.Sections, own)
	}
}

func (r *reader) transform(b block) {
	row := b.table(1, 1)[0]
	f := fem.Frame{Nodes: r.members(&r.nodes, b.scope, b.head(), b.need("NSET")), Cylindrical: b.choice("TYPE", "R", "C") == "C", Source: fem.Source(b.at)}
	place := b.scope.direction
	if f.Cylindrical {
		place = b.scope.point
	}
	f.A, f.B = array(place(vec(row.vector(0)))), array(place(vec(row.vector(3))))
	r.Model.Frames = append(r.Model.Frames, f)
}
