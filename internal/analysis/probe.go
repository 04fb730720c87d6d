package analysis

import (
	"fmt"
	"math"
	"slices"

	"github.com/stodyn/stodyn/internal/runlog"
)

// reading is one slot of a condition, as the runs, the surrogate and its
// cross-validation give it.
type reading struct {
	solved  func(r *runlog.Record) float64
	predict func(x []float64) float64
	heldOut []float64 // for each successful run
}

func (a *Analysis) reading(slot int) (reading, error) {
	inputs := len(a.study.Variables)
	switch j := slot - inputs; {
	case j < 0:
		r := reading{solved: func(r *runlog.Record) float64 { return r.X[slot] }, predict: func(x []float64) float64 { return x[slot] }}
		for _, run := range a.good {
			r.heldOut = append(r.heldOut, run.X[slot])
		}
		return r, nil
	case j < len(a.Scalars):
		m := a.Surrogates.Scalars[j].Model
		return reading{func(r *runlog.Record) float64 { return r.Values[j] }, m.Predict, m.HeldOut()}, nil
	}
	return a.probeReading(a.failures.probes[slot-inputs-len(a.Scalars)])
}

func (a *Analysis) probeReading(p probe) (reading, error) {
	f := &a.Surrogates.FRFs[p.frf]
	var hz []float64
	for _, at := range slices.Concat([]float64{p.low}, f.Hz, []float64{p.high}) {
		if i := find(f.Hz, at); p.low <= at && at <= p.high && i >= 0 {
			hz = append(hz, f.Hz[i])
		} else if at == p.low || at == p.high {
			hz = append(hz, at)
		}
	}
	hz = slices.Compact(hz)
	curve, err := f.Model.Curve(hz)
	if err != nil {
		return reading{}, fmt.Errorf("FRF %s: %w", f.Name, err)
	}
	r := reading{predict: curve.Peak, solved: func(r *runlog.Record) float64 {
		if peak := slices.Max(f.amplitudes(&r.FRFs[p.frf], hz)); !math.IsNaN(peak) {
			return peak
		}
		return curve.Peak(r.X) // the run has no value between the points of its grid
	}}
	for _, amplitudes := range curve.HeldOut() {
		r.heldOut = append(r.heldOut, slices.Max(amplitudes))
	}
	return r, nil
}
