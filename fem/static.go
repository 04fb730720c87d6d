package fem

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/stodyn/stodyn/dynamics"
	"github.com/stodyn/stodyn/internal/ldl"
)

// state is a structure under some fraction of its preload.
type state struct {
	*loadPlan
	preload  *Preload
	load     float64      // the fraction
	u        [][6]float64 // of each node
	pending  [][6]float64 // the supports' motion that u does not hold yet
	total    [][6]float64 // their sum
	contacts []contactSpring
	turning  [][3][3]float64 // the stress stiffness of each rigid link
}

// linearised returns the motion whose force a stiffness matrix has to supply:
// all of it, unless the element has found its force at u itself. st may be nil.
func (st *state) linearised(solid bool) [][6]float64 {
	switch {
	case st == nil:
		return nil
	case solid && st.finite:
		return st.pending
	}
	return st.total
}

var errNoConvergence = errors.New("the iteration does not settle")

// preload finds the state of s under its full preload, in smaller steps if it must.
func (a *Assembler) preload(ctx context.Context, s *sample) error {
	loads, err := s.surfaceLoads()
	if err != nil {
		return err
	}
	st := &state{loadPlan: a.loads, preload: s.preload, contacts: s.contactSprings(a.loads.contacts)}
	s.state = st
	columns := make([]float64, s.size+len(s.supports))
	const smallest = 1.0 / 256
	for reached, step := 0.0, 1.0; reached < 1; {
		st.load = min(reached+step, 1)
		trial, contacts := slices.Clone(columns), slices.Clone(st.contacts)
		err := a.equilibrate(ctx, s, trial, loads)
		switch recoverable := errors.Is(err, errNoConvergence) || errors.Is(err, errDeformed); {
		case err == nil:
			columns, reached, step = trial, st.load, 1.5*step
		case !recoverable:
			return err
		case step < smallest || !st.finite:
			return fmt.Errorf("the preload does not converge beyond %.3g %% of the load: %w", 100*reached, err)
		default:
			st.contacts, step = contacts, (st.load-reached)/4
		}
	}
	return a.stressRigidLinks(s, loads)
}

// equilibrate runs Newton's method from columns, the unknowns and the supports'
// values, to the state's fraction of the load. Its first step moves the supports.
func (a *Assembler) equilibrate(ctx context.Context, s *sample, columns, loads []float64) error {
	const (
		iterations = 25
		// The last correction is applied, so the error left is about its square.
		tolerance = 1e-5
	)
	st := s.state
	st.u = s.motion(columns)
	pending := make([]float64, len(columns))
	for i, support := range s.supports {
		pending[s.size+i] = st.load*support.Value - columns[s.size+i]
	}
	floats.Add(columns, pending)
	st.pending, st.total = s.motion(pending), s.motion(columns)
	for iteration := range iterations {
		step := floats.ScaleTo(make([]float64, s.size), st.load, loads[:s.size])
		var singular *ldl.SingularError
		switch err := a.correct(ctx, s, step); {
		case errors.As(err, &singular) && (!st.finite || iteration == 0):
			return fmt.Errorf("the preload meets a mechanism: nothing holds node %s; is that part supported?", s.Name(singular.Row))
		case singular != nil:
			return errNoConvergence
		case err != nil:
			return err
		}
		floats.Add(columns[:s.size], step)
		st.u, st.pending = s.motion(columns), nil
		st.total = st.u
		size := floats.Norm(columns, math.Inf(1))
		if math.IsNaN(size) || math.IsInf(size, 0) {
			break
		}
		small := iteration > 0 && floats.Norm(step, math.Inf(1)) <= tolerance*size
		if settled := st.updateContacts(size); settled && (small || !st.finite) {
			return nil
		}
	}
	return errNoConvergence
}

// correct turns the external loads into the Newton step from the present state.
func (a *Assembler) correct(ctx context.Context, s *sample, residual []float64) error {
	var k dynamics.Sum
	for i, g := range a.groups {
		out := a.buffer(i, s)
		if err := a.sweep(ctx, g, s, out, residual); err != nil {
			return err
		}
		k = append(k, dynamics.Term{Scale: 1, Matrix: out.k})
	}
	symbolic, err := a.symbolic.get(func() (*ldl.Symbolic, error) { return ldl.Analyze(ctx, len(a.workers), k) })
	if err != nil {
		return err
	}
	if a.factor, err = symbolic.Factor(ctx, a.factor, k, len(a.workers)); err != nil {
		return err
	}
	a.factor.Solve(blas64.General{Rows: s.size, Cols: 1, Stride: 1, Data: residual}, len(a.workers))
	return nil
}

// updateContacts opens the contacts that pull and closes those that are
// penetrated, and reports whether none changed. size is the largest motion.
func (st *state) updateContacts(size float64) (settled bool) {
	settled = true
	for i := range st.contacts {
		c, u := &st.contacts[i], st.u[st.loadPlan.contacts[i].nodes[0]]
		if depth := r3.Dot(c.normal, vec([3]float64(u[:]))); math.Abs(depth) > 1e-15*size && c.closed != (depth > 0) {
			c.closed, settled = !c.closed, false
		}
	}
	return settled
}
