import { closeSync, existsSync, fdatasyncSync, openSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../src/core/errors.js';
import { version } from '../src/core/version.js';
import { type DrawRecord, drawCount, type Reference, type StudyPlan } from '../src/study/plan.js';
import type { Batch } from './batch.js';
import { makeFolder } from './write.js';

const kind = 'retrodict study';

/** The draws of a study that have been run. */
export class Ledger {
  readonly references: Record<string, Reference>[] = [];
  readonly records = new Map<number, DrawRecord>();

  constructor(
    readonly fingerprint: string,
    readonly plan: StudyPlan,
  ) {}

  add({ variant, references, records }: Batch): void {
    this.references[variant] = references;
    for (const record of records) this.records.set(record.draw, record);
  }
}

function withFile<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw code === undefined
      ? error
      : new InputError(`cannot use the journal ${path}: ${code === 'ENOENT' ? 'there is no such file' : code}`);
  }
}

function parseLine(text: string): Record<string, unknown> | undefined {
  try {
    return JSON.parse(text) ?? undefined;
  } catch {
    return undefined;
  }
}

/**
 * A journal is one line of JSON that says what the study is, and then one line for each batch. Whatever follows the last
 * line end was torn off by a kill, and does not count. Undefined if not even the first line is whole.
 */
export function readJournal(path: string): { ledger: Ledger; wholeBytes: number } | undefined {
  const bytes = withFile(path, () => readFileSync(path));
  const opening = `{"journal":"${kind}"`;
  const head = bytes.toString('utf8', 0, opening.length);
  if (!opening.startsWith(head)) throw new InputError(`${path} is not the journal of a study, and was left as it is`);
  let ledger: Ledger | undefined;
  let at = 0;
  for (let line = 1, end = bytes.indexOf(10); end >= 0; line++, at = end + 1, end = bytes.indexOf(10, at)) {
    const entry = parseLine(bytes.toString('utf8', at, end));
    if (line === 1 && entry && entry.format !== 1)
      throw new InputError(
        `${path} has format ${entry.format}, and this version reads format 1. Use a later version of retrodict`,
      );
    const batch = entry as unknown as Batch | undefined;
    const count = ledger ? drawCount(ledger.plan) : 0;
    const sound = ledger
      ? Array.isArray(batch?.records) &&
        batch.references &&
        batch.records.every((record) => Number.isInteger(record?.draw) && record.draw >= 0 && record.draw < count)
      : Array.isArray((entry?.plan as StudyPlan | undefined)?.variants);
    if (!sound || !entry)
      throw new InputError(`${path} is damaged at line ${line}. Remove that line to run its draws again`);
    if (ledger) ledger.add(batch as Batch);
    else ledger = new Ledger(String(entry.fingerprint), entry.plan as StudyPlan);
  }
  return ledger && { ledger, wholeBytes: at };
}

/** A ledger that also appends to a file, and starts with what that file holds. */
export class Journal extends Ledger {
  private readonly descriptor: number;
  private synced = 0;

  constructor(
    private readonly path: string,
    fingerprint: string,
    plan: StudyPlan,
  ) {
    super(fingerprint, plan);
    const present = existsSync(path);
    const found = present ? readJournal(path) : undefined;
    if (found && found.ledger.fingerprint !== fingerprint) {
      throw new InputError(
        `the journal ${path} was made for another problem, or other data or settings. Remove it, or name another`,
      );
    }
    this.descriptor = withFile(path, () => {
      makeFolder(dirname(path));
      if (present) truncateSync(path, found?.wholeBytes ?? 0);
      return openSync(path, 'a');
    });
    if (!found) this.append({ journal: kind, format: 1, version, fingerprint, plan });
    Object.assign(this.references, found?.ledger.references);
    for (const [draw, record] of found?.ledger.records ?? []) this.records.set(draw, record);
  }

  private append(entry: object): void {
    withFile(this.path, () => {
      writeFileSync(this.descriptor, `${JSON.stringify(entry)}\n`);
      if (performance.now() - this.synced < 2000) return;
      fdatasyncSync(this.descriptor);
      this.synced = performance.now();
    });
  }

  override add(batch: Batch): void {
    this.append(batch);
    super.add(batch);
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
