/** What the type of a literal problem tells of its estimates. */

import { isFunctionEstimate, type Problem, solve, type Unknown } from 'retrodict';
import { solveOnThreads } from 'retrodict/node';

declare const wide: Problem;
declare const open: Unknown;
declare const flag: boolean;

const { estimates } = await solve({
  ...wide,
  unknowns: {
    k: { start: 1, scale: 'log', prior: { normal: [1, 2] } },
    q: { of: 't', prior: 'smooth' },
    dk: { of: 't' },
    kq: { start: 1 },
    f: { of: ['x', 't'] },
    dose: { start: 1, per: 'group' },
    input: { of: 't', per: 'group' },
    open,
    either: flag ? { of: 't' } : { start: 1 },
  },
});
estimates.k.value satisfies number;
estimates.k.interval satisfies [number, number] | undefined;
if (!isFunctionEstimate(estimates.k)) estimates.k.posterior?.mean satisfies number | undefined;
estimates.q.values satisfies number[];
if (isFunctionEstimate(estimates.q)) estimates.q.truth satisfies number[] | undefined;
estimates.f.points.x satisfies number[];
estimates['dose[A]'].value satisfies number;
estimates[`input[${String(flag)}]`].lower satisfies number[] | undefined;
// @ts-expect-error A number has no values.
estimates.k.values;
// @ts-expect-error A function has no single value.
estimates.q.value;
// @ts-expect-error A name that ends like another is not taken for it.
estimates.dk.value;
// @ts-expect-error Nor is one that begins like another.
estimates.kq.values;
// @ts-expect-error Only the labels with a group are known.
estimates.dose.value;
// @ts-expect-error The type of this unknown leaves its kind open.
estimates.open.value;
// @ts-expect-error So does this one.
estimates.either.values;

const checked = { ...wide, unknowns: { k: { start: 1 }, c: { start: 1, per: 'group' } } } satisfies Problem;
(await solve(checked)).estimates['c[1]'].value satisfies number;
const frozen = { ...wide, unknowns: { q: { of: ['t'] } } } as const;
(await solve(frozen)).estimates.q.values satisfies number[];

let threaded = await solveOnThreads({ ...wide, unknowns: { k: { start: 1 } } }, { workers: 2 });
threaded.estimates.k.value satisfies number;
threaded = await solveOnThreads(wide);
