/** Makes a `Model` of an ODE that the hybrid solver runs. */

import { brief, ModelError, requireLength } from '../../src/core/errors.js';
import type { Model } from '../../src/core/model.js';
import { sum } from '../../src/core/vector.js';
import { mentions } from '../../src/expression/node.js';
import { CompiledSystem, isTimed } from '../../src/hybrid/compiled.js';
import { Formulas, totalSlopes } from '../../src/hybrid/formulas.js';
import { HybridRun } from '../../src/hybrid/run.js';
import type { Curve, HybridSystem, Lookup, Timetable } from '../../src/hybrid/system.js';
import { denseMatrix, denseOperator } from '../../src/linalg/dense/matrix.js';
import type { Field } from '../description/field.js';
import type { HybridEquations } from '../description/hybrid-equations.js';
import { movingJumps } from '../description/jumps.js';
import type { Run } from '../description/runs.js';
import { atMost, observedAlong } from './breaks.js';
import type { SymbolTable } from './symbol-table.js';

/** Steps end at the times of the readings, if they are no more than this. */
const mostLandings = 2000;

/** Before the start a function of time keeps its first value, as it must for a delay to read it there. */
function curveOf(name: string, { axis, values, step, holds }: Field, start: number): Curve {
  const knots = axis?.knots ?? Float64Array.of(0);
  const beyond = (at: number): void => {
    if (holds || !axis || (axis.name === 't' && at < start && knots[0] <= start)) return;
    throw new ModelError(
      `the input ${name} is needed at ${axis.name} = ${brief(at)}, but its values run from ${brief(knots[0], 8)} to ${brief(knots[knots.length - 1], 8)}. Extend it, or add outside: hold to keep its end values`,
    );
  };
  return { knots, values, step, beyond };
}

function timetableOf({ switches }: HybridEquations, symbols: SymbolTable): Timetable {
  const { start, end } = symbols.scope.description;
  const timed = [...switches.values()].map(({ gap }) => gap).filter((gap) => isTimed(gap, symbols));
  const margin = 1e-9 * (end - start || 1);
  const [fixed, moving] = [false, true].map((moves) =>
    movingJumps(
      timed.filter((gap) => mentions(gap, (name) => name !== 't') === moves),
      start - margin,
      end + margin,
      symbols.indexOf,
    ),
  );
  const known = fixed(new Float64Array(0));
  return (parameters) => [...known, ...moving(parameters)];
}

/** `size` is the number of the parameters that the run sees. With `faint`, small readings must be right to their own size. */
export function hybridModel(
  run: Run,
  equations: HybridEquations,
  symbols: SymbolTable,
  size: number,
  faint: boolean,
): Model {
  const { description } = run.scope;
  const { start, end } = description;
  const states = [...description.states.keys()];
  const lookups = [...equations.lookups].map(([name, { of, argument }]): [string, Lookup] => [
    name,
    { argument, source: states.includes(of) ? states.indexOf(of) : curveOf(of, symbols.field(of) as Field, start) },
  ]);
  const { initial, rates, settling, switches, resets } = equations;
  const system: HybridSystem = {
    ...{ states, start, end, size, initial, rates, settling, switches, resets },
    indexOf: symbols.indexOf,
    lookups: new Map(lookups),
    timetable: timetableOf(equations, symbols),
  };
  const compiled = new CompiledSystem(system);
  const sensors = run.readings.map(({ expression, columns, own }) => ({
    formula: new Formulas([expression], system),
    columns,
    count: own.length,
  }));
  const rows = sum(sensors.map(({ count }) => count));
  const landings = atMost(mostLandings, observedAlong(run, 't'));
  const solve = (parameters: Float64Array, width: number): { prediction: Float64Array; slopes: Float64Array } => {
    requireLength('the parameter vector', parameters, size);
    const solution = new HybridRun(compiled, parameters, width, landings, faint);
    const [prediction, slopes] = [new Float64Array(rows), new Float64Array(rows * width)];
    let row = 0;
    for (const { formula, columns, count } of sensors) {
      for (let i = 0; i < count; i++, row++) {
        for (const [name, values] of columns) solution.named.set(name, values[i]);
        const t = columns.get('t')?.[i] ?? start;
        const state = solution.at(t);
        const moment = solution.momentAt(t, state.values, 1);
        const derivatives = width > 0 ? formula.derivatives(moment) : undefined;
        [prediction[row]] = derivatives?.values ?? formula.values(moment);
        if (derivatives) slopes.set(totalSlopes(derivatives, state.slopes), row * width);
      }
    }
    return { prediction, slopes };
  };
  return {
    predict: (parameters) => solve(parameters, 0).prediction,
    linearize(parameters) {
      const { prediction, slopes } = solve(parameters, size);
      return { prediction, jacobian: denseOperator(denseMatrix(rows, size, slopes)) };
    },
  };
}
