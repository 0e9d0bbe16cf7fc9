export { loadProblem } from './load.js';
