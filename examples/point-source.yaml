title: The position and history of a point source, from four simulated sensors
model:
  type: pde
  domain: { x: [0, 1], y: [0, 1] }
  states:
    u:
      diffusivity: 0.5
      initial: 0
      pointSources: [{ at: [sx, sy], strength: q }]
unknowns:
  sx: { start: 0.5, min: 0, max: 1 }
  sy: { start: 0.5, min: 0, max: 1 }
  q: { of: t, start: 1 }
observations:
  - at: { x: [0.1, 0.9], y: [0.1, 0.9], t: { from: 0.025, to: 1, count: 40 } }
truth: { sx: 0.33, sy: 0.62, q: 2 + sin(2*pi*t) }
noise: { level: 0.01, seed: 1 }
