// Package dense holds the dense kernels of the solvers. Matrices are row-major.
// Every function runs on one goroutine and is safe for concurrent use.
package dense

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// New returns a zero matrix.
func New(rows, cols int) blas64.General {
	return blas64.General{Rows: rows, Cols: cols, Stride: max(cols, 1), Data: make([]float64, rows*cols)}
}

// View returns the rows×cols part of a that starts at (i, j), sharing its data.
func View(a blas64.General, i, j, rows, cols int) blas64.General {
	if i < 0 || j < 0 || rows < 0 || cols < 0 || i+rows > a.Rows || j+cols > a.Cols {
		panic("dense: view out of range")
	}
	v := blas64.General{Rows: rows, Cols: cols, Stride: a.Stride}
	if rows > 0 && cols > 0 {
		v.Data = a.Data[i*a.Stride+j : (i+rows-1)*a.Stride+j+cols]
	}
	return v
}

// Row returns row i of a, sharing its data.
func Row(a blas64.General, i int) []float64 { return a.Data[i*a.Stride : i*a.Stride+a.Cols] }

// Copy copies src to dst, which has the same shape.
func Copy(dst, src blas64.General) {
	for i := 0; i < src.Rows && src.Cols > 0; i++ {
		copy(Row(dst, i), Row(src, i))
	}
}

// Gemm computes c = alpha·op(a)·op(b) + beta·c. If beta is 0, c is not read.
func Gemm(tA, tB blas.Transpose, alpha float64, a, b blas64.General, beta float64, c blas64.General) {
	blas64.Gemm(tA, tB, alpha, a, b, beta, c)
}

// Gram sets dst to aᵀb, which the caller knows to be symmetric. It computes
// one triangle and fills both.
func Gram(dst, a, b blas64.General) {
	Gemm(blas.Trans, blas.NoTrans, 1, a, b, 0, dst)
	for i := range dst.Rows {
		for j := range i {
			dst.Data[j*dst.Stride+i] = dst.Data[i*dst.Stride+j]
		}
	}
}

// Dot returns Σ x[i]·y[i].
func Dot(x, y []float64) float64 { return floats.Dot(x, y) }

// Axpy adds alpha·x to y.
func Axpy(alpha float64, x, y []float64) { floats.AddScaled(y, alpha, x) }

// Cholesky overwrites a with the lower triangular L of a = L·Lᵀ, zero above
// the diagonal. It reads the lower triangle, and reports whether a is positive definite.
func Cholesky(a blas64.General) bool {
	_, ok := lapack64.Potrf(blas64.Symmetric{N: a.Rows, Stride: a.Stride, Data: a.Data, Uplo: blas.Lower})
	for i := range a.Rows {
		clear(Row(a, i)[i+1:])
	}
	return ok
}

// SolveLower overwrites b with L⁻¹b, or with L⁻ᵀb if t is blas.Trans.
func SolveLower(l blas64.General, t blas.Transpose, b blas64.General) {
	blas64.Trsm(blas.Left, t, 1, blas64.Triangular{N: l.Rows, Stride: l.Stride, Data: l.Data, Uplo: blas.Lower, Diag: blas.NonUnit}, b)
}
