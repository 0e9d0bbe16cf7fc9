title: The initial state of a plate, from a simulated image taken later
model:
  type: pde
  domain: { x: [0, 1], y: [0, 1] }
  states:
    u: { diffusivity: 0.1, initial: u0, boundary: { all: { value: 0 } } }
unknowns:
  u0: { of: [x, y] }
observations:
  - at: { t: 0.05, x: { from: 0.05, to: 0.95, count: 19 }, y: { from: 0.05, to: 0.95, count: 19 } }
truth:
  u0: exp(-40*((x - 0.35)^2 + (y - 0.4)^2)) + 0.6*exp(-60*((x - 0.7)^2 + (y - 0.65)^2))
noise: { level: 0.02, seed: 1 }
