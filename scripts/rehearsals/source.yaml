# The build solves this once, so that the command's bytecode covers meshes, memories and functions.
model:
  type: pde
  domain: { x: [0, 1], y: [0, 1], cells: 32 }
  time: { steps: 20 }
  states:
    u: { order: 0.6, diffusivity: 1 + x, source: f, initial: 0, boundary: { all: { value: 0 } } }
unknowns:
  f: { of: [x, y] }
observations:
  - at: { t: 1, x: { from: 0.1, to: 0.9, count: 24 }, y: { from: 0.1, to: 0.9, count: 24 } }
truth: { f: x*y }
noise: { level: 0.02 }
