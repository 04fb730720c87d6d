# A cast steel bearing bracket, bolted down at four holes. SI units.
title: Steel bearing bracket

variables:
  E:    {dist: lognormal, mean: 2.1e11, cov: 0.03}                    # Young's modulus
  rho:  {dist: uniform, low: 7700, high: 8000}                        # density
  foot: {dist: normal, mean: 14, std: 0.4, low: 12.8, high: 15.2}     # thicknesses, in mm
  wall: {dist: normal, mean: 14, std: 0.4, low: 12.8, high: 15.2}

model:
  file: bracket.inp
  materials:
    steel: {young: E, density: rho}
  shape:
    # The foot spans z = 0 to 0.014 and the wall x = 0 to 0.014. Each stretches, and what stands on it moves along.
    - {dz: "(foot/14 - 1) * min(z, 0.014)"}
    - {dx: "(wall/14 - 1) * min(max(x, 0), 0.014)"}

outputs:
  modes: {count: 6}

sampling: {method: lhs, size: 200, seed: 1}

failure:
  resonance: f1 < 930     # the machine's highest running order
