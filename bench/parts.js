/** The suites that time one part of the work. Most run within a process, and leave the default settings to match their peer. */
import { byTurns, ours, peer, prepare, retrodict, writeProblem } from './harness.js';
import { boundaryFlux, coolingBlock, iteratedSource, predatorPrey, solidSource, steadySolid } from './problems.js';
import { comparison, cost, gap, percent, round, row, small, versus } from './table.js';

const growth = (work, less, more) =>
  row(work, cost(more), cost(less), '', `${round(more.seconds / less.seconds)}× the time`);
const alone = (work, us) => row(work, cost(us), '', '', '');
const errors = (us, them) => `error ${percent(us.error)}, ${percent(them.error)}`;

const rows = {
  'warm-fit'() {
    prepare('predator-prey', predatorPrey);
    const [us, them] = byTurns(
      7,
      () => ours('predator-prey'),
      () => peer('predator_prey'),
    );
    const offset = ({ values }) =>
      small(Math.max(...values.map((value, i) => Math.abs(value - them.exact[i]) / them.errors[i])));
    versus('Predator-prey fit, in process, warm', us, them, `off by ${offset(us)}, ${offset(them)} standard errors`);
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
    versus('Fractional ODE with sensitivities, 10,000 L1 steps on both sides', same, them, accuracy(same));
    versus('The same, by our default scheme at no lower accuracy', own, them, accuracy(own));
  },
  'boundary-flux'() {
    prepare('boundary-flux', boundaryFlux, {
      source: {
        ...boundaryFlux,
        model: { ...boundaryFlux.model, domain: { x: [0, 1], cells: 400 }, time: { steps: 1000 } },
      },
    });
    const [us, them] = byTurns(
      7,
      () => ours('boundary-flux'),
      () => peer('boundary_flux'),
    );
    versus('Boundary flux at 1,000 times, weight by GCV, without bands, warm', us, them, errors(us, them));
    versus('The same, the first time in a process', { ...us, seconds: us.first }, them, '');
  },
  'large-source'() {
    const problem = iteratedSource(256, 1000);
    prepare('large-source', problem, {
      source: { ...problem, model: iteratedSource(384, 1500).model },
      knownNoise: true,
    });
    const [us, march] = [ours('large-source'), peer('one_march', 256, 1000)];
    const them = { ...march, seconds: 2 * us.iterations * march.seconds };
    versus(
      `f(x, y) on 256² cells, 1,000 steps, by conjugate gradients, without bands (peer: one march × ${2 * us.iterations})`,
      us,
      them,
      `error ${percent(us.error)}`,
    );
  },
  gradient() {
    const [us, them] = byTurns(
      3,
      () => ours('gradient', 128, 1000),
      () => peer('gradient', 128, 1000),
    );
    versus(
      'Gradient in a diffusivity field, 128² cells, 1,000 L1 steps, without flow',
      us,
      them,
      `agree to ${small(gap(us.values, them.values))}`,
    );
    const own = ours('gradient-cost', 64, 300);
    growth(
      'A gradient against our own forward solve, taking all 300 steps on 64² cells',
      { ...own, seconds: own.forward },
      own,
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
      versus(work, own, library, `agree to ${small(gap(own.values, library.values))}`);
    }
  },
  growth() {
    growth(
      'Ten times the steps, all taken: 5,000 against 500, on 32² cells',
      ours('forward', 32, 500),
      ours('forward', 32, 5000),
    );
    growth(
      'Ten times the cells: 202² against 64², over 100 steps',
      ours('forward', 64, 100),
      ours('forward', 202, 100),
    );
  },
  studies() {
    for (const count of [2000, 20_000]) {
      const [one, two] = byTurns(
        3,
        () => ours('nonlinear-study', 1, count),
        () => ours('nonlinear-study', 2, count),
      );
      versus(`Nonlinear study of ${count.toLocaleString('en')} draws: two workers against one`, two, one, '');
    }
    const [draws, more] = [1000, 10_000].map((count) => ours('linear-study', count));
    growth('1,000 draws of the boundary flux, against one solve', ours('linear-study', 0), draws);
    growth('Ten times the draws: 10,000 against 1,000', draws, more);
  },
  solids() {
    alone(
      'Two diffusivities of a block, on automatic grids, as a whole command',
      retrodict('solve', prepare('block', coolingBlock)),
    );
    const source = prepare('solid-source', solidSource(32), { source: solidSource(64), knownNoise: true });
    alone('f(x, y, z) from final data on 32³ cells, with bands, as a whole command', retrodict('solve', source));
    const [less, more] = [50, 100].map((cells) =>
      retrodict('simulate', writeProblem(`steady-${cells}`, steadySolid(cells))),
    );
    growth('Eight times the cells: a steady solve on 100³ against 50³, as whole commands', less, more);
  },
  'long-memory'() {
    alone(
      'Gradient on 128² cells, taking all 10,000 L1 steps, with checkpoints',
      ours('stepped-gradient', 128, 10_000),
    );
  },
};

export const parts = { titles: comparison, rows };
