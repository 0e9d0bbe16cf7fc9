/** What every history of a fractional operator offers to the sweeps. */

/**
 * The past of one signal during one sweep. Values come as one array per stage. A transposed memory is walked from the
 * last step to the first, and applies the exact transpose through the same two calls.
 */
export interface Memory {
  /** Adds to `out` what the steps recorded so far contribute to step n. */
  recall(n: number, out: readonly Float64Array[]): void;
  record(n: number, input: readonly Float64Array[]): void;
  /** What must be saved to resume from the present step. Undefined if the memory cannot resume. */
  readonly state: Float64Array | undefined;
}

/** A change of the order and of the step lengths. */
export interface HistoryChange {
  readonly order: number;
  readonly lengths?: Float64Array;
}

/** A causal linear operator in time: z_n = local(n) v_n + Σ_{j<n} W_nj v_j, for stage vectors v and z. */
export interface History {
  /** The stages × stages weights of step n on itself. They depend on its length alone. */
  local(n: number): Float64Array;
  open(size: number, transposed: boolean): Memory;
}

export interface DifferentiableHistory extends History {
  /** The derivative of the operator along a change. It is only run forwards. */
  derivative(change: HistoryChange): History;
}
