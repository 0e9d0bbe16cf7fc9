export {
  type HartmannField,
  type HartmannProblem,
  type HartmannResult,
  recoverHartmannCoefficients,
} from './recover.js';
