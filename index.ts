/** The public library. Whatever is not named here or in node/index.ts is internal. */

export type {
  BoundaryCondition,
  CurveModel,
  Domain,
  DoseTable,
  Formula,
  InputDescription,
  Method,
  ModelEvent,
  Observation,
  OdeModel,
  OdeState,
  PdeModel,
  PdeState,
  PredictionDescription,
  Problem,
  StudySettings,
  TimeSettings,
  Unknown,
} from './problems/file/problem.js';
export { type Check, check } from './problems/jobs/check.js';
export { buildModel, type DescribedModel } from './problems/jobs/model.js';
export { type Preview, type PreviewSeries, preview } from './problems/jobs/preview.js';
export {
  type Curve,
  type Estimate,
  type FunctionEstimate,
  isFunctionEstimate,
  type NumberEstimate,
  type Outline,
  type Prediction,
  type Profile,
  type Result,
  type Simulation,
  type StateField,
  type TimeScale,
} from './problems/jobs/result.js';
export { simulate } from './problems/jobs/simulate.js';
export { type InferredFunction, type InferredNumber, type ResultFor, solve } from './problems/jobs/typed-solve.js';
export { resultFigures, simulationFigures } from './problems/output/figures.js';
export { previewFigures, previewReport } from './problems/output/preview-report.js';
export { formatPreview } from './problems/output/preview-summary.js';
export { resultReport, simulationReport, studyReport } from './problems/output/reports.js';
export { studyFigures } from './problems/output/study-figures.js';
export { formatResult } from './problems/output/summary.js';
export type { StepControl } from './problems/published/fractional-schemes/controllers.js';
export {
  type SubdiffusionProblem,
  type SubdiffusionResult,
  simulateSubdiffusion,
} from './problems/published/fractional-schemes/subdiffusion.js';
export { galleryFigure, publishedSlugs, type Reproduction, reproduce } from './problems/published/index.js';
export {
  type HartmannField,
  type HartmannProblem,
  type HartmannResult,
  recoverHartmannCoefficients,
} from './problems/published/mhd-coefficients/recover.js';
export { type DotTest, dotTest, type TaylorTest, taylorTest } from './src/core/checks.js';
export { InputError, ModelError } from './src/core/errors.js';
export type { DenseMatrix, Linearization, LinearOperator, Model } from './src/core/model.js';
export type { Progress, RunOptions } from './src/core/progress.js';
export { fit } from './src/inverse/fit.js';
export { matrixModel } from './src/inverse/problem/matrix-model.js';
export type {
  Fit,
  FitOptions,
  InverseProblem,
  Likelihood,
  MaternSettings,
  NoiseModel,
  NumberPrior,
  Penalty,
  PosteriorSample,
  PosteriorSummary,
  Uncertainty,
  Warning,
  WarningCode,
} from './src/inverse/types.js';
export type { Figure } from './src/report/figure.js';
export { renderFigure } from './src/report/render.js';
export { type FunctionGrid, lineGrid, rectangleGrid } from './src/space/function-grid.js';
export { mittagLeffler } from './src/special/mittag-leffler.js';
export type { StudyResult } from './src/study/statistics.js';
