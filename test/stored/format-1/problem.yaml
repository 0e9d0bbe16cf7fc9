format: 1
title: A stored sample
model:
  type: pde
  domain: { x: [0, length], cells: 20 }
  time: { steps: 20 }
  states:
    u: { order: 0.9, diffusivity: k, initial: 0, boundary: { left: { flux: q }, right: { value: far } } }
constants: { length: 1 }
inputs:
  far: { at: { t: [0, 1] }, values: [0, 0.1] }
unknowns:
  k: { start: 0.2, min: 0 }
  q: { of: t, start: 1, prior: smooth, points: 6 }
observations:
  - { file: sensors.csv, at: { t: seconds } }
truth: { k: 0.3, q: 1 + t }
noise: { level: 0.01, kind: gaussian, seed: 1 }
study: { noise: [0.01, 0.02], repeats: 3, seed: 1, vary: { method.regularization: [risk, gcv] } }
