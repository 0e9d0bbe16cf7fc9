title: The source in a dynamical boundary condition of Laplace's equation, from the flux on the far side
# After Koleva and Vulkov, Axioms 13 (2024) 64. Laplace's equation holds in a layer, and u_t = u_y + g on its bottom.
# Mode k of the bottom values reaches the top times L/sinh(L*height), with L = k*pi/width. Here that is 2.9, 2.0, 1.1
# and 0.58. On the unit square it is 0.27, 0.023 and 0.0015, so little more than one mode can be recovered there.
model:
  type: pde
  time: { end: 1, steps: 20 }
  states:
    u:
      domain: { x: [0, 1], y: [0, 0.3], cells: [72, 36] }
      capacity: 0
      diffusivity: 1
      boundary: { bottom: { flux: contact*(trace - u) }, all: { value: 0 } }
    # The bottom values live on a strip under the layer, which reads u at its nearest point. Its depth has no effect.
    trace:
      domain: { x: [0, 1], y: [-0.1, 0], cells: [72, 1] }
      source: g - contact*(trace - u)
      initial: 0
      boundary: { left: { value: 0 }, right: { value: 0 } }
constants:
  # So large a contact ties u to the trace, and contact*(trace - u) is then -u_y.
  contact: 1e5
  # Only the modes that reach the top are sought. If g is not zero at the corners, add the line between its values there.
  g: first*sin(pi*x) + second*sin(2*pi*x) + third*sin(3*pi*x)
unknowns:
  first: { of: t, points: 11 }
  second: { of: t, points: 11 }
  third: { of: t, points: 11 }
observations:
  # For measured data: { file: flux.csv, column: flux, of: flux(u), at: { x: x, y: 0.3, t: t }, sigma: 0.01 }
  - name: top flux
    of: flux(u)
    at: { x: { from: 0.1, to: 0.9, count: 9 }, y: 0.3, t: { from: 0.05, to: 1, count: 20 } }
truth: { first: 1 + sin(pi*t)/2, second: cos(pi*t)/2, third: 0.3*t }
noise: { level: 0.05, seed: 1 }
