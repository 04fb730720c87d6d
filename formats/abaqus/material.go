package abaqus

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/stodyn/stodyn/dynamics"
	"github.com/stodyn/stodyn/fem"
)

var materialOptions = []string{
	"ELASTIC", "DENSITY", "HYPERELASTIC", "VISCOELASTIC", "DAMPING", "PLASTIC",
	"EXPANSION", "CONDUCTIVITY", "SPECIFICHEAT",
}

func (r *reader) hasMaterial(name string) bool {
	return slices.ContainsFunc(r.Model.Materials, func(m fem.Material) bool { return m.Name == name })
}

func (r *reader) material(b block) {
	m := fem.Material{Name: b.need("NAME"), Density: math.NaN(), Source: fem.Source(b.at)}
	if r.hasMaterial(m.Name) {
		b.fail("%s is defined twice", m.Name)
	}
	longTerm := true
	for i, c := range b.options {
		if slices.ContainsFunc(b.options[:i], func(o *card) bool { return o.name == c.name }) {
			c.fail("is given twice for material %s", m.Name)
			return
		}
		switch c.name {
		case "ELASTIC", "HYPERELASTIC":
			if m.Young != 0 || m.Orthotropic != nil || m.Ogden != nil {
				c.fail("is the second elastic law of material %s", m.Name)
			}
			longTerm = c.choice("MODULI", "LONG TERM", "INSTANTANEOUS") == "LONG TERM"
			if c.name == "ELASTIC" {
				elastic(c, &m)
			} else {
				m.Ogden = hyperelastic(c)
			}
		case "DENSITY":
			m.Density = c.constants(1)[0]
		case "VISCOELASTIC":
			m.Prony = prony(c)
		case "DAMPING":
			m.Damping = damping(c)
		case "PLASTIC":
			r.plastic = c
			c.ignoreAll()
		default: // thermal properties, which no supported load calls on
			c.ignoreAll()
		}
	}
	if m.Prony != nil && m.Orthotropic != nil {
		b.fail("%s is both orthotropic and viscoelastic, which is not supported", m.Name)
	}
	if longTerm && m.Prony != nil {
		scaleShear(&m, 1/lasting(m.Prony))
	}
	r.Model.Materials = append(r.Model.Materials, m)
}

func damping(c *card) dynamics.Damping {
	return dynamics.Damping{Alpha: c.number("ALPHA", 0), Beta: c.number("BETA", 0), Loss: c.number("STRUCTURAL", 0), Ratio: c.number("COMPOSITE", 0)}
}

func elastic(c *card, m *fem.Material) {
	switch c.choice("TYPE", "ISO", "ISOTROPIC", "ENGINEERING CONSTANTS", "ORTHO", "ORTHOTROPIC", "LAMINA") {
	case "ISO", "ISOTROPIC":
		v := c.constants(2)
		m.Young, m.Poisson = v[0], v[1]
	case "ENGINEERING CONSTANTS":
		v := c.constants(9)
		m.Orthotropic = &fem.Orthotropic{Young: [3]float64(v), Poisson: [3]float64(v[3:]), Shear: [3]float64(v[6:])}
	case "LAMINA":
		v := c.constants(6)
		m.Orthotropic = &fem.Orthotropic{Young: [3]float64{v[0], v[1], v[1]}, Poisson: [3]float64{v[2]}, Shear: [3]float64(v[3:])}
	default:
		d := c.constants(9)
		var s mat.Dense
		if s.Inverse(mat.NewDense(3, 3, []float64{d[0], d[1], d[3], d[1], d[2], d[4], d[3], d[4], d[5]})) != nil {
			c.fail("has a singular stiffness")
			return
		}
		m.Orthotropic = &fem.Orthotropic{
			Young:   [3]float64{1 / s.At(0, 0), 1 / s.At(1, 1), 1 / s.At(2, 2)},
			Poisson: [3]float64{-s.At(0, 1) / s.At(0, 0), -s.At(0, 2) / s.At(0, 0), -s.At(1, 2) / s.At(1, 1)},
			Shear:   [3]float64(d[6:]),
		}
	}
}

// noBulkTerm is the D written for a term that is absent, since CalculiX replaces a D of 0 with one of its own.
const noBulkTerm = 1e30

// hyperelastic reads the laws that are cases of Ogden's.
func hyperelastic(c *card) []fem.OgdenTerm {
	n := c.number("N", 1)
	var terms []fem.OgdenTerm
	switch ogden := c.flag("OGDEN"); {
	case ogden && slices.Contains([]float64{1, 2, 3, 4, 5, 6}, n):
		v := c.constants(3 * int(n))
		for i := range int(n) {
			terms = append(terms, fem.OgdenTerm{Mu: v[2*i], Alpha: v[2*i+1], D: v[2*int(n)+i]})
			if terms[i].D == noBulkTerm {
				terms[i].D = 0
			}
		}
	case n != 1:
		c.fail("with N=%g is not supported; use OGDEN with N up to 6, NEO HOOKE or MOONEY-RIVLIN", n)
		return nil
	case c.flag("NEOHOOKE") || c.flag("REDUCEDPOLYNOMIAL"):
		c.ignore("NEOHOOKE", "REDUCEDPOLYNOMIAL")
		v := c.constants(2)
		terms = []fem.OgdenTerm{{Mu: 2 * v[0], Alpha: 2, D: v[1]}}
	default:
		c.ignore("MOONEY-RIVLIN", "POLYNOMIAL", "MODULI")
		if c.err = c.finish(); c.err != nil {
			return nil
		}
		v := c.constants(3)
		terms = []fem.OgdenTerm{{Mu: 2 * v[0], Alpha: 2, D: v[2]}}
		if v[1] != 0 {
			terms = append(terms, fem.OgdenTerm{Mu: 2 * v[1], Alpha: -2})
		}
	}
	if terms[0].D == 0 {
		c.fail("needs D1 = 2/(bulk modulus) above zero; exactly incompressible rubber is not supported")
	}
	return terms
}

func prony(c *card) []fem.PronyTerm {
	c.need("TIME")
	c.choice("TIME", "PRONY")
	var terms []fem.PronyTerm
	var total float64
	for row := range c.rows() {
		if row.atMost(3); row.optional(1, 0) != 0 {
			row.fail("relaxation of the bulk modulus is not supported")
		}
		terms = append(terms, fem.PronyTerm{Fraction: row.number(0), Time: row.number(2)})
		if total += row.number(0); total >= 1 {
			row.fail("the fractions add up to 1 or more")
		}
	}
	return terms
}

// lasting returns the fraction of the shear modulus that never relaxes.
func lasting(series []fem.PronyTerm) float64 {
	left := 1.0
	for _, p := range series {
		left -= p.Fraction
	}
	return left
}

// scaleShear multiplies the shear modulus and keeps the bulk modulus. It goes
// between a deck's long-term constants and a model's instantaneous ones.
func scaleShear(m *fem.Material, factor float64) {
	m.Ogden = slices.Clone(m.Ogden)
	for i := range m.Ogden {
		m.Ogden[i].Mu *= factor
	}
	if m.Young != 0 {
		setModuli(m, m.Young/(3-6*m.Poisson), factor*m.Young/(2+2*m.Poisson))
	}
}

func setModuli(m *fem.Material, bulk, shear float64) {
	m.Young, m.Poisson = 9*bulk*shear/(3*bulk+shear), (3*bulk-2*shear)/(6*bulk+2*shear)
}
