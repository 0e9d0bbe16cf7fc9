title: The heat flux into a wall and its diffusivity, from two simulated sensors
model:
  type: pde
  domain: { x: [0, 1] }
  states:
    u:
      diffusivity: k
      initial: 0
      boundary: { left: { flux: q }, right: { value: 0 } }
unknowns:
  k: { start: 0.2, min: 0 }
  q: { of: t }
observations:
  - { name: near, at: { x: 0.1, t: { from: 0.025, to: 2, count: 80 } } }
  - { name: deep, at: { x: 0.4, t: { from: 0.025, to: 2, count: 80 } } }
truth: { k: 0.3, q: 1 + sin(pi*t) }
noise: { level: 0.01, seed: 1 }
