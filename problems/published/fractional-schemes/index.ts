export type { StepControl, StepRule } from './controllers.js';
export { type SubdiffusionProblem, type SubdiffusionResult, simulateSubdiffusion } from './subdiffusion.js';
