# The bracket with scatter in its material. bench/run supplies bracket.inp.
variables:
  E:   {dist: uniform, low: 199.5e9, high: 220.5e9}
  nu:  {dist: uniform, low: 0.285, high: 0.315}
  rho: {dist: uniform, low: 7457.5, high: 8242.5}
model:
  file: bracket.inp
  materials:
    steel: {young: E, poisson: nu, density: rho}
outputs:
  modes: {count: 10}
sampling: {method: lhs, size: 401, seed: 1}
