/**
 * Recognises the output of release 0.1.0, which kept no record. Its report names the command and holds every figure, and
 * its JSON file gives the names of the figures and the text of the tables. A file counts only if name and text both agree.
 */

import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Result, Simulation } from '../problems/jobs/result.js';
import { resultFigures, simulationFigures } from '../problems/output/figures.js';
import { fileNamer, resultFiles, simulationCsv, studyFiles, toJson } from '../problems/output/files.js';
import type { Figures } from '../problems/output/series-figures.js';
import { studyFigures } from '../problems/output/study-figures.js';
import type { Reproduction } from '../problems/published/index.js';
import type { StudyResult } from '../src/study/statistics.js';

interface Output {
  readonly texts: ReadonlyMap<string, string>;
  readonly figures: readonly string[];
}

function namesOf(figures: Figures): string[] {
  const nameFile = fileNamer();
  return figures.map(([name]) => nameFile(name, 'svg'));
}

/** For each command its JSON file, and what else it wrote with that. */
const commands: Record<string, { source: string; outputOf(stored: never): Output }> = {
  solve: {
    source: 'result.json',
    outputOf: (result: Result) => ({ texts: resultFiles(result), figures: namesOf(resultFigures(result)) }),
  },
  simulate: {
    source: 'simulation.json',
    outputOf: (simulation: Simulation) => ({
      texts: new Map([
        ['simulation.json', toJson(simulation)],
        ['observations.csv', simulationCsv(simulation)],
      ]),
      figures: namesOf(simulationFigures(simulation)),
    }),
  },
  study: {
    source: 'study.json',
    outputOf: (study: StudyResult) => ({ texts: studyFiles(study), figures: namesOf(studyFigures(study)) }),
  },
  reproduce: {
    source: 'reproduction.json',
    outputOf: (reproduction: Reproduction) => ({
      texts: new Map([['reproduction.json', toJson(reproduction)]]),
      figures: reproduction.problems.map(({ slug }) => `${slug}.svg`),
    }),
  },
};

const signature = />retrodict (solve|simulate|study|reproduce)(?: --full)?, version 0\.1\.0[,.]/;

/** Those of the files that are `present` which the run behind the folder's report wrote, and nobody has changed. */
export async function unrecordedFiles(folder: string, present: readonly string[]): Promise<string[]> {
  const read = (name: string): Promise<string> => readFile(join(folder, name), 'utf8');
  try {
    const report = await read('report.html');
    const command = signature.exec(report)?.[1];
    if (command === undefined) return [];
    const { source, outputOf } = commands[command];
    const { texts, figures } = outputOf(JSON.parse(await read(source)) as never);
    const ours: string[] = [];
    for (const name of present) {
      if (texts.has(name) && texts.get(name) === (await read(name))) ours.push(name);
      if (figures.includes(name) && report.includes(`<figure>${await read(name)}</figure>`)) ours.push(name);
    }
    return ours;
  } catch {
    // A folder that cannot be understood keeps all that it holds.
    return [];
  }
}
