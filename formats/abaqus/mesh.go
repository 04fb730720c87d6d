package abaqus

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/stodyn/stodyn/fem"
)

// elementNames lists the names of each type. Write uses the first.
var elementNames = map[fem.ElementType][]string{
	fem.Tet4: {"C3D4"}, fem.Tet10: {"C3D10"}, fem.Wedge6: {"C3D6"}, fem.Wedge15: {"C3D15"},
	fem.Hex8: {"C3D8"}, fem.Hex8Incompatible: {"C3D8I"}, fem.Hex8BBar: {"C3D8H"},
	fem.Hex20: {"C3D20"}, fem.Hex20Reduced: {"C3D20R"},
	fem.Truss2: {"T3D2", "T2D2"},
	fem.Beam2:  {"B31", "B31R", "B31H", "B33", "B33H", "B21", "B23"},
	fem.Beam3:  {"B32", "B32R", "B32H", "B22"},
	fem.Shell3: {"S3", "S3R", "STRI3"}, fem.Shell4: {"S4", "S4R", "S4R5"},
	fem.Shell6: {"S6", "STRI65"}, fem.Shell8: {"S8R", "S8", "S8R5"},
	fem.Plane3: {"CPS3"}, fem.Plane4: {"CPS4"}, fem.Plane4Incompatible: {"CPS4I"},
	fem.Plane6: {"CPS6"}, fem.Plane8: {"CPS8", "CPS8R"},
	fem.PointMass: {"MASS", "ROTARYI"},
	fem.Spring:    {"SPRINGA", "SPRING1", "SPRING2"},
	fem.Dashpot:   {"DASHPOTA", "DASHPOT1", "DASHPOT2"},
}

// substitutes are solved, with a warning, as another element on the same nodes.
var substitutes = map[string]string{
	"C3D8R": "C3D8I", "C3D8RH": "C3D8H", "C3D8IH": "C3D8I", "C3D20H": "C3D20R", "C3D20RH": "C3D20R",
	"C3D10M": "C3D10", "C3D10H": "C3D10", "C3D10MH": "C3D10", "C3D10HS": "C3D10", "C3D10I": "C3D10",
	"CPS4R": "CPS4I", "CPS6M": "CPS6",
}

// Two-dimensional trusses and beams, which move in the x-y plane only.
var planarNames = []string{"T2D2", "B21", "B22", "B23"}

func (r *reader) elementByID(id int) *fem.Element { return &r.Model.Elements[r.elements.index[id]] }
func (r *reader) position(node int) r3.Vec        { return vec(r.Model.Nodes[r.nodes.index[node]].Position) }

func (r *reader) node(b block) {
	b.ignore("INPUT")
	system, offset, from := b.choice("SYSTEM", "R", "C"), r.open(&r.nodes, b), len(r.Model.Nodes)
	for row := range b.rows() {
		id, x := row.integer(0)+offset, row.vector(1)
		if row.atMost(7); row.vector(4) != [3]float64{} {
			row.fail("more than three coordinates; normals at nodes, and decimal commas, are not supported")
		}
		if system == "C" {
			sin, cos := math.Sincos(x[1] * math.Pi / 180)
			x[0], x[1] = x[0]*cos, x[0]*sin
		}
		r.nodes.define(row, id)
		r.Model.Nodes = append(r.Model.Nodes, fem.Node{ID: id, Position: array(b.scope.point(vec(x)))})
	}
	if name := b.label("NSET"); name != "" {
		set := r.nodes.sets[b.scope.prefix+name]
		for _, n := range r.Model.Nodes[from:] {
			set = append(set, n.ID)
		}
		r.nodes.sets[b.scope.prefix+name] = set
	}
}

// elementType returns the type of a block's elements, its name, and its number of nodes.
func (r *reader) elementType(b block) (kind fem.ElementType, name string, nodes int) {
	name = squeeze(b.need("TYPE"))
	if other, ok := substitutes[name]; ok {
		r.warn(b.at, "%s elements are solved as %s, which differs on coarse meshes", name, other)
		name = other
	}
	for kind, names := range elementNames {
		if slices.Contains(names, name) {
			if name == "SPRING1" || name == "DASHPOT1" {
				return kind, name, 1
			}
			return kind, name, kind.NodeCount()
		}
	}
	b.fail("of TYPE=%s is not supported", name)
	return 0, name, 0
}

func (r *reader) element(b block) {
	b.ignore("INPUT")
	kind, name, count := r.elementType(b)
	offset, nodeOffset, from := r.open(&r.elements, b), r.nodes.offsets[b.scope], len(r.Model.Elements)
	var e fem.Element // has no Nodes between elements
	for row := range b.rows() {
		fields := row.fields
		if e.Nodes == nil {
			e = fem.Element{ID: row.integer(0) + offset, Type: kind, Nodes: make([]int, 0, count), Source: fem.Source(row.at)}
			r.elements.define(row, e.ID)
			fields = fields[1:]
		}
		if len(e.Nodes)+len(fields) > count {
			break
		}
		for _, text := range fields {
			id, err := strconv.Atoi(text)
			if _, ok := r.nodes.index[id+nodeOffset]; ok && err == nil {
				e.Nodes = append(e.Nodes, id+nodeOffset)
			} else {
				e.Nodes = append(e.Nodes, r.oneNode(b.scope, row, text))
			}
		}
		if len(e.Nodes) == count {
			if count == 20 && collapsed([8]int(e.Nodes)) {
				r.warn(row.at, "a collapsed %s need not match its neighbours, and can be a few percent off; use C3D15 or C3D10", name)
			}
			r.Model.Elements, r.elementNames = append(r.Model.Elements, e), append(r.elementNames, name)
			e.Nodes = nil
		}
	}
	if e.Nodes != nil {
		at := b.head()
		at.at.File, at.at.Line = e.Source.File, e.Source.Line
		at.fail("element %d does not have the %d nodes of a %s", e.ID-offset, count, name)
	}
	if name := b.label("ELSET"); name != "" {
		set := r.elements.sets[b.scope.prefix+name]
		for _, e := range r.Model.Elements[from:] {
			set = append(set, e.ID)
		}
		r.elements.sets[b.scope.prefix+name] = set
	}
}

// collapsed reports whether a brick repeats corners, other than as a pyramid, which has shape functions of its own.
func collapsed(corners [8]int) bool {
	apex := slices.Min(corners[4:]) == slices.Max(corners[4:])
	slices.Sort(corners[:])
	distinct := len(slices.Compact(corners[:]))
	return distinct < 8 && (distinct != 5 || !apex)
}

func (r *reader) finishMesh() {
	m := r.Model
	r.nodes.addShortNames(r.instances)
	r.elements.addShortNames(r.instances)
	// A mesher's bare export of a solid also holds its edges and faces.
	bare := len(m.Sections) == 0 && slices.ContainsFunc(m.Elements, func(e fem.Element) bool { return e.Type.Solid() })
	var planar []int
	for i, e := range m.Elements {
		m.Elements[i].Optional = bare && !e.Type.Solid()
		if slices.Contains(planarNames, r.elementNames[i]) {
			planar = append(planar, e.ID)
		}
	}
	if planar != nil {
		m.Supports = append(m.Supports, fem.Support{Nodes: r.nodesOf(planar), DOFs: []fem.DOF{fem.UZ, fem.RX, fem.RY}})
	}
}

// surface is a named set of faces, or of nodes alone.
type surface struct {
	faces []side
	nodes []int
}

// side is a face with the sign that turns a pressure on it into fem's.
type side struct {
	fem.Face
	sign float64
}

func isShell(t fem.ElementType) bool { return fem.Shell3 <= t && t <= fem.Shell8 }
func isPlane(t fem.ElementType) bool { return fem.Plane3 <= t && t <= fem.Plane8 }
func isBeam(t fem.ElementType) bool  { return t == fem.Beam2 || t == fem.Beam3 }

// edgeNodes returns the nodes on an edge, from 1, of a shell or plane element; nil if it has no such edge.
func edgeNodes(e *fem.Element, edge int) []int {
	corners := len(e.Nodes)
	if corners > 4 {
		corners /= 2
	}
	if !isShell(e.Type) && !isPlane(e.Type) || edge < 1 || edge > corners {
		return nil
	}
	nodes := []int{e.Nodes[edge-1], e.Nodes[edge%corners]}
	if corners < len(e.Nodes) {
		nodes = append(nodes, e.Nodes[corners+edge-1])
	}
	return nodes
}

// add adds the face of an element that a label such as S3, SPOS or E2 names.
func (s *surface) add(at *row, e *fem.Element, label string) {
	number, _ := strconv.Atoi(strings.TrimLeft(label, "SPE"))
	face, nodes := side{fem.Face{Element: e.ID, Side: number}, 1}, []int(nil)
	switch shell := isShell(e.Type); {
	case shell && (label == "SPOS" || label == "S2"):
		face.Side, face.sign, nodes = 0, -1, e.Nodes
	case shell && (label == "SNEG" || label == "S1" || label == "P"):
		face.Side, nodes = 0, e.Nodes
	case shell && label[0] == 'E':
		face.sign, nodes = 0, edgeNodes(e, number)
	case shell && label[0] == 'S': // CalculiX numbers a shell's edges from 3
		face.sign, nodes = 0, edgeNodes(e, number-2)
	case isPlane(e.Type):
		nodes = edgeNodes(e, number)
	case e.Type.Solid():
		nodes = e.FaceNodes(number)
	}
	if nodes == nil {
		at.fail("element %d has no face %s", e.ID, label)
	}
	if s.nodes = append(s.nodes, nodes...); face.sign != 0 {
		s.faces = append(s.faces, face)
	}
}

func (r *reader) surface(b block) {
	b.ignore("INTERNAL", "TRIM")
	name, ofNodes := b.scope.prefix+b.need("NAME"), b.choice("TYPE", "ELEMENT", "NODE") == "NODE"
	s := r.surfaces[name]
	if s == nil {
		s = &surface{}
		r.surfaces[name] = s
	}
	for row := range b.rows() {
		if ofNodes {
			s.nodes = append(s.nodes, r.members(&r.nodes, b.scope, row, row.text(0))...)
			continue
		}
		elements := r.members(&r.elements, b.scope, row, row.text(0))
		if label := row.label(1); label != "" {
			for _, id := range elements {
				s.add(row, r.elementByID(id), label)
			}
		} else if len(elements) > 0 {
			r.addFreeFaces(s, row, elements)
		}
	}
	slices.Sort(s.nodes)
	s.nodes = slices.Compact(s.nodes)
}

func (r *reader) addFreeFaces(s *surface, at *row, elements []int) {
	elements = slices.Sorted(slices.Values(elements))
	for _, f := range r.Model.Skin(r.nodesOf(elements)) {
		if _, ok := slices.BinarySearch(elements, f.Element); ok {
			s.add(at, r.elementByID(f.Element), "S"+strconv.Itoa(f.Side))
		}
	}
}

func (r *reader) findSurface(s *scope, at *row, name string) *surface {
	found := r.surfaces[s.prefix+strings.ReplaceAll(name, `"`, "")]
	if found == nil || len(found.nodes) == 0 {
		at.fail("the surface %q is unknown or empty", name)
		return &surface{}
	}
	return found
}
