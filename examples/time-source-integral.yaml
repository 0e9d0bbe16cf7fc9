title: The time factor of a heat source in a rod, from one simulated weighted mean
model:
  type: pde
  domain: { x: [0, 1] } # for a plate, add y: [0, 1] and cells: 24
  states:
    u:
      diffusivity: 1
      source: f*shape - absorption*u + background
      initial: sin(pi*x)
      boundary: { all: { value: 0 } }
constants:
  shape: (x^2 + 5)*(t^2 + 5)
  absorption: 0
  background: 0
unknowns:
  f: { of: t } # for a source that switches on and off, add `prior: piecewise` and drop `method`
observations:
  # For measured data: { file: mean.csv, column: h, integral: ..., sigma: 0.01 }, without `truth` and `noise`.
  - { name: mean, integral: x^2 + 1, at: { t: { from: 0.01, to: 1, count: 100 } } }
method: { driver: conjugate-gradient, regularization: discrepancy }
truth: { f: sin(pi*t) }
noise: { level: 0.02, kind: uniform, seed: 1 }
