/** Reads XML into a tree of elements, without expanding any entity. */

/// <reference path="./saxen.d.ts" />
import { Parser } from 'saxen';
import { InputError } from '../../src/core/errors.js';
import { limits } from '../../src/core/limits.js';

export interface XmlElement {
  /** Its name without the prefix. */
  readonly name: string;
  readonly prefixed: boolean;
  readonly attributes: ReadonlyMap<string, string>;
  readonly children: XmlElement[];
  /** The text before each child, and after the last. */
  readonly texts: string[];
  /** The file and line, for messages. */
  readonly where: string;
}

export function refuse({ where }: { readonly where: string }, reason: string): never {
  throw new InputError(`${where}: ${reason}`);
}

export function childOf(element: XmlElement | undefined, name: string): XmlElement | undefined {
  return element?.children.find((child) => child.name === name);
}

export function readXml(text: string, file: string): XmlElement {
  const top: XmlElement = { name: '', prefixed: false, attributes: new Map(), children: [], texts: [''], where: file };
  const open = [top];
  const parser = new Parser();
  // The parser counts from the top each time that it is asked for a line, which is too slow for every element.
  let [offset, line] = [0, 1];
  const lineOf = (tag: string): number => {
    const next = Math.max(offset, text.indexOf(`<${tag}`, offset));
    for (; offset <= next; offset++) if (text[offset] === '\n') line++;
    return line;
  };
  const addText = (piece: string): void => {
    const { texts } = open[open.length - 1];
    texts[texts.length - 1] += piece;
  };
  const malformed = (error: Error, context: () => { line: number }): never =>
    refuse({ where: `${file}, line ${context().line + 1}` }, `this is not valid XML: ${error.message}`);
  parser.on('openTag', (tag, attributes) => {
    const element: XmlElement = {
      name: tag.slice(tag.indexOf(':') + 1),
      prefixed: tag.includes(':'),
      attributes: new Map(Object.entries(attributes())),
      children: [],
      texts: [''],
      where: `${file}, line ${lineOf(tag)}`,
    };
    if (open.length > limits.expressionDepth)
      refuse(element, `elements are nested deeper than the limit of ${limits.expressionDepth}`);
    open[open.length - 1].children.push(element);
    open[open.length - 1].texts.push('');
    open.push(element);
  });
  parser.on('closeTag', () => open.pop());
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('attention', (declaration) => {
    if (/<!ENTITY/i.test(declaration)) refuse(top, 'it declares an XML entity, and entities are not expanded');
  });
  parser.on('error', malformed);
  parser.on('warn', malformed);
  parser.parse(text);
  if (open.length > 1 || top.children.length !== 1)
    refuse(top, 'this is not valid XML: it needs one whole root element');
  return top.children[0];
}
