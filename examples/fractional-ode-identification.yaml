title: Four rates of a fractional SEIR model of measles, from simulated counts
# After Koleva and Vulkov, Fractal and Fractional 8, 196, 2024. Time is in months. Each state may have its own order.
model:
  type: ode
  states:
    S: { order: alpha, rate: births^alpha - infections - mu^alpha*S, initial: 204989885 }
    E: { order: alpha, rate: infections - (mu^alpha + lambda^alpha)*E, initial: 3548 }
    I: { order: alpha, rate: lambda^alpha*E - (mu^alpha + gamma^alpha)*I, initial: 6567 }
    R: { order: alpha, rate: gamma^alpha*I - mu^alpha*R, initial: 0 }
constants: { alpha: 0.8368542, births: 374125, infections: beta^alpha*S*I }
unknowns:
  # The fit also converges from the paper's far start, which is 4e-10, 2.75e-3, 4.58 and 3.61.
  beta: { start: 7e-11, min: 0 }
  mu: { start: 7e-4, min: 0 }
  lambda: { start: 2.5, min: 0 }
  gamma: { start: 2, min: 0 }
# For your own counts write { file: counts.csv, column: cases, of: I, at: { t: month }, sigma: 200 }, and drop truth and noise.
observations:
  - { of: 204989885 - S, name: fall in S, at: { t: { from: 0.1, to: 7, count: 70 } } }
  - { of: E, at: { t: { from: 0.1, to: 7, count: 70 } } }
  - { of: I, at: { t: { from: 0.1, to: 7, count: 70 } } }
  - { of: R, at: { t: { from: 0.1, to: 7, count: 70 } } }
# Each datum is weighted by 1/sigma^2, and a step is halved until the misfit falls.
# Add damping for the step of the paper's Algorithm 1, and guess too for that of Algorithm 2.
method: { driver: quasilinearization }
truth: { beta: 4.569662e-11, mu: 5.25e-4, lambda: 2, gamma: 1.579 }
noise: { level: 0.05, seed: 1 }
