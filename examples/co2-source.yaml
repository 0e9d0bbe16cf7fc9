title: The net source of CO2, recovered from the Mauna Loa record
# The data are from the Scripps CO2 Program (CC BY 4.0).
# Expect two warnings, correlated-residuals and outlier. The source is sought at points about two years apart, and the
# seasons are the same in every year, so briefer swings stay in the residuals. The bands allow for both.
model:
  type: ode
  time: { unit: year } # t is 0 in March 1958
  states:
    C: { rate: source + a*cos(2*pi*t) + b*sin(2*pi*t) + c*cos(4*pi*t) + d*sin(4*pi*t), initial: C0 }
unknowns:
  source: { of: t } # ppm per year
  C0: { start: 315 }
  a: { start: 0 } # the seasonal uptake and release
  b: { start: 0 }
  c: { start: 0 }
  d: { start: 0 }
observations:
  - { file: ../datasets/mauna-loa-co2.csv, column: CO2, at: { t: Date } }
