package fem

import "context"

// Static returns each node's motion under the nominal preload.
func (a *Assembler) Static(ctx context.Context) ([][6]float64, error) {
	s := *a.nominal
	if err := a.preload(ctx, &s); err != nil {
		return nil, err
	}
	return s.state.u, nil
}
