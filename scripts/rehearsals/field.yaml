# The build solves this once, so that the command's bytecode covers steady states, nonlinear fits and the Matérn prior.
model:
  type: pde
  domain: { x: [0, 1], y: [0, 1], cells: 12 }
  states:
    u: { capacity: 0, diffusivity: exp(m), source: 1, boundary: { all: { value: 0 } } }
unknowns:
  m: { of: [x, y], prior: matern }
observations:
  - at: { x: { from: 0.1, to: 0.9, count: 6 }, y: { from: 0.1, to: 0.9, count: 6 } }
truth: { m: x*y }
noise: { level: 0.02 }
