/** The editor of the problem's text: CodeMirror, with completion and help from the schema, and with faults marked. */

import { acceptCompletion, autocompletion, type CompletionSource } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap, isolateHistory } from '@codemirror/commands';
import { yaml } from '@codemirror/lang-yaml';
import { bracketMatching, HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import { type Diagnostic, lintGutter, setDiagnostics } from '@codemirror/lint';
import type { Extension } from '@codemirror/state';
import { EditorView, hoverTooltip, keymap, lineNumbers, tooltips } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import { create, element } from './dom.js';
import type { Fault } from './messages.js';
import { helpAt, type Schema, suggestionsAt } from './schema-help.js';

const colors = HighlightStyle.define([
  { tag: tags.propertyName, color: '#005a8c' },
  { tag: tags.string, color: '#8a4500' },
  { tag: tags.comment, color: '#616e7c', fontStyle: 'italic' },
]);

/** Sentences of the schema, in which backticks enclose code. */
function helpBox(sentences: readonly string[]): HTMLElement {
  const parts = (sentence: string): (Node | string)[] =>
    sentence.split('`').map((part, k) => (k % 2 === 1 ? create('code', {}, part) : part));
  return create('div', { className: 'help' }, ...sentences.map((sentence) => create('p', {}, ...parts(sentence))));
}

function schemaHelp(schema: Schema): Extension {
  const complete: CompletionSource = ({ state, pos, explicit }) => {
    const { from, options } = suggestionsAt(schema, state.doc.toString(), pos);
    if (from === pos && !explicit) return null;
    return {
      from,
      options: options.map(({ info, ...option }) => ({
        ...option,
        boost: option.detail ? 1 : 0,
        info: info && (() => helpBox([info])),
      })),
    };
  };
  const hover = hoverTooltip(({ state }, position) => {
    const help = helpAt(schema, state.doc.toString(), position);
    return help ? { pos: help.from, end: help.to, create: () => ({ dom: helpBox(help.sentences) }) } : null;
  });
  return [autocompletion({ override: [complete], icons: false }), hover];
}

export class Editor {
  private readonly view: EditorView;
  private readonly message = element('fault');
  /** Where in the text the fault that is shown begins. */
  private faultAt?: number;

  constructor(schema: Schema, text: string, onEdit: () => void) {
    this.view = new EditorView({
      parent: element('editor'),
      doc: text,
      extensions: [
        lineNumbers(),
        lintGutter(),
        EditorView.lineWrapping,
        history(),
        yaml(),
        syntaxHighlighting(colors),
        bracketMatching(),
        schemaHelp(schema),
        tooltips({ parent: document.body }),
        // The page solves on Ctrl+Enter, so that must not add a line here.
        keymap.of([
          { key: 'Mod-Enter', run: () => true },
          { key: 'Tab', run: acceptCompletion },
          ...defaultKeymap,
          ...historyKeymap,
        ]),
        EditorView.contentAttributes.of({ id: 'problem', 'aria-label': 'Problem file', 'aria-describedby': 'fault' }),
        EditorView.updateListener.of(({ docChanged, changes }) => {
          if (!docChanged) return;
          this.faultAt &&= changes.mapPos(this.faultAt);
          onEdit();
        }),
      ],
    });
    this.message.addEventListener('click', () => this.goToFault());
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** Replaces the text in a way that Undo can take back. */
  load(text: string): void {
    this.show(undefined);
    this.view.dispatch({
      changes: { from: 0, to: this.view.state.doc.length, insert: text },
      selection: { anchor: 0 },
      annotations: isolateHistory.of('full'),
    });
    this.view.scrollDOM.scrollTo(0, 0);
  }

  show(fault: Fault | undefined): void {
    const marks = fault ? this.marksOf(fault) : [];
    this.faultAt = marks[0]?.from;
    this.message.hidden = !fault;
    this.message.textContent = fault ? `${fault.line ? `Line ${fault.line}: ` : ''}${fault.message}` : '';
    this.view.contentDOM.setAttribute('aria-invalid', String(Boolean(fault)));
    this.view.dispatch(setDiagnostics(this.view.state, marks));
  }

  /** A fault is underlined from its column to the end of its line. */
  private marksOf({ line, column = 1, message }: Fault): Diagnostic[] {
    if (line === undefined) return [];
    const { doc } = this.view.state;
    const { from, to } = doc.line(Math.min(line, doc.lines));
    return [{ from: from + column - 1 < to ? from + column - 1 : from, to, severity: 'error', message }];
  }

  private goToFault(): void {
    this.view.focus();
    if (this.faultAt !== undefined) this.view.dispatch({ selection: { anchor: this.faultAt }, scrollIntoView: true });
  }
}
