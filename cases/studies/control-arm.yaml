# After Example 3 of arXiv 2505.12879, with its variables, bounds, materials and preload.
# The geometry is ours, since the paper's is not published. Units: mm, N, tonne, s.
title: Lower control arm on preloaded rubber bushings

variables:
  X1:  {dist: uniform, low: 12.35, high: 13.65}
  X2:  {dist: uniform, low: 24.7, high: 27.3}
  X3:  {dist: uniform, low: 38, high: 42}
  X4:  {dist: uniform, low: 59.85, high: 66.15}
  X5:  {dist: uniform, low: 19, high: 21}
  X6:  {dist: uniform, low: 71.25, high: 78.75}
  X7:  {dist: uniform, low: 30.875, high: 34.125}
  X8:  {dist: uniform, low: 35.625, high: 39.375}
  X9:  {dist: uniform, low: 35.625, high: 39.375}
  X10: {dist: uniform, low: 71.25, high: 78.75}

model:
  part:
    name: control-arm
    resolution: 1     # up to 5
    dimensions:
      bore_diameter: X1
      inner_sleeve_diameter: X2
      waist_diameter: X3
      rubber_diameter: X4
      waist_height: X5
      inner_sleeve_length: X6
      outer_sleeve_length: X7
      arm_height: X8
      neck_width: X9
      fork_width: X10
  materials:          # each goes to the element set of its name
    arm:     {young: 2e5, poisson: 0.3, density: 7.85e-9}       # structural steel
    rubber:
      density: 1.2e-9
      ogden: [{mu: -61.14, alpha: 3.814, d: 0.1}, {mu: 25.51, alpha: 4.189}, {mu: 37.42, alpha: 3.423}]
      prony: [{g: 0.26, tau: 0.015}, {g: 0.16, tau: 70.3}]
    sleeves: {young: 1.93e5, poisson: 0.31, density: 7.75e-9}   # stainless steel
  supports:
    - {nodes: FRONT_BORE}
    - {nodes: REAR_ENDS, dofs: [uz]}
    - {nodes: OUTER_BORE, dofs: [ux], value: 1}                 # the wheel's side is pulled over
    - {nodes: OUTER_BORE, dofs: [uy], value: 2}
    - {nodes: OUTER_BORE, dofs: [uz]}
  preload:
    compression_only: [REAR_BORE]                               # on its pin

outputs:
  modes: {count: 2}

sampling: {method: lhs, size: 401, seed: 1}
