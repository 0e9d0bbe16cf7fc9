/** The largest jobs that are accepted. Each is checked before anything of that size is allocated. */
export const limits = {
  dataFileBytes: 500 * 2 ** 20,
  tableCells: 100_000_000,
  problemFileBytes: 16 * 2 ** 20,
  yamlAliases: 100,
  expressionLength: 20_000,
  expressionDepth: 500,
  states: 200,
  cells: 2_500_000,
  steps: 2_000_000,
  thinnedSteps: 20_000,
  observations: 20_000_000,
  studyCells: 10_000,
  draws: 5_000_000,
  numberUnknowns: 2000,
  unknownValues: 2_000_000,
  memoryBytes: 8 * 2 ** 30,
} as const;
