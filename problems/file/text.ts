/** Parses the text of a problem file, and finds the line of any place in it. */

import { type Document, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } from 'yaml';
import { InputError, type Place } from '../../src/core/errors.js';
import { limits } from '../../src/core/limits.js';
import type { Problem } from './problem.js';
import { findSplitFormula } from './split-formula.js';
import { validateProblem } from './validate.js';

export interface Position {
  readonly line: number;
  readonly column: number;
}

/** An error in a problem file, with the position that it concerns. */
export class ProblemFileError extends InputError {
  constructor(
    cause: InputError,
    file: string,
    readonly position: Position,
  ) {
    super(cause.reason, cause.place);
    this.message = `${file}:${position.line}:${position.column}: ${cause.message}`;
  }
}

/** A problem file's text, which can say where any place of the problem stands in it. */
export class ProblemText {
  private readonly lines = new LineCounter();
  private readonly document: Document;
  private readonly text: string;

  constructor(
    text: string,
    private readonly file: string,
  ) {
    // Between double quotes a backslash starts an escape, which the writer of a Windows path does not mean.
    this.text = text.replace(
      /(\bfile"?\s*:\s*")([^"\n]*)"/g,
      (_, key, path) => `${key}${path.replace(/\\\\?/g, '/')}"`,
    );
    this.document = parseDocument(this.text, {
      lineCounter: this.lines,
      prettyErrors: false,
      logLevel: 'silent',
      stringKeys: true,
      merge: true,
    });
  }

  private positionOf(offset: number): Position {
    const { line, col } = this.lines.linePos(offset);
    return { line: Math.max(line, 1), column: Math.max(col, 1) };
  }

  /** A formula that was cut at a comma shows as all kinds of faults, so on its line it is the one to report. */
  private errorAt(cause: InputError, offset: number): ProblemFileError {
    const position = this.positionOf(offset);
    const split = findSplitFormula(this.document, this.text);
    if (!split || this.positionOf(split.offset).line !== position.line)
      return new ProblemFileError(cause, this.file, position);
    const reason = `between { } or [ ] a comma ends the entry, so this formula needs quotes: ${JSON.stringify(split.formula)}`;
    return new ProblemFileError(new InputError(reason), this.file, this.positionOf(split.offset));
  }

  private offsetOf(place: Place): number {
    let node: unknown = this.document.contents;
    let offset = 0;
    for (const key of place) {
      const pair = isMap(node)
        ? node.items.find((item) => isScalar(item.key) && String(item.key.value) === String(key))
        : undefined;
      const marker = pair ? pair.key : isSeq(node) ? node.items[Number(key)] : undefined;
      if (!isNode(marker)) break;
      offset = marker.range?.[0] ?? offset;
      node = pair ? pair.value : marker;
    }
    return offset;
  }

  /** The error with its line and column, if it is about the input. Any other comes back as it is. */
  locate(error: unknown): unknown {
    return error instanceof InputError && !(error instanceof ProblemFileError) && error.place.length > 0
      ? this.errorAt(error, this.offsetOf(error.place))
      : error;
  }

  /** What the text holds, before its keys are checked. */
  content(): unknown {
    const [fault] = [...this.document.errors, ...this.document.warnings];
    if (fault) {
      const hint = /^(BLOCK_AS_IMPLICIT_KEY|UNEXPECTED_TOKEN|TAG_RESOLVE_FAILED|BLOCK_IN_FLOW)$/.test(fault.code)
        ? ' A formula that holds ": ", or starts with a symbol, needs quotes.'
        : '';
      throw this.errorAt(new InputError(`this is not valid YAML. ${fault.message}.${hint}`), fault.pos[0]);
    }
    try {
      return this.document.toJS({ maxAliasCount: limits.yamlAliases });
    } catch (error) {
      const reason = (error as Error).message;
      throw this.errorAt(
        new InputError(
          /Excessive alias/.test(reason)
            ? `its aliases expand to more than the limit of ${limits.yamlAliases}`
            : `this is not valid YAML. ${reason}`,
        ),
        0,
      );
    }
  }

  problem(content: unknown = this.content()): Problem {
    try {
      return validateProblem(content);
    } catch (error) {
      throw error instanceof InputError ? this.errorAt(error, this.offsetOf(error.place)) : error;
    }
  }
}
