title: The order, the diffusion exponent and the inflow exponent of nonlinear subdiffusion, from two simulated sensors
model:
  type: pde
  domain: { x: [0, 5], cells: 100 } # long enough that the front never reaches the far end
  states:
    u:
      order: alpha
      diffusivity: abs(u)^m
      initial: max(1 - x^2, 0)^2
      boundary: { left: { flux: abs(u)^q }, right: { value: 0 } }
  time: { scheme: l1, steps: 400, grading: 2 }
unknowns:
  alpha: { start: 0.7, min: 0.05, max: 1 }
  m: { start: 1.5, min: 0 }
  q: { start: 0.7, min: 0 }
observations:
  - { name: inlet, at: { x: 0, t: { from: 0.02, to: 1, count: 50 } } }
  - { name: inside, at: { x: 0.5, t: { from: 0.02, to: 1, count: 50 } } }
truth: { alpha: 0.5, m: 2, q: 1 }
noise: { level: 0.01, kind: multiplicative, seed: 1 }
