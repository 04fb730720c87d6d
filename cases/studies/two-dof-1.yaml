# Example 1 of arXiv 2505.12879: two equal masses in a chain, forced at the first. SI units.
title: Two masses with random stiffness

variables:
  XK: {dist: uniform, low: -3, high: 3}

model:
  masses:  [{node: a, value: 1}, {node: b, value: 1}]
  dampers: [{nodes: [ground, a], value: 1}, {nodes: [a, b], value: 1}]
  springs: [{nodes: [ground, a], value: 15000*(1 + 0.05*XK)}, {nodes: [a, b], value: 15000*(1 + 0.05*XK)}]

outputs:
  frf:
    z1: {force: a, response: a, hz: {from: 10, to: 35, count: 100}}

sampling: {method: lhs, size: 90, seed: 1}

# For the paper's own method, give
# surrogate: {degree: 2, intervals: 16, knots: gradient, fit: lasso, frf: pointwise}

failure:
  large: z1(31.465) > 1e-3
