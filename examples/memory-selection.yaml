title: The shape of a source in time-fractional diffusion, from the final state
model:
  type: pde
  domain: { x: [0, 1], cells: 40 }
  # `fast` is the sum of exponentials. To try a thinned memory, give scheme: grunwald-letnikov, many more steps, and
  # history: { rule: short, length: 200 } or { rule: random, block: 20, decay: 3 }.
  time: { steps: 40, history: fast }
  states:
    u:
      order: 0.9
      diffusivity: 0.1
      source: f*(1 + t)^2 # a reaction such as u*(1 - u) may be added
      initial: 0
      boundary: { all: { value: 0 } }
unknowns:
  f: { of: x }
observations:
  # For measured data: { file: profile.csv, column: u, at: { t: 1, x: x }, sigma: 0.02 }, and no truth or noise.
  - at: { t: 1, x: { from: 0.02, to: 0.98, count: 49 } }
method: { driver: conjugate-gradient }
truth:
  f: 1 + 2*exp(-20*(x - 0.4)^2)
noise: { level: 0.01, seed: 1 }
