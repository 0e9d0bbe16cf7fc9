/** The panel that shows the first rows of a table, and lets the user pick two columns and a starting model. */

import type { DataFile } from '../src/data/read.js';
import type { SolverClient } from './client.js';
import type { Quantity, TableView } from './columns.js';
import { create, element } from './dom.js';
import { type StarterName, starterTitles } from './starter-names.js';
import type { Choice } from './starters.js';

/** Where a starting model goes. */
export interface Page {
  /** Whether the text may be replaced without asking, since it is not the user's own and does not use this file yet. */
  isReplaceable(file: string): boolean;
  write(text: string): void;
}

const mostColumnsShown = 60;

export class Picker {
  private readonly panel = element('picker');
  private readonly note = element('picker-note');
  private readonly writeButton = element<HTMLButtonElement>('picker-write');
  private readonly x = element<HTMLSelectElement>('pick-x');
  private readonly y = element<HTMLSelectElement>('pick-y');
  private readonly model = element<HTMLSelectElement>('pick-model');
  private shown?: { readonly file: DataFile; readonly view: TableView };

  constructor(
    private readonly reader: SolverClient,
    private readonly page: Page,
  ) {
    this.model.append(...Object.entries(starterTitles).map(([name, title]) => new Option(title, name)));
    for (const select of [this.x, this.y, this.model]) select.addEventListener('change', () => this.update(true));
    this.writeButton.addEventListener('click', () => this.write(true));
    element('picker-close').addEventListener('click', () => this.close());
  }

  /** With `propose`, the problem for the proposed columns is written at once, if nothing is lost by that. */
  async open(file: DataFile, view: TableView, propose: boolean): Promise<void> {
    this.shown = { file, view };
    const fill = (select: HTMLSelectElement, picked: number | undefined, fits: (one: Quantity) => boolean): void => {
      const options = view.quantities.flatMap((one, k) =>
        fits(one) ? [new Option(`${one.label}${one.kind === 'counter' ? ' (counts the rows)' : ''}`, String(k))] : [],
      );
      select.replaceChildren(new Option('Pick a column', ''), ...options);
      select.value = String(picked ?? '');
    };
    fill(this.x, view.x, () => true);
    fill(this.y, view.y, ({ kind }) => kind !== 'time');
    element('picker-title').textContent = `${file.name}: ${view.firstRows.length} of ${view.rowCount} rows`;
    this.panel.hidden = false;
    await this.update(propose);
  }

  /** With a name, the panel closes only if it shows that file. */
  close(name?: string): void {
    if (name !== undefined && name !== this.shown?.file.name) return;
    this.shown = undefined;
    this.panel.hidden = true;
  }

  private picked({ value }: HTMLSelectElement): Quantity | undefined {
    return value === '' ? undefined : this.shown?.view.quantities[Number(value)];
  }

  private get choice(): Choice | undefined {
    const [x, y] = [this.picked(this.x), this.picked(this.y)];
    return x && y && x !== y ? { x, y, model: this.model.value as StarterName } : undefined;
  }

  private drawRows({ headers, firstRows }: TableView): void {
    const picked = [this.x, this.y].flatMap((select) => this.picked(select)?.columns ?? []);
    const row = (tag: 'th' | 'td', cells: readonly string[]): HTMLElement => {
      const cellOf = (text: string, column: number): HTMLElement =>
        create(tag, { className: picked.includes(column) ? 'picked' : '' }, text);
      return create('tr', {}, ...cells.slice(0, mostColumnsShown).map(cellOf));
    };
    const body = create('tbody', {}, ...firstRows.map((cells) => row('td', cells)));
    element('picker-rows').replaceChildren(create('table', {}, create('thead', {}, row('th', headers)), body));
  }

  private async update(propose: boolean): Promise<void> {
    if (!this.shown) return;
    this.drawRows(this.shown.view);
    this.writeButton.disabled = !this.choice;
    this.note.textContent = this.choice
      ? 'It replaces the text below, and Undo brings that back.'
      : 'Pick two different columns.';
    if (propose) await this.write(false);
  }

  private async write(asked: boolean): Promise<void> {
    const { shown, choice, page } = this;
    const mayWrite = (): boolean => this.shown === shown && (asked || page.isReplaceable(shown?.file.name ?? ''));
    if (!shown || !choice || !mayWrite()) return;
    const answer = await this.reader.ask({ kind: 'starter', file: shown.file, choice });
    if (!mayWrite()) return;
    if (answer?.kind === 'starter') page.write(answer.text);
    this.note.textContent = answer?.kind === 'fault' ? answer.message : 'The start values were guessed from the data.';
  }
}
