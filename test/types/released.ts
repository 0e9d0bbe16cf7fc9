/** Ways of using `solve` that compiled against release 0.1.0, and so must always compile. */

import {
  type Estimate,
  type Figure,
  type FunctionEstimate,
  formatResult,
  isFunctionEstimate,
  type NumberEstimate,
  type Problem,
  type Result,
  solve,
  type Unknown,
} from 'retrodict';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare const flag: boolean;
declare const label: string;
declare const stored: Result;
declare const wide: Problem;
declare const unknown: Unknown;
const { model, observations } = wide;

const ofWide = await solve(wide);
true satisfies Same<typeof ofWide, Result>;
const ofParsed = await solve(JSON.parse(label));
true satisfies Same<typeof ofParsed, Result>;
const ofNone = await solve({ model, observations });
true satisfies Same<typeof ofNone, Result>;
true satisfies Same<Awaited<ReturnType<typeof solve>>, Result>;
true satisfies Same<Parameters<typeof solve>[0], Problem>;

const result = await solve({ model, observations, unknowns: { k: { start: 1 }, q: { of: 't' } } }, {});
const { k, q } = result.estimates;
formatResult(result);
[result.estimates.other, result.estimates[label], k, q] satisfies Estimate[];
(k as NumberEstimate).value satisfies number;
(q as FunctionEstimate).values satisfies number[];
(isFunctionEstimate(k) ? k.values[0] : k.value) satisfies number;
(isFunctionEstimate(q) ? q.values[0] : q.value) satisfies number;
('value' in k ? k.value : k.values[0]) satisfies number;
('value' in q ? q.value : q.values[0]) satisfies number;
('values' in k ? k.values[0] : k.value) satisfies number;
('points' in q ? q.points.t[0] : q.value) satisfies number;
if (!isFunctionEstimate(k)) k satisfies NumberEstimate;
if (isFunctionEstimate(q)) q satisfies FunctionEstimate;
for (const estimate of Object.values(result.estimates))
  (isFunctionEstimate(estimate) ? estimate.values[0] : estimate.value) satisfies number;
Object.values(result.estimates).filter(isFunctionEstimate) satisfies FunctionEstimate[];
result.estimates.other = k;

let again = await solve({ model, observations, unknowns: { k: { start: 1 } } });
again = await solve({ model, observations, unknowns: { k: { start: 2, min: 0 } } });
again = await solve(wide);
again = await solve({ model, observations, unknowns: { k: { of: 't' }, other: { start: 1 } } });
again = { ...stored, estimates: {} };
again = { ...stored, estimates: { k: { points: { t: [0] }, values: [1], truth: [1] } } };
again.estimates.k = stored.estimates[label];
delete again.estimates.k;
[result].push(stored, again);
let pending = solve({ model, observations, unknowns: { q: { of: 't' } } });
pending = solve(wide);
let one = (await pending).estimates.q;
one = k;
one = { value: 1, truth: 1 };
one satisfies Estimate;
if (isFunctionEstimate(k)) k.truth satisfies number[] | undefined;
if ('value' in q && !isFunctionEstimate(q)) q.truth satisfies number | undefined;
('values' in k ? k.truth?.[0] : k.truth) satisfies number | undefined;
('value' in q ? q.truth : q.truth?.[0]) satisfies number | undefined;
formatResult(again);

export function sizeOf(figure: Figure): number {
  switch (figure.kind) {
    case 'chart':
      return figure.layers.length;
    case 'map':
      return figure.values.length;
    case 'correlations':
      return figure.names.length;
    default:
      return figure satisfies never;
  }
}

const mutable = { model, observations, unknowns: { k: { start: 1 }, f: { of: ['x', 't'] } } };
mutable.unknowns.k.start = 2;
const frozen = {
  model: { type: 'curve', formula: 'k*x' },
  unknowns: { k: { start: 1 } },
  observations: [{ values: [1, 2], at: { x: [1, 2] } }],
} as const;
[
  await solve(mutable),
  await solve(frozen),
  await solve(Object.freeze(wide)),
  await solve(flag ? mutable : frozen),
  await solve(flag ? wide : frozen),
  await solve({ ...wide, unknowns: undefined }),
  await solve({ ...wide, unknowns: { ...wide.unknowns, k: unknown, [label]: { start: 1 } } }),
] satisfies Result[];
(await solve({ ...wide, unknowns: { ...(flag ? { k: { start: 1 } } : {}) } })).estimates.k satisfies Estimate;

export const plain: (problem: Problem) => Promise<Result> = solve;
export const wrapped: typeof solve = (problem, options) => solve(problem, options);
export const faked: typeof solve = async () => stored;
export const generic = async <P extends Problem>(problem: P): Promise<Result> => solve(problem);
export const read = async <P extends Problem>(problem: P): Promise<Estimate> => (await solve(problem)).estimates.k;
export const over = async <U extends Record<string, Unknown>>(unknowns: U): Promise<Result> =>
  solve({ model, observations, unknowns });
(await Promise.resolve(wide).then(solve)) satisfies Result;
(await solve.call(undefined, wide)) satisfies Result;

// @ts-expect-error A misspelt key is refused.
await solve({ model, observations, unknowns: { k: { start: 1 } }, metod: {} });
// @ts-expect-error So is one of an unknown.
await solve({ model, observations, unknowns: { k: { start: 1, mni: 0 } } });
