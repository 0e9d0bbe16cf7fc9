title: Exponential growth, fitted to the Mauna Loa record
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
