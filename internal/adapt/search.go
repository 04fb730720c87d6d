package adapt

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

	"github.com/stodyn/stodyn/internal/dense"
	"github.com/stodyn/stodyn/internal/spline"
)

const (
	// exact is the error, over the output's deviation, at which the search stops.
	exact = 1e-6
	// additiveRounds is how many rounds add only terms in one input, and γ.
	additiveRounds = 2
	// mostParameters bounds the time of a fit.
	mostParameters = 300
)

// search grows a model in rounds: it adds the candidates that lower the
// residual most, refits all parameters, and removes what no longer pays. Gains
// and costs are log-likelihoods.
type search struct {
	axes         []*axis
	y            []float64
	interactions int
	flavour      flavour

	round       int
	unseenShare float64 // of the last model judged
	promising   []bool  // by input: its last scan came near to finding a feature
	*buffers
}

// flavour says which features a search tries first. The first shape that it
// finds for a place tends to stay, so searches of different flavours compete.
type flavour int

const (
	profilesOnly flavour = iota // no features, and no interactions but γ
	noFeatures
	anyFeatures
	knotsFirst
	smoothFirst
)

func (f flavour) offers(s shape, round int) bool {
	switch f {
	case knotsFirst:
		return s == knot || round > 6
	case smoothFirst:
		return s != knot || round > 3
	}
	return true
}

type buffers struct {
	jacobian, gram, cholesky, root, covariance, basis, columns, projections scratch
}

// outcome is a model with its estimated mean square error, and its score, of which less is better.
type outcome struct {
	*state
	small          []term // polynomial terms beside the model
	meanSquare     float64
	penalty, score float64
}

func (s *search) floor() float64 { return exact * exact * float64(len(s.y)) }

// variance estimates that of the residual.
func (s *search) variance(rss float64, parameters int) float64 {
	return max(rss, s.floor()/100) / float64(max(len(s.y)-parameters, 1))
}

// cost is the price of having picked a term from among its like, which leave-one-out error does not see.
func (s *search) cost(atoms []atom) float64 {
	degree := 0
	for _, a := range atoms {
		degree += max(a.index, 1)
	}
	if len(atoms) == 1 && atoms[0].source == polynomial {
		return min(0.4, 0.2*float64(degree-1)) * math.Log(float64(degree*len(s.axes)))
	}
	// There are this many terms of as many inputs and no higher degree.
	like := logChoose(len(s.axes), len(atoms)) + logChoose(degree, len(atoms))
	if len(atoms) == 1 {
		like /= 2
	}
	return 1 + like
}

func logChoose(n, k int) float64 {
	sum := 1.0
	for i := range k {
		sum *= float64(n-i) / float64(i+1)
	}
	return math.Log(sum)
}

func featureCost(s shape) float64 { return 5 + float64(parameters[s]) }

// unseen returns by how much a polynomial term raises the mean square error, as
// a share, through the part of its unit variance that lies beyond the runs. square
// is the term's square norm on the runs, and novel that of its part outside the other terms.
func (s *search) unseen(atoms []atom, square, novel float64) float64 {
	if slices.ContainsFunc(atoms, func(a atom) bool { return a.source != polynomial }) {
		return 0
	}
	n := float64(len(s.y))
	if len(atoms) == 1 {
		values := s.axes[atoms[0].input].values[atoms[0].index-1]
		own := dense.Dot(values, values)
		square, novel = own, novel*own/square
	}
	return max(1-square/n, 0) / novel
}

// unseenCost is the price of a term's unseen share, beside that of the model's other terms.
func (s *search) unseenCost(share float64) float64 {
	return float64(len(s.y)) / 4 * math.Log1p(share/(1+s.unseenShare))
}

// run returns the best model of all rounds.
func (s *search) run(ctx context.Context) outcome {
	const (
		mostRounds = 25
		patience   = 3
		progress   = 0.05 // the least fall of the error that counts
	)
	s.promising = slices.Repeat([]bool{true}, len(s.axes))
	t := s.refine(model{}, 1)
	best := outcome{state: t.state, meanSquare: 1, score: math.Inf(1)}
	for idle := 0; s.round < mostRounds && idle < patience; s.round++ {
		basis, now := s.judge(t)
		if idle++; now.score < best.score-1-progress*float64(len(s.y)) || s.round <= additiveRounds {
			idle = 0
		}
		if now.score < best.score || s.round == 0 {
			best = now
		}
		if best.meanSquare < exact*exact || idle == patience || s.goodEnough(best) || ctx.Err() != nil {
			break
		}
		t = s.trim(s.simplify(s.trim(s.refine(s.grow(t, basis), 8))))
	}
	return best
}

// goodEnough reports whether a model with features may stop short of exact: its last digits come slowly.
func (s *search) goodEnough(o outcome) bool {
	const enough, rounds = 3e-4, 8
	return len(o.features) > 0 && o.meanSquare < enough*enough && s.round >= rounds
}

// judge returns an orthonormal basis of the tangent, a vector per row, and the model's outcome.
func (s *search) judge(t *tangent) (blas64.General, outcome) {
	root, inverse := s.inverse(t, 0)
	basis := s.basis.matrix(t.jacobian.Rows, len(s.y))
	dense.Gemm(blas.NoTrans, blas.NoTrans, 1, root, t.jacobian, 0, basis)
	leverage := make([]float64, len(s.y))
	addColumnSquares(leverage, basis)
	o := outcome{state: t.state, meanSquare: leaveOneOut(t.residual, leverage, 0.05)}
	s.unseenShare = 0
	for j, term := range t.terms {
		square := t.norms[j] * t.norms[j]
		o.penalty += s.cost(term.atoms)
		s.unseenShare += s.unseen(term.atoms, square, square/inverse.Data[j*inverse.Stride+j])
	}
	for _, f := range t.features {
		o.penalty += featureCost(f.shape) - float64(parameters[f.shape])
	}
	// A lucky term takes a greater share of the residual as fewer runs are left to spare.
	n := float64(len(s.y))
	used := min(float64(basis.Rows)/n, 0.99)
	o.penalty *= -math.Log(1-used) / used
	o.penalty += n / 4 * math.Log1p(s.unseenShare)
	o.score = n/2*math.Log(max(o.meanSquare, exact*exact/100)) + o.penalty
	return basis, o
}

// leaveOneOut returns the mean square error of predicting each run from the others.
func leaveOneOut(residual, leverage []float64, least float64) float64 {
	sum := 0.0
	for i, r := range residual {
		r /= max(1-leverage[i], least)
		sum += r * r
	}
	return sum / float64(len(residual))
}

// trial is a candidate's column, with what is left of it outside the model.
type trial struct {
	candidate
	column                 []float64
	square, novel, product float64 // square norms, and the product with the residual
}

func (s *search) trials(t *tangent, basis blas64.General, residual []float64) []trial {
	candidates := s.neighbours(t)
	if s.flavour > noFeatures {
		candidates = append(candidates, s.newFeatures(t)...)
	}
	if len(candidates) == 0 {
		return nil
	}
	columns, trials := s.columns.matrix(len(candidates), len(s.y)), make([]trial, len(candidates))
	for i, c := range candidates {
		column := dense.Row(columns, i)
		switch {
		case c.entry != nil:
			multiply(column, c.entry.values, c.weight)
		case c.atoms == nil:
			copy(column, t.sensitivity.gamma)
		default:
			t.column(column, c.atoms, &t.sensitivity)
		}
		trials[i] = trial{candidate: c, column: column, square: dense.Dot(column, column), product: dense.Dot(column, residual)}
	}
	projections := s.projections.matrix(len(candidates), basis.Rows)
	dense.Gemm(blas.NoTrans, blas.Trans, 1, columns, basis, 0, projections)
	for i := range trials {
		row := dense.Row(projections, i)
		trials[i].novel = trials[i].square - dense.Dot(row, row)
	}
	return trials
}

func removeSpan(v []float64, basis blas64.General) {
	for j := range basis.Rows {
		q := dense.Row(basis, j)
		dense.Axpy(-dense.Dot(q, v), q, v)
	}
}

// worth returns the gain of adding a trial over its cost.
func (s *search) worth(c *trial, variance float64) float64 {
	if !(c.novel > 1e-8*c.square) {
		return 0
	}
	cost := c.cost + 1
	if c.entry == nil && c.atoms != nil {
		cost += s.unseenCost(s.unseen(c.atoms, c.square, c.novel))
	}
	if c.entry != nil && c.entry.shape == peak {
		cost *= 0.8 // a peak gains most once its power is fitted, and can still become a kink
	}
	gain := c.product * c.product / c.novel / (2 * variance)
	if c.atoms == nil && (gain > 2 || s.round < additiveRounds) {
		return math.Inf(1) // γ goes before the many interactions that it stands for
	}
	return gain / cost
}

// shortlist keeps, of each input's new features, the best of each shape, and polishes those that show promise.
func (s *search) shortlist(trials []trial, basis blas64.General, residual []float64, variance float64) []trial {
	worths := make([]float64, len(trials))
	for i := range trials {
		worths[i] = -s.worth(&trials[i], variance)
	}
	type kind struct {
		input, inputs, member int
		shape                 shape
	}
	var kept []trial
	taken, scanned, polished := map[kind]bool{}, make([]bool, len(s.axes)), 0
	for _, i := range spline.Ascending(worths) {
		c := trials[i]
		if c.entry != nil {
			k := c.atoms[c.slot].input
			key := kind{k, len(c.atoms), c.entry.member, c.entry.shape}
			if !scanned[k] {
				scanned[k], s.promising[k] = true, -worths[i] > 0.8
			}
			if taken[key] {
				continue
			}
			if taken[key] = true; -worths[i] > 0.7 && polished < 12 {
				s.polish(&c, basis, residual)
				polished++
			}
			if c.entry.shape != knot && len(s.axes) > 1 && -worths[i] > 0.3 && support(c.column, residual, basis) < 3 {
				c.cost *= 3 // one or two outliers are weak evidence of a feature
			}
		}
		kept = append(kept, c)
	}
	return kept
}

// support returns about how many runs make up the product of a column with the residual.
func support(column, residual []float64, basis blas64.General) float64 {
	column = slices.Clone(column)
	removeSpan(column, basis)
	sum, squares := 0.0, 0.0
	for i, r := range residual {
		sum, squares = sum+r*column[i], squares+r*r*column[i]*column[i]
	}
	return sum * sum / squares
}

// polish moves and stretches a new feature to explain more of the residual, by a compass search.
func (s *search) polish(c *trial, basis blas64.General, residual []float64) {
	a, work := s.axes[c.atoms[c.slot].input], make([]float64, len(residual))
	try := func(f feature) bool {
		e := a.entry(f, c.entry.member)
		multiply(work, e.values, c.weight)
		square, product := dense.Dot(work, work), dense.Dot(work, residual)
		novel := square
		for j := range basis.Rows {
			along := dense.Dot(dense.Row(basis, j), work)
			novel -= along * along
		}
		if !(novel > 1e-8*square && product*product/novel > c.product*c.product/c.novel) {
			return false
		}
		c.entry, c.square, c.novel, c.product = &e, square, novel, product
		copy(c.column, work)
		return true
	}
	for _, step := range []float64{0.8, 0.8, 0.4, 0.2} {
		for parameter := range min(parameters[c.entry.shape], 2) {
			by := step
			if c.entry.shape == knot {
				by /= 64
			}
			if !try(c.entry.moved(parameter, by)) {
				try(c.entry.moved(parameter, -by))
			}
		}
	}
}

// grow returns the model with the best candidates added, by forward selection in the tangent.
func (s *search) grow(t *tangent, basis blas64.General) model {
	m, rss, count := t.clone(), t.rss, basis.Rows
	residual := slices.Clone(t.residual)
	removeSpan(residual, basis)
	rss = dense.Dot(residual, residual)
	trials := s.shortlist(s.trials(t, basis, residual), basis, residual, s.variance(rss, count))
	added := dense.New(4+len(s.axes)/2+count/3, len(s.y))
	most := min(mostParameters, max(7*len(s.y)/10, min(len(s.y)-1, len(s.axes)+1)))
	featured := make([]bool, len(s.axes))
	for j := 0; j < added.Rows && count < most && rss > s.floor()/10; j++ {
		var best *trial
		highest := 0.6 // below 1, so that terms which pay only together get their chance
		for i := range trials {
			c := &trials[i]
			if c.entry != nil && (featured[c.atoms[c.slot].input] || count+parameters[c.entry.shape] >= most) {
				continue
			}
			if worth := s.worth(c, s.variance(rss, count)); worth > highest {
				best, highest = c, worth
			}
		}
		if best == nil {
			break
		}
		m.add(best.candidate)
		if count++; best.entry != nil {
			featured[best.atoms[best.slot].input] = true
			count += parameters[best.entry.shape]
		}
		q := dense.Row(added, j)
		copy(q, best.column)
		removeSpan(q, basis)
		removeSpan(q, dense.View(added, 0, 0, j, added.Cols))
		floats.Scale(1/floats.Norm(q, 2), q)
		along := best.product / math.Sqrt(best.novel)
		rss -= along * along
		for i := range trials {
			overlap := dense.Dot(trials[i].column, q)
			trials[i].novel -= overlap * overlap
			trials[i].product -= overlap * along
		}
		best.novel = 0
	}
	return m
}

// add gives the model a candidate, with a zero coefficient.
func (m *model) add(c candidate) {
	if c.atoms == nil {
		m.multiplies = true
		return
	}
	atoms := slices.Clone(c.atoms)
	if c.entry != nil {
		f := c.entry.feature
		f.input = atoms[c.slot].input
		atoms[c.slot] = atom{f.input, len(m.features), c.entry.member}
		m.features = append(m.features, f)
	}
	m.terms = append(m.terms, term{atoms: atoms})
}
