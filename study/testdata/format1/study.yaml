variables:
  k: {dist: lognormal, mean: 1000, cov: 0.05}
  m: {dist: uniform, low: 0.95, high: 1.05}
correlation: [[k, m, 0.3]]
model:
  masses: [{node: a, value: m}]
  springs: [{nodes: [ground, a], value: k}]
  dampers: [{nodes: [ground, a], value: 2}]
outputs:
  modes: {count: 1}
  frf:
    h: {force: a, response: a, hz: {from: 2, to: 8, count: 7}}
sampling: {size: 24}
failure:
  low: f1 < 5 or h(4.5) > 1e-2
