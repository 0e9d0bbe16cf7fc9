title: The initial state of a time-fractional pseudo-parabolic equation, from its final state
# D^alpha u - u_xx - mu(t) u_xxt = f, after Altybay. For your own data, give the observation a file, a column
# and its x, and remove truth and noise. The sensors need not be evenly spaced.
model:
  type: pde
  domain: { x: [0, length] }
  states:
    u:
      order: alpha
      diffusivity: 1
      rateDiffusivity: mu
      source: (gamma(alpha + 2)*t + k^2*(1 + t^(alpha + 1)) + mu*k^2*(alpha + 1)*t^alpha)*sin(k*x)
      initial: u0
      boundary: { all: { value: 0 } }
constants: { alpha: 0.5, length: 2, mu: 1 + t, k: pi/length }
unknowns:
  u0: { of: x, prior: smoother }
observations:
  - at: { t: 1, x: { from: 0.02, to: 1.98, count: 99 } }
method: { regularization: gcv }
truth:
  u0: sin(k*x)
noise: { level: 0.01, seed: 1 }
