// Package spmat multiplies sparse matrices by blocks of vectors.
package spmat

import (
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/stodyn/stodyn/dynamics"
	"github.com/stodyn/stodyn/internal/dense"
)

// Mul sets dst to a·x. The two blocks must not overlap.
func Mul(dst blas64.General, a dynamics.Sum, x blas64.General, threads int) {
	for i := 0; i < dst.Rows && dst.Cols > 0; i++ {
		clear(dense.Row(dst, i))
	}
	MulAdd(dst, a, x, threads)
}

// MulAdd adds a·x to dst. The two blocks must not overlap.
func MulAdd(dst blas64.General, a dynamics.Sum, x blas64.General, _ int) {
	for _, t := range a {
		m := t.Matrix.RawMatrix()
		for i := 0; i < m.I && dst.Cols > 0; i++ {
			for p := m.Indptr[i]; p < m.Indptr[i+1]; p++ {
				dense.Axpy(t.Scale*m.Data[p], dense.Row(x, m.Ind[p]), dense.Row(dst, i))
			}
		}
	}
}
