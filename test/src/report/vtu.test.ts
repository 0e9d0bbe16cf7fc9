/** The files for ParaView, decoded again. */

import { expect, test } from 'vitest';
import { pvdText, vtuText } from '../../../src/report/vtu.js';

const arrayTypes = { Float64: Float64Array, Int32: Int32Array, UInt8: Uint8Array };

/** The arrays of a file by their names, as these are written. */
function arraysOf(text: string): Record<string, number[]> {
  const found = [...text.matchAll(/<DataArray type="(\w+)" Name="([^"]*)"[^>]* format="binary">([^<]*)</g)];
  return Object.fromEntries(
    found.map(([, type, name, digits]) => {
      const { buffer } = Uint8Array.from(Buffer.from(digits, 'base64'));
      expect(Buffer.from(buffer).toString('base64')).toBe(digits);
      expect(new Uint32Array(buffer, 0, 1)[0]).toBe(buffer.byteLength - 4);
      return [name, [...new arrayTypes[type as keyof typeof arrayTypes](buffer.slice(4))]];
    }),
  );
}

const square = {
  coordinates: [Float64Array.of(0, 1, 1, 0), Float64Array.of(0, 0, 1, 1)],
  cells: Int32Array.of(0, 1, 2, 0, 3, 2),
};

test('triangles are written anticlockwise, with exact values and the time', () => {
  const values = [1 / 3, NaN, -0, 5e-324];
  const text = vtuText(square, new Map([['u', Float64Array.of(9, ...values).subarray(1)]]), 0);
  expect(text).toContain('<Piece NumberOfPoints="4" NumberOfCells="2">');
  expect(arraysOf(text)).toEqual({
    TimeValue: [0],
    u: values,
    Points: [0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0],
    connectivity: [0, 1, 2, 0, 2, 3],
    offsets: [3, 6],
    types: [5, 5],
  });
  expect([...square.cells]).toEqual([0, 1, 2, 0, 3, 2]);
});

test('tetrahedra are written with positive volumes', () => {
  const coordinates = [Float64Array.of(0, 1, 0, 0), Float64Array.of(0, 0, 1, 0), Float64Array.of(0, 0, 0, 1)];
  const cells = Int32Array.of(0, 1, 2, 3, 0, 3, 2, 1, 0, 1, 3, 2, 3, 2, 1, 0);
  expect(arraysOf(vtuText({ coordinates, cells }, new Map()))).toEqual({
    Points: [0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1],
    connectivity: [0, 1, 2, 3, 0, 2, 3, 1, 0, 3, 1, 2, 3, 2, 1, 0],
    offsets: [4, 8, 12, 16],
    types: [10, 10, 10, 10],
  });
});

test('names are escaped', () => {
  expect(vtuText(square, new Map([['<θ> & "u"\n', new Float64Array(4)]]))).toContain(
    'Name="&#60;θ&#62; &#38; &#34;u&#34;&#10;"',
  );
});

test('a field of the wrong length and a mesh of lines are refused', () => {
  expect(() => vtuText(square, new Map([['u', new Float64Array(3)]]))).toThrow(/"u" has 3 entries, but 4/);
  const rod = { coordinates: [Float64Array.of(0, 1)], cells: Int32Array.of(0, 1) };
  expect(() => vtuText(rod, new Map())).toThrow(/2 or 3 dimensions/);
});

test('a series lists its files with their exact times', () => {
  const text = pvdText([
    { time: 1e-7, file: 'u-0.vtu' },
    { time: 1 / 3, file: 'a&b.vtu' },
  ]);
  expect(text).toContain(
    '<Collection>\n<DataSet timestep="1e-7" part="0" file="u-0.vtu"/>\n' +
      '<DataSet timestep="0.3333333333333333" part="0" file="a&#38;b.vtu"/>\n</Collection>',
  );
});
