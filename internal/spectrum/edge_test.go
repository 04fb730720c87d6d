package spectrum

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/stodyn/stodyn/dynamics"
	"github.com/stodyn/stodyn/sampling"
)

// varied returns the paper's case 2 with a change to its model.
func varied(t *testing.T, hz []float64, change func(l *dynamics.Lumped)) study {
	s := paperCase2(t)
	plain := s.model
	s.hz, s.model = hz, func(x []float64) *dynamics.Lumped {
		l := plain(x)
		change(l)
		return l
	}
	return s
}

func TestUnusualResponses(t *testing.T) {
	band, same := floats.Span(make([]float64, 20), 2, 40), func(*dynamics.Lumped) {}
	for name, s := range map[string]study{
		"one frequency":   varied(t, []float64{31}, same),
		"only static":     varied(t, []float64{0}, same),
		"from 0 Hz":       varied(t, []float64{30, 0, 5, 30}, same),
		"above all modes": varied(t, []float64{200, 300}, same),
		"free":            varied(t, band, func(l *dynamics.Lumped) { l.Springs, l.Dampers = l.Springs[1:], l.Dampers[1:] }),
		"overdamped":      varied(t, band, func(l *dynamics.Lumped) { l.Dampers[0].Value *= 2000 }),
		"massless":        varied(t, band, func(l *dynamics.Lumped) { l.Masses = l.Masses[1:] }),
		"undamped":        varied(t, []float64{5, 20, 45}, func(l *dynamics.Lumped) { l.Dampers = nil }),
		"constant":        varied(t, band, func(l *dynamics.Lumped) { *l = *paperCase2(t).model([]float64{1, 1, 1}) }),
	} {
		t.Run(name, func(t *testing.T) {
			m := fit(t, s.runs(t, 40), quadratic())
			if _, err := json.Marshal(m); err != nil || m.Method != Modal || (name == "undamped") != (len(m.Warnings) > 0) {
				t.Fatalf("%s, %q, %v", m.Method, m.Warnings, err)
			}
			fresh := s.solve(t, sampling.MonteCarlo(50, s.laws, rand.NewPCG(2, 0)))
			if single, _ := errorsOn(t, m, fresh); !(single < 0.03) || math.Abs(predict(t, m, fresh)[0][0]/fresh.Amplitudes[0][0]-1) > 0.02 {
				t.Errorf("the error is %.3g of the scatter", single)
			}
		})
	}
}

// Away from the resonances a polynomial is as good, and its statistics are exact.
func TestSampledStatisticsAgreeWithCoefficients(t *testing.T) {
	d := varied(t, []float64{7, 60}, func(*dynamics.Lumped) {}).runs(t, 60)
	var both [2]*Statistics
	for i, method := range []string{Modal, Pointwise} {
		opt := quadratic()
		opt.Method, opt.Surrogate.SDD.Degree = method, new(3)
		var err error
		if both[i], err = fit(t, d, opt).Summarise(t.Context(), d.Inputs, []float64{0.95}, i+1); err != nil {
			t.Fatal(err)
		}
	}
	sampled, exact := both[0], both[1]
	for k := range d.Hz {
		if math.Abs(sampled.Mean[k]/exact.Mean[k]-1) > 1e-3 || math.Abs(sampled.Std[k]/exact.Std[k]-1) > 0.01 ||
			math.Abs(sampled.Quantiles[0][k]/exact.Quantiles[0][k]-1) > 0.01 ||
			!floats.EqualApprox(column(sampled.First, k), column(exact.First, k), 0.01) ||
			!floats.EqualApprox(column(sampled.Total, k), column(exact.Total, k), 0.01) {
			t.Errorf("sampled %v, exact %v", sampled, exact)
		}
	}
}
