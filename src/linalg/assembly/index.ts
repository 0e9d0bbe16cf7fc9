// The WebAssembly kernels, in AssemblyScript. Arrays are byte addresses, and workspace.ts describes each export.
export { solveBand, sparseProduct } from './batches';
export { cholesky, multiply, reflect, reflectFromRight, rotate } from './dense';
export { factorFronts, solveLower, solveUpper } from './fronts';
export { readModes, writeModes } from './modes';
