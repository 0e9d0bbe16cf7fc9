title: The source f(t) that drives a measured flow rate through a channel
model:
  type: pde
  domain: { x: [0, 1] } # add y: [0, 1] for a duct
  states:
    u:
      diffusivity: 1 # add power: 0.8 for a fractional Laplacian; that is slower, so fix domain.cells too
      source: forcing + f*profile
      initial: 0
      boundary: { all: { value: 0 } }
constants:
  profile: x^2 # 1 for a pressure gradient
  forcing: 4*x*(1 - x) + 8*t - (t + 1)^2*x^2 # the known part of the source
unknowns:
  f: { of: t, prior: smoother }
observations:
  # For measured data: { file: flow.csv, column: rate, integral: 1, at: { t: seconds } }, without truth and noise.
  - { name: flow, integral: 1, at: { t: { from: 1/64, to: 1, count: 64 } } }
method: { regularization: gcv }
truth: { f: (t + 1)^2 }
noise: { level: 0.002, seed: 1 }
