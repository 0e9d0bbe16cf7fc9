/** `npm run bench [-- NAME...]` runs us and the peer side by side, and prints the tables of docs/performance.md. */
import { rmSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { byTurns, folder, ours, peer, peerVersion, prepare, python, retrodict, wholeCommand } from './harness.js';
import { boundaryFlux, coolingBlock, finalSource, predatorPrey, solidSource, steadySolid } from './problems.js';

const round = (value) => String(Number(value.toPrecision(value < 10 ? 2 : 3)));
const time = (seconds) => (seconds < 1 ? `${round(1000 * seconds)} ms` : `${round(seconds)} s`);
const cost = ({ seconds, megabytes }) => `${time(seconds)}, ${Math.round(megabytes)} MiB`;
const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);
const gap = (a, b) => Math.hypot(...a.map((value, i) => value - b[i])) / Math.hypot(...b);
const small = (value) => value.toExponential(0);

function versus(work, us, them, accuracy, target, also = true) {
  const ratio = them.seconds / us.seconds;
  row(
    work,
    cost(us),
    cost(them),
    accuracy,
    `${round(ratio)}×`,
    target ? `${target}×: ${ratio >= target && also ? 'met' : '**missed**'}` : '',
  );
}

function growth(work, less, more, target) {
  const ratio = more.seconds / less.seconds;
  row(
    work,
    cost(more),
    cost(less),
    '',
    `${round(ratio)}× the time`,
    target ? `at most ${target}×: ${ratio <= target ? 'met' : '**missed**'}` : '',
  );
}

function commands(path, script, repeats, target) {
  const [us, them] = byTurns(
    3,
    () => wholeCommand(repeats, ...retrodict, 'solve', path),
    () => wholeCommand(repeats, python, ...script),
  );
  versus('The same as a whole command', us, them, '', target);
}

const errors = (us, them) => `error ${round(100 * us.error)} %, ${round(100 * them.error)} %`;

const suites = {
  async 'predator-prey'() {
    const path = await prepare('predator-prey', predatorPrey);
    const [us, them] = byTurns(
      7,
      () => ours('predator-prey'),
      () => peer('predator_prey'),
    );
    const offset = ({ values }) =>
      small(Math.max(...values.map((value, i) => Math.abs(value - them.exact[i]) / them.errors[i])));
    versus('Predator-prey fit, in process', us, them, `off by ${offset(us)}, ${offset(them)} standard errors`, 10);
    commands(path, ['bench/predator_prey.py', join(folder, 'predator-prey.csv')], 5, 2);
  },
  fractional() {
    const exact = ours('fractional-default', 400);
    const [same, own, them] = byTurns(
      3,
      () => ours('fractional-l1'),
      () => ours('fractional-default', 20),
      () => peer('fractional_l1'),
    );
    const accuracy = (us) => `error ${small(gap(us.values, exact.values))}, ${small(gap(them.values, exact.values))}`;
    versus('Fractional ODE with sensitivities, 10,000 L1 steps on both sides', same, them, accuracy(same), 30);
    versus(
      'The same, by our default scheme at no lower accuracy',
      own,
      them,
      accuracy(own),
      30,
      gap(own.values, exact.values) <= gap(them.values, exact.values),
    );
  },
  async 'boundary-flux'() {
    await prepare('boundary-flux', boundaryFlux, {
      model: { ...boundaryFlux.model, domain: { x: [0, 1], cells: 400 }, time: { steps: 1000 } },
    });
    const [us, them] = byTurns(
      7,
      () => ours('boundary-flux'),
      () => peer('boundary_flux'),
    );
    versus('Boundary flux at 1,000 times, weight by GCV', us, them, errors(us, them), 5);
    versus('The same, the first time in a process', { ...us, seconds: us.first }, them, '');
  },
  async 'final-source'() {
    const path = await prepare('final-source-64', finalSource(64, 200), finalSource(128, 400), true);
    const [us, them] = byTurns(
      3,
      () => ours('final-source', 64),
      () => peer('final_source', 64, 200),
    );
    versus('f(x, y) from final data, 64² cells, 200 steps, in process', us, them, errors(us, them), 5);
    commands(path, ['bench/peer.py', 'final_source', folder, 64, 200], 1, 3);
  },
  async 'large-source'() {
    await prepare('final-source-256', finalSource(256, 1000), finalSource(384, 1500), true);
    const [us, march] = [ours('final-source', 256), peer('one_march', 256, 1000)];
    const them = { ...march, seconds: 2 * us.iterations * march.seconds };
    versus(
      `The same on 256² cells, 1,000 steps (peer: one march × ${2 * us.iterations})`,
      us,
      them,
      `error ${round(100 * us.error)} %`,
      20,
      us.megabytes < 1024,
    );
  },
  gradient() {
    const [us, stepped, them] = byTurns(
      3,
      () => ours('gradient', 128, 1000),
      () => ours('stepped-gradient', 128, 1000),
      () => peer('gradient', 128, 1000),
    );
    versus(
      'Gradient in a diffusivity field, 128² cells, 1,000 L1 steps',
      us,
      them,
      `agree to ${small(gap(us.values, them.values))}`,
      3,
    );
    versus(
      'The same where no shortcut applies, and every step is taken',
      stepped,
      them,
      `agree to ${small(gap(stepped.values, them.values))}`,
    );
    const own = ours('gradient-cost', 64, 300);
    growth(
      'A gradient against our own forward solve, taking all 300 steps on 64² cells',
      { ...own, seconds: own.forward },
      own,
      2.5,
    );
  },
  kernels() {
    const [us, them] = byTurns(
      3,
      () => ours('sparse'),
      () => peer('sparse_solve'),
    );
    versus(
      'Sparse ordering, factorisation and solve, 256² grid',
      us,
      them,
      `error ${small(us.error)}, ${small(them.error)}`,
      1,
    );
    for (const [name, work] of [
      ['product', '500 × 500 product, against `ml-matrix`'],
      ['tikhonov', 'Tikhonov over 50 weights at that size, against its SVD'],
    ]) {
      const [own, library] = byTurns(
        3,
        () => ours(name, 0),
        () => ours(name, 1),
      );
      versus(work, own, library, `agree to ${small(gap(own.values, library.values))}`, 10);
    }
  },
  growth() {
    growth(
      'Ten times the steps, all taken: 5,000 against 500, on 32² cells',
      ours('forward', 32, 500),
      ours('forward', 32, 5000),
      13,
    );
    growth(
      'Ten times the cells: 202² against 64², over 100 steps',
      ours('forward', 64, 100),
      ours('forward', 202, 100),
    );
    const [less, more] = [100_000, 1_000_000].map((count) => {
      const lines = Array.from(
        { length: count },
        (_, i) => `${(5 * i) / count},${(2 * Math.exp((-6.5 * i) / count) + 0.01 * Math.sin(i * i)).toFixed(6)}`,
      );
      writeFileSync(join(folder, `rows-${count}.csv`), `t,y\n${lines.join('\n')}\n`);
      return ours('rows', count);
    });
    growth('Ten times the rows: reading and fitting 1,000,000 against 100,000', less, more);
  },
  studies() {
    for (const count of [2000, 20_000]) {
      const [one, two] = byTurns(
        3,
        () => ours('nonlinear-study', 1, count),
        () => ours('nonlinear-study', 2, count),
      );
      versus(`Nonlinear study of ${count.toLocaleString('en')} draws: two workers against one`, two, one, '', 1.7);
    }
    const [draws, more] = [1000, 10_000].map((count) => ours('linear-study', count));
    growth('1,000 draws of the boundary flux, against one solve', ours('linear-study', 0), draws, 10);
    growth('Ten times the draws: 10,000 against 1,000', draws, more);
  },
  async solids() {
    const block = await prepare('block', coolingBlock);
    row(
      'Two diffusivities of a block, on automatic grids, as a whole command',
      cost(wholeCommand(3, ...retrodict, 'solve', block)),
      '',
      '',
      '',
      '',
    );
    const source = await prepare('solid-source', solidSource(32), solidSource(64), true);
    row(
      'f(x, y, z) from final data on 32³ cells, with bands, as a whole command',
      cost(wholeCommand(1, ...retrodict, 'solve', source)),
      '',
      '',
      '',
      '',
    );
    const [less, more] = [50, 100].map((cells) => {
      const path = join(folder, `steady-${cells}.json`);
      writeFileSync(path, JSON.stringify(steadySolid(cells)));
      return wholeCommand(1, ...retrodict, 'simulate', path);
    });
    growth('Eight times the cells: a steady solve on 100³ against 50³, as whole commands', less, more);
  },
  'long-memory'() {
    const us = ours('stepped-gradient', 128, 10_000);
    row(
      'Gradient on 128² cells, taking all 10,000 L1 steps, with checkpoints',
      cost(us),
      '',
      '',
      '',
      `under 1 GiB: ${us.megabytes < 1024 ? 'met' : '**missed**'}`,
    );
  },
};

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(suites);
const stranger = wanted.find((name) => !Object.hasOwn(suites, name));
if (stranger) throw new Error(`There is no suite ${stranger}. The suites are ${Object.keys(suites).join(', ')}`);
console.log(`${cpus()[0].model}, ${cpus().length} cores; Node ${process.versions.node}; ${peerVersion}\n`);
row('Work', 'Retrodict', 'Compared with', 'Accuracy (ours first)', 'Ratio', 'Target');
row(...new Array(6).fill('---'));
for (const name of wanted) await suites[name]();
if (!process.env.RETRODICT_BENCH_FOLDER) rmSync(folder, { recursive: true });
