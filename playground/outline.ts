/** Finds the keys of a YAML text and their places. It takes the unfinished text of an editor, which no parser would. */

import type { Place } from '../src/core/errors.js';

export interface Key {
  /** The keys that lead to it, and then its own. Every entry of a list is 0. */
  readonly place: Place;
  readonly from: number;
  readonly to: number;
  /** Where the map that holds it begins. */
  readonly map: number;
}

export interface Outline {
  readonly keys: readonly Key[];
  /** The place of whatever would be written at the end of the text. */
  readonly place: Place;
  /** What can be written there. An entry of a list, or a line of its own, may be either. */
  readonly expects: 'key' | 'value' | 'either' | 'nothing';
  /** Where the map begins to which a key written there would belong, if it has begun. */
  readonly map?: number;
}

/** A map or list that is still open. One in brackets has no indentation. */
interface Level {
  readonly start: number;
  readonly indent?: number;
  readonly isList: boolean;
  key?: string;
}

const quoted = String.raw`"(?:[^"\\\n]|\\.)*"|'[^'\n]*'`;
const patterns = {
  spaces: /[ \t\r]*/y,
  comment: /#[^\n]*/y,
  dash: /-(?=\s)/y,
  anchor: /&\S+/y,
  key: new RegExp(String.raw`(${quoted}|[^\s"'#{[][^:#\n]*?) *:(?=\s|$)`, 'y'),
  keyInBrackets: new RegExp(String.raw`(${quoted}) *:|([^\s"'#,{}[\]][^:#,{}[\]\n]*?) *:(?=[\s{[]|$)`, 'y'),
  value: /[^\n]+/y,
  valueInBrackets: new RegExp(String.raw`${quoted}|[^,{}[\]\n]+`, 'y'),
};

class Scanner {
  readonly keys: Key[] = [];
  private readonly levels: Level[] = [];
  private at = 0;
  private lineStart = 0;
  private expects: Outline['expects'] = 'either';

  constructor(private readonly text: string) {}

  private take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text);
    if (found) this.at = pattern.lastIndex;
    return found;
  }

  private get top(): Level | undefined {
    return this.levels.at(-1);
  }

  private get inBrackets(): boolean {
    return this.top !== undefined && this.top.indent === undefined;
  }

  private get place(): Place {
    return this.levels.flatMap(({ isList, key }): Place => (isList ? [0] : key === undefined ? [] : [key]));
  }

  /** Goes to the map or list that has this indentation, and opens it if it is new. A list may be as deep as its key. */
  private enter(start: number, isList: boolean): Level {
    const indent = start - this.lineStart;
    const isClosed = ({ indent: own = 0, isList: ownIsList }: Level): boolean =>
      own > indent || (own === indent && ownIsList && !isList);
    while (this.top && isClosed(this.top)) this.levels.pop();
    if (this.top?.indent !== indent || this.top.isList !== isList) this.levels.push({ start, indent, isList });
    return this.top as Level;
  }

  private addKey(level: Level, written: string, from: number): void {
    level.key = written.replace(/^(["'])(.*)\1$/, '$2');
    this.keys.push({ place: this.place, from, to: from + written.length, map: level.start });
    this.expects = 'value';
  }

  private stepInBrackets(level: Level): void {
    const from = this.at;
    const mark = this.text[from];
    if ('}],'.includes(mark)) {
      this.at++;
      level.key = undefined;
      if (mark !== ',') this.levels.pop();
      this.expects = mark !== ',' ? 'nothing' : level.isList ? 'value' : 'key';
      return;
    }
    const key = this.expects === 'key' && this.take(patterns.keyInBrackets);
    if (key) this.addKey(level, key[1] ?? key[2], from);
    else if (this.take(patterns.valueInBrackets)) this.expects = 'nothing';
  }

  private stepInBlock(): void {
    const from = this.at;
    const begins = this.expects === 'either';
    if (begins && this.take(patterns.dash)) {
      this.enter(from, true);
      return;
    }
    const key = begins && this.take(patterns.key);
    if (key) this.addKey(this.enter(from, false), key[1], from);
    else {
      this.take(patterns.value);
      this.expects = 'nothing';
    }
  }

  scan(): Outline {
    const { text } = this;
    let inComment = false;
    for (this.take(patterns.spaces); this.at < text.length; this.take(patterns.spaces)) {
      const mark = text[this.at];
      inComment = this.take(patterns.comment) !== null;
      if (inComment || this.take(patterns.anchor)) continue;
      if (mark === '\n') {
        this.lineStart = ++this.at;
        if (!this.inBrackets) this.expects = 'either';
      } else if (mark === '{' || mark === '[') {
        this.levels.push({ start: this.at++, isList: mark === '[' });
        this.expects = mark === '{' ? 'key' : 'value';
      } else if (this.inBrackets) this.stepInBrackets(this.top as Level);
      else this.stepInBlock();
    }
    if (this.expects === 'either') this.enter(text.length, false).key = undefined;
    return { keys: this.keys, place: this.place, expects: inComment ? 'nothing' : this.expects, map: this.top?.start };
  }
}

export function outlineOf(text: string): Outline {
  return new Scanner(text).scan();
}
