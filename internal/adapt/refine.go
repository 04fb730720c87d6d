package adapt

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

	"github.com/stodyn/stodyn/internal/dense"
	"github.com/stodyn/stodyn/internal/regress"
)

// ridge keeps the normal equations of unit columns positive definite.
const ridge = 1e-11

// tangent is a model linearised in its parameters: the terms' coefficients,
// then the constant, then γ if it is free, then the features' parameters.
type tangent struct {
	*state
	sensitivity
	jacobian blas64.General // a row of unit length, or of zeros, per parameter
	norms    []float64      // the rows' lengths before scaling
	gram     blas64.General
	free     [][2]int // feature and parameter of the last rows
}

// scratch is a matrix whose memory is used again.
type scratch []float64

func (s *scratch) matrix(rows, cols int) blas64.General {
	if cap(*s) < rows*cols {
		*s = make([]float64, rows*cols*3/2)
	}
	return blas64.General{Rows: rows, Cols: cols, Stride: cols, Data: (*s)[:rows*cols]}
}

// linearise returns the tangent at st, which is valid until the next call.
func (s *search) linearise(st *state) *tangent {
	t := &tangent{state: st, sensitivity: st.sensitivity()}
	for f, feature := range st.features {
		for p := 0; p < parameters[feature.shape] && !t.jumps(st, f); p++ {
			t.free = append(t.free, [2]int{f, p})
		}
	}
	count := len(st.terms) + 1 + len(t.free)
	if st.multiplies {
		count++
	}
	t.jacobian, t.gram, t.norms = s.jacobian.matrix(count, len(s.y)), s.gram.matrix(count, count), make([]float64, count)
	for j, term := range st.terms {
		st.column(dense.Row(t.jacobian, j), term.atoms, &t.sensitivity)
	}
	clear(t.jacobian.Data[len(st.terms)*len(s.y):])
	floats.AddConst(1, dense.Row(t.jacobian, len(st.terms)))
	if st.multiplies {
		copy(dense.Row(t.jacobian, len(st.terms)+1), t.sensitivity.gamma)
	}
	for j, p := range t.free {
		t.featureColumn(dense.Row(t.jacobian, count-len(t.free)+j), p[0], p[1])
	}
	for j := range count {
		row := dense.Row(t.jacobian, j)
		if t.norms[j] = math.Sqrt(dense.Dot(row, row)); t.norms[j] < 1e-100 {
			t.norms[j] = 1
		}
		floats.Scale(1/t.norms[j], row)
	}
	regress.OuterProduct(t.gram, t.jacobian)
	return t
}

// featureColumn adds to dst the model's derivative by a parameter of feature f, by a finite difference.
func (t *tangent) featureColumn(dst []float64, f, parameter int) {
	const step = 1e-6
	moved := t.features[f].moved(parameter, step)
	for _, a := range t.members {
		if a.source != f {
			continue
		}
		after, _ := moved.sample(a.index, t.axes[a.input].t)
		before, weight := t.values(a), t.byMember[a]
		for i := range dst {
			dst[i] += weight[i] * (after[i] - before[i]) / step
		}
	}
}

// factor returns the Cholesky factor of the normal equations, with the
// parameters of γ and the features damped.
func (s *search) factor(t *tangent, damping float64) blas64.General {
	l := s.cholesky.matrix(t.gram.Rows, t.gram.Rows)
	for shift := ridge; ; shift *= 100 {
		copy(l.Data, t.gram.Data)
		for j := range l.Rows {
			l.Data[j*l.Stride+j] += shift
			if j > len(t.terms) {
				l.Data[j*l.Stride+j] += damping
			}
		}
		if dense.Cholesky(l) || shift > 1 {
			return l
		}
	}
}

// step returns the Gauss–Newton step for a residual, in units of the unit rows, and the fall it promises.
func (t *tangent) step(l blas64.General, residual []float64) (step []float64, fall float64) {
	step = make([]float64, l.Rows)
	for j := range step {
		step[j] = dense.Dot(dense.Row(t.jacobian, j), residual)
	}
	regress.Forward(l, step)
	fall = dense.Dot(step, step)
	regress.Backward(l, step)
	return step, fall
}

// moved returns the model after a share of a step.
func (t *tangent) moved(step []float64, share float64) model {
	m := t.clone()
	by := func(j int) float64 { return share * step[j] / t.norms[j] }
	for j := range m.terms {
		m.terms[j].c += by(j)
	}
	m.constant += by(len(m.terms))
	if m.multiplies {
		m.gamma += by(len(m.terms) + 1)
	}
	for j, p := range t.free {
		m.features[p[0]] = m.features[p[0]].moved(p[1], by(len(step)-len(t.free)+j))
	}
	for f, feature := range m.features {
		m.features[f] = feature.confined(t.axes[feature.input])
	}
	return m
}

// refine fits a model's parameters by the Levenberg–Marquardt method.
func (s *search) refine(m model, iterations int) *tangent {
	t := s.linearise(evaluate(m, s.axes, s.y))
	if m.linear() {
		step, _ := t.step(s.factor(t, 0), t.residual)
		t.state = evaluate(t.moved(step, 1), s.axes, s.y)
		return t
	}
	damping := 1e-7
	for range iterations {
		var next *state
		if next, damping = s.descend(t, damping); next == nil {
			break
		}
		t = s.linearise(next)
		if m, moved := t.placeJumps(); moved {
			if next = evaluate(m, s.axes, s.y); next.rss < t.rss {
				t = s.linearise(next)
			}
		}
	}
	return t
}

// descend returns a state with a lower residual, or nil if none is worth the step, and the next damping.
func (s *search) descend(t *tangent, damping float64) (*state, float64) {
	share := 1.0
	for range 6 {
		step, fall := t.step(s.factor(t, damping), t.residual)
		// A fall of a fraction of the residual's variance means nothing.
		if !(fall > 0.3*max(t.rss, s.floor()/100)/float64(len(s.y))) {
			break
		}
		next := evaluate(t.moved(step, share), s.axes, s.y)
		if next.rss < t.rss {
			return next, damping / 20
		}
		if damping = max(damping*40, 1e-4); damping > 0.1 || len(t.free) == 0 {
			share /= 2
		}
	}
	return nil, damping
}

// placeJumps moves each jump to the gap between runs where it leaves the least residual.
func (t *tangent) placeJumps() (m model, moved bool) {
	m = t.clone()
	for f, feature := range m.features {
		if !t.jumps(t.state, f) {
			continue
		}
		a, height := t.axes[feature.input], t.byMember[atom{feature.input, f, 0}]
		now, _ := slices.BinarySearch(a.sorted, feature.at)
		best, least, change := now, math.Inf(1), 0.0
		for i := margin; i <= len(a.t)-margin; i++ {
			if change < least && a.sorted[i-1] < a.sorted[i] {
				best, least = i, change
			}
			run := a.order[i]
			without := t.residual[run] // the residual if this run lay before the jump
			if i >= now {
				without += height[run]
			}
			change += height[run] * (2*without - height[run])
		}
		if at := a.between(best); at != feature.at {
			m.features[f].at, moved = at, true
		}
	}
	return m, moved
}

// simplify tries a simpler form of each feature that has one, and keeps it if it fits about as well.
func (s *search) simplify(t *tangent) *tangent {
	for f := 0; f < len(t.features); f++ {
		m, ok := t.simpler(f)
		if !ok {
			continue
		}
		before, variance := t.state, s.variance(t.rss, t.gram.Rows)
		if t = s.refine(m, 5); t.rss > before.rss+6*variance {
			t = s.linearise(before)
		}
	}
	return t
}

// simpler returns the model with feature f replaced by its limit, or without a
// jump that may only stand in for a kink elsewhere between the same runs.
func (t *tangent) simpler(f int) (model, bool) {
	old := t.features[f]
	first := atom{old.input, f, 0}
	limit, member, ok := old.limit(t.axes[old.input])
	if t.byMember[first] == nil || !ok && (old.shape != knot || t.byMember[atom{old.input, f, 1}] == nil) {
		return model{}, false
	}
	m := t.clone()
	m.terms, m.features[f] = m.terms[:0], limit
	values, _ := limit.sample(member, t.axes[old.input].t)
	scale := dense.Dot(values, t.values(first)) / dense.Dot(values, values)
	for _, term := range t.terms {
		i := slices.IndexFunc(term.atoms, func(a atom) bool { return a.source == f })
		switch {
		case i < 0 || !ok && term.atoms[i] != first:
		case ok && term.atoms[i] == first:
			term.atoms, term.c = slices.Clone(term.atoms), term.c*scale
			term.atoms[i].index = member
		default:
			continue
		}
		m.terms = append(m.terms, term)
	}
	m.tidy()
	return m, true
}

// trim prunes a model and refits it. The tangent may promise that the features
// will make up for a term when they cannot; they are then held still.
func (s *search) trim(t *tangent) *tangent {
	before := t.state
	for _, damping := range []float64{0, 1e6} {
		m, rise := s.prune(t, damping)
		if rise < 0 {
			break
		}
		allowed := before.rss + 2*rise + 4*s.variance(before.rss, t.gram.Rows)
		if t = s.refine(m, 4); t.rss <= allowed {
			break
		}
		t = s.linearise(before)
	}
	return t
}

// invert returns the inverse of a lower triangular matrix.
func (s *search) invert(l blas64.General) blas64.General {
	const band = 64
	n := l.Rows
	root := s.root.matrix(n, n)
	clear(root.Data)
	for j := range n {
		root.Data[j*n+j] = 1
	}
	for j := 0; j < n; j += band {
		dense.SolveLower(dense.View(l, j, j, n-j, n-j), blas.NoTrans, dense.View(root, j, j, n-j, min(band, n-j)))
	}
	return root
}

// inverse returns L⁻¹ and the inverse of the normal equations.
func (s *search) inverse(t *tangent, damping float64) (root, inverse blas64.General) {
	root, inverse = s.invert(s.factor(t, damping)), s.covariance.matrix(t.gram.Rows, t.gram.Rows)
	dense.Gram(inverse, root, root)
	return root, inverse
}

// placement returns the rows of the parameters of a term's features.
func (t *tangent) placement(atoms []atom, keep func(feature int) bool) []int {
	var rows []int
	for _, a := range atoms {
		for j := 0; j < len(t.free) && a.source >= 0; j++ {
			if t.free[j][0] == a.source && keep(a.source) {
				rows = append(rows, t.gram.Rows-len(t.free)+j)
			}
		}
	}
	return rows
}

// conditional returns the variance of parameter j when some others are fixed.
func conditional(inverse blas64.General, j int, fixed []int) float64 {
	if len(fixed) == 0 {
		return inverse.Data[j*inverse.Stride+j]
	}
	rows := append(fixed, j)
	part, unused := dense.New(len(rows), len(rows)), make([]float64, len(rows))
	for a, i := range rows {
		for b, k := range rows {
			part.Data[a*part.Stride+b] = inverse.Data[i*inverse.Stride+k]
		}
	}
	for a := range len(rows) - 1 {
		eliminate(part, unused, a)
	}
	return max(part.Data[len(part.Data)-1], 1)
}

// prune removes, one by one, the terms that do not earn their cost. It returns
// the expected rise of the residual sum of squares, or −1 if every term stays.
func (s *search) prune(t *tangent, damping float64) (m model, rise float64) {
	_, inverse := s.inverse(t, damping)
	m = t.clone()
	value := make([]float64, inverse.Rows) // of each parameter, in units of the unit rows
	uses := make([]int, len(m.features))
	for j, term := range m.terms {
		value[j] = term.c * t.norms[j]
		countUses(uses, term.atoms, 1)
	}
	before, gone := slices.Clone(value), make([]bool, len(m.terms))
	variance := s.variance(t.rss, inverse.Rows)
	last := func(f int) bool { return uses[f] == 1 }
	for {
		worst, least := -1, 0.0
		for j, term := range m.terms {
			if gone[j] {
				continue
			}
			spread := conditional(inverse, j, t.placement(term.atoms, last))
			square := t.norms[j] * t.norms[j]
			cost := s.cost(term.atoms) + 1 + s.unseenCost(s.unseen(term.atoms, square, square/spread))
			for _, a := range term.atoms {
				if a.source >= 0 && uses[a.source] == 1 {
					cost += featureCost(m.features[a.source].shape)
				}
			}
			if worth := value[j]*value[j]/spread/(2*variance) - cost; worth < least {
				worst, least = j, worth
			}
		}
		if worst < 0 {
			break
		}
		gone[worst] = true
		for _, j := range t.placement(m.terms[worst].atoms, last) {
			eliminate(inverse, value, j)
		}
		countUses(uses, m.terms[worst].atoms, -1)
		rise += value[worst] * value[worst] / max(inverse.Data[worst*inverse.Stride+worst], 1)
		eliminate(inverse, value, worst)
	}
	if !slices.Contains(gone, true) {
		return m, -1
	}
	floats.Sub(value, before)
	m = t.moved(value, 1)
	kept := m.terms[:0]
	for j, term := range m.terms {
		if !gone[j] {
			kept = append(kept, term)
		}
	}
	m.terms = kept
	m.tidy()
	return m, rise
}

func countUses(uses []int, atoms []atom, change int) {
	for _, a := range atoms {
		if a.source >= 0 {
			uses[a.source] += change
		}
	}
}

// eliminate updates a least-squares solution and its inverse normal equations for parameter j being zero.
func eliminate(inverse blas64.General, value []float64, j int) {
	column := slices.Clone(dense.Row(inverse, j))
	if !(column[j] > 0) {
		return
	}
	dense.Axpy(-value[j]/column[j], column, value)
	for i, v := range column {
		dense.Axpy(-v/column[j], column, dense.Row(inverse, i))
	}
}
