/** The loads of point sources, at known and at unknown places. */

import { brief, ModelError } from '../../src/core/errors.js';
import { minus, multiply, negate } from '../../src/expression/build.js';
import { constant, variable } from '../../src/expression/node.js';
import type { Term } from '../../src/forward/term.js';
import { loadRadius, smoothPointLoad } from '../../src/space/point-load.js';
import { type Equation, roundingSlack } from '../description/equations.js';
import { sizeOf } from '../description/geometry.js';
import { describeShape } from '../description/shape.js';
import type { Assembly } from './assembly.js';
import type { Stretch } from './stretch.js';

/**
 * The loads of point sources. One at a known place goes to the corners of its cell. One at an unknown place s is spread
 * smoothly, with weights w(s). At given parameters, where s = s₀, its load is written q·(w(s₀) + ∇w(s₀)·(s − s₀)), which
 * has the right value and the right derivatives there.
 */
export function pointLoads(
  assembly: Assembly,
  equations: readonly Equation[],
  stretch: Stretch,
): { fixed: Term[]; moving?: (parameters: Float64Array) => Term[] } {
  const { symbols } = assembly;
  const { start } = symbols.scope.description;
  const site = { count: 1, fixed: new Map(), span: assembly.instant ? ([start, start] as const) : undefined };
  const fixed: Term[] = [];
  const moving: ((parameters: Float64Array) => Term)[] = [];
  for (const { name, shape, pointSources } of equations) {
    const block = assembly.block(name);
    for (const { position: inBody, strength } of pointSources) {
      const position = inBody.map((entry, a) => stretch.reference(a, entry));
      const scalars = position.map((entry) => symbols.scalar(entry));
      const placeAt = (parameters: Float64Array): number[] => scalars.map((scalar) => scalar.at(parameters).value);
      const asPoints = (point: number[]): Float64Array[] => point.map((x) => Float64Array.of(x));
      if (scalars.every((scalar) => scalar.fixed)) {
        const matrix = block.interpolate(asPoints(placeAt(new Float64Array(0))));
        fixed.push(symbols.term(site, [{ expression: negate(strength), test: assembly.rowsOf(block, matrix) }]));
        continue;
      }
      const usual = loadRadius(block.mesh, shape.bounds);
      moving.push((parameters) => {
        const point = placeAt(parameters);
        if (!(shape.distances(asPoints(point)).outside[0] <= roundingSlack * sizeOf(shape))) {
          throw new ModelError(
            `a point source of ${name} lies at (${point.map((x) => brief(x)).join(', ')}), outside the domain, which has ${describeShape(shape)}`,
          );
        }
        // Beyond the core of an infinite domain the cells are wider.
        const strays = point.some(
          (x, a) => (x < shape.bounds[a][0] || x > shape.bounds[a][1]) && shape.farSides.length > 0,
        );
        const radius = strays
          ? Math.max(
              usual,
              loadRadius(
                block.mesh,
                point.map((x) => [x, x]),
              ),
            )
          : usual;
        const factors = [constant(1), ...position.map((entry, a) => minus(entry, variable(heldName(a))))];
        const outputs = smoothPointLoad(block.mesh, point, radius).map((weights, k) => ({
          expression: negate(multiply(strength, factors[k])),
          test: assembly.rowsOf(block, weights),
        }));
        return symbols.term(
          { ...site, fixed: new Map(asPoints(point).map((value, a) => [heldName(a), value])) },
          outputs,
        );
      });
    }
  }
  return { fixed, moving: moving.length > 0 ? (parameters) => moving.map((make) => make(parameters)) : undefined };
}

function heldName(axis: number): string {
  return `\u0000position ${axis}`;
}
