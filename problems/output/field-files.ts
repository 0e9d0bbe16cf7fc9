/** The functions and the states of a result in two or three dimensions, as files for ParaView. */

import { distinct, gather, indicesWhere } from '../../src/core/vector.js';
import { pvdText, vtuText } from '../../src/report/vtu.js';
import { type FunctionEstimate, isFunctionEstimate, type Result, type StateField } from '../jobs/result.js';
import { fileNamer } from './files.js';

/** Fields on one mesh, at one time or at several. */
interface Frames {
  readonly label: string;
  readonly coordinates: readonly Float64Array[];
  readonly cells: Int32Array;
  readonly times?: readonly number[];
  readonly frames: readonly ReadonlyMap<string, Float64Array>[];
}

function functionFrames(name: string, estimate: FunctionEstimate): Frames[] {
  const { points, values, lower, upper, truth, triangles, tetrahedra = triangles } = estimate;
  if (!tetrahedra) return [];
  const axes = Object.values(points);
  const further = axes[triangles ? 2 : 3];
  const times = further && [...distinct(further)];
  const rows = (times ?? [undefined]).map((time) => indicesWhere(values.length, (i) => further?.[i] === time));
  const fields = Object.entries({ value: values, lower, upper, truth });
  return [
    {
      label: `function-${name}`,
      coordinates: axes.slice(0, triangles ? 2 : 3).map((axis) => gather(axis, rows[0])),
      cells: Int32Array.from(tetrahedra),
      times,
      frames: rows.map((own) => new Map(fields.flatMap(([key, field]) => (field ? [[key, gather(field, own)]] : [])))),
    },
  ];
}

function stateFrames({ name, group, points, cells, times, values }: StateField): Frames {
  const frames = values.map((own) => new Map([[name, own]]));
  return { label: `state-${name}-${group ?? ''}`, coordinates: Object.values(points), cells, times, frames };
}

/** A `.vtu` file for each field and time, and a `.pvd` file that lists the times of each. */
export function fieldFiles({
  estimates = {},
  states = [],
}: Partial<Pick<Result, 'estimates' | 'states'>>): Map<string, string> {
  const [files, nameFile] = [new Map<string, string>(), fileNamer()];
  const functions = Object.entries(estimates).flatMap(([name, one]) =>
    isFunctionEstimate(one) ? functionFrames(name, one) : [],
  );
  for (const { label, times, frames, ...mesh } of [...functions, ...states.map(stateFrames)]) {
    const names = frames.map((_, k) => nameFile(frames.length > 1 ? `${label}-${k + 1}` : label, 'vtu'));
    for (const [k, frame] of frames.entries()) files.set(names[k], vtuText(mesh, frame, times?.[k]));
    if (times && times.length > 1)
      files.set(nameFile(label, 'pvd'), pvdText(times.map((time, k) => ({ time, file: names[k] }))));
  }
  return files;
}
