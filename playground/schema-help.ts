/** What the JSON Schema offers and explains at a position in a problem's text. */

import type { Place } from '../src/core/errors.js';
import { type Key, outlineOf } from './outline.js';

/** The part of JSON Schema that the schema of problems uses to say what may stand where. */
export interface Schema {
  readonly description?: string;
  readonly type?: string;
  readonly const?: string | number | boolean;
  readonly enum?: readonly (string | number)[];
  readonly anyOf?: readonly Schema[];
  readonly items?: Schema;
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly additionalProperties?: Schema | boolean;
  readonly required?: readonly string[];
}

export interface Suggestion {
  readonly label: string;
  /** The text that is put in. */
  readonly apply: string;
  readonly info?: string;
  readonly detail?: 'required';
}

export interface Help {
  readonly from: number;
  readonly to: number;
  readonly sentences: readonly string[];
}

/** The alternatives of a schema, each with the description of the whole if it has none. */
function formsOf(schema: Schema): Schema[] {
  return schema.anyOf?.flatMap((form) => formsOf({ description: schema.description, ...form })) ?? [schema];
}

function childOf({ items, properties = {}, additionalProperties }: Schema, key: string | number): Schema | undefined {
  if (typeof key === 'number') return items;
  if (Object.hasOwn(properties, key)) return properties[key];
  return typeof additionalProperties === 'object' ? additionalProperties : undefined;
}

/** The forms that a value at this place may take. A model whose `type` is written has only the keys of that type. */
function formsAt(schema: Schema, place: Place, modelType: string | undefined): Schema[] {
  let forms = formsOf(schema);
  for (const [depth, key] of place.entries()) {
    forms = forms.flatMap((form) => childOf(form, key) ?? []).flatMap(formsOf);
    const typed = forms.filter(({ properties }) => modelType && properties?.type?.enum?.includes(modelType));
    if (typed.length > 0 && place[depth + 1] !== 'type') forms = typed;
  }
  return forms;
}

function modelTypeIn(text: string, keys: readonly Key[]): string | undefined {
  const key = keys.find(({ place }) => place.join('.') === 'model.type');
  return key && /^[\s:"']*(\w+)/.exec(text.slice(key.to))?.[1];
}

function valuesOf(form: Schema): string[] {
  if (form.const !== undefined) return [String(form.const)];
  return form.type === 'boolean' ? ['true', 'false'] : (form.enum ?? []).map(String);
}

function keysOf({ properties = {}, required }: Schema, suffix: string): Suggestion[] {
  return Object.entries(properties).map(([label, { description }]) => ({
    label,
    apply: label + suffix,
    info: description,
    detail: required?.includes(label) ? 'required' : undefined,
  }));
}

/** The keys and values that may replace the word which ends at `position`, and where that word begins. */
export function suggestionsAt(schema: Schema, text: string, position: number): { from: number; options: Suggestion[] } {
  let from = position;
  while (from > 0 && /[\w$]/.test(text[from - 1] === '-' ? (text[from - 2] ?? '') : text[from - 1])) from--;
  const { place, expects, map } = outlineOf(text.slice(0, from));
  if (expects === 'nothing' || text[from - 1] === ':') return { from, options: [] };
  const hasColon = /^[\w$-]*:/.test(text.slice(position));
  // With a colon after it, the unfinished word counts as a key, so the keys below it keep their places.
  const whole = expects === 'value' || hasColon ? text : `${text.slice(0, from)}_: ${text.slice(position)}`;
  const { keys } = outlineOf(whole);
  const forms = formsAt(schema, place, modelTypeIn(whole, keys));
  const taken = keys.filter((key) => key.map === map && key.from !== from).map((key) => key.place.at(-1));
  const ofKeys = forms
    .flatMap((form) => keysOf(form, hasColon ? '' : ': '))
    .filter(({ label }) => !taken.includes(label));
  const ofValues = forms.flatMap((form) =>
    valuesOf(form).map((label) => ({ label, apply: /^\w/.test(label) ? label : `"${label}"`, info: form.description })),
  );
  const all = [...(expects === 'value' ? [] : ofKeys), ...(expects === 'key' ? [] : ofValues)];
  return { from, options: all.filter(({ label }, k) => all.findIndex((other) => other.label === label) === k) };
}

/** The meaning of the key at `position`, with the values that it takes. */
export function helpAt(schema: Schema, text: string, position: number): Help | undefined {
  const { keys } = outlineOf(text);
  const key = keys.find(({ from, to }) => from <= position && position <= to);
  if (!key) return undefined;
  const forms = formsAt(schema, key.place, modelTypeIn(text, keys));
  const meanings = new Set(
    forms.flatMap(({ description, enum: values }) => {
      if (description === undefined) return [];
      return key.place.at(-1) === 'type' && values ? `\`${values[0]}\`: ${description}` : description;
    }),
  );
  const values = new Set(forms.flatMap(valuesOf).map((value) => `\`${value}\``));
  const sentences = [...meanings, ...(values.size > 0 ? [`It may be ${[...values].join(', ')}.`] : [])];
  return sentences.length > 0 ? { from: key.from, to: key.to, sentences } : undefined;
}
