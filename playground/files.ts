/** The files that a problem can name: those of the examples, and those that the user has added. */

import type { DataFile } from '../src/data/read.js';
import type { SolverClient } from './client.js';
import { button, create, element } from './dom.js';
import type { Answer, Files } from './messages.js';
import type { Picker } from './picker.js';
import { forgetFile, keepFile, keptFiles } from './storage.js';

interface Added extends DataFile {
  /** Whether it will outlast a reload. */
  readonly kept: boolean;
  /** What it turned out to hold, once it has been read. */
  content?: Answer;
}

function summaryOf({ content, kept }: Added): string {
  const lost = kept ? '' : ' The browser cannot keep it, so add it again after a reload.';
  if (content?.kind === 'table')
    return `It has ${content.view.rowCount} rows and ${content.view.headers.length} columns.${lost}`;
  if (content?.kind === 'mesh') return content.summary + lost;
  return content?.kind === 'fault' ? content.message : 'It is being read.';
}

export class FileShelf {
  private readonly added = new Map<string, Added>();

  constructor(
    private readonly bundled: Files,
    private readonly reader: SolverClient,
    private readonly picker: Picker,
    private readonly onChange: () => void,
  ) {
    for (const [name, bytes] of keptFiles()) this.read({ name, bytes, kept: true });
  }

  get all(): Files {
    return new Map([...this.bundled, ...[...this.added].map(([name, { bytes }]) => [name, bytes] as const)]);
  }

  get isEmpty(): boolean {
    return this.added.size === 0;
  }

  async add(name: string, bytes: Uint8Array): Promise<void> {
    const file: Added = { name, bytes, kept: keepFile(name, bytes) };
    this.picker.close(name);
    await this.read(file);
    if (this.added.get(name) !== file) return;
    this.onChange();
    if (file.content?.kind === 'table') await this.picker.open(file, file.content.view, true);
  }

  clear(): void {
    for (const name of [...this.added.keys()]) this.remove(name);
  }

  private remove(name: string): void {
    this.added.delete(name);
    forgetFile(name);
    this.picker.close(name);
    this.draw();
    this.onChange();
  }

  private async read(file: Added): Promise<void> {
    this.added.set(file.name, file);
    this.draw();
    file.content = await this.reader.ask({ kind: 'inspect', file });
    this.draw();
  }

  private draw(): void {
    const items = [...this.added.values()].map((file) => {
      const { name, content } = file;
      const item = create('li', {}, create('b', {}, name), `: ${summaryOf(file)}`);
      if (content?.kind === 'table')
        item.append(button('Columns', () => this.picker.open(file, content.view, false), `Columns of ${name}`));
      item.append(button('Remove', () => this.remove(name), `Remove ${name}`));
      return item;
    });
    element('files').replaceChildren(...items);
  }
}
