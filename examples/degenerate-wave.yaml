title: The reaction coefficient and initial state of a degenerate wave, from two simulated snapshots
model:
  type: pde
  domain: { x: [0, 1] }
  time: { steps: 80, scheme: newmark }
  states:
    u:
      order: 2
      diffusivity: (x - 0.5)^2 # no wave crosses x = 0.5
      source: -b*u # add any known load here
      initial: u0
      initialRate: 0
      boundary: { all: { value: 0 } }
unknowns:
  b: { of: x, start: 1, prior: smooth, points: 21 }
  u0: { of: x, prior: smoother }
observations: # for measured data: { file: snapshots.csv, column: u, sigma: 0.001 }, with columns t and x
  - at: { t: [0.3, 1], x: { from: 0.02, to: 0.98, count: 49 } }
method: { driver: gauss-newton }
truth:
  b: 1 + x^2
  u0: x*(1 - x)
noise: { level: 0.02, seed: 1 }
