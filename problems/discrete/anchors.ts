/** Finds the boundary nodes at which an unknown initial state is known already. */

import { maxAbs } from '../../src/core/vector.js';
import { type Expression, mentions } from '../../src/expression/node.js';
import type { Run } from '../description/runs.js';
import { owningSides } from '../description/shape.js';
import type { FunctionSpace } from './function-unknowns.js';
import { SymbolTable } from './symbol-table.js';

/**
 * The nodes at which an unknown initial state is known already: those on a side with a prescribed value that the
 * unknown's `start` agrees with. No datum depends on them, and a smoothness prior left to itself would level off there.
 */
export function anchorsOf(
  name: string,
  { mesh, names, grid }: FunctionSpace,
  start: Float64Array,
  { equations, scope }: Run,
): number[] {
  const { axes, unknowns, states, start: t } = scope.description;
  const equation = equations.find(({ initial, steady }) => !steady && initial.kind === 'name' && initial.name === name);
  if (
    !equation ||
    !mesh ||
    names.join() !== axes.join() ||
    unknowns.get(name)?.range ||
    Array.isArray(unknowns.get(name)?.points)
  )
    return [];
  const { boundary, shape } = equation;
  const known = (expression: Expression): boolean =>
    !mentions(expression, (other) => unknowns.has(other) || states.has(other) || scope.derived.has(other));
  const symbols = new SymbolTable(scope, new Map(), new Map());
  const sides = owningSides(shape.sidesOf(mesh), boundary);
  const anchors = [...boundary].flatMap(([side, { kind, expression }]) => {
    const nodes = mesh.boundary.flatMap((facet, f) => (sides[f] === side ? facet.nodes : []));
    if (kind !== 'value' || !known(expression) || nodes.length === 0) return [];
    const fixed = new Map(
      names.map((axis, a) => [axis, Float64Array.from(nodes, (node) => grid.coordinates[a][node])]),
    );
    const values = symbols.values(expression, {
      count: nodes.length,
      fixed: fixed.set('t', new Float64Array(nodes.length).fill(t)),
    });
    const slack = 1e-9 * maxAbs(start);
    return nodes.filter((node, k) => Math.abs(values[k] - start[node]) <= slack);
  });
  return [...new Set(anchors)];
}
