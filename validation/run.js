/** Fits the certified and the reference problems in a data folder, which is read in place: `npm run validate -- DIR [NAME]`. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { solve } from '../index.ts';
import { petabChecks } from './petab.js';
import { referenceProblem } from './reference-problems.js';

const [folder, only = ''] = process.argv.slice(2);
if (!folder || !existsSync(join(folder, 'nist', 'index.json'))) {
  console.error('Give the folder that holds nist/ and measured/: npm run validate -- DIR');
  process.exit(2);
}
const json = (...path) => JSON.parse(readFileSync(join(folder, ...path), 'utf8'));
const dataFile = (part, name) => ({ name, bytes: readFileSync(join(folder, part, name)) });
const digits = (value, certified) => Math.min(11, -Math.log10(Math.abs(value / certified - 1)));
const tally = { passed: 0, failed: 0 };

async function attempt(name, problem, judge) {
  if (!name.includes(only)) return;
  const began = performance.now();
  const result = await solve(problem);
  const { passed, figures } = judge(result);
  const verdict = passed && result.converged ? 'passed' : 'failed';
  tally[verdict]++;
  const seconds = ((performance.now() - began) / 1000).toFixed(2).padStart(6);
  console.log(
    `${verdict}  ${name.padEnd(32)} ${figures} ${seconds} s  ${result.warnings.map(({ code }) => code).join(' ')}`,
  );
}

for (const entry of json('nist', 'index.json').problems) {
  for (const start of ['start1', 'start2']) {
    const problem = {
      model: { type: 'curve', formula: entry.model },
      unknowns: Object.fromEntries(entry.parameters.map((name, k) => [name, { start: entry[start][k] }])),
      observations: [{ file: dataFile('nist', entry.file), column: 'y' }],
    };
    await attempt(`${entry.name} ${start}`, problem, ({ estimates }) => {
      const least = (key, certified) =>
        Math.min(...entry.parameters.map((name, k) => digits(estimates[name][key], certified[k])));
      const [values, errors] = [
        least('value', entry.certifiedValues),
        least('standardError', entry.certifiedStandardDeviations),
      ];
      // The residuals of Lanczos1 are round-off, so its deviations are not certified to any digit.
      const passed = values >= 6 && (errors >= 4 || entry.name === 'Lanczos1');
      return {
        passed,
        figures: `digits ${values.toFixed(1).padStart(4)}, in deviations ${errors.toFixed(1).padStart(4)}`,
      };
    });
  }
}

for (const fit of json('measured', 'reference-fits.json')) {
  await attempt(
    fit.name,
    referenceProblem(fit, dataFile('measured', fit.file)),
    ({ estimates, resolution, fit: { observations } }) => {
      const worst = (gap) =>
        Math.max(
          ...Object.keys(fit.estimates).map((name) =>
            Math.abs(gap(name, estimates[name.replace(/^tau(\d+)$/, 'tau[$1]')])),
          ),
        );
      const offset = worst((name, { value }) => (value - fit.estimates[name]) / fit.standardErrors[name]);
      const spread = worst((name, { standardError }) => standardError / fit.standardErrors[name] - 1);
      const grid = `${resolution.steps} steps, ${resolution.cells ?? 0} cells`.padEnd(23);
      return {
        passed: offset <= 0.25 && spread <= 0.1 && observations === fit.observations,
        figures: `off by ${offset.toFixed(3)} errors, errors by ${(100 * spread).toFixed(1)} %, ${grid}`,
      };
    },
  );
}

for (const { name, run } of petabChecks(join(folder, 'petab'))) {
  if (!name.includes(only)) continue;
  const began = performance.now();
  const { passed, figures } = await run().catch((error) => ({ passed: false, figures: error.message }));
  const verdict = passed ? 'passed' : 'failed';
  tally[verdict]++;
  console.log(`${verdict}  ${name.padEnd(32)} ${figures} ${((performance.now() - began) / 1000).toFixed(2)} s`);
}

console.log(`${tally.passed} passed, ${tally.failed} failed`);
process.exitCode = tally.failed > 0 ? 1 : 0;
