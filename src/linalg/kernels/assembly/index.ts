/** The kernels that the WebAssembly module exports. */

// The WebAssembly kernels, in AssemblyScript. Arrays are byte addresses, and workspace.ts describes each export.
export { factorBand, solveBand } from './band';
export { sparseProduct } from './batches';
export {
  cholesky,
  combineRows,
  project,
  reflect,
  reflectBothSides,
  reflectFromRight,
  rotate,
  rowProducts,
  solveCholesky,
} from './dense';
export { addSpectra, invert, transform } from './fourier';
export { factorFronts } from './fronts';
export { advanceModes, readModes, writeModes } from './modes';
export { multiply, multiplyStrips } from './product';
export { divide, gather, nextTerm, scatter, substitute } from './substitution';
