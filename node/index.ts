/** The part of the public library that needs Node: files, threads and queues. */
export type { ModelStudy } from '../src/study/model-experiment.js';
export type { StudyResult } from '../src/study/statistics.js';
export { loadProblem } from './load.js';
export { type ModuleStudy, mergeJournals, type StudyOptions, study } from './study.js';
export { solveOnThreads, type ThreadOptions } from './threaded-solve.js';
