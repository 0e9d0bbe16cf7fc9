/** The error, time and storage of every memory rule on one problem, as a Markdown table: `npx tsx bench/memory-rules.js`. */
import { cpus } from 'node:os';
import { describe } from '../problems/description/describe.ts';
import { firstGrids } from '../problems/jobs/first-grids.ts';
import { memoryCase } from '../problems/published/adaptive-memory/cases.ts';
import { exactField } from '../problems/published/adaptive-memory/exact.ts';
import { explicitProblem } from '../problems/published/adaptive-memory/method.ts';
import { DiscreteProblem } from '../problems/resolution/discrete-problem.ts';
import { filled, maxAbs, median, subtract } from '../src/core/vector.ts';
import { fractionalHistory } from '../src/time/fractional.ts';

const release = { ...memoryCase(0.75), nodes: 12 };
const rounds = 3;
const choices = [
  'full',
  'fast',
  { rule: 'short', length: 100 },
  { rule: 'short', length: 500 },
  { rule: 'adaptive', base: 10 },
  { rule: 'adaptive', base: 40 },
  { rule: 'power-law', count: 8 },
  { rule: 'power-law', count: 64 },
  { rule: 'random', block: 50, decay: 10 },
  { rule: 'random', block: 50, decay: 2 },
];

/** The most time levels, or modes of the same size, that the history holds at once. */
function storedLevels({ scheme, history: options }) {
  const { steps, end, order } = release;
  if (options.history === 'full') return steps - 1;
  if (options.history !== 'fast') return options.history.cost.stored;
  return fractionalHistory(scheme, 1 - order, filled(steps, end / steps), false, options).open(1, false).state.length;
}

const parameters = Float64Array.of(release.diffusivity);
const rows = [];
for (const history of choices) {
  const problem = {
    ...explicitProblem(release, history, release.order, 'k'),
    unknowns: { k: { start: parameters[0] } },
  };
  const { model, runs } = firstGrids(new DiscreteProblem(await describe(problem)));
  const stored = storedLevels(runs[0].evolution.spec);
  rows.push({ history, model, stored, field: model.predict(parameters), times: [] });
}
// The rules take turns, so that a change in the machine's load falls on all alike.
for (let round = 0; round < rounds; round++) {
  for (const { model, times } of rows) {
    const before = process.cpuUsage();
    model.predict(parameters);
    const { user, system } = process.cpuUsage(before);
    times.push((user + system) / 1000);
  }
}

const [full] = rows;
const gap = (field, reference) => (maxAbs(subtract(field, reference)) / maxAbs(reference)).toExponential(1);
const label = (history) => JSON.stringify(history).replaceAll('"', '').replace(/[:,]/g, '$& ');
console.log('| `history` | Error | Time | Levels stored |\n|---|--:|--:|--:|');
for (const { history, field, times, stored } of rows) {
  const ratio = median(times.map((time, round) => time / full.times[round]));
  console.log(
    `| \`${label(history)}\` | ${history === 'full' ? 0 : gap(field, full.field)} | ${ratio.toFixed(2)} | ${stored} |`,
  );
}
console.log(`\nThe full sum takes ${median(full.times).toFixed(0)} ms on ${cpus()[0].model}, Node ${process.version}.`);
console.log(`Its own error, against the solution that is exact in time, is ${gap(full.field, exactField(release))}.`);
