// Package reliability estimates the probability that a margin is negative, from
// a surrogate of it and, if the model is at hand, some real solves near the limit.
//
// A condition a < b has the margin a − b. "And" is the larger of two margins and
// "or" the smaller; divide each by its scatter first, so that units do not decide.
package reliability

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/stodyn/stodyn/sampling"
)

// Problem is a failure condition on random inputs.
type Problem struct {
	Laws   []sampling.Law
	Copula *sampling.Copula // nil for independent inputs
	// NewMargin returns the surrogate's margin, for use by one goroutine.
	NewMargin func() func(x []float64) float64

	// Solved and HeldOut are the margins of the study's successful runs: from the
	// model, and from surrogates that had not seen the run. Both are nil if the
	// surrogate is exact.
	Solved, HeldOut []float64
	// Failed holds the inputs of the runs that could not be solved.
	Failed [][]float64

	// Solve, if not nil, returns the model's margin at each row, or NaN for a run
	// that fails. It is called only for an event that the study's runs hardly
	// reach, with at most Budget rows in all.
	Solve  func(ctx context.Context, x *mat.Dense) ([]float64, error)
	Budget int

	Seed    uint64
	Threads int
}

// Result is a probability, which is never 0.
type Result struct {
	Probability float64
	// Interval is a 95 % interval that covers the errors of sampling and of the
	// surrogate, and counts the failed runs both ways.
	Interval   [2]float64
	UpperBound bool   // no failure was found, and Probability is a bound
	Method     string // "sampling" or "subset simulation"
	Solves     int    // real solves added near the limit
	Warnings   []string
}

// Estimate returns the probability that the margin is negative.
func Estimate(ctx context.Context, p Problem) (*Result, error) {
	result := new(Result)
	band, stretch := p.errorBand()
	var fix *correction
	const enough = 10 // runs on each side of the limit, which then pin it down
	if beyond := countNegative(p.Solved); p.Solve != nil && p.Budget >= 2*minBatch && beyond < min(enough, len(p.Solved)/2) {
		var err error
		if fix, err = p.refine(ctx, band, result); err != nil {
			return nil, err
		}
	}
	if fix != nil {
		band = fix.band
	}
	dist, err := p.distribution(ctx, fix, band, result)
	if err != nil {
		return nil, err
	}
	result.Probability, _ = dist.below(0)
	low, lowError := dist.below(-band)
	high, highError := dist.below(band)
	result.Interval = [2]float64{low - lowError, high + highError + dist.resolution()}
	if result.Probability == 0 {
		result.UpperBound, result.Probability = true, result.Interval[1]
	} else if fix == nil {
		p.tighten(result, dist)
	}
	if fix == nil && stretch > 1.2 && result.Interval[1] > 1e-8 {
		result.Warnings = append(result.Warnings, "the limit lies beyond every run, so this probability rests on the surrogate's extrapolation; add runs near the limit")
	}
	p.countFailed(result)
	result.Probability = min(result.Probability, 1)
	result.Interval = [2]float64{max(result.Interval[0], 0), min(result.Interval[1], 1)}
	return result, nil
}

func countNegative(margins []float64) (count int) {
	for _, m := range margins {
		if m < 0 {
			count++
		}
	}
	return count
}

// errorBand returns how far the surrogate's margin may be off near the limit,
// from the runs nearest to it. stretch is the distance of the limit from the
// median run over that of the furthest run; the band grows with its square.
func (p Problem) errorBand() (band, stretch float64) {
	n := len(p.Solved)
	if n == 0 {
		return 0, 1
	}
	order := make([]int, n)
	for i := range order {
		order[i] = i
	}
	distance := func(i int) float64 { return min(math.Abs(p.Solved[i]), math.Abs(p.HeldOut[i])) }
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(distance(a), distance(b)) })
	near := order[:min(n, max(10, n/20))]
	for _, i := range near {
		band += math.Pow(p.Solved[i]-p.HeldOut[i], 2) / float64(len(near))
	}
	sorted := slices.Sorted(slices.Values(p.Solved))
	median, furthest := sorted[n/2], sorted[0]
	if median < 0 {
		furthest = sorted[n-1]
	}
	stretch = 1
	if furthest != median {
		stretch = max(median/(median-furthest), 1)
	}
	return 2 * math.Sqrt(band) * stretch * stretch, stretch
}

// tighten narrows the interval by the runs that the held-out surrogates put on
// the wrong side. The band moves the whole limit one way, whereas errors that
// the runs can count mostly cancel.
func (p Problem) tighten(r *Result, dist distribution) {
	n := len(p.Solved)
	if n == 0 {
		return
	}
	missed, invented := 0, 0
	for i, solved := range p.Solved {
		switch predicted := p.HeldOut[i]; {
		case solved < 0 && predicted >= 0:
			missed++
		case solved >= 0 && predicted < 0:
			invented++
		}
	}
	// most is the Clopper–Pearson limit of a count's share.
	most := func(count int) float64 {
		if count == n {
			return 1
		}
		return distuv.Beta{Alpha: float64(count + 1), Beta: float64(n - count)}.Quantile(0.975)
	}
	_, sampled := dist.below(0)
	r.Interval[0] = max(r.Interval[0], r.Probability-sampled-most(invented))
	r.Interval[1] = min(r.Interval[1], r.Probability+sampled+most(missed))
	// The runs' own count is evidence too, and the interval must not contradict it.
	beyond := countNegative(p.Solved)
	r.Interval = [2]float64{min(r.Interval[0], most(beyond)), max(r.Interval[1], 1-most(n-beyond))}
}

// countFailed widens the interval as if each failed run lay on the other side
// from where the surrogate puts it.
func (p Problem) countFailed(r *Result) {
	if len(p.Failed) == 0 {
		return
	}
	margin, share := p.NewMargin(), 1/float64(len(p.Failed)+len(p.Solved))
	for _, x := range p.Failed {
		if margin(x) < 0 {
			r.Interval[0] -= share
		} else {
			r.Interval[1] += share
		}
	}
	r.Warnings = append(r.Warnings, fmt.Sprintf("the interval counts the %d failed runs both ways", len(p.Failed)))
}

// normalMargin returns the corrected margin as a function of independent
// standard normal values, for use by one goroutine.
func (p Problem) normalMargin(fix *correction) func(z []float64) float64 {
	margin, x := p.NewMargin(), make([]float64, len(p.Laws))
	return func(z []float64) float64 {
		p.Copula.FromNormal(x, z, p.Laws)
		return margin(x) + fix.at(z)
	}
}
