/** The job `check`: tests of a problem's derivatives. */

import { type DotTest, dotTest, type TaylorTest, taylorTest } from '../../src/core/checks.js';
import { concatenate, filled, maxAbs, norm } from '../../src/core/vector.js';
import { partOf } from '../../src/inverse/priors/prior.js';
import { describe } from '../description/describe.js';
import { coarsest } from '../discrete/grids.js';
import type { Problem } from '../file/problem.js';
import { DiscreteProblem } from '../resolution/discrete-problem.js';
import { Refinement } from '../resolution/refinement.js';
import { atStart } from './first-grids.js';

export interface Check {
  readonly dotTest: DotTest;
  readonly taylorTest: TaylorTest;
  readonly passed: boolean;
}

/** The dot-product test and the Taylor test of a problem's derivatives, at its start values. */
export async function check(problem: Problem): Promise<Check> {
  const discrete = new DiscreteProblem(await describe(problem));
  const {
    series,
    problem: { method },
  } = discrete.description;
  const { start, min, max, entries } = discrete.parameters(0);
  const refinement = new Refinement(discrete, coarsest, start);
  atStart(() => refinement.predict(start));
  const { model } = refinement.grids;
  const { prediction, jacobian } = atStart(() => model.linearize(start));
  const data = series.every((one) => one.data) ? concatenate(series.map((one) => one.data ?? [])) : undefined;
  const dataSize = Math.max(norm(prediction), data ? norm(data) : 0);
  // An unknown that starts at zero has no size of its own, and takes the change that would move the data by theirs.
  const scale = concatenate(
    entries.map((entry) => {
      const own = maxAbs(partOf(entry, start));
      if (own > 0) return filled(entry.size, own);
      const ones = new Float64Array(start.length);
      partOf(entry, ones).fill(1);
      const size = dataSize / norm(jacobian.apply(ones));
      return filled(entry.size, size > 0 && size < 1e30 ? size : 1);
    }),
  );
  const options = { scale, seed: method?.seed };
  const [dot, taylor] = [dotTest(jacobian, options), taylorTest(model, start, { ...options, data, min, max })];
  return { dotTest: dot, taylorTest: taylor, passed: dot.passed && taylor.passed };
}
