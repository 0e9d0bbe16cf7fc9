/** The stored Gmsh files, and small ones written for a test. */

import { readFileSync } from 'node:fs';

export const stored = (name: string): Uint8Array => readFileSync(new URL(`meshes/${name}`, import.meta.url));
export const storedText = (name: string): string => new TextDecoder().decode(stored(name));
export const encode = (text: string): Uint8Array => new TextEncoder().encode(text);
export const encodings = ['22-text', '22-binary', '41-text', '41-binary'];

/** A text file of format 2.2. An element is its type, its physical tag and its nodes, and all tags count from 1. */
export function meshOf(nodes: number[][], elements: number[][], names: string[] = []): Uint8Array {
  const section = (name: string, lines: string[]): string =>
    [`$${name}`, lines.length, ...lines, `$End${name}\n`].join('\n');
  const nodeLines = nodes.map(([x, y, z = 0], i) => `${i + 1} ${x} ${y} ${z}`);
  const elementLines = elements.map(([type, group, ...rest], i) => `${i + 1} ${type} 2 ${group} 1 ${rest.join(' ')}`);
  const body = section('PhysicalNames', names) + section('Nodes', nodeLines) + section('Elements', elementLines);
  return encode(`$MeshFormat\n2.2 0 8\n$EndMeshFormat\n${body}`);
}

/** Rows of numbers, with spaces between the numbers and commas between the rows. */
export const rows = (text: string): number[][] => text.split(',').map((row) => row.trim().split(' ').map(Number));

/** A binary file from a template, in which `<i 1 2>` stands for ints, `<s 1 2>` for size_ts and `<d 1 2>` for doubles. */
export function binaryOf(template: string, littleEndian: boolean, sizeBytes: number): Uint8Array {
  const bytesOf = (kind: string, value: number): number[] => {
    const view = new DataView(new ArrayBuffer(kind === 'i' ? 4 : kind === 's' ? sizeBytes : 8));
    if (kind === 'd') view.setFloat64(0, value, littleEndian);
    else if (view.byteLength === 8) view.setBigUint64(0, BigInt(value), littleEndian);
    else view.setInt32(0, value, littleEndian);
    return [...new Uint8Array(view.buffer)];
  };
  const pieces = template.split(/[<>]/).map((piece, i) => {
    const [kind, ...values] = piece.split(' ');
    return i % 2 === 0 ? [...encode(piece)] : values.flatMap((value) => bytesOf(kind, Number(value)));
  });
  return Uint8Array.from(pieces.flat());
}
