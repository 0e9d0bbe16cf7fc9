title: Two histories of uptake through the ground, from two simulated sensors above it
model:
  type: pde
  domain: { x: [0, 2], y: [0, 1] }
  states:
    u:
      diffusivity: [x + 2, y + 2]
      velocity: [x, y]
      # The publication has 1 - u/(t + 1). That works too, but costs a factorisation in every step.
      source: 1 - u
      initial: 1
      boundary:
        # A positive flux flows in, so uptake has a minus sign.
        bottom: { flux: -(west*westShape + east*eastShape) }
        all: { value: 0 }
  # The early start lets the clash of the initial state with the sides die away before the first reading.
  time: { start: -0.2 }
constants:
  westShape: (1 + cos(pi*min(1, abs(x - 0.75)/0.75)))/2
  eastShape: (1 + cos(pi*min(1, abs(x - 1.25)/0.75)))/2
unknowns:
  # The sensors lag behind the ground, so the last few values rest on the prior.
  west: { of: t, prior: smoother, points: 25 }
  east: { of: t, prior: smoother, points: 25 }
observations:
  # For measured data: { file: mast.csv, column: c1, at: { x: 0.5, y: 0.3, t: time }, sigma: 0.002 }, and no truth or noise.
  - { name: first, at: { x: 0.5, y: 0.3, t: { from: 0.02, to: 1, count: 50 } } }
  - { name: second, at: { x: 1.5, y: 0.3, t: { from: 0.02, to: 1, count: 50 } } }
truth: { west: (t - 2)^2, east: log(t + 1) }
noise: { level: 0.01, seed: 1 }
