/**
 * Finds the few variables that absolute values leave free, in the manner of Lawson and Hanson's method for non-negative least
 * squares. Full active-set steps would free a whole neighbourhood of each spike and go round. Here a few variables come in at a
 * time, those that reach zero or a bound go out, and one Cholesky factor follows the changes.
 */

import { checkInterrupt } from '../../core/interrupt.js';
import { gather, indices, mapped, maxAbs } from '../../core/vector.js';
import { GrowingCholesky } from '../../linalg/dense/growing-cholesky.js';
import { type ActiveSetProblem, freeAt, gradientAt } from './active-set.js';

/** One more variable may come in at once for so many that are free. */
const freeForEach = 12;
/** A smaller urge to move, as a share of the pull of the absolute values, is left to the active sets. */
const tolerance = 1e-9;

/** A free variable, with the sign that it keeps. */
interface Member {
  readonly index: number;
  readonly sign: number;
}

class Support {
  readonly u: Float64Array;
  readonly members: Member[] = [];
  private readonly isMember: Uint8Array;
  private readonly factor = new GrowingCholesky();
  private readonly leastUrge: number;

  constructor(
    private readonly problem: ActiveSetProblem,
    private readonly rowOf: (i: number) => Float64Array,
  ) {
    const { at, absolute, hessian } = problem;
    this.u = at.slice();
    this.isMember = new Uint8Array(at.length);
    this.leastUrge =
      tolerance *
      maxAbs(mapped(absolute, (a, i) => (hessian.diagonal[i] > 0 ? a / Math.sqrt(hessian.diagonal[i]) : 0)));
  }

  add(member: Member): void {
    const { members } = this;
    members.push(member);
    this.isMember[member.index] = 1;
    this.factor.append(
      gather(
        this.rowOf(member.index),
        members.map(({ index }) => index),
      ),
    );
  }

  /** Of the variables in a range that are held, the one that most wants to move. */
  keenest(gradient: Float64Array, from: number, to: number): Member | undefined {
    const { absolute, lower, upper, hessian } = this.problem;
    const { u, isMember } = this;
    let [best, most]: [Member | undefined, number] = [undefined, this.leastUrge];
    for (let i = from; i < to; i++) {
      const up = u[i] < upper[i] ? -gradient[i] - (u[i] >= 0 ? absolute[i] : -absolute[i]) : 0;
      const down = u[i] > lower[i] ? gradient[i] + (u[i] > 0 ? absolute[i] : -absolute[i]) : 0;
      if (isMember[i] || (up <= 0 && down <= 0) || hessian.diagonal[i] === 0) continue;
      const urge = Math.max(up, down) / Math.sqrt(hessian.diagonal[i]);
      if (urge > most) [best, most] = [{ index: i, sign: Math.sign(u[i]) || (up > down ? 1 : -1) }, urge];
    }
    return best;
  }

  /** Where a member must stop if it moves that way. */
  private limitOf({ index, sign }: Member, way: number): number {
    const { absolute, lower, upper } = this.problem;
    const kinked = absolute[index] > 0 && sign * way < 0;
    return way > 0 ? Math.min(upper[index], kinked ? 0 : Infinity) : Math.max(lower[index], kinked ? 0 : -Infinity);
  }

  /** Goes to the minimum over the members, and lets go of each that stops on the way. */
  descend(gradient: Float64Array): void {
    const { members, u, factor, problem } = this;
    let pull = members.map(({ index, sign }) => -gradient[index] - sign * problem.absolute[index]);
    for (;;) {
      const step = factor.solve(pull);
      let [share, stopped] = [1, -1];
      for (let k = 0; k < step.length; k++) {
        const reach = (this.limitOf(members[k], step[k]) - u[members[k].index]) / step[k];
        if (step[k] !== 0 && reach <= share) [share, stopped] = [Math.max(0, reach), k];
      }
      for (let k = 0; k < step.length; k++) u[members[k].index] += share * step[k];
      if (stopped < 0) return;
      const [member] = members.splice(stopped, 1);
      u[member.index] = this.limitOf(member, step[stopped]);
      this.isMember[member.index] = 0;
      factor.remove(stopped);
      pull = pull.toSpliced(stopped, 1).map((entry) => (1 - share) * entry);
    }
  }
}

/** The solution, or a point on the way to it if more than `mostFree` variables want to be free. `rowOf` gives the Hessian's rows. */
export function findSupport(
  problem: ActiveSetProblem,
  rowOf: (i: number) => Float64Array,
  mostFree: number,
): Float64Array {
  const { at } = problem;
  const n = at.length;
  const free = freeAt(problem, at);
  if (free.length > mostFree) return at;
  const support = new Support(problem, rowOf);
  const { u, members } = support;
  for (const index of free) support.add({ index, sign: Math.sign(at[index]) });
  support.descend(problem.gradient);
  for (let round = 0; round < 10 * n && members.length < mostFree; round++) {
    checkInterrupt();
    const gradient = gradientAt(problem, u);
    // Neighbours in the numbering lie close together and would do the same job, so each newcomer is from a range of its own.
    const count = Math.min(1 + Math.floor(members.length / freeForEach), mostFree - members.length);
    const edge = (k: number): number => Math.round((k * n) / count);
    const newcomers = indices(count).flatMap((k) => support.keenest(gradient, edge(k), edge(k + 1)) ?? []);
    const before = newcomers.map(({ index }) => u[index]);
    for (const newcomer of newcomers) support.add(newcomer);
    if (newcomers.length > 0) support.descend(gradient);
    if (newcomers.every(({ index }, k) => u[index] === before[k])) break;
  }
  return u;
}
