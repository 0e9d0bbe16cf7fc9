title: The time factor of a heat source in a plate, from one simulated weighted mean
model:
  type: pde
  domain: { x: [0, 1], y: [0, 1] } # for a rod, drop y here and in the formulas
  states:
    u:
      diffusivity: 0.5 - 0.25*cos(3*pi*x)*cos(3*pi*y)
      source: f*shape - absorption*u
      initial: sin(pi*x)*sin(pi*y)
      boundary: { all: { value: 0 } }
constants:
  shape: (x^2 + 5)*(y^2 + 3)*(t^2 + 2)
  absorption: x^2 + y^2 + 1
unknowns:
  f: { of: t } # add `prior: piecewise` and drop `method` for a source that switches on and off
observations:
  # For measured data: { file: mean.csv, column: h, integral: ..., sigma: 0.01 }, without truth and noise.
  - { name: mean, integral: x^2 + 1, at: { t: { from: 0.02, to: 1, count: 50 } } }
method: { driver: conjugate-gradient, regularization: discrepancy }
truth: { f: sin(pi*t) }
noise: { level: 0.02, kind: uniform, seed: 1 }
