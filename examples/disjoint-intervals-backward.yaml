title: The initial temperature of two rods that exchange heat across a gap
# After Koleva and Vulkov, Computation 11 (2023) 204, but measured at t = 0.01. By their t = 1 the rods have forgotten their start.
model:
  type: pde
  states:
    u1:
      domain: { x: [1, 2] }
      diffusivity: p1
      source: f1 - 2*u1
      initial: initial1
      boundary:
        left: { value: exp(-t/2) }
        right: { flux: beta1*u2 - alpha1*u1 + gamma1 } # u2 is read at its nearest point, x = 3
    u2:
      domain: { x: [3, 5] }
      diffusivity: p2
      source: f2 - (x + t)*u2
      initial: initial2
      boundary:
        left: { flux: beta2*u1 - alpha2*u2 + gamma2 }
        right: { value: 0 }
constants:
  alpha1: 5
  alpha2: 1
  beta1: 0.5
  beta2: 3
  p1: 2*x + 3*t + 2
  p2: 3*x + t^2 + 1
  f1: exp(-t/2)*((pi^2*p1/4 + 3/2)*sin(pi*x/2) - pi*cos(pi*x/2))
  f2: exp(-t/4)*((pi^2*p2/4 + x + t - 1/4)*cos(pi*x/2) + 3*pi/2*sin(pi*x/2))
  gamma1: -pi/2*p1*exp(-t/2)
  gamma2: -pi/2*p2*exp(-t/4)
unknowns:
  initial1: { of: x, start: 1 }
  initial2: { of: x, start: 0 }
observations:
  - { of: u1, at: { t: 0.01, x: { from: 1.025, to: 2, count: 40 } } }
  - { of: u2, at: { t: 0.01, x: { from: 3, to: 4.975, count: 80 } } }
truth:
  initial1: sin(pi*x/2)
  initial2: cos(pi*x/2)
noise: { level: 0.025, kind: uniform, seed: 1 }
