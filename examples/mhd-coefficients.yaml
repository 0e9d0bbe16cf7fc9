title: Coupling coefficient and pressure gradient in Hartmann flow, from two integrals
# u_t - nu u_xx = beta(t) B_x - f(t),  B_t - nu_m B_xx = beta(t) u_x
model:
  type: pde
  domain: { x: [0, 1] }
  states:
    u:
      diffusivity: nu
      source: beta*dx(B) - f
      initial: sin(pi*x/2)
      boundary: { left: { value: 0 }, right: { value: exp(t) } }
    B:
      diffusivity: nu_m
      source: beta*dx(u)
      initial: cos(pi*x/2)
      boundary: { left: { value: exp(t/2) }, right: { value: 0 } }
constants: { nu: 2, nu_m: 1 }
unknowns:
  beta: { of: t, prior: smoother, points: 21 }
  f: { of: t, prior: smoother, points: 21 }
# For measured data, give each series a file, a column and its times, and remove truth and noise.
# With equal wall speeds the plain integral of B says little about beta. Measure half the channel: integral: x < 0.5
observations:
  - { name: flow_rate, of: u, integral: 1, at: { t: { from: 0.025, to: 1, count: 40 } } }
  - { name: magnetic_flux, of: B, integral: 1, at: { t: { from: 0.025, to: 1, count: 40 } } }
method: { driver: gauss-newton, regularization: gcv }
truth: { beta: t^3 - 2*t + 1, f: t^2 + t - 1 }
noise: { level: 0.002, seed: 1 }
