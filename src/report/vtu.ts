/** Writes fields on a mesh of triangles or tetrahedra in VTK's XML formats, which ParaView opens. */

import { InputError, requireLength } from '../core/errors.js';
import { tabulateIntegers } from '../core/vector.js';
import { escapeText } from './svg.js';

interface SimplexMesh {
  readonly coordinates: readonly Float64Array[];
  readonly cells: Int32Array;
}

/** VTK's numbers for the triangle and the tetrahedron, by dimension. */
const cellTypes: Partial<Record<number, number>> = { 2: 5, 3: 10 };
/** VTK's points have three coordinates, in a plane too. */
const pointAxes = 3;
const declaration = '<?xml version="1.0" encoding="UTF-8"?>';
/** Arrays are written as they lie in memory, and the file says in which order that is. */
const byteOrder = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1 ? 'LittleEndian' : 'BigEndian';

/** A parser would turn a tab or a line break in an attribute into a space, unless it is escaped too. */
function attribute(text: string): string {
  return escapeText(text).replace(/[\t\n]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** An array in VTK's inline binary form: its length in bytes and then its bytes, together in base64. */
function dataArray(name: string, values: Float64Array | Int32Array | Uint8Array, attributes: string = ''): string {
  const header = Uint32Array.of(values.byteLength);
  const bytes = new Uint8Array(header.byteLength + values.byteLength);
  bytes.set(new Uint8Array(header.buffer));
  bytes.set(new Uint8Array(values.buffer, values.byteOffset, values.byteLength), header.byteLength);
  const type = values instanceof Float64Array ? 'Float64' : values instanceof Int32Array ? 'Int32' : 'UInt8';
  const opening = `<DataArray type="${type}" Name="${attribute(name)}"${attributes} format="binary">`;
  return `${opening}${bytes.toBase64()}</DataArray>`;
}

function interleaved(coordinates: readonly Float64Array[]): Float64Array {
  const points = new Float64Array(pointAxes * coordinates[0].length);
  for (const [a, axis] of coordinates.entries()) {
    for (let i = 0; i < axis.length; i++) points[pointAxes * i + a] = axis[i];
  }
  return points;
}

/** The determinant of the edges from the first corner of the cell at `cells[base]`. */
function determinant({ coordinates, cells }: SimplexMesh, base: number): number {
  const edge = (k: number, a: number): number => coordinates[a][cells[base + k]] - coordinates[a][cells[base]];
  const minor = (j: number, k: number): number => edge(j, 0) * edge(k, 1) - edge(j, 1) * edge(k, 0);
  if (coordinates.length === 2) return minor(1, 2);
  return edge(1, 2) * minor(2, 3) - edge(2, 2) * minor(1, 3) + edge(3, 2) * minor(1, 2);
}

/** The cells with two corners exchanged where VTK would find a negative volume. */
function positivelyOriented(mesh: SimplexMesh): Int32Array {
  const cells = mesh.cells.slice();
  for (let base = 0; base < cells.length; base += mesh.coordinates.length + 1) {
    if (determinant(mesh, base) >= 0) continue;
    cells[base + 1] = mesh.cells[base + 2];
    cells[base + 2] = mesh.cells[base + 1];
  }
  return cells;
}

/** A .vtu file with the values of each field at the nodes, bit for bit. ParaView takes `time` as its time. */
export function vtuText(mesh: SimplexMesh, pointData: ReadonlyMap<string, Float64Array>, time?: number): string {
  const dimension = mesh.coordinates.length;
  const cellType = cellTypes[dimension];
  if (cellType === undefined) throw new InputError(`a .vtu file needs a mesh in 2 or 3 dimensions, not ${dimension}`);
  const corners = dimension + 1;
  const [nodeCount, cellCount] = [mesh.coordinates[0].length, mesh.cells.length / corners];
  for (const [name, values] of pointData) requireLength(`the field "${name}"`, values, nodeCount);
  const [firstField] = pointData.keys();
  const offsets = tabulateIntegers(cellCount, (c) => (c + 1) * corners);
  return [
    declaration,
    `<VTKFile type="UnstructuredGrid" version="1.0" byte_order="${byteOrder}" header_type="UInt32">`,
    '<UnstructuredGrid>',
    ...(time === undefined
      ? []
      : ['<FieldData>', dataArray('TimeValue', Float64Array.of(time), ' NumberOfTuples="1"'), '</FieldData>']),
    `<Piece NumberOfPoints="${nodeCount}" NumberOfCells="${cellCount}">`,
    firstField === undefined ? '<PointData>' : `<PointData Scalars="${attribute(firstField)}">`,
    ...[...pointData].map(([name, values]) => dataArray(name, values)),
    '</PointData>',
    '<Points>',
    dataArray('Points', interleaved(mesh.coordinates), ` NumberOfComponents="${pointAxes}"`),
    '</Points>',
    '<Cells>',
    dataArray('connectivity', positivelyOriented(mesh)),
    dataArray('offsets', offsets),
    dataArray('types', new Uint8Array(cellCount).fill(cellType)),
    '</Cells>',
    '</Piece>',
    '</UnstructuredGrid>',
    '</VTKFile>\n',
  ].join('\n');
}

/** A .pvd file, which makes a series in time of .vtu files. Their paths count from the folder that it lies in. */
export function pvdText(files: readonly { time: number; file: string }[]): string {
  return [
    declaration,
    '<VTKFile type="Collection" version="1.0">',
    '<Collection>',
    ...files.map(({ time, file }) => `<DataSet timestep="${time}" part="0" file="${attribute(file)}"/>`),
    '</Collection>',
    '</VTKFile>\n',
  ].join('\n');
}
