// Package adapt chooses the degrees, knots and interactions of a spline
// dimensional decomposition from the runs.
//
// Each input offers polynomials, orthonormal under its law, and local features
// whose place and width are fitted. Terms are products of these, added
// stepwise and judged by leave-one-out error plus a price for having been
// selected. Where the response is not sparse, many small terms are shrunk
// instead. The result is written as splines with knots at the features.
package adapt

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat"

	"github.com/stodyn/stodyn/internal/expansion"
	"github.com/stodyn/stodyn/internal/spline"
)

// The most runs that choose terms and features, and the most that then fit them.
const (
	searchRuns = 1500
	fitRuns    = 30_000
)

// smallDesign is the product of runs and inputs up to which a further search is cheap.
const smallDesign = 2000

// Fitter fits outputs on one design. It is safe for concurrent use.
type Fitter struct {
	interactions int
	scales       []scale
}

// scale is a choice of x or log x for each input.
type scale struct{ search, all func() []*axis }

// NewFitter prepares a design, given input by input with its runs in random
// order. interactions limits the inputs of a term, unless it is 0.
func NewFitter(x [][]float64, laws []*spline.Measure, interactions int) *Fitter {
	f := &Fitter{interactions: interactions}
	if interactions == 0 {
		f.interactions = len(x)
	}
	logarithmic := make([]bool, len(x))
	for k, law := range laws {
		logarithmic[k] = skewed(law, x[k])
	}
	if slices.Contains(logarithmic, true) {
		f.scales = append(f.scales, newScale(x, laws, logarithmic))
	}
	f.scales = append(f.scales, newScale(x, laws, make([]bool, len(x))))
	return f
}

func newScale(x [][]float64, laws []*spline.Measure, logarithmic []bool) scale {
	search := sync.OnceValue(func() []*axis {
		axes := make([]*axis, len(x))
		for k := range axes {
			axes[k] = newAxis(laws[k], x[k][:min(searchRuns, len(x[k]))], logarithmic[k])
		}
		return axes
	})
	if len(x[0]) <= searchRuns {
		return scale{search, search}
	}
	return scale{search, sync.OnceValue(func() []*axis {
		axes := slices.Clone(search())
		for k, a := range axes {
			axes[k] = a.with(x[k][:min(fitRuns, len(x[k]))])
		}
		return axes
	})}
}

var pool = sync.Pool{New: func() any { return new(buffers) }}

// Fit fits an output of about unit variance.
func (f *Fitter) Fit(ctx context.Context, y []float64) (*expansion.Expansion, error) {
	work, _ := pool.Get().(*buffers)
	defer pool.Put(work)
	c := contest{Fitter: f, y: y[:min(len(y), fitRuns)], work: work, found: make([][]outcome, len(f.scales))}
	c.best.score, c.best.meanSquare = math.Inf(1), 1
	for scale := range f.scales {
		c.selectTerms(ctx, scale, profilesOnly)
	}
	for scale := range f.scales {
		c.selectTerms(ctx, scale, noFeatures)
	}
	first, smooth := c.scale, c.best
	c.selectTerms(ctx, first, anyFeatures)
	if len(f.scales) > 1 && len(c.best.features) > 0 {
		c.selectTerms(ctx, 1-first, anyFeatures)
	}
	small := len(y)*len(c.best.axes) <= smallDesign
	if len(c.best.features) > 0 && c.best.meanSquare < smooth.meanSquare/2 && (small || c.best.meanSquare > 2e-5) {
		c.selectTerms(ctx, c.scale, knotsFirst)
		if small {
			c.selectTerms(ctx, c.scale, smoothFirst)
		}
	}
	selected := c.best
	// Small terms alone cannot catch up with features that did this much better than polynomials.
	if selected.meanSquare > smooth.meanSquare/25 {
		c.shrinkTerms(ctx, model{})
	}
	if len(selected.features) > 0 || selected.multiplies {
		c.shrinkTerms(ctx, selected.model)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return export(average(c.found[c.scale], c.best.score, len(c.y))), nil
}

// contest collects the models of one output, until one is exact.
type contest struct {
	*Fitter
	y     []float64
	work  *buffers
	found [][]outcome // by scale
	best  outcome
	scale int // of the best
}

func (c *contest) newSearch(axes []*axis) *search {
	return &search{axes: axes, y: c.y[:len(axes[0].t)], interactions: c.interactions, buffers: c.work}
}

// selectTerms enters the model of a stepwise search.
func (c *contest) selectTerms(ctx context.Context, scale int, flavour flavour) {
	if c.best.meanSquare < exact*exact || flavour > anyFeatures && c.best.meanSquare < 1e-7 {
		return
	}
	s := c.newSearch(c.scales[scale].search())
	s.flavour = flavour
	o := s.run(ctx)
	if len(c.y) > searchRuns {
		s = c.newSearch(c.scales[scale].all())
		_, o = s.judge(s.refine(o.model, 8))
	}
	c.enter(o, scale)
}

// shrinkTerms enters a model with many small terms added.
func (c *contest) shrinkTerms(ctx context.Context, base model) {
	if c.best.meanSquare < 100*exact*exact {
		return
	}
	if o, ok := c.newSearch(c.scales[c.scale].all()).shrink(ctx, base); ok {
		c.enter(o, c.scale)
	}
}

// excessVariance returns the variance that a selected model has beyond that of
// its runs, which is error where there are no runs. A close fit may be right
// about tails that the runs miss, and is allowed more.
func (c *contest) excessVariance(o outcome) float64 {
	const rough, trusted = 1e-3, 1e-13
	allowed := 1 + 2/math.Sqrt(float64(len(c.y)))
	if o.meanSquare < rough {
		if o.meanSquare < trusted || !slices.ContainsFunc(o.axes, (*axis).extrapolates) {
			return 0
		}
		allowed *= 3
	}
	laws := make([]*spline.Measure, len(o.axes))
	for k, a := range o.axes {
		laws[k] = a.law
	}
	return max(export([]part{{o, 1}}).Integrate(laws).Variance-allowed*stat.Variance(c.y, nil), 0)
}

func (c *contest) enter(o outcome, scale int) {
	if o.small == nil || len(o.terms) > 0 {
		o.score += float64(len(c.y)) / 2 * math.Log1p(c.excessVariance(o)/(2*o.meanSquare+1e-300))
	}
	if c.found[scale] = append(c.found[scale], o); o.score < c.best.score || c.best.state == nil {
		c.best, c.scale = o, scale
	}
}

// average weighs models by their scores, so that those of like error share the result.
func average(outcomes []outcome, best float64, runs int) []part {
	var parts []part
	total := 0.0
	for _, o := range outcomes {
		if weight := math.Exp((best - o.score) / (0.07*float64(runs) + 2)); !(weight <= 0.1) {
			parts, total = append(parts, part{o, weight}), total+weight
		}
	}
	for i := range parts {
		parts[i].weight /= total
	}
	return parts
}
