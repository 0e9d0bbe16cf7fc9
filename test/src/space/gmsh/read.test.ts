/** Gmsh files that must be read, checked against the sizes of their named groups. */

import { expect, test } from 'vitest';
import { type GmshMesh, readGmsh } from '../../../../src/space/gmsh/read.js';
import { Mesh } from '../../../../src/space/mesh.js';
import { binaryOf, encode, encodings, meshOf, rows, stored, storedText } from './support.js';

/** The length of an edge, or the area of a triangle by Heron's formula. */
function facetMeasure({ coordinates }: GmshMesh, nodes: Int32Array): number {
  const [a, b, c] = [...nodes].map((node, k) =>
    Math.hypot(...coordinates.map((axis) => axis[node] - axis[nodes[(k + 1) % nodes.length]])),
  );
  return nodes.length === 2 ? a : Math.sqrt((a + b + c) * (b + c - a) * (a + c - b) * (a + b - c)) / 4;
}

/** The measure of each region and each side, to ten digits. */
function measures(mesh: GmshMesh): Record<string, number> {
  const d = mesh.coordinates.length;
  const { volumes } = new Mesh(mesh.coordinates, mesh.cells);
  const total = (count: number, term: (i: number) => number): number =>
    Number(
      Array.from({ length: count }, (_, i) => term(i))
        .reduce((sum, value) => sum + value)
        .toPrecision(10),
    );
  return Object.fromEntries([
    ...[...mesh.regions].map(([name, cells]) => [name, total(cells.length, (i) => volumes[cells[i]])]),
    ...[...mesh.sides].map(([name, nodes]) => [
      name,
      total(nodes.length / d, (i) => facetMeasure(mesh, nodes.subarray(i * d, (i + 1) * d))),
    ]),
  ]);
}

const square = rows('0 0, 1 0, 1 1, 0 1');
const halves = rows('2 1 1 2 3, 2 1 1 3 4');

test.each([...encodings, ...encodings.map((name) => `${name}-parametric`)])('the plate is read from %s', (name) => {
  const mesh = readGmsh(stored(`plate-${name}.msh`));
  expect(mesh.coordinates.map((axis) => axis.length)).toEqual([11, 11]);
  expect(mesh.cells.length).toBe(3 * 12);
  expect(measures(mesh)).toEqual({ steel: 1, 'cast iron': 2, region7: 3, bottom: 3, joint: 1, side3: 3 });
  expect([...(mesh.sides.get('joint') ?? [])].map((node) => mesh.coordinates[0][node])).toEqual([1, 1]);
});

test.each(encodings)('the block is read from %s', (name) => {
  const mesh = readGmsh(stored(`block-${name}.msh`));
  expect(mesh.coordinates.map((axis) => axis.length)).toEqual([20, 20, 20]);
  expect(mesh.cells.length).toBe(4 * 24);
  expect(measures(mesh)).toEqual({ steel: 2, 'cast iron': 4, region7: 6, bottom: 3, joint: 2, side3: 4 });
});

test.each([true, false])('binary files are read with either size_t, little-endian: %s', (littleEndian) => {
  const expected = readGmsh(meshOf(rows('0 0, 2 0, 0 3, 2 3'), rows('2 5 1 2 3, 2 5 2 3 4')));
  const old =
    '$MeshFormat\n2.2 1 8\n<i 1>\n$EndMeshFormat\n' +
    '$Nodes\n4\n<i 10><d 0 0 0><i 2><d 2 0 0><i 3><d 0 3 0><i 4><d 2 3 0>\n$EndNodes\n' +
    '$Elements\n2\n<i 2 2 2><i 1 5 1 10 2 3><i 2 5 1 2 3 4>\n$EndElements\n';
  expect(readGmsh(binaryOf(old, littleEndian, 8))).toEqual(expected);
  for (const [size, tag] of rows('4 4000000000, 8 5000000000000')) {
    const current =
      `$MeshFormat\n4.1 1 ${size}\n<i 1>\n$EndMeshFormat\n` +
      '$Entities\n<s 0 0 1 0><i 1><d 0 0 0 2 3 0><s 1><i -5><s 0>\n$EndEntities\n' +
      `$Nodes\n<s 1 4 2 ${tag}><i 2 1 0><s 4 ${tag} 9 2 4><d 0 0 0 2 0 0 0 3 0 2 3 0>\n$EndNodes\n` +
      `$Elements\n<s 1 2 1 2><i 2 1 2><s 2 2 ${tag} 9 2 1 9 2 4>\n$EndElements\n` +
      '$NodeData\n1\n"u"\n0\n3\n0\n1\n1\n<i 36><d 1.5>\n$EndNodeData\n';
    expect(readGmsh(binaryOf(current, littleEndian, size))).toEqual(expected);
  }
});

test.each(['plate-22-text.msh', 'block-41-text.msh'])('%s is read as editors and other programs save it', (name) => {
  const text = storedText(name);
  const forms = [
    text.replaceAll('\n', '\r\n'),
    text.replaceAll('\n', '\r'),
    text.replaceAll('\n', ' \n\n  '),
    text.replace(/(?<=\d) /g, '\t'),
    text.trimEnd(),
    `\ufeff${text}`,
    `$Comments\nIt cost $5.\n$EndComments\n${text}`,
    text.replace('$Nodes', '$Notes\n$Nodes are below.\n$EndNotes\nA remark.\n$Nodes'),
    `${text}$Periodic\n0\n$EndPeriodic\n$NodeData\n1\n"u"\n0\n3\n0\n1\n1\n1 0.5\n$EndNodeData\n`,
  ];
  const wide = Buffer.from(`\ufeff${text}`, 'utf16le');
  for (const bytes of [...forms.map(encode), wide, Buffer.from(wide).swap16()])
    expect(readGmsh(bytes)).toEqual(readGmsh(stored(name)));
});

test('names are read from UTF-8 and from Windows-1252', () => {
  const text = storedText('plate-41-text.msh').replace('steel', 'Fläche 1');
  for (const bytes of [encode(text), Buffer.from(text, 'latin1')])
    expect(readGmsh(bytes).regions.has('Fläche 1')).toBe(true);
});

test('a mesh needs no groups, and its plane may be at any height', () => {
  const raised = square.map(([x, y]) => [x, y, 7]);
  expect(readGmsh(meshOf(raised, rows('2 0 1 2 3, 2 0 1 4 3')))).toEqual({
    coordinates: [Float64Array.of(0, 1, 1, 0), Float64Array.of(0, 0, 1, 1)],
    cells: Int32Array.of(0, 1, 2, 0, 3, 2),
    smooth: new Uint8Array(4),
    regions: new Map(),
    sides: new Map(),
  });
});

test('a repeated element is kept once, and groups of one name or of opposite tags are one', () => {
  const elements = rows('2 1 1 2 3, 2 2 1 3 4, 2 2 3 2 1, 1 4 1 2, 1 -4 2 3, 1 4 2 1');
  const mesh = readGmsh(meshOf(square, elements, ['2 1 "all"', '2 2 "all"']));
  expect(mesh.cells.length).toBe(6);
  expect(measures(mesh)).toEqual({ all: 1, side4: 2 });
});

test('elements of lower dimensions may be of any type, and a group that is off the cells is no side', () => {
  const nodes = rows('0 0 0, 1 0 0, 0 1 0, 0 0 6, 5 5 5, 0 0 0');
  const mesh = readGmsh(meshOf(nodes, rows('15 1 6, 8 1 1 2 5, 3 2 1 2 5 3, 2 3 1 2 5, 2 4 1 2 3, 4 1 1 2 3 4')));
  expect(measures(mesh)).toEqual({ region1: 1, side4: 0.5 });
});

test.each([1e-12, 1, 1e12])('thin cells and parts that are nearly in touch are read in units of %s', (unit) => {
  const nodes = rows('0 0, 1 0, 1 1e-8, 0 1e-8, 1 2e-8, 1 1').map((node) => node.map((value) => value * unit));
  nodes.push([0, 2e-8 * unit]);
  expect(readGmsh(meshOf(nodes, [...halves, [2, 1, 5, 6, 7]])).cells.length).toBe(9);
});
