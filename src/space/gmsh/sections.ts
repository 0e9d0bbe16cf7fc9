/** Finds the format of a Gmsh file, and walks through its sections. */

import { InputError } from '../../core/errors.js';
import { Contents } from './contents.js';
import { BinaryNumbers, Cursor, type Numbers, quote } from './cursor.js';
import { Format2 } from './format-2.js';
import { Format4 } from './format-4.js';

const formatAdvice = 'Convert it with: gmsh old.msh -save -format msh41 -o new.msh';
/** A file that is no mesh is told by this many of its first bytes. */
const sampleBytes = 4096;
const geometryScript = /^\s*(SetFactory|Point|Line|Box|Rectangle|Disk|Sphere|Cylinder)\s*\(|^\s*(Merge|Include)\s*"/m;

/** The file without a byte-order mark. Text that was saved as UTF-16 is turned into UTF-8. */
function plainBytes(bytes: Uint8Array): Uint8Array {
  const startsWith = (...mark: number[]): boolean => mark.every((byte, i) => bytes[i] === byte);
  const from = (encoding: string): Uint8Array => new TextEncoder().encode(new TextDecoder(encoding).decode(bytes));
  if (startsWith(0xef, 0xbb, 0xbf)) return bytes.subarray(3);
  if (startsWith(0xff, 0xfe) || startsWith(0x24, 0)) return from('utf-16le');
  if (startsWith(0xfe, 0xff) || startsWith(0, 0x24)) return from('utf-16be');
  return bytes;
}

function notAMesh(bytes: Uint8Array): InputError {
  const sample = new TextDecoder().decode(bytes.subarray(0, sampleBytes));
  if (sample.trim() === '') return new InputError('the mesh file is empty. Save it from Gmsh again');
  if (geometryScript.test(sample))
    return new InputError(
      'the file is a Gmsh geometry (.geo), not a mesh. Mesh it with gmsh -2 or gmsh -3, and give the .msh file',
    );
  return new InputError(
    'the file is not a Gmsh mesh, which begins with $MeshFormat. Open it in Gmsh and export the mesh as .msh',
  );
}

/** Moves into $MeshFormat, which only other sections, such as $Comments, may precede. */
function findHeader(cursor: Cursor): void {
  while (cursor.more()) {
    const line = cursor.line();
    if (!/^\$\w+$/.test(line)) break;
    cursor.section = line.slice(1);
    if (cursor.section === 'MeshFormat') return;
    if (cursor.section === 'NOD')
      throw cursor.fault(`the file has format 1, but 2.2 or 4.1 is needed. ${formatAdvice}`);
    cursor.skipSection();
  }
  throw notAMesh(cursor.bytes);
}

/** A binary file shows its byte order by the integer 1. */
function binaryNumbers(cursor: Cursor, sizeBytes: number): Numbers {
  cursor.binary = true;
  const start = cursor.position;
  for (const littleEndian of [true, false]) {
    cursor.position = start;
    const numbers = new BinaryNumbers(cursor, littleEndian, sizeBytes);
    if (numbers.int() === 1) return numbers;
  }
  throw cursor.damaged('the file says that it is binary, but lacks the mark of its byte order');
}

function readHeader(cursor: Cursor, contents: Contents): Format2 | Format4 {
  findHeader(cursor);
  const [version, fileType, dataSize] = [cursor.double(), cursor.int(), cursor.int()];
  // Formats 2.0 and 2.1 differ from 2.2 only in what is passed over here.
  const isOld = [2, 2.1, 2.2].includes(version);
  if (!isOld && version !== 4.1)
    throw cursor.fault(`the file has format ${version.toFixed(1)}, but 2.2 or 4.1 is needed. ${formatAdvice}`);
  if (fileType !== 0 && fileType !== 1)
    throw cursor.damaged(`the file type is ${fileType}, and not 0 for text or 1 for binary`);
  // The data size is that of a double in the old format, and that of a size_t in the new.
  if (fileType === 1 && !(isOld ? [8] : [4, 8]).includes(dataSize))
    throw cursor.fault(`binary data of size ${dataSize} cannot be read. Save the mesh as text (Mesh.Binary = 0)`);
  cursor.restOfLine();
  const numbers = fileType === 1 ? binaryNumbers(cursor, dataSize) : cursor;
  cursor.endSection();
  return new (isOld ? Format2 : Format4)(cursor, numbers, contents);
}

/** The names are text in every format. */
function readNames(cursor: Cursor, contents: Contents): void {
  for (let left = cursor.count(cursor.int(), 'names'); left > 0; left--) {
    const { names } = contents.strata[contents.dimension(cursor.int())];
    const tag = Math.abs(cursor.int());
    const text = cursor.restOfLine();
    const match = /^"(.*)"$|^([^"]+)$/.exec(text);
    if (!match)
      throw cursor.more() ? cursor.damaged(`the name of group ${tag} should stand in quotes`) : cursor.truncated();
    const name = match[1] ?? match[2];
    if (name.trim() !== '') names.set(tag, name);
  }
}

export function readSections(bytes: Uint8Array): Contents {
  const cursor = new Cursor(plainBytes(bytes));
  const contents = new Contents(cursor);
  const format = readHeader(cursor, contents);
  while (cursor.more()) {
    const line = cursor.line();
    // Text between the sections is a comment.
    if (!line.startsWith('$')) continue;
    if (line.startsWith('$End')) throw cursor.damaged(`${quote(line)} ends a section that has not begun`);
    if (!/^\$[\w.-]+$/.test(line)) throw cursor.damaged(`${quote(line)} is not the name of a section`);
    cursor.section = line.slice(1);
    if (cursor.section === 'PhysicalNames') {
      readNames(cursor, contents);
      cursor.endSection();
    } else if (format.read(cursor.section)) cursor.endSection();
    else cursor.skipSection();
  }
  return contents;
}
