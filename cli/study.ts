import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { mergeJournals, runStudy, type StudyOptions } from '../node/study.js';
import { prepareFolder } from '../node/write.js';
import { studyFiles, toJson } from '../problems/output/files.js';
import type { Provenance } from '../problems/output/reports.js';
import { InputError } from '../src/core/errors.js';
import { alignColumns } from '../src/report/digits.js';
import type { StudyResult } from '../src/study/statistics.js';
import { studyNotes, studyRows } from '../src/study/tables.js';
import { onProblem, save } from './output.js';
import { exitStatus, inform, interruptibly, type OutputFlags, print } from './terminal.js';
import { clearLine } from './watch-protocol.js';

interface StudyFlags extends OutputFlags, Pick<StudyOptions, 'workers' | 'journal' | 'repeat' | 'queue'> {
  shard?: string;
}

const studyNames = ['study.json', 'study.csv', 'study.md', 'study.tex', 'report.html'];

function parseShard(text: string): StudyOptions['shard'] {
  const [, index, count] = /^(\d+)\/(\d+)$/.exec(text) ?? [];
  if (index === undefined) throw new InputError(`--shard takes two numbers, such as 2/8, not ${text}`);
  return { index: Number(index), count: Number(count) };
}

/** A bar with the time that remains, on a terminal. In a pipe there is none. */
async function progressBar(): Promise<{ onProgress: StudyOptions['onProgress']; stop(): void }> {
  const format = '{bar} {value} of {total} draws in {duration_formatted}, {eta_formatted} left';
  const bar = process.stderr.isTTY
    ? new (await import('cli-progress')).default.SingleBar({
        format,
        clearOnComplete: true,
        etaBuffer: 50,
        barsize: 30,
        barCompleteChar: '#',
        barIncompleteChar: '.',
      })
    : undefined;
  const say = (line: string): void => {
    if (bar?.isActive) process.stderr.write(clearLine);
    inform(line);
  };
  return {
    onProgress({ done, total, waiting, notice }) {
      if (waiting) say('No worker is on the queue yet. Start one with: retrodict worker --queue URL');
      else if (notice) say(notice);
      else if (bar?.isActive) bar.update(done);
      else bar?.start(total, done);
    },
    stop: () => bar?.stop(),
  };
}

function show(result: StudyResult, json: boolean | undefined): void {
  print(
    json ? toJson(result) : `${[alignColumns(studyRows(result)), '', ...studyNotes(result)].join('\n').trimEnd()}\n`,
  );
}

async function saveStudy(
  folder: string,
  result: StudyResult,
  inputs: readonly string[],
  provenance?: Provenance,
): Promise<void> {
  const { studyReport } = await import('../problems/output/reports.js');
  await save(folder, new Map([...studyFiles(result), ...(await studyReport(result, provenance))]), inputs);
}

export function studyCommand(
  path: string,
  { json, out, shard: share, journal: named, ...flags }: StudyFlags,
): Promise<number> {
  const shard = share === undefined ? undefined : parseShard(share);
  const journal =
    named ??
    (out === undefined
      ? undefined
      : join(out, shard ? `journal-${shard.index}-of-${shard.count}.jsonl` : 'journal.jsonl'));
  if (shard && journal === undefined)
    throw new InputError('a shard needs a journal to merge later. Add --journal FILE or --out DIR');
  return onProblem(path, out, studyNames, async ({ problem, paths, text }) => {
    if (problem.truth && problem.observations.some(({ column, values }) => (column ?? values) !== undefined))
      inform(
        'The measured data are not used: the draws are simulated from "truth". Remove it to resample the measurements.',
      );
    const { onProgress, stop } = await progressBar();
    let cancelled = false;
    const result = await interruptibly(async (signal) => {
      const figures = await runStudy(problem, { ...flags, shard, journal, signal, onProgress }, 'own thread').finally(
        stop,
      );
      cancelled = signal.aborted;
      return figures;
    });
    show(result, json);
    // Shards may share a folder, so they leave the tables to the merge.
    if (out !== undefined && !shard)
      await saveStudy(out, result, [...paths, ...(journal ? [journal] : [])], { title: problem.title, text });
    return cancelled ? exitStatus.unfinished : exitStatus.done;
  });
}

export async function mergeCommand(journals: string[], { json, out }: OutputFlags): Promise<number> {
  if (out !== undefined) await prepareFolder(out, studyNames, journals);
  const result = await mergeJournals(journals);
  show(result, json);
  if (out !== undefined) await saveStudy(out, result, journals);
  return result.complete ? exitStatus.done : exitStatus.unfinished;
}

export async function workerCommand({
  queue,
  workers = availableParallelism(),
}: {
  queue: string;
  workers?: number;
}): Promise<number> {
  const { serveQueue } = await import('../node/queue-worker.js');
  await interruptibly((signal) => serveQueue(queue, workers, signal, inform));
  return exitStatus.done;
}
