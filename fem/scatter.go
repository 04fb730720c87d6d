package fem

import (
	"slices"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/stodyn/stodyn/internal/dense"
)

// scatterer adds element matrices to the rows from low up to high. Each thread
// has its own rows and takes the elements in the same order, so the sums do not
// depend on the number of threads.
type scatterer struct {
	*reduction
	low, high int32

	touched             []int32
	t, product, reduced dense.Buffer
}

func (s *scatterer) owns(row int32) bool { return s.low <= row && row < s.high }

// add adds a matrix with p.per unknowns a node to dst, which has the full pattern.
func (s *scatterer) add(dst *sparse.CSR, p *placed, k blas64.General) {
	if p.offsets == nil {
		s.addLinked(dst, p, k)
		return
	}
	raw, n := dst.RawMatrix(), len(p.nodes)
	for a, node := range p.nodes {
		offsets := p.offsets[a*n : a*n+n]
		for i := range p.per {
			row := s.column[dofOf(node, DOF(i))]
			if !s.owns(row) {
				continue
			}
			out, values := raw.Data[raw.Indptr[row]:], dense.Row(k, p.per*a+i)
			for b, other := range p.nodes {
				if p.per == 3 && s.translates(other) {
					to, from := (*[3]float64)(out[offsets[b]:]), (*[3]float64)(values[3*b:])
					to[0], to[1], to[2] = to[0]+from[0], to[1]+from[1], to[2]+from[2]
					continue
				}
				for j, c := range s.column[dofOf(other, UX):][:p.per] {
					if c != none && int(c) < s.size {
						out[offsets[b]+c-s.first[other]] += values[p.per*b+j]
					}
				}
			}
		}
	}
}

// addThin adds a solid's mass, which has a row per node, to each direction of dst.
func (s *scatterer) addThin(dst *sparse.CSR, l *layout, p *placed, m []float64) {
	raw, n := dst.RawMatrix(), len(p.nodes)
	for a, node := range p.nodes {
		for d := UX; d <= UZ; d++ {
			row := s.column[dofOf(node, d)]
			if !s.owns(row) {
				continue
			}
			out, columns := raw.Data[raw.Indptr[row]:], raw.Ind[raw.Indptr[row]:raw.Indptr[row+1]]
			for b, other := range p.nodes {
				if l.regular[node] {
					if s.count[other] > 0 {
						out[p.offsets[a*n+b]/3] += m[a*n+b]
					}
				} else if at, ok := slices.BinarySearch(columns, int(s.column[dofOf(other, d)])); ok {
					out[at] += m[a*n+b]
				}
			}
		}
	}
}

// addLinked adds Tᵀ·k·T, where T gives the item's motion from the rows. It
// serves any pattern that couples all directions of the item's owners.
func (s *scatterer) addLinked(dst *sparse.CSR, p *placed, k blas64.General) {
	s.touched = s.rowsOf(s.touched, p.item)
	size := len(s.touched)
	t, product, reduced := s.t.Zeros(k.Rows, size), s.product.Matrix(k.Rows, size), s.reduced.Matrix(size, size)
	var buffer [32]weight
	for i := range k.Rows {
		for _, w := range s.weights(buffer[:0], p.nodes[i/p.per], DOF(i%p.per)) {
			if at, ok := slices.BinarySearch(s.touched, w.column); ok {
				dense.Row(t, i)[at] += w.factor
			}
		}
	}
	dense.Gemm(blas.NoTrans, blas.NoTrans, 1, k, t, 0, product)
	dense.Gemm(blas.Trans, blas.NoTrans, 1, t, product, 0, reduced)
	raw := dst.RawMatrix()
	for i, row := range s.touched {
		if !s.owns(row) {
			continue
		}
		at, end := raw.Indptr[row], raw.Indptr[row+1]
		for j, v := range dense.Row(reduced, i) {
			if column := int(s.touched[j]); raw.Ind[at] != column {
				skip, _ := slices.BinarySearch(raw.Ind[at:end], column)
				at += skip
			}
			raw.Data[at] += v
			at++
		}
	}
}
