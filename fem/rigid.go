package fem

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// stressRigidLinks finds how the preload resists the turning of each rigid
// link, as gravity does that of a pendulum: a pull F at the end of a lever d
// gives (F·d)I − sym(F·dᵀ). It overwrites loads.
func (a *Assembler) stressRigidLinks(s *sample, loads []float64) error {
	s.state.turning = make([][3][3]float64, len(s.Rigids))
	if len(s.arms) == 0 {
		return nil
	}
	w := &a.workers[0]
	w.reduction, w.low, w.high = s.reduction, int32(s.firstArm()), math.MaxInt32
	w.s, w.out, w.residual = s, &matrices{}, loads
	for _, g := range a.groups {
		for i := range g.items {
			if p := &g.items[i]; p.offsets == nil {
				if err := w.element(p); err != nil {
					return err
				}
			}
		}
	}
	for i, arm := range s.arms {
		master := s.nodeAt[s.Rigids[arm.rigid].Master]
		lever := array(r3.Sub(vec(s.positions[arm.node]), vec(s.positions[master])))
		k, d, pull := &s.state.turning[arm.rigid], arm.direction, loads[s.firstArm()+i]
		for j, length := range lever {
			k[j][j] += pull * lever[d]
			k[j][d] -= pull * length / 2
			k[d][j] -= pull * length / 2
		}
	}
	return nil
}

// rigidLink adds the stress stiffness of a rigid link to its master.
func (w *worker) rigidLink(p *placed) {
	if w.residual == nil {
		k := w.k.Zeros(6, 6)
		for i, row := range w.s.state.turning[p.index] {
			copy(k.Data[6*(3+i)+3:], row[:])
		}
		w.add(w.out.k, p, k)
	}
}
