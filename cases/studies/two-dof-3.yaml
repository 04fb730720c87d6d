# Example 1 of arXiv 2505.12879: two equal masses in a chain, forced at the first. SI units.
title: Two masses with random mass, damping and stiffness

variables:
  XM: {dist: normal, mean: 0, std: 1, low: -3, high: 3}
  XC: {dist: normal, mean: 0, std: 1, low: -3, high: 3}
  XK: {dist: normal, mean: 0, std: 1, low: -3, high: 3}

model:
  masses:  [{node: a, value: 1 + 0.05*XM}, {node: b, value: 1 + 0.05*XM}]
  dampers: [{nodes: [ground, a], value: 1 + 0.05*XC}, {nodes: [a, b], value: 1 + 0.05*XC}]
  springs: [{nodes: [ground, a], value: 15000*(1 + 0.05*XK)}, {nodes: [a, b], value: 15000*(1 + 0.05*XK)}]

outputs:
  frf:
    z1: {force: a, response: a, hz: {from: 10, to: 35, count: 100}}

sampling: {method: lhs, size: 100, seed: 1}

# For the paper's own method, raise size to 4595 and give
# surrogate: {degree: 2, intervals: 16, interactions: 2, knots: gradient, fit: lasso, frf: pointwise}

failure:
  large: z1(31.465) > 1e-3
