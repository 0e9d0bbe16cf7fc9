/**
 * Lets several threads share the independent parts of a piece of work. Every thread of a team runs the whole solve, and they all
 * come to the same pieces in the same order, so no model has to be sent. A part has the same bits whoever computes it.
 */

export interface Team {
  /** Takes note of a number that all threads should have found alike. Parts from a thread that has not are left unused. */
  witness(value: number): void;
  /** Hands each part to `use`, in order. Some come from `compute`, and some from other threads. */
  share(
    count: number,
    compute: (part: number) => Float64Array,
    use: (values: Float64Array, part: number) => void,
  ): void;
  /** The same for parts that pause on their way, as whole fits do. The `signal` ends a wait for other threads. */
  shareLong(
    count: number,
    compute: (part: number) => Promise<Float64Array>,
    use: (values: Float64Array, part: number) => void,
    signal?: AbortSignal,
  ): Promise<void>;
}

let present: Team | undefined;

/** Runs `work` so that `inParts` inside it turns to the team. */
export function withTeam<T>(team: Team | undefined, work: () => T): T {
  const outer = present;
  present = team;
  try {
    return work();
  } finally {
    present = outer;
  }
}

/** `compute` must change nothing that later work depends on. Only the outermost piece that has several parts is shared. */
export const inParts: Team['share'] = (count, compute, use) => {
  const team = present;
  if (team && count > 1) withTeam(undefined, () => team.share(count, compute, use));
  else for (let part = 0; part < count; part++) use(compute(part), part);
};
