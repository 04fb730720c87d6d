package solve

import (
	"context"
	"errors"
	"math"

	"github.com/stodyn/stodyn/dynamics"
	"github.com/stodyn/stodyn/internal/fault"
	"github.com/stodyn/stodyn/internal/modal"
	"github.com/stodyn/stodyn/internal/quadratic"
	"github.com/stodyn/stodyn/internal/realmodes"
	"github.com/stodyn/stodyn/internal/track"
)

// found holds the modes of a system.
type found struct {
	track.Modes
	ratios []float64 // nil if it is undamped
}

// modeCount returns how many modes to find. Tracking needs spare ones, since modes cross.
func (r Request) modeCount() int {
	if r.Tracked {
		return r.Modes + max(3, r.Modes/3)
	}
	return r.Modes
}

var errUnstable = errors.New("the stiffness is not positive, so the structure is unstable")

// modes returns at least the modes that were requested, and leaves the undamped ones in known.
func (w *Worker) modes(ctx context.Context, sys *dynamics.System, known *modal.Known) (out found, err error) {
	count := w.engine.request.modeCount()
	undamped := count
	if sys.Damped() {
		undamped = quadratic.WantedModes(sys, count)
	}
	if undamped > 0 {
		if *known, err = realmodes.Find(ctx, sys, undamped, *known, w.threads); err != nil {
			return out, err
		}
	}
	if sys.Damped() {
		out, err = w.dampedModes(ctx, sys, count, *known)
	} else {
		out.Shapes = known.Shapes
		for _, value := range known.Values {
			if value < 0 {
				return out, errUnstable
			}
			out.Hz = append(out.Hz, math.Sqrt(value)/(2*math.Pi))
		}
	}
	if err == nil && len(out.Hz) < w.engine.request.Modes {
		err = fault.Input("%d modes are asked for, and the model has only %d", w.engine.request.Modes, len(out.Hz))
	}
	return out, err
}

func (w *Worker) dampedModes(ctx context.Context, sys *dynamics.System, count int, known modal.Known) (out found, err error) {
	roots, err := quadratic.Solve(ctx, sys, count, known, w.threads)
	if err != nil {
		return out, err
	}
	out.Shapes = roots.Shapes
	for _, value := range roots.Values {
		if imag(value) == 0 && real(value) > 0 {
			return out, errUnstable
		}
		out.Hz, out.ratios = append(out.Hz, modal.Hz(value)), append(out.ratios, modal.Ratio(value))
	}
	return out, nil
}
