export { loadProblem } from './load.js';
export type { ModelStudy } from '../src/study/model-experiment.js';
export { type ModuleStudy, mergeJournals, type StudyOptions, study } from './study.js';
