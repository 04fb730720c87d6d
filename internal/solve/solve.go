// Package solve solves the samples of a study. A sample's result is a pure
// function of the Family, the Request and its inputs.
package solve

import (
	"context"
	"fmt"
	"slices"

	"github.com/stodyn/stodyn/dynamics"
	"github.com/stodyn/stodyn/frf"
	"github.com/stodyn/stodyn/internal/ldl"
	"github.com/stodyn/stodyn/internal/limit"
	"github.com/stodyn/stodyn/internal/modal"
	"github.com/stodyn/stodyn/internal/track"
)

// Assembler returns the system for some inputs. It is valid until the next call.
type Assembler func(ctx context.Context, x []float64) (*dynamics.System, error)

// Family is the set of systems that a study draws from.
type Family struct {
	Nominal      []float64
	Training     [][]float64 // about 64 fixed points drawn from the inputs' laws
	NewAssembler func(threads int) Assembler
}

// FRF asks for the receptance between two named points.
type FRF struct {
	Force, Response string
	Hz              []float64
	Method          frf.Method
}

// Request says what to compute for each sample.
type Request struct {
	Modes   int
	Tracked bool // order the modes like the nominal ones, not by frequency
	Exact   bool // solve every sample from scratch
	FRFs    []FRF
	Threads int // for New
}

// Response is the answer to one FRF.
type Response struct {
	Values []complex128 // receptance
	Poles  *frf.Poles   // nil if there are no modes
}

// Result is the solution of one sample.
type Result struct {
	Hz, Ratios []float64 // Ratios is nil if the system is undamped
	FRFs       []Response
	Method     string   // full, corrected or reduced
	Estimate   float64  // of the relative error in the frequencies, if Method is not full
	Warnings   []string // worded alike in every sample, so that they can be counted
}

// Engine holds what the samples share. It is safe for concurrent use.
type Engine struct {
	family   Family
	request  Request
	size     int
	symbolic *ldl.Symbolic // nil for a small system
	nominal  track.Modes   // only if the modes are tracked
	plans    []plan
	warnings []string
}

// smallSize is the number of DOFs up to which dense methods are used.
const smallSize = 100

// New solves the nominal system, which checks the request.
func New(ctx context.Context, family Family, request Request) (*Engine, error) {
	e := &Engine{family: family, request: request}
	w := e.NewWorker(request.Threads)
	sys, err := w.assemble(ctx, family.Nominal)
	if err != nil {
		return nil, err
	}
	if err := modal.Check(sys); err != nil {
		return nil, err
	}
	if err := e.plan(sys); err != nil {
		return nil, err
	}
	if e.size = sys.Size(); e.size > smallSize {
		if e.symbolic, err = (modal.Known{}).Analysis(ctx, sys, w.threads); err != nil {
			return nil, err
		}
	}
	known := modal.Known{Symbolic: e.symbolic}
	if request.Modes > 0 && (request.Tracked || e.symbolic == nil) {
		nominal, err := w.modes(ctx, sys, &known)
		if err != nil {
			return nil, err
		}
		e.nominal = nominal.Modes
	}
	return e, w.rehearse(ctx, sys, known)
}

// Warnings returns those about the nominal system.
func (e *Engine) Warnings() []string { return e.warnings }

// MaxWorkers returns how many workers fit in memory, and at least one.
func (e *Engine) MaxWorkers() int {
	const most = 1 << 16
	if e.symbolic == nil {
		return most
	}
	factors := int64(2) // one, and as much again for its fronts and the matrices
	if len(e.plans) > 0 {
		factors = 5 // a complex one too
	}
	vectors := int64(6*e.request.Modes + 100)
	return int(min(max(limit.FreeMemory()/(factors*e.symbolic.Bytes()+8*vectors*int64(e.size)), 1), most))
}

// Worker solves one sample at a time.
type Worker struct {
	engine   *Engine
	threads  int
	assemble Assembler
}

// NewWorker returns a worker that may use so many goroutines.
func (e *Engine) NewWorker(threads int) *Worker {
	threads = max(threads, 1)
	return &Worker{e, threads, e.family.NewAssembler(threads)}
}

// Solve solves the sample with inputs x.
func (w *Worker) Solve(ctx context.Context, x []float64) (*Result, error) {
	sys, err := w.assemble(ctx, x)
	if err != nil {
		return nil, err
	}
	if err := modal.Check(sys); err != nil {
		return nil, err
	}
	if sys.Size() != w.engine.size {
		return nil, fmt.Errorf("the sample has %d DOFs, and the nominal model %d", sys.Size(), w.engine.size)
	}
	return w.full(ctx, sys)
}

// full solves a system from scratch.
func (w *Worker) full(ctx context.Context, sys *dynamics.System) (*Result, error) {
	result, known := &Result{Method: "full"}, modal.Known{Symbolic: w.engine.symbolic}
	if count := w.engine.request.Modes; count > 0 {
		found, err := w.modes(ctx, sys, &known)
		if err != nil {
			return nil, err
		}
		result.Hz, result.Ratios = slices.Clone(found.Hz[:count]), slices.Clone(found.ratios[:min(count, len(found.ratios))])
		if w.engine.request.Tracked {
			result.reorder(track.Match(w.engine.nominal, found.Modes, count, sys.M, w.threads), found.Hz, found.ratios)
		}
	}
	return result, w.respond(ctx, sys, known, result)
}

// reorder takes the result's modes from those found, in their tracked order.
func (r *Result) reorder(matching track.Matching, hz, ratios []float64) {
	for i, j := range matching.Order {
		if r.Hz[i] = hz[j]; ratios != nil {
			r.Ratios[i] = ratios[j]
		}
	}
	r.Warnings = append(r.Warnings, matching.Warnings()...)
}
