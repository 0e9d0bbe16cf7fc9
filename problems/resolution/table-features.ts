/** Finds the spikes and layers in a table of known values. */

import { extent, indices } from '../../src/core/vector.js';
import type { Bend } from '../../src/expression/bends.js';
import { stridesOf } from '../../src/space/box.js';
import type { Field } from '../description/field.js';
import { type Feature, featureOf } from './feature.js';

/** The stretches of one axis of a table in which some line of values leaves its chord. Values along it are `stride` apart. */
function tableBends(knots: Float64Array, values: Float64Array, stride: number, allowed: number): Bend[] {
  const firsts = indices(values.length).filter((k) => Math.floor(k / stride) % knots.length === 0);
  const leavesChord = (from: number, to: number): boolean =>
    firsts.some((first) => {
      const [a, b] = [values[first + from * stride], values[first + to * stride]];
      for (let k = from + 1; k < to; k++) {
        const chord = a + ((b - a) * (knots[k] - knots[from])) / (knots[to] - knots[from]);
        if (Math.abs(values[first + k * stride] - chord) > allowed) return true;
      }
      return false;
    });
  const search = (from: number, to: number): Bend[] => {
    if (!leavesChord(from, to)) return [];
    const middle = (from + to) >> 1;
    return [{ box: [[knots[from], knots[to]]], axis: 0 }, ...search(from, middle), ...search(middle, to)];
  };
  return search(0, knots.length - 1);
}

/** The cells of a scattered table over which its values change by much of their range. */
function scatteredFeatures({ space, values }: Field, allowed: number): Feature[] {
  if (!space?.mesh || !(values instanceof Float64Array)) return [];
  const { cells, coordinates, cellCount, nodeCount, cellSizes } = space.mesh;
  return indices(cellCount).flatMap((cell) => {
    const corners = [...cells.subarray(3 * cell, 3 * cell + 3)];
    const steep = indices(values.length / nodeCount).some((slice) => {
      const [low, high] = extent(corners.map((node) => values[slice * nodeCount + node]));
      return high - low > 2 * allowed;
    });
    const box = new Map(space.names.map((name, a) => [name, extent(corners.map((node) => coordinates[a][node]))]));
    return steep ? space.names.map((along) => ({ along, size: cellSizes[cell], box, moves: false })) : [];
  });
}

export function tableFeatures(field: Field, tolerance: number): Feature[] {
  const { values, space, axis, step } = field;
  if (!(values instanceof Float64Array) || step) return [];
  const [least, most] = extent(values);
  const allowed = tolerance * (most - least);
  const axes = [
    ...(space?.knots ?? []).map((knots, a) => ({
      name: space?.names[a] ?? '',
      knots,
      stride: stridesOf(space?.knots ?? [])[a],
    })),
    ...(axis ? [{ ...axis, stride: values.length / axis.knots.length }] : []),
  ];
  return [
    ...axes.flatMap(({ name, knots, stride }) =>
      tableBends(knots, values, stride, allowed).map((bend) => featureOf(bend, [name], false)),
    ),
    ...scatteredFeatures(field, allowed),
  ];
}
