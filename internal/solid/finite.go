package solid

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/stodyn/stodyn/internal/dense"
)

// displacementGradient returns ∂uᵢ/∂xⱼ at 3i+j.
func (e *Element) displacementGradient(q int, u []float64) (h [9]float64) {
	g := dense.Row(e.gradients, q)
	for a := 0; a+2 < len(g); a += 3 {
		for i, v := range u[a : a+3] {
			h[3*i] += v * g[a]
			h[3*i+1] += v * g[a+1]
			h[3*i+2] += v * g[a+2]
		}
	}
	return h
}

func deformation(h [9]float64) *[9]float64 {
	h[0], h[4], h[8] = h[0]+1, h[4]+1, h[8]+1
	return &h
}

// columns returns the scalar product of two columns of f.
func columns(f *[9]float64, i, j int) float64 { return f[i]*f[j] + f[3+i]*f[3+j] + f[6+i]*f[6+j] }

// Finite sets k and force to the tangent and the internal force at the
// displacements u, for a material that is linear in Green's strain.
func (e *Element) Finite(k blas64.General, force []float64, d *Elasticity, u []float64) error {
	b := e.strainOperator(d)
	for q := range e.weights {
		h, strain := e.displacementGradient(q, u), strainAt(b, q, u)
		if !(determinant(deformation(h)) > 0) {
			return ErrInverted
		}
		for i, p := range pairs {
			strain[i] += columns(&h, p[0], p[1]) * [2]float64{0.5, 1}[i/3]
		}
		e.stresses[q] = d.stress(strain)
		addStrainRows(b, q, 0, dense.Row(e.gradients, q), &h)
	}
	e.uniform(d)
	e.tangent(k, force, b)
	return nil
}

func (e *Element) tangent(k blas64.General, force []float64, b blas64.General) {
	e.operator = b
	e.integrate(k, b)
	e.addGeometric(k)
	clear(force)
	for q, w := range e.weights {
		for i, s := range e.stresses[q] {
			dense.Axpy(w*s, dense.Row(b, 6*q+i), force)
		}
	}
}

// Relaxing follows Finite, and sets k to the stiffness of the moduli that relax,
// without that of the stress. A rigid rotation does no work on it.
func (e *Element) Relaxing(k blas64.General, instantaneous, lasting *Elasticity) {
	d := *instantaneous
	for i := range d {
		dense.Axpy(-1, lasting[i][:], d[i][:])
	}
	e.uniform(&d)
	e.integrate(k, e.operator)
}

// RelaxingRubber follows Rubber, and does as Relaxing for a share of the law's distortional part.
func (e *Element) RelaxingRubber(k blas64.General, law Ogden, share float64) {
	for q := range e.weights {
		_, e.laws[q], _ = law.respond(&e.states[q], share, 0)
	}
	e.integrate(k, e.operator)
}

// Rubber is Finite for Ogden's law, with its distortional part times shear. The
// volume ratio is projected on a constant or linear field, as in a mixed element
// with that pressure, so it does not lock.
func (e *Element) Rubber(k blas64.General, force []float64, law Ogden, shear float64, u []float64) error {
	points, n := len(e.weights), k.Cols
	b := e.b.Zeros(6*points, n)
	states := &e.states
	basis := e.pressureBasis()
	var ratio, pressure [4]float64 // in the basis
	for q, w := range e.weights {
		f := deformation(e.displacementGradient(q, u))
		if !(determinant(f) > 0) {
			return ErrInverted
		}
		addStrainRows(b, q, 0, dense.Row(e.gradients, q), f)
		states[q] = principal(f)
		for i, phi := range basis[q] {
			ratio[i] += w * phi * (states[q].volume - 1)
		}
	}
	var stiffness [4][4]float64
	for q, w := range e.weights {
		slope, curvature := law.volumetric(dense.Dot(basis[q][:], ratio[:]))
		for i, phi := range basis[q] {
			pressure[i] += w * phi * slope
			dense.Axpy(w*phi*curvature, basis[q][:], stiffness[i][:])
		}
	}
	both := e.volume.Zeros(8, n) // the variation of ratio, and stiffness times that
	for q, w := range e.weights {
		var volumeRate [6]float64
		e.stresses[q], e.laws[q], volumeRate = law.respond(&states[q], shear, dense.Dot(basis[q][:], pressure[:]))
		for i, phi := range basis[q][:e.kind.pressures] {
			for j, v := range volumeRate {
				dense.Axpy(w*phi*v, dense.Row(b, 6*q+j), dense.Row(both, i))
			}
		}
	}
	for i := range 16 {
		dense.Axpy(stiffness[i/4][i%4], dense.Row(both, i%4), dense.Row(both, 4+i/4))
	}
	e.tangent(k, force, b)
	dense.Gemm(blas.Trans, blas.NoTrans, 1, dense.View(both, 0, 0, 4, n), dense.View(both, 4, 0, 4, n), 1, k)
	return nil
}

// pressureBasis returns 1, ξ, η, ζ at each point, orthonormal over the volume,
// with zeros for the terms that the kind does not have.
func (e *Element) pressureBasis() (basis [27][4]float64) {
	for i := range e.kind.pressures {
		for q, p := range e.table.points {
			basis[q][i] = [4]float64{1, p.at[0], p.at[1], p.at[2]}[i]
		}
		for j := range i + 1 {
			overlap := 0.0
			for q, w := range e.weights {
				overlap += w * basis[q][i] * basis[q][j]
			}
			for q := range e.weights {
				if j < i {
					basis[q][i] -= overlap * basis[q][j]
				} else {
					basis[q][i] /= math.Sqrt(overlap)
				}
			}
		}
	}
	return basis
}
