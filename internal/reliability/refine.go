package reliability

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const minBatch = 8

// refine solves the model at likely points near the limit, a batch at a time,
// and fits the surrogate's error there. It returns nil if the limit is out of reach.
func (p Problem) refine(ctx context.Context, band float64, result *Result) (fix *correction, err error) {
	const rounds, explorers = 4, 3000
	batch := max(p.Budget/rounds, minBatch)
	rng, plain := rand.New(rand.NewPCG(p.Seed, replicates)), p.normalMargin(nil)
	var places [][]float64
	var errors []float64
	for result.Solves+batch <= p.Budget {
		_, points, err := subset(ctx, p.normalMargin(fix), len(p.Laws), explorers, 0, rng)
		if err != nil {
			return nil, err
		}
		if points[0].margin > band {
			break
		}
		chosen := nearLimit(points, batch, rng)
		x := mat.NewDense(len(chosen), len(p.Laws), nil)
		for i, c := range chosen {
			p.Copula.FromNormal(x.RawRowView(i), c.z, p.Laws)
		}
		solved, err := p.Solve(ctx, x)
		if err != nil {
			return nil, err
		}
		result.Solves += len(chosen)
		surprise := 0.0 // the largest error of the estimate so far
		for i, c := range chosen {
			if !math.IsNaN(solved[i]) {
				places, errors = append(places, c.z), append(errors, solved[i]-plain(c.z))
				surprise = max(surprise, math.Abs(solved[i]-c.margin))
			}
		}
		if len(places) < minBatch {
			break
		}
		fix = newCorrection(places, errors)
		// A level spans a factor of ten in probability, so this is about 2 % of it.
		if band = fix.band; surprise < 0.01*math.Abs(points[explorers/10].margin-points[explorers-1].margin) {
			break
		}
	}
	if failed := result.Solves - len(places); failed > 0 {
		result.Warnings = append(result.Warnings, fmt.Sprintf("%d of the %d runs added near the limit failed; the surrogate alone speaks for them", failed, result.Solves))
	}
	return fix, nil
}

// nearLimit draws distinct points from the tenth or so, of those sorted by
// margin, that lies around the limit.
func nearLimit(points []point, count int, rng *rand.Rand) []point {
	points = slices.CompactFunc(slices.Clone(points), func(a, b point) bool { return slices.Equal(a.z, b.z) })
	limit := max(slices.IndexFunc(points, func(p point) bool { return p.margin >= 0 }), 0)
	reach := max(len(points)/10, count)
	points = points[max(limit-reach, 0):min(limit+reach, len(points))]
	rng.Shuffle(len(points), func(i, j int) { points[i], points[j] = points[j], points[i] })
	return points[:min(count, len(points))]
}

// correction is a kernel interpolant of the surrogate's error in the margin.
// A nil one is zero.
type correction struct {
	places        [][]float64
	weights       []float64
	length, limit float64
	band          float64 // twice the leave-one-out error
}

func (c *correction) kernel(a, b []float64) float64 {
	square := 0.0
	for j, v := range a {
		square += (v - b[j]) * (v - b[j])
	}
	return 1 / (1 + square/(c.length*c.length))
}

// newCorrection chooses the length and the noise of the kernel by leave-one-out error.
func newCorrection(places [][]float64, errors []float64) *correction {
	n := len(places)
	best := &correction{band: 2 * floats.Norm(errors, 2) / math.Sqrt(float64(n))}
	for _, length := range []float64{2, 5, 12, 30} {
		for _, noise := range []float64{1e-8, 1e-5, 1e-3, 0.1} {
			c := &correction{places: places, length: length * math.Sqrt(float64(len(places[0]))), limit: 2 * floats.Norm(errors, math.Inf(1))}
			gram := mat.NewSymDense(n, nil)
			for i := range n {
				for j := range i {
					gram.SetSym(i, j, c.kernel(places[i], places[j]))
				}
				gram.SetSym(i, i, 1+noise)
			}
			var factor mat.Cholesky
			var inverse mat.SymDense
			if !factor.Factorize(gram) || factor.InverseTo(&inverse) != nil {
				continue
			}
			var weights mat.VecDense
			weights.MulVec(&inverse, mat.NewVecDense(n, errors))
			c.weights = weights.RawVector().Data
			for i, w := range c.weights {
				c.band += math.Pow(w/inverse.At(i, i), 2) / float64(n)
			}
			if c.band = 2 * math.Sqrt(c.band); c.band < 0.9*best.band {
				best = c
			}
		}
	}
	return best
}

func (c *correction) at(z []float64) (sum float64) {
	if c == nil {
		return 0
	}
	for i, w := range c.weights {
		sum += w * c.kernel(z, c.places[i])
	}
	return min(max(sum, -c.limit), c.limit) // far from the points it must not invent failures
}
