title: Three diffusivities of a fractured reservoir, from simulated pressures
# The exchange rates and the initial pressures are known here. These data cannot determine them as well.
model:
  type: pde
  domain: { x: [0, 1] }
  states:
    p1: # the rock matrix
      order: a
      diffusivity: k1
      source: eta12*(p2 - p1) + eta1f*(pf - p1) + g1
      initial: 2*sin(pi*x)
      boundary: { all: { value: 0 } }
    p2: # small fractures
      order: 0.5
      diffusivity: k2
      source: eta12*(p1 - p2) + eta2f*(pf - p2) + t*sin(pi*x)
      initial: 3*sin(pi*x)
      boundary: { all: { value: 0 } }
    pf: # large fractures
      order: 0.5
      diffusivity: kf
      source: eta1f*(p1 - pf) + eta2f*(p2 - pf)
      initial: sin(pi*x)
      boundary: { all: { value: 0 } }
constants:
  a: 0.5
  eta12: 1 + 2*t^2
  eta1f: 6 - 3*t
  eta2f: 6 + 4*t^3
  g1: (gamma(1 + a) + gamma(1 + 2*a)/gamma(1 + a)*t^a + gamma(1 + 3*a)/gamma(1 + 2*a)*t^(2*a))*sin(pi*x)
unknowns:
  k1: { start: 1, min: 0 }
  k2: { start: 1, min: 0 }
  kf: { start: 1, min: 0 }
# For measured data, write each series as { of: p1, file: pressures.csv, column: p1 } and drop truth and noise.
observations:
  - { of: p1, at: &sensors { t: [0.05, 0.2, 0.5, 0.6, 0.7, 0.825], x: [0.05, 0.2, 0.5, 0.6, 0.7, 0.825] } }
  - { of: p2, at: *sensors }
  - { of: pf, at: *sensors }
truth: { k1: 2, k2: 2.5, kf: 0.5 }
noise: { level: 0.07, kind: uniform, seed: 1 }
