/** The Jacobian of a step's equations in its unknowns: Σ over the signals of W_ij ∂R_i/∂z. */

import { allFinite, clear, concatenateIntegers, indices, tabulateIntegers } from '../core/vector.js';
import { type Factorization, type Factorizer, Scratch } from '../linalg/sparse/factorization.js';
import { addTransposeProduct, rowsOfEntries, type SparseMatrix, withValues } from '../linalg/sparse/matrix.js';
import { type Pattern, patternOf } from '../linalg/sparse/pattern.js';
import { type Blocks, blocksOf, type VaryingBlock, varyingBlocks } from './blocks.js';
import { dimensionOf, factorizerFor } from './factorizer.js';
import type { Frame } from './inputs.js';
import type { System } from './system.js';

/** The matrix of a group of stages. */
interface Layout {
  readonly pattern: Pattern;
  /** By signal, then stage pair i·width + j: where each entry of ∂R/∂z goes. Absent for a block that is always zero. */
  readonly targets: readonly (readonly (Int32Array | undefined)[])[];
}

const finiteSlopes = new Scratch();

/** It is good until the next call. */
function withoutInfinities(slopes: Float64Array): Float64Array {
  const finite = finiteSlopes.atLeast(slopes.length);
  for (let p = 0; p < slopes.length; p++) finite[p] = Number.isFinite(slopes[p]) ? slopes[p] : 0;
  return finite;
}

/**
 * The sparsity of a system's Jacobian, and the arithmetic on it. The matrix of a group of stages has the blocks
 * Σ_signals W_ij ∂R_i/∂z, where W is the signal's weight of unknown j at stage i.
 */
export class StepMatrix {
  /** True where a factorisation costs many solves. */
  readonly costly: boolean;
  /** True if the equations are affine in the signals, so that a step is one linear solve. */
  readonly linear: boolean;
  private factorizer?: Factorizer;
  private knownBlocks?: Blocks;
  private knownLayout?: Layout;
  private knownVarying?: VaryingBlock[];

  /** `width` is the number of stages solved together, and `couples` says whether a signal ties them to each other. */
  constructor(
    private readonly system: System,
    private readonly width: number,
    private readonly couples: (signal: number) => boolean,
  ) {
    this.linear = system.terms.every((term) => term.isAffineIn('signals'));
    this.costly = dimensionOf(system) > 1;
  }

  /** This and the layout are worked out when first needed, since a shortcut may need neither. */
  private get blocks(): Blocks {
    this.knownBlocks ??= blocksOf(this.system);
    return this.knownBlocks;
  }

  /** By signal, the pattern of ∂R/∂z. */
  get patterns(): readonly Pattern[] {
    return this.blocks.patterns;
  }

  get varying(): readonly VaryingBlock[] {
    this.knownVarying ??= varyingBlocks(this.blocks);
    return this.knownVarying;
  }

  private get layout(): Layout {
    this.knownLayout ??= this.findLayout();
    return this.knownLayout;
  }

  private findLayout(): Layout {
    const { width, patterns } = this;
    const { size, signals } = this.system;
    const rows: Int32Array[] = [];
    const columns: Int32Array[] = [];
    const present = (signal: number, pair: number): boolean => pair % (width + 1) === 0 || this.couples(signal);
    patterns.forEach((block, signal) => {
      for (const pair of indices(width * width).filter((pair) => present(signal, pair))) {
        const left = (pair % width) * size + signals[signal].state.offset;
        rows.push(rowsOfEntries(block, Math.floor(pair / width) * size));
        columns.push(tabulateIntegers(block.indices.length, (k) => left + block.indices[k]));
      }
    });
    const { pattern, slots } = patternOf(
      width * size,
      width * size,
      concatenateIntegers(rows),
      concatenateIntegers(columns),
    );
    let at = 0;
    const targets = patterns.map(({ indices: { length } }, signal) =>
      indices(width * width).map((pair) => {
        if (!present(signal, pair)) return undefined;
        at += length;
        return slots.subarray(at - length, at);
      }),
    );
    return { pattern, targets };
  }

  get pattern(): Pattern {
    return this.layout.pattern;
  }

  /** An empty factorisation. The pattern is analysed when the first is asked for. */
  factorization(): Factorization {
    this.factorizer ??= factorizerFor(this.system, this.width, this.pattern);
    return this.factorizer();
  }

  /** One matrix ∂R/∂z per signal, to be filled by `assemble`. */
  emptyBlocks(): SparseMatrix[] {
    return this.patterns.map((pattern) => withValues(pattern));
  }

  /** Fills ∂R/∂z. In a nonlinear system an infinite slope, as of √u at 0, counts as zero, so that Newton's method can go on. */
  assemble(blocks: readonly SparseMatrix[], atPoint: Frame, atNode: Frame): void {
    const { terms } = this.system;
    for (let k = 0; k < terms.length; k++)
      terms[k].partials('signals').program.run(terms[k].atNodes ? atNode : atPoint);
    for (let k = 0; k < blocks.length; k++) clear(blocks[k].values);
    const { linear } = this;
    const { scatters } = this.blocks;
    for (let at = 0; at < scatters.length; at++) {
      const { partial, matrix, signal } = scatters[at];
      const { values } = partial;
      const slopes = linear || allFinite(values) ? values : withoutInfinities(values);
      addTransposeProduct(blocks[signal].values, 1, matrix, slopes, 1);
    }
  }

  /** Fills `values` with the matrix of the stages from `first` on, given each signal's stages × stages weights. */
  combine(
    values: Float64Array,
    blocks: readonly (readonly SparseMatrix[])[],
    weights: readonly Float64Array[],
    first: number,
  ): void {
    const { width } = this;
    const { targets } = this.layout;
    const stages = blocks.length;
    clear(values);
    for (let signal = 0; signal < targets.length; signal++) {
      for (let i = 0; i < width; i++) {
        const block = blocks[first + i][signal].values;
        for (let j = 0; j < width; j++) {
          const target = targets[signal][i * width + j];
          const weight = weights[signal][(first + i) * stages + first + j];
          if (target) for (let k = 0; k < target.length; k++) values[target[k]] += weight * block[k];
        }
      }
    }
  }
}
