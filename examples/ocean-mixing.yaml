title: How deep the North Pacific is stirred through the year, from measured temperatures
# The data are monthly means at 50.5 N, 145.5 W, from NOAA's World Ocean Atlas (public domain).
# Eddies carry heat downwards as diffusion would. They are strong in a layer under the surface and die away below it.
# That layer is shallow in summer, and the storms and cooling of autumn deepen it.
# The model leaves out currents, and the sunlight that is absorbed below the surface. The atlas has smoothed the ships'
# readings, so neighbouring errors are alike. The intervals allow for that, and are wider than the standard errors imply.
# January and February are not fitted, so the winter's depth and its date are extrapolated.
model:
  type: pde
  domain: { x: [0, 100] } # x is the depth in metres.
  time: { start: 76.1 } # t is the day of the year, and the run starts in the middle of March.
  states:
    T:
      diffusivity: 10*exp((layer - x)/fade) # The unit is m²/day, so the layer ends where this has fallen to 10.
      initial: march
      boundary: { left: { value: surface }, right: { value: base } }
constants:
  layer: (winterDepth + summerDepth)/2 + (winterDepth - summerDepth)/2*cos(2*pi*(t - deepestDay)/365.25)
# The same table gives the first profile and the temperatures at both ends.
inputs:
  march: { file: ../datasets/north-pacific-temperature.csv, column: temperature, at: { x: depth }, where: month == 3 }
  surface: { file: ../datasets/north-pacific-temperature.csv, column: temperature, at: { t: day }, where: depth == 0 }
  base: { file: ../datasets/north-pacific-temperature.csv, column: temperature, at: { t: day }, where: depth == 100 }
unknowns:
  summerDepth: { start: 30, min: 0 }
  winterDepth: { start: 70, min: 0 }
  deepestDay: { start: 15 }
  fade: { start: 10, min: 2 } # Over this many metres the diffusivity falls by a factor of e.
observations:
  - file: ../datasets/north-pacific-temperature.csv
    column: temperature
    at: { t: day, x: depth }
    where: month > 3 && depth > 0 && depth < 100
