package gp

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/stodyn/stodyn/internal/dense"
	"github.com/stodyn/stodyn/internal/fault"
	"github.com/stodyn/stodyn/internal/limit"
	"github.com/stodyn/stodyn/internal/parallel"
)

const (
	folds      = 5
	minRuns    = 3
	tuningRuns = 600 // the likelihood costs n³, and more runs barely move its optimum
)

// Options configure a fit. The zero value is Matérn 5/2 by maximum likelihood.
type Options struct {
	Kernel Kernel
	// Length, if positive, fixes the hyperparameters: zero mean, no noise, and
	// this length scale for every input, in the inputs' own units.
	Length float64
	// Threads is how many outputs are fitted at once; 0 means 1.
	Threads int
}

// Fit fits the output y to the runs in the rows of x.
func Fit(ctx context.Context, x mat.Matrix, y []float64, opt Options) (*Model, error) {
	if len(y) == 0 {
		return nil, fault.Input("a Gaussian process needs at least %d runs, not 0", minRuns)
	}
	models, err := FitAll(ctx, x, mat.NewVecDense(len(y), y), opt)
	if err != nil {
		return nil, err
	}
	return models[0], nil
}

// FitAll fits each column of y to the runs in the rows of x. With fixed
// hyperparameters all share one factorisation.
func FitAll(ctx context.Context, x, y mat.Matrix, opt Options) ([]*Model, error) {
	opt.Kernel, opt.Threads = cmp.Or(opt.Kernel, Matern52), max(opt.Threads, 1)
	if err := cmp.Or(ctx.Err(), check(x, y, opt)); err != nil {
		return nil, err
	}
	n, outputs := y.Dims()
	points := make([][]float64, n)
	for i := range points {
		points[i] = mat.Row(nil, i, x)
	}
	if opt.Length > 0 {
		return fitFixed(points, y, opt)
	}
	models, errs := make([]*Model, outputs), make([]error, outputs)
	parallel.For(opt.Threads, outputs, func(_, k int) {
		models[k], errs[k] = fitValidated(ctx, opt.Kernel, points, mat.Col(nil, k, y))
	})
	if err := cmp.Or(errs...); err != nil {
		return nil, err
	}
	return models, nil
}

func check(x, y mat.Matrix, opt Options) error {
	n, _ := x.Dims()
	rows, outputs := y.Dims()
	switch {
	case !opt.Kernel.known():
		return fault.Input("unknown kernel %q; use %s, %s or %s", opt.Kernel, Matern12, Matern32, Matern52)
	case opt.Length < 0 || math.IsNaN(opt.Length):
		return fault.Input("the length scale must be positive, not %g", opt.Length)
	case rows != n:
		return fault.Input("the inputs have %d runs but the outputs have %d", n, rows)
	case n < minRuns:
		return fault.Input("a Gaussian process needs at least %d runs, not %d", minRuns, n)
	}
	bytes := 16 * int64(n) * int64(n) * int64(max(1, min(opt.Threads, outputs)))
	return cmp.Or(checkFinite("input", x), checkFinite("output", y), limit.Fits("the Gaussian process", bytes))
}

func checkFinite(what string, a mat.Matrix) error {
	rows, cols := a.Dims()
	for i := range rows {
		for j := range cols {
			if v := a.At(i, j); math.IsNaN(v) || math.IsInf(v, 0) {
				return fault.Input("%s %d is %g in run %d; leave that run out", what, j+1, v, i+1)
			}
		}
	}
	return nil
}

// fitFixed uses the identity that leaving run i out misses it by (R⁻¹y)ᵢ / R⁻¹ᵢᵢ.
func fitFixed(x [][]float64, y mat.Matrix, opt Options) ([]*Model, error) {
	n, outputs := y.Dims()
	scale := slices.Repeat([]float64{1 / opt.Length}, len(x[0]))
	w := mat.DenseCopyOf(y)
	l, err := opt.Kernel.weights(w.RawMatrix(), x, scale, minNugget)
	if err != nil {
		return nil, err
	}
	lInv, diagonal := dense.New(n, n), make([]float64, n)
	invert(lInv, l)
	for i := range n {
		for j, v := range dense.Row(lInv, i)[:i+1] {
			diagonal[j] += v * v
		}
	}
	models := make([]*Model, outputs)
	for k := range models {
		s := state{Kernel: opt.Kernel, Points: x, Scale: scale, Weights: mat.Col(nil, k, w), HeldOut: make([]float64, n)}
		for i, d := range diagonal {
			s.HeldOut[i] = y.At(i, k) - s.Weights[i]/d
		}
		s.CVError = relativeError(s.HeldOut, mat.Col(nil, k, y))
		models[k] = &Model{s}
	}
	return models, nil
}

// fitValidated fits all the runs, and each fold from scratch for the error.
func fitValidated(ctx context.Context, k Kernel, x [][]float64, y []float64) (*Model, error) {
	// A fixed shuffle keeps any order in the table out of the folds and the tuning runs.
	order := rand.New(rand.NewPCG(1, 1)).Perm(len(y))
	m, err := fitLikeliest(ctx, k, x, y, order)
	if err != nil {
		return nil, err
	}
	m.s.HeldOut = make([]float64, len(y))
	for f := range folds {
		from, to := f*len(y)/folds, (f+1)*len(y)/folds
		part, err := fitLikeliest(ctx, k, x, y, slices.Concat(order[:from], order[to:]))
		if err != nil {
			return nil, err
		}
		for _, i := range order[from:to] {
			m.s.HeldOut[i] = part.Predict(x[i])
		}
	}
	m.s.CVError = relativeError(m.s.HeldOut, y)
	return m, nil
}

// fitLikeliest fits the given runs by maximum likelihood.
func fitLikeliest(ctx context.Context, k Kernel, allX [][]float64, allY []float64, runs []int) (*Model, error) {
	n := len(runs)
	x, y := make([][]float64, n), make([]float64, n)
	for i, run := range runs {
		x[i], y[i] = allX[run], allY[run]
	}
	s := state{Kernel: k, Points: x, Offset: y[0], Scale: make([]float64, len(x[0])), Weights: make([]float64, n)}
	if constant(y) {
		return &Model{s}, nil
	}
	mean, std := stat.PopMeanStdDev(y, nil)
	for i := range y {
		y[i] = (y[i] - mean) / std
	}
	tuning := min(n, tuningRuns)
	scale, nugget, err := newLikelihood(k, x[:tuning], y[:tuning], spreads(x)).maximise(ctx)
	if err != nil {
		return nil, err
	}
	if _, err := k.weights(column(y), x, scale, nugget); err != nil {
		return nil, err
	}
	s.Offset, s.Scale = mean, scale
	floats.ScaleTo(s.Weights, std, y)
	return &Model{s}, nil
}

// spreads returns the standard deviation of each input, exactly 0 for a constant one.
func spreads(x [][]float64) []float64 {
	spread, values := make([]float64, len(x[0])), make([]float64, len(x))
	for j := range spread {
		for i, p := range x {
			values[i] = p[j]
		}
		if !constant(values) {
			spread[j] = stat.PopStdDev(values, nil)
		}
	}
	return spread
}

func constant(v []float64) bool { return slices.Min(v) == slices.Max(v) }

func relativeError(got, want []float64) float64 {
	if constant(want) {
		return 0
	}
	return floats.Distance(got, want, 2) / math.Sqrt(float64(len(want))) / stat.PopStdDev(want, nil)
}
