// Package ldl factors sparse symmetric matrices, real or complex, as L·D·Lᵀ.
package ldl

import (
	"context"
	"fmt"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/stodyn/stodyn/dynamics"
	"github.com/stodyn/stodyn/internal/dense"
)

// SingularError says that a matrix is singular to working precision.
type SingularError struct {
	Row int // a row, from 0, that moves in a null vector
}

func (e *SingularError) Error() string {
	return fmt.Sprintf("the matrix is singular at row %d", e.Row+1)
}

// Symbolic is the analysis of a sparsity pattern. It is safe for concurrent use.
type Symbolic struct {
	perm, inv, first, start []int
}

// Analyze orders the union of the patterns of the sums.
func Analyze(_ context.Context, _ int, sums ...dynamics.Sum) (*Symbolic, error) {
	all := slices.Concat(sums...)
	n, _ := all[0].Matrix.Dims()
	s := &Symbolic{inv: make([]int, n), first: make([]int, n), start: make([]int, n+1)}
	visit := func(i int, f func(int)) {
		for _, t := range all {
			m := t.Matrix.RawMatrix()
			for _, j := range m.Ind[m.Indptr[i]:m.Indptr[i+1]] {
				f(j)
			}
		}
	}
	roots := make([]int, n)
	for i := range roots {
		roots[i] = i
	}
	for range 2 {
		seen := make([]bool, n)
		s.perm = nil
		push := func(j int) {
			if !seen[j] {
				seen[j] = true
				s.perm = append(s.perm, j)
			}
		}
		for _, r := range roots {
			at := len(s.perm)
			for push(r); at < len(s.perm); at++ {
				visit(s.perm[at], push)
			}
		}
		slices.Reverse(s.perm)
		roots = s.perm
	}
	for k, i := range s.perm {
		s.inv[i] = k
	}
	for k, i := range s.perm {
		s.first[k] = k
		visit(i, func(j int) { s.first[k] = min(s.first[k], s.inv[j]) })
		s.start[k+1] = s.start[k] + k - s.first[k] + 1
	}
	return s, nil
}

// Covers reports whether s can factor combinations of the sums.
func (s *Symbolic) Covers(sums ...dynamics.Sum) bool {
	for _, t := range slices.Concat(sums...) {
		m := t.Matrix.RawMatrix()
		if m.I != len(s.perm) {
			return false
		}
		for i := range m.I {
			for _, j := range m.Ind[m.Indptr[i]:m.Indptr[i+1]] {
				if s.inv[j] < s.first[s.inv[i]] {
					return false
				}
			}
		}
	}
	return true
}

// Bytes returns the memory that one real factorisation takes.
func (s *Symbolic) Bytes() int64 { return 8 * int64(s.start[len(s.perm)]) }

// Entries returns the number of entries of L. A solve takes four times as many operations per column.
func (s *Symbolic) Entries() int64 { return int64(s.start[len(s.perm)]) }

// Flops returns the number of floating-point operations of one real factorisation.
func (s *Symbolic) Flops() float64 {
	return float64(s.Entries()) * float64(s.Entries()) / float64(len(s.perm))
}

type skyline[T float64 | complex128] struct {
	*Symbolic
	v []T
}

func (f skyline[T]) row(k int) []T { return f.v[f.start[k]:f.start[k+1]] }

func (f skyline[T]) add(a dynamics.Sum, conv func(float64) T) {
	for _, t := range a {
		t.Matrix.DoNonZero(func(i, j int, v float64) {
			if i, j = f.inv[i], f.inv[j]; j <= i {
				f.row(i)[j-f.first[i]] += conv(t.Scale * v)
			}
		})
	}
}

func (f skyline[T]) factor(ctx context.Context, dot func(x, y []T) T, abs func(T) float64) error {
	for i := range f.perm {
		r, fi := f.row(i), f.first[i]
		for j := fi; j < i; j++ {
			lo := max(fi, f.first[j])
			r[j-fi] -= dot(r[lo-fi:j-fi], f.row(j)[lo-f.first[j]:j-f.first[j]])
		}
		scale := abs(r[i-fi])
		for j := fi; j < i; j++ {
			l := r[j-fi] / f.v[f.start[j+1]-1]
			r[i-fi] -= l * r[j-fi]
			r[j-fi] = l
		}
		if !(abs(r[i-fi]) > 1e-14*scale) {
			return &SingularError{f.perm[i]}
		}
	}
	return ctx.Err()
}

func (f skyline[T]) solve(x []T, dot func(x, y []T) T) {
	for i := range x {
		x[i] -= dot(f.row(i)[:i-f.first[i]], x[f.first[i]:i])
	}
	for i := range x {
		x[i] /= f.v[f.start[i+1]-1]
	}
	for i := len(x) - 1; i >= 0; i-- {
		for k, l := range f.row(i)[:i-f.first[i]] {
			x[f.first[i]+k] -= l * x[i]
		}
	}
}

// Factor is a factored real matrix.
type Factor struct{ sky skyline[float64] }

// Factor factors a, which may be indefinite. If reuse is not nil, its memory
// is taken over. A singular matrix gives a *SingularError.
func (s *Symbolic) Factor(ctx context.Context, _ *Factor, a dynamics.Sum, _ int) (*Factor, error) {
	f := skyline[float64]{s, make([]float64, s.Entries())}
	f.add(a, func(v float64) float64 { return v })
	if err := f.factor(ctx, dense.Dot, func(v float64) float64 { return max(v, -v) }); err != nil {
		return nil, err
	}
	return &Factor{f}, nil
}

// Inertia returns the number of negative eigenvalues of a, keeping no factor.
func (s *Symbolic) Inertia(ctx context.Context, a dynamics.Sum, threads int) (negative int, err error) {
	f, err := s.Factor(ctx, nil, a, threads)
	if err != nil {
		return 0, err
	}
	return f.Negative(), nil
}

// Negative returns the number of negative eigenvalues of the matrix.
func (f *Factor) Negative() (count int) {
	for _, end := range f.sky.start[1:] {
		if f.sky.v[end-1] < 0 {
			count++
		}
	}
	return count
}

// Solve overwrites b with A⁻¹b. Calls may run concurrently.
func (f *Factor) Solve(b blas64.General, _ int) {
	x := make([]float64, b.Rows)
	for c := range b.Cols {
		for k, i := range f.sky.perm {
			x[k] = b.Data[i*b.Stride+c]
		}
		f.sky.solve(x, dense.Dot)
		for k, i := range f.sky.perm {
			b.Data[i*b.Stride+c] = x[k]
		}
	}
}

// ComplexFactor is a factored complex symmetric matrix.
type ComplexFactor struct{ sky skyline[complex128] }

func dotu(x, y []complex128) (s complex128) {
	for i, v := range x {
		s += v * y[i]
	}
	return s
}

// FactorComplex factors re + i·im, as Factor does.
func (s *Symbolic) FactorComplex(ctx context.Context, _ *ComplexFactor, re, im dynamics.Sum, _ int) (*ComplexFactor, error) {
	f := skyline[complex128]{s, make([]complex128, s.Entries())}
	f.add(re, func(v float64) complex128 { return complex(v, 0) })
	f.add(im, func(v float64) complex128 { return complex(0, v) })
	if err := f.factor(ctx, dotu, cmplx.Abs); err != nil {
		return nil, err
	}
	return &ComplexFactor{f}, nil
}

// Solve overwrites re + i·im with A⁻¹(re + i·im). Calls may run concurrently.
func (f *ComplexFactor) Solve(re, im blas64.General, _ int) {
	x := make([]complex128, re.Rows)
	for c := range re.Cols {
		for k, i := range f.sky.perm {
			x[k] = complex(re.Data[i*re.Stride+c], im.Data[i*im.Stride+c])
		}
		f.sky.solve(x, dotu)
		for k, i := range f.sky.perm {
			re.Data[i*re.Stride+c], im.Data[i*im.Stride+c] = real(x[k]), imag(x[k])
		}
	}
}
