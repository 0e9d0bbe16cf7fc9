title: A point source in a disc with changing absorption, from three simulated sensors (Safonov and Pyatkov)
model:
  type: pde
  domain: { disc: { radius: 1 } }
  states:
    u:
      diffusivity: 1
      source: -absorption*u # add any known background source here
      initial: 0
      boundary: { all: { flux: 0 } }
      pointSources: [{ at: [sx, sy], strength: intensity }]
constants:
  absorption: 1/(t + 1) # it may depend on x and y too
  duration: 1
  z: 2*t/duration - 1
  # Legendre polynomials up to degree 4. A low degree takes the place of a penalty.
  intensity: c0 + c1*z + c2*(3*z^2 - 1)/2 + c3*(5*z^3 - 3*z)/2 + c4*(35*z^4 - 30*z^2 + 3)/8
unknowns:
  sx: { start: 0, min: -1, max: 1 }
  sy: { start: 0, min: -1, max: 1 }
  c0: { start: 1 }
  c1: { start: 0 }
  c2: { start: 0 }
  c3: { start: 0 }
  c4: { start: 0 }
# For measured data, give each sensor a file and a column, name the column of t, and delete truth and noise.
observations:
  - at: { x: -0.85, y: -0.475, t: { from: 0.04, to: 1, count: 25 } }
  - at: { x: 0, y: 0.95, t: { from: 0.04, to: 1, count: 25 } }
  - at: { x: 0.85, y: -0.475, t: { from: 0.04, to: 1, count: 25 } }
truth: { sx: 0.3, sy: 0.4, c0: 11/12, c1: 0, c2: -1/6, c3: 0, c4: 0 } # the intensity 1 - (t - 1/2)^2
noise: { level: 0.03, seed: 1 } # about 1 % of the largest reading
