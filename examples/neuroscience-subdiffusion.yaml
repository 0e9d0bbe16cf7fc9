title: The train of IP3 pulses that a spine releases into a subdiffusive dendrite, from a simulated trace
# Units are µM, µm and s. The dendrite is symmetric about the spine at x = 0, so half of it is solved.
model:
  type: pde
  domain: { x: [0, 50], cells: 60 }
  time: { steps: 75 }
  states:
    p:
      diffusivity: 283
      memory: 1 - order
      source: -0.14*(p - rest)
      initial: rest
      boundary: { left: { flux: width/2*release } }
# A trace fixes only the product of the spine's width and its rate of release.
constants: { order: 0.7, rest: 0.16, width: 1.25 }
unknowns:
  release: { of: t, points: 76 }
observations:
  # For measured data: { file: trace.csv, column: ip3, at: { x: 0, t: seconds } }, and no truth or noise.
  - { name: spine, at: { x: 0, t: { from: 0.002, to: 0.3, count: 150 } } }
truth:
  # Twelve pulses, 12 ms apart, each of which decays at the rate 11.88.
  release: >-
    1200*exp(-11.88*t)*(1 + (t > 0.012)*exp(11.88*0.012) + (t > 0.024)*exp(11.88*0.024)
    + (t > 0.036)*exp(11.88*0.036) + (t > 0.048)*exp(11.88*0.048) + (t > 0.06)*exp(11.88*0.06)
    + (t > 0.072)*exp(11.88*0.072) + (t > 0.084)*exp(11.88*0.084) + (t > 0.096)*exp(11.88*0.096)
    + (t > 0.108)*exp(11.88*0.108) + (t > 0.12)*exp(11.88*0.12) + (t > 0.132)*exp(11.88*0.132))
noise: { level: 0.01, seed: 1 }
