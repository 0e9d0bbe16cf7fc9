title: Exponential growth, fitted to the Mauna Loa record
# The data are from the Scripps CO2 Program (CC BY 4.0).
# Expect the warning correlated-residuals. Growth was faster in some decades than in others, which one exponential cannot
# follow. The standard errors are therefore several times too small. Quote the intervals, which allow for that.
model:
  type: curve
  formula: baseline + excess*2^(t/doubling)
  time: { unit: year }
unknowns:
  baseline: { start: 280 }
  excess: { start: 30, min: 0 }
  doubling: { start: 50, min: 0 }
observations:
  - { file: ../datasets/mauna-loa-co2.csv, column: adjusted CO2, at: { t: Date } }
