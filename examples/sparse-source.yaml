title: A sparse source in subdiffusion, from a simulated final state
model:
  type: pde
  domain: { x: [0, 1], cells: 100 }
  time: { scheme: l1, steps: 24, grading: 2 }
  states:
    u: { order: 0.7, diffusivity: 1, source: f, initial: 0, boundary: { all: { value: 0 } } }
unknowns:
  # ridge: about 0.025 over the source's height for patches, and a tenth of that for points. Drop min if f has sinks.
  f: { of: x, prior: sparse, ridge: 0.005, min: 0 }
observations:
  # For own data, add file, column and any sigma, and delete truth and noise.
  - at: { t: 1, x: { from: 0.01, to: 0.99, count: 99 } }
truth:
  f: max(5 - 100*abs(x - 0.5), 0)
noise: { level: 0.006, kind: multiplicative, seed: 1 }
