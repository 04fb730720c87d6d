package reanalysis

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

	"github.com/stodyn/stodyn/dynamics"
	"github.com/stodyn/stodyn/internal/cmat"
	"github.com/stodyn/stodyn/internal/dense"
	"github.com/stodyn/stodyn/internal/modal"
	"github.com/stodyn/stodyn/internal/quadratic"
	"github.com/stodyn/stodyn/internal/spmat"
)

// solveReduced solves the sample in the present space, and lists what to check.
// The first probes are those of the real modes.
func (s *Solver) solveReduced(ctx context.Context) (*Solution, error) {
	b, sys := s.basis, s.sample.System
	model, err := (&modal.Matrices{K: s.dense(sys.K), M: s.dense(sys.M)}).Diagonalise()
	if err != nil {
		return nil, err
	}
	out := &Solution{System: s.reduce(sys)}
	values, count := model.K[:model.Modes], b.problem.Modes
	if len(values) <= max(count, b.rigid) || !(values[b.rigid] > 0) {
		return nil, errUnproven
	}
	for j, v := range values[:b.rigid] {
		out.rigid, values[j] = out.rigid+math.Abs(v), 0
	}
	out.Modes = modal.Known{Values: values, Shapes: columns(model.Shapes, 0, len(values)), Residuals: make([]float64, len(values))}
	top := b.problem.top(values, b.rigid)
	var roots *projected
	if count > 0 && sys.Damped() {
		if roots, err = s.findRoots(ctx, out, model); err != nil {
			return nil, err
		}
		top = max(top, cmat.Abs2(out.Roots.Values[len(out.Roots.Values)-1]))
	}
	out.guard = s.newGuard(values, top)
	s.probeModes(out)
	if roots != nil {
		s.probeRoots(out, roots)
	}
	return out, s.sweep(ctx, out)
}

// probeModes checks the modes that were asked for closely, and the others well
// enough to know that they are not among them.
func (s *Solver) probeModes(out *Solution) {
	values, g, count := out.Modes.Values, out.guard, s.basis.problem.Modes
	shapes := modal.Transposed(columns(out.Modes.Shapes, 0, g.followed))
	for j, value := range values[:g.followed] {
		p := &probe{motions: [][]float64{dense.Row(shapes, j), make([]float64, shapes.Cols)}}
		floats.ScaleTo(p.motions[1], -value, p.motions[0])
		p.allowed = 2 * frequencyTolerance * max(value, values[s.basis.rigid]) / s.strictness
		switch {
		case j < count:
			p.tolerance = frequencyTolerance / s.strictness
		case value > g.top:
			p.allowed = max(p.allowed, min(value-g.top, 0.2*value)/3)
		case count > 0:
			p.allowed = max(p.allowed, min(value-values[count-1], 0.01*value)/3)
		case value > 0:
			p.allowed = 0.003 * value
		}
		p.allowed /= g.amplifier
		out.probes = append(out.probes, p)
	}
}

// projected is a reduced system, reduced again to what its damped solution needs.
type projected struct {
	sub   *modal.Subspace
	model *modal.Model
}

// findRoots sets the damped roots. It returns nil if they are in closed form, and
// so as good as the real modes.
//
// A complex eigenproblem on the whole space would cost more than all the rest. It is
// solved on the low modes, extended by the response of the others to what is out of balance.
func (s *Solver) findRoots(ctx context.Context, out *Solution, all *modal.Model) (p *projected, err error) {
	sys, count, values := out.System, s.basis.problem.Modes, out.Modes.Values
	if _, ok := modal.Proportional(sys); ok {
		out.Roots, err = quadratic.Solve(ctx, sys, count, out.Modes, 1)
		return nil, err
	}
	low, _ := slices.BinarySearch(values, 2*values[count-1])
	low = min(max(low, count+2, s.basis.rigid+1), 2*count+6, len(values))
	p = &projected{sub: modal.NewSubspace(sys, values[s.basis.rigid], 1)}
	p.sub.Rigid = s.basis.rigid
	p.sub.Add(columns(all.Shapes, 0, low))
	if len(sys.C) > 0 && !modal.ByLaw(sys) { // the slow root of a stiff damper lies near no mode
		forces := dense.New(sys.Size(), low)
		spmat.Mul(forces, sys.C, columns(all.Shapes, 0, low), 1)
		static, _ := respondAbove(all, low, forces)
		p.sub.Add(static)
	}
	for range maxRounds {
		if out.Roots, err = p.roots(count); err != nil {
			return nil, err
		}
		forces, _ := modal.NewOperator(sys, p.sub, p.model, 1).Apply(out.Roots.Shapes, out.Roots.Values)
		static, energies := respondAbove(all, low, forces)
		scales := s.rootScales(out)
		for j := range energies {
			if energies[j] <= rootTolerance*scales[j%count] {
				energies[j] = 0
			} else {
				energies[j] = 1
			}
		}
		if dense.ScaleColumns(static, energies); p.sub.Add(static).Cols == 0 {
			return p, nil
		}
	}
	return nil, errUnproven
}

func (p *projected) roots(count int) (result *quadratic.Result, err error) {
	if p.model, err = p.sub.Diagonalise(); err != nil {
		return nil, err
	}
	roots, err := p.model.Roots(count)
	if err != nil {
		return nil, err
	}
	if len(roots) < count {
		return nil, errUnproven
	}
	result = new(quadratic.Result)
	var shapes [][]complex128
	for _, r := range roots {
		result.Values, shapes = append(result.Values, r.Value), append(shapes, r.Shape)
	}
	result.Shapes = p.sub.Lift(p.model.Block(shapes))
	return result, nil
}

// respondAbove returns the static response of the coordinates from first on, and its energies.
func respondAbove(model *modal.Model, first int, forces blas64.General) (blas64.General, []float64) {
	if first == len(model.K) {
		return dense.New(forces.Rows, forces.Cols), make([]float64, forces.Cols)
	}
	shapes, compliances := columns(model.Shapes, first, len(model.K)-first), slices.Clone(model.K[first:])
	for j, k := range compliances {
		compliances[j] = 1 / k
	}
	loads := product(blas.Trans, shapes, forces)
	motions := padded(loads, loads.Rows, loads.Cols)
	dense.ScaleRows(motions, compliances)
	return product(blas.NoTrans, shapes, motions), dense.ColumnDots(loads, motions)
}

// rootScales returns for each root the residual energy that moves it by its own size:
// |λ·xᴴQ′(λ)x|, with Q′ = 2λM + C.
func (s *Solver) rootScales(out *Solution) []float64 {
	x, count := out.Roots.Shapes, len(out.Roots.Values)
	quadratic := func(sum dynamics.Sum) []float64 {
		forces := dense.New(x.Rows, x.Cols)
		spmat.Mul(forces, sum, x, 1)
		halves := dense.ColumnDots(x, forces)
		return floats.AddTo(halves[:count], halves[:count], halves[count:])
	}
	scales, viscous := quadratic(out.System.M), quadratic(out.System.C)
	for j, root := range out.Roots.Values {
		if root == 0 {
			scales[j] *= 2 * out.Modes.Values[s.basis.rigid]
		} else {
			scales[j] = cmat.Abs(root * (cmat.Scale(2*scales[j], root) + complex(viscous[j], 0)))
		}
	}
	return scales
}

func (s *Solver) probeRoots(out *Solution, p *projected) {
	allowed := s.rootScales(out)
	floats.Scale(frequencyTolerance/(s.strictness*out.guard.amplifier), allowed)
	for _, added := range s.probeComplex(out, p, out.Roots.Shapes, out.Roots.Values, allowed, nil) {
		added.tolerance = frequencyTolerance / s.strictness
	}
}

// probeComplex adds the real and imaginary parts of Q(λ)x − load for each
// complex vector of a block. They share its allowance in proportion to their size.
func (s *Solver) probeComplex(out *Solution, p *projected, x blas64.General, at []complex128, allowed []float64, loads []dynamics.Point) []*probe {
	blocks := modal.NewOperator(out.System, p.sub, p.model, 1).Split(x, at)
	for i, block := range blocks {
		blocks[i] = modal.Transposed(block)
	}
	first, sizes := len(out.probes), dense.ColumnDots(x, x)
	for column, size := range sizes {
		j := column % len(at)
		added := &probe{allowed: allowed[j] * (0.3 + 0.4*size/(sizes[j]+sizes[j+len(at)]))}
		if column == j && loads != nil {
			added.load = loads[j]
		}
		empty := len(added.load.Rows) == 0
		for _, block := range blocks {
			var motion []float64
			if block.Rows > 0 && slices.ContainsFunc(dense.Row(block, column), func(v float64) bool { return v != 0 }) {
				motion, empty = dense.Row(block, column), false
			}
			added.motions = append(added.motions, motion)
		}
		if !empty {
			out.probes = append(out.probes, added)
		}
	}
	return out.probes[first:]
}
