# The bracket with scatter in its material and in seven dimensions, each by
# ±5 %. bench/run supplies bracket.inp.
variables:
  E:      {dist: uniform, low: 199.5e9, high: 220.5e9}
  nu:     {dist: uniform, low: 0.285, high: 0.315}
  rho:    {dist: uniform, low: 7457.5, high: 8242.5}
  length: {dist: uniform, low: -0.05, high: 0.05}
  width:  {dist: uniform, low: -0.05, high: 0.05}
  height: {dist: uniform, low: -0.05, high: 0.05}
  foot:   {dist: uniform, low: -0.05, high: 0.05}
  wall:   {dist: uniform, low: -0.05, high: 0.05}
  boss:   {dist: uniform, low: -0.05, high: 0.05}
  rib:    {dist: uniform, low: -0.05, high: 0.05}
model:
  file: bracket.inp
  materials:
    steel: {young: E, poisson: nu, density: rho}
  shape:
    - {dx: "length * max(x - 0.014, 0)"}
    - {dy: "width * y"}
    - {dz: "height * max(z - 0.014, 0)"}
    - {dz: "foot * min(z, 0.014)"}
    - {dx: "wall * min(max(x, 0), 0.014)"}
    - {dx: "boss * min(x, 0)"}
    - {dy: "rib * min(max(y - 0.004, -0.005), 0.005)"}
outputs:
  modes: {count: 10}
sampling: {method: lhs, size: 401, seed: 1}
