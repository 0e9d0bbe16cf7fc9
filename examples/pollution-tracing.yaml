title: How many sources pollute a lake, where, and what each emitted when
model:
  type: pde
  domain: { x: [0, 1000], y: [0, 1000] } # metres; times are in hours
  states:
    c:
      diffusivity: 3600
      velocity: [6, 2] # drift
      source: -0.01*c # decay
      initial: 0
      unknownSources: { most: 4, strength: { of: t, min: 0 } }
observations:
  - { file: ../datasets/lake-sensors.csv, column: concentration, at: { t: hours }, sigma: 0.002 }
