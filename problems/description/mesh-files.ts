/** Finds and reads the mesh files that a problem names. */

import { InputError, type Place } from '../../src/core/errors.js';
import { isDataFile } from '../../src/data/read.js';
import type { GmshMesh } from '../../src/space/gmsh/read.js';
import type { MeshFile, Problem } from '../file/problem.js';

export function meshSourcesOf({ model }: Problem): { source: MeshFile; place: Place }[] {
  if (model.type !== 'pde') return [];
  const domains = [
    { domain: model.domain, place: ['model'] },
    ...Object.entries(model.states).map(([name, { domain }]) => ({ domain, place: ['model', 'states', name] })),
  ];
  return domains.flatMap(({ domain, place }) =>
    domain?.mesh && 'file' in domain.mesh ? { source: domain.mesh, place: [...place, 'domain', 'mesh'] } : [],
  );
}

/** Each mesh by its `file`. */
export async function readMeshFiles(problem: Problem): Promise<Map<unknown, GmshMesh>> {
  const meshes = new Map<unknown, GmshMesh>();
  for (const {
    source: { file },
    place,
  } of meshSourcesOf(problem)) {
    const here = [...place, 'file'];
    if (typeof file === 'string' || !isDataFile(file))
      throw new InputError(
        'the file has not been read. Use loadProblem from retrodict/node, or give it as {name, bytes}',
        here,
      );
    const { readGmsh } = await import('../../src/space/gmsh/read.js');
    try {
      meshes.set(file, meshes.get(file) ?? readGmsh(file.bytes));
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${file.name}: ${error.message}`, here) : error;
    }
  }
  return meshes;
}
