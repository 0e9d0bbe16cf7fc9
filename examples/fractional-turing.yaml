title: The order and rates of a coral-growth system, from four early snapshots
# The model of Somathilake and Burrage (2021): u is nutrient and v dissolved carbonate. Nothing crosses the walls.
model:
  type: pde
  domain: { x: [0, 1], cells: 280 }
  time: { steps: 6 }
  states:
    u: { order: order, diffusivity: 1, source: 1 - u - reaction^2*u*v^2, initial: 0.285417 }
    v: { order: order, diffusivity: diffusivity, source: reaction^2*u*v^2 - deposition*v, initial: spot }
inputs:
  spot: { at: { x: [0, 0.35, 0.4, 1] }, values: [0.214375, 0.214375, 0, 0] }
unknowns:
  order: { start: 0.84, min: 0.1, max: 1 }
  reaction: { start: 8.1, min: 0 }
  deposition: { start: 3.3, min: 0 }
  diffusivity: { start: 0.012, min: 0 }
observations:
  # For measured data, write { file: snapshots.csv, column: v, of: v } and remove truth and noise.
  - { of: v, at: { t: [0.25, 0.5, 0.75, 1], x: { from: 0, to: 1, count: 41 } } }
truth: { order: 0.9, reaction: 7.75, deposition: 3.5, diffusivity: 0.01 }
noise: { level: 0.03, seed: 1 }
