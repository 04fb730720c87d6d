// Package realmodes finds the undamped modes that damped solutions are built on.
package realmodes

import (
	"context"

	"github.com/stodyn/stodyn/dynamics"
	"github.com/stodyn/stodyn/internal/dense"
	"github.com/stodyn/stodyn/internal/modal"
	"github.com/stodyn/stodyn/internal/quadratic"
)

// Find returns known with the lowest count modes of K and M, or all if there are fewer.
func Find(ctx context.Context, sys *dynamics.System, count int, known modal.Known, threads int) (modal.Known, error) {
	roots, err := quadratic.Solve(ctx, &dynamics.System{K: sys.K, M: sys.M, DOFs: sys.DOFs}, count, modal.Known{Symbolic: known.Symbolic}, threads)
	if err != nil {
		return known, err
	}
	known.Values, known.Residuals = nil, roots.Residuals
	known.Shapes = dense.View(roots.Shapes, 0, 0, sys.Size(), len(roots.Values))
	for _, s := range roots.Values {
		known.Values = append(known.Values, 0-real(s*s))
	}
	return known, nil
}
