/** Gmsh files that must be refused, each with its cause and its place. */

import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../../../src/core/errors.js';
import { limits } from '../../../../src/core/limits.js';
import { readGmsh } from '../../../../src/space/gmsh/read.js';
import { encode, encodings, meshOf, rows, stored, storedText } from './support.js';

const edited = (name: string, from: string, to: string): Uint8Array =>
  encode(storedText(`plate-${name}-text.msh`).replace(from, () => to));
const small = (nodes: string, elements: string, ...names: string[]): Uint8Array =>
  meshOf(rows(nodes), rows(elements), names);
const square = '0 0, 1 0, 1 1, 0 1';
const corner = '0 0 0, 1 0 0, 0 1 0, 0 0 1';

const faults: [string, Uint8Array, RegExp][] = [
  ['an empty file', encode('\n'), /is empty/],
  ['a geometry', stored('plate.geo'), /\.geo.*gmsh -2/],
  ['another kind of file', encode('solid part\n'), /not a Gmsh mesh/],
  ['format 1', encode('$NOD\n0\n$ENDNOD\n'), /format 1,.*-format msh41/],
  ['format 4.0', edited('41', '4.1 0', '4 0'), /line 2 .*format 4\.0/],
  ['text marked as binary', edited('41', '4.1 0', '4.1 1'), /byte order/],
  ['partitions', edited('41', '$Nodes', '$PartitionedEntities'), /line 31 .*partitioned/],
  ['a huge count', edited('22', '$Nodes\n12', '$Nodes\n4000000000'), /line 13 .*4000000000 nodes/],
  ['a count too large', edited('22', '$Nodes\n12', '$Nodes\n13'), /line 26 .*less than its counts/],
  ['a count too small', edited('22', '$Nodes\n12', '$Nodes\n11'), /line 25 .*\$EndNodes should follow/],
  ['a wrong total', edited('41', '7 18 1 18', '7 19 1 18'), /19 elements are announced, but 18/],
  ['a short line', edited('22', '\n4 3 1 0\n', '\n4 3 1\n'), /line 17 .*too few numbers/],
  ['a long line', edited('22', '\n4 3 1 0\n', '\n4 3 1 0 8\n'), /line 17 .*should end before "8"/],
  ['a decimal comma', edited('22', '0.5 0.5', '0,5 0,5'), /line 23 .*"0,5"/],
  ['a node given twice', edited('22', '\n4 3 1 0\n', '\n3 3 1 0\n'), /line 17 .*node 3 is given twice/],
  ['a missing node', edited('41', '18 9 4 11', '18 9 4 99'), /line \d+ .*element 18 uses node 99/],
  ['a coordinate that is no number', edited('41', '0.5 0.5', 'nan 0.5'), /node 10 .*not finite/],
  ['a coordinate that overflows', edited('22', '0.5 0.5', '1e999 0.5'), /line 23 .*node 10 .*not finite/],
  ['a flat triangle', small(`${square}, 0.3 0.3`, '2 0 1 2 4, 2 0 1 5 3'), /element 2 .*no area/],
  ['a repeated corner', small(square, '2 0 1 2 3, 2 0 1 2 2'), /element 2 .*flat/],
  ['a flat tetrahedron', small('0.1 0.2 0.7, 1 0 0, 0 1 0, 0 0 1', '4 0 1 2 3 4'), /element 1 .*no volume/],
  ['a quadrangle', small(square, '2 0 1 2 3, 3 0 1 2 3 4'), /element 2 .*quadrangle.*Recombine/],
  ['a hexahedron', small(corner, '5 0 1 2 3 4 1 2 3 4'), /hexahedron.*Recombine/],
  ['a prism', small(corner, '6 0 1 2 3 4 1 2'), /prism/],
  ['a pyramid', small(corner, '7 0 1 2 3 4 1'), /pyramid/],
  ['a curved triangle', small(square, '9 0 1 2 3 4 1 2'), /second-order triangle.*-order 1/],
  ['a curved tetrahedron', small(corner, '11 0 1 2 3 4 1 2 3 4 1 2'), /second-order tetrahedron.*-order 1/],
  ['an unknown element', small(square, '999 0 1'), /type 999/],
  ['only lines', small(square, '1 1 1 2'), /only lines.*Physical Surface/],
  ['a surface in space', small(corner, '2 0 1 2 4'), /z = constant.*Physical Volume/],
  ['coincident nodes', small(`${square}, 1 1.00000000001`, '2 0 1 2 3, 2 0 1 5 4'), /nodes 3 and 5 .*BooleanFragments/],
  ['a part on another', small(`${square}, 0.6 0.4, 0.4 0.6`, '2 0 1 2 4, 2 0 5 3 6'), /node 5 .*element 1 .*touch/],
  ['groups that were lost', small(square, '2 0 1 2 3', '2 1 "steel"'), /"steel".*SaveAll/],
  ['a side partly off the cells', small(square, '2 1 1 2 3, 1 2 1 2, 1 2 3 4'), /element 3 .*"side2".*not a face/],
  ['a name that is taken', small(square, '2 1 1 2 3, 2 2 1 3 4', '2 1 "region2"'), /group 2 .*Give it a name/],
];

test.each(faults)('%s is refused', (_, bytes, message) => {
  expect(() => readGmsh(bytes)).toThrow(InputError);
  expect(() => readGmsh(bytes)).toThrow(message);
});

test('a small part is found wherever it lies in a large one', () => {
  const count = 100;
  const strip = Array.from({ length: count + 2 }, (_, i) => [i, i % 2]);
  const cells = Array.from({ length: count }, (_, i) => [2, 0, i + 1, i + 2, i + 3]);
  const withPart = (x: number, y: number): Uint8Array =>
    meshOf([...strip, [x, y], [x + 0.1, y], [x, y + 0.1]], [...cells, [2, 0, count + 3, count + 4, count + 5]]);
  for (let x = 1; x <= count; x++) {
    expect(() => readGmsh(withPart(x, 0.4))).toThrow(`element ${x} of another part`);
    expect(() => readGmsh(withPart(x, 1.01))).not.toThrow();
  }
});

test('a mesh over the limit of cells is refused', () => {
  const { cells } = limits;
  Object.assign(limits, { cells: 23 });
  try {
    expect(() => readGmsh(stored('block-41-binary.msh'))).toThrow(/over the limit of 23 /);
  } finally {
    Object.assign(limits, { cells });
  }
});

const files = ['plate', 'block'].flatMap((shape) => encodings.map((name) => `${shape}-${name}.msh`));

test.each(files)('%s is refused wherever it is cut short', (name) => {
  const bytes = stored(name);
  // The last byte is only the end of the line.
  for (let length = 0; length < bytes.length - 1; length++)
    expect(() => readGmsh(bytes.subarray(0, length))).toThrow(InputError);
});

test.each(files)('%s, when damaged, gives a consistent mesh or an InputError', async (name) => {
  const original = [...stored(name)];
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 255, ...encode('0123456789 -.e\n$')));
  const place = fc.noBias(fc.nat(original.length - 1));
  const splice = fc.tuple(place, fc.nat(2), fc.array(byte, { maxLength: 2 }));
  const property = fc.property(fc.array(splice, { minLength: 1, maxLength: 2 }), (splices) => {
    const bytes = [...original];
    for (const [at, removed, added] of splices) bytes.splice(at, removed, ...added);
    try {
      const { coordinates, cells, regions, sides } = readGmsh(Uint8Array.from(bytes));
      return (
        coordinates.every((axis) => axis.every(Number.isFinite)) &&
        [cells, ...sides.values()].every((nodes) => nodes.every((node) => node in coordinates[0])) &&
        [...regions.values()].every((members) => members.every((cell) => cell * (coordinates.length + 1) in cells))
      );
    } catch (error) {
      if (error instanceof InputError) return true;
      throw error;
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 1500 });
});
