title: The order and the diffusivity of subdiffusion, from one simulated sensor
model:
  type: pde
  domain: { x: [0, pi], cells: 60 }
  states:
    u: { order: alpha, diffusivity: K, initial: sin(x), boundary: { all: { value: 0 } } }
  # Implicit L1 is stable at every trial order and diffusivity. A grading of (2 - alpha)/alpha follows the early layer.
  time: { scheme: l1, steps: 600, grading: 3 }
unknowns:
  alpha: { start: 0.8, min: 0.05, max: 1 }
  K: { start: 0.4, min: 0 }
observations:
  # For your own data: { file: trace.csv, column: u, at: { x: pi/2, t: time } }, and no truth or noise.
  - at:
      {
        x: pi/2,
        t:
          [
            0.001,
            0.002,
            0.005,
            0.01,
            0.02,
            0.03,
            0.05,
            0.07,
            0.1,
            0.15,
            0.2,
            0.3,
            0.4,
            0.5,
            0.7,
            1,
            1.5,
            2,
            2.5,
            3,
            4,
            5,
            6,
            7,
            8,
            9,
            10,
          ],
      }
truth: { alpha: 0.5, K: 1 }
noise: { level: 0.015, seed: 1 }
