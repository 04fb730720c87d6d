package fem

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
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

// equilibrium is a solved state, from which another can be sought.
type equilibrium struct {
	columns []float64 // the unknowns, then the supports' values
	closed  []bool    // of each contact
}

// preload finds the state of s under its full preload. In a study it starts
// from the nominal state, which is the same whatever was solved before.
func (a *Assembler) preload(ctx context.Context, s *sample) error {
	var start *equilibrium
	if a.varies && (a.loads.finite || len(a.loads.contacts) > 0) {
		var err error
		if start, err = a.rest.get(func() (*equilibrium, error) {
			nominal := *a.nominal
			e, _ := a.load(ctx, &nominal, nil) // if it fails, each sample tries for itself
			return e, ctx.Err()
		}); err != nil {
			return err
		}
	}
	_, err := a.load(ctx, s, start)
	return err
}

// load sets the state of s, trying first from start unless that is nil.
func (a *Assembler) load(ctx context.Context, s *sample, start *equilibrium) (e *equilibrium, err error) {
	loads, err := s.surfaceLoads()
	if err != nil {
		return nil, err
	}
	s.state = &state{loadPlan: a.loads, preload: s.preload, load: 1, contacts: s.contactSprings(a.loads.contacts)}
	if start != nil {
		e, err = a.equilibrate(ctx, s, start, loads)
	}
	if e == nil && ctx.Err() == nil {
		e, err = a.loadInSteps(ctx, s, loads)
	}
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return nil, err
	}
	return e, a.stressRigidLinks(s, loads)
}

// loadInSteps applies the load from rest, at once if it can.
func (a *Assembler) loadInSteps(ctx context.Context, s *sample, loads []float64) (*equilibrium, error) {
	const smallest = 1.0 / 256
	st := s.state
	last := &equilibrium{make([]float64, s.size+len(s.supports)), slices.Repeat([]bool{true}, len(st.contacts))}
	for reached, step := 0.0, 1.0; reached < 1; {
		st.load = min(reached+step, 1)
		next, err := a.equilibrate(ctx, s, last, loads)
		switch recoverable := errors.Is(err, errNoConvergence) || errors.Is(err, errDeformed); {
		case err == nil:
			last, reached, step = next, st.load, 1.5*step
		case !recoverable:
			return nil, err
		case step < smallest || !st.finite:
			return nil, fmt.Errorf("the preload does not converge beyond %.3g %% of the load: %w", 100*reached, err)
		default:
			step = (st.load - reached) / 4
		}
	}
	return last, nil
}

// begin sets the state to one from which the supports have yet to move, and returns its columns after they have.
func (s *sample) begin(from *equilibrium) []float64 {
	st, columns := s.state, slices.Clone(from.columns)
	for i, closed := range from.closed {
		st.contacts[i].closed = closed
	}
	pending := make([]float64, len(columns))
	for i, support := range s.supports {
		pending[s.size+i] = st.load*support.Value - columns[s.size+i]
	}
	floats.Add(columns, pending)
	st.u, st.pending, st.total = s.motion(from.columns), s.motion(pending), s.motion(columns)
	return columns
}

// Newton's method stops when a step is below these shares of the largest motion.
const (
	// After a step with a new tangent, the error left is about its square.
	newTangentTolerance = 1e-5
	// After one with an old tangent, it is the step times the rate of convergence.
	oldTangentTolerance = 1e-8
)

// equilibrate runs Newton's method to the state's fraction of the load. It
// keeps a tangent for as long as each step is a small part of the one before.
func (a *Assembler) equilibrate(ctx context.Context, s *sample, from *equilibrium, loads []float64) (*equilibrium, error) {
	const mostTangents, slowest, near = 25, 0.25, 0.05
	st, columns := s.state, s.begin(from)
	var k *tangent
	for tangents, last := 0, -1.0; k != nil || tangents < mostTangents; {
		step, renewed := floats.ScaleTo(make([]float64, s.size), st.load, loads[:s.size]), k == nil
		var err error
		if renewed {
			k, err = a.linearise(ctx, s, step, tangents == 0)
			tangents++
		} else {
			err = a.unbalance(ctx, s, step)
		}
		if err != nil {
			return nil, err
		}
		closed, settled := k.solve(step)
		length := floats.Norm(step, math.Inf(1))
		if !renewed && !(length <= slowest*last) {
			k = nil
			continue
		}
		size := s.advance(columns, step, closed)
		small := last >= 0 && length <= newTangentTolerance*size
		if !renewed {
			small = length*length <= oldTangentTolerance*size*last
		}
		switch {
		case math.IsNaN(size) || math.IsInf(size, 0):
			return nil, errNoConvergence
		case settled && (small || !st.finite):
			return &equilibrium{columns, closed}, nil
		case !settled || length > near*size:
			k = nil
		}
		last = length
	}
	return nil, errNoConvergence
}

// advance takes a step, and returns the largest motion.
func (s *sample) advance(columns, step []float64, closed []bool) float64 {
	st := s.state
	floats.Add(columns[:s.size], step)
	st.u, st.pending = s.motion(columns), nil
	st.total = st.u
	for i := range st.contacts {
		st.contacts[i].closed = closed[i]
	}
	return floats.Norm(columns, math.Inf(1))
}

// unbalance takes the internal forces from the loads in residual.
func (a *Assembler) unbalance(ctx context.Context, s *sample, residual []float64) error {
	for _, g := range a.groups {
		if err := a.sweep(ctx, g, s, &matrices{}, residual); err != nil {
			return err
		}
	}
	return nil
}
