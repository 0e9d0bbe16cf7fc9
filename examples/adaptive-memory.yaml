title: The order and diffusivity of subdiffusion, from three simulated images of a release
# u_t = diffusivity D^(1 - order) (u_xx + u_yy) - decay u, with a Riemann-Liouville derivative.
model:
  type: pde
  domain: { x: [0, 200], y: [0, 200], cells: 40 }
  # The scheme is implicit and its history is a sum of exponentials. For the explicit scheme with adaptive memory:
  #   time: { scheme: grunwald-letnikov, theta: 0, steps: 1500, history: { rule: adaptive, base: 10 } }
  time: { steps: 12 }
  states:
    u:
      diffusivity: diffusivity
      memory: 1 - order
      source: -decay*u
      initial: 10*exp(-((x - 100)^2 + (y - 100)^2)/1800)
      boundary: { all: { value: 0 } }
constants: { decay: 0 }
unknowns:
  order: { start: 0.7, min: 0.1, max: 1 }
  diffusivity: { start: 1.2, min: 0 }
# For measured images, with the columns t, x, y and u: { file: images.csv, column: u }, and no truth or noise.
observations:
  - at: { t: [100, 500, 1500], x: { from: 50, to: 150, count: 11 }, y: { from: 50, to: 150, count: 11 } }
truth: { order: 0.75, diffusivity: 1 }
noise: { level: 0.05, seed: 1 }
