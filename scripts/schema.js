/** Derives the JSON Schema of a problem file from the type `Problem`, its comments and their tags. */
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { build } from 'esbuild';

const [definition, target] = ['problems/file/problem.ts', 'problems/file/schema-text.ts'];
// The cache holds absolute paths, so a copy of the project must not take it for its own.
const cache = `node_modules/.cache/retrodict-schema-${process.cwd().replace(/\W/g, '_').slice(-100)}.json`;

/** The order of a union's options, in which messages name them. */
const optionOrder = ['enum', 'number', 'integer', 'string', 'array', 'object', 'boolean', 'null'];

async function loadLimits() {
  const { outputFiles } = await build({ entryPoints: ['src/core/limits.ts'], format: 'esm', write: false });
  return (await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`)).limits;
}

/** The keywords for a tag such as `@integer [1, steps]`. */
function numberSchema({ integer, number }, limits) {
  const schema = { type: integer ? 'integer' : 'number' };
  if (!integer && !number) return schema;
  const [, opening, low, high, closing] = /^([[(])(\S+), (\S+)([\])])/.exec(integer ?? number);
  const ends = [
    [opening === '[' ? 'minimum' : 'exclusiveMinimum', low],
    [closing === ']' ? 'maximum' : 'exclusiveMaximum', high],
  ];
  for (const [keyword, end] of ends.filter(([, end]) => !end.endsWith('∞'))) {
    schema[keyword] = limits[end] ?? Number(end);
    if (Number.isNaN(schema[keyword])) throw new Error(`${end} is neither a number nor a limit`);
  }
  return schema;
}

/** The keywords for the outermost length in a tag such as `@entries 3.. of 2`, and the tags of the entries. */
function listSchema(tags) {
  const [outer, ...inner] = (tags.entries ?? '').split(' of ');
  const [least, most = least] = outer.split('..');
  const lengths = { ...(least && { minItems: Number(least) }), ...(most && { maxItems: Number(most) }) };
  return { lengths, entryTags: { ...(!tags.integer?.endsWith('unless listed') && tags), entries: inner.join(' of ') } };
}

async function deriveSchema(limits) {
  const [ts, ast] = await Promise.all([import('typescript/sync'), import('typescript/ast')]);
  using api = new ts.API();
  const options = { strict: true, module: ts.ModuleKind.NodeNext, lib: ['lib.es2025.d.ts'], types: [] };
  const program = api.createProgram([definition], options);
  const { checker } = program.getProject();
  const is = (type, kind) => Boolean(type.flags & ts.TypeFlags[kind]);

  // The compiler sorts the members of a union. Messages name them in the order in which the keys first mention them.
  const mentioned = [];
  const firstMention = (type) => mentioned.indexOf(is(type, 'StringLiteral') ? type.value : type.id);

  /** Notes the words and the options in the written type of a key, through its aliases and lists of names. */
  function noteMentions(node) {
    if (ast.isStringLiteral(node)) mentioned.push(node.text);
    if (ast.isUnionTypeNode(node)) mentioned.push(...node.types.map((one) => checker.getTypeFromTypeNode(one).id));
    if (ast.isIdentifier(node) && node.text !== 'const') {
      const symbol = checker.getSymbolAtLocation(node);
      const own = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
      if (own.flags & ts.SymbolFlags.TypeAlias) noteMentions(own.declarations[0].resolve().type);
      else if (own.flags & ts.SymbolFlags.BlockScopedVariable) noteMentions(own.valueDeclaration.resolve().initializer);
    }
    if (!ast.isTypeLiteralNode(node) && !ast.isMappedTypeNode(node)) node.forEachChild(noteMentions);
  }

  /** The keys of a type, its own first. Those that it inherits through `Omit` come from a union of words, and are ordered so. */
  function keysOf(type) {
    const keys = checker.getPropertiesOfType(type);
    const clauses = type.isClassOrInterface() ? type.getSymbol().declarations[0].resolve().heritageClauses : undefined;
    const [whole, omitted] = clauses?.[0].types[0].typeArguments ?? [];
    if (!omitted) return keys;
    noteMentions(omitted);
    mentioned.push(...keysOf(checker.getTypeFromTypeNode(whole)).map(({ name }) => name));
    const place = ({ name, checkFlags }) => (checkFlags & ts.CheckFlags.Mapped ? mentioned.indexOf(name) : -1);
    return keys.toSorted((a, b) => place(a) - place(b));
  }

  function keySchema(key) {
    const description = key.getDocumentationComment(checker).replace(/\s+/g, ' ');
    if (!description) throw new Error(`The key ${key.name} needs a comment, which editors show as its help`);
    const tags = Object.fromEntries(key.getJsDocTags(checker).map(({ name, text = '' }) => [name, text]));
    if ('table' in tags) return { description, type: 'string', table: true };
    noteMentions(key.declarations[0].resolve().type);
    const { pattern, error } = tags;
    return {
      description,
      ...schemaOf(checker.getTypeOfSymbol(key), tags),
      pattern,
      error,
      bound: 'bound' in tags || undefined,
    };
  }

  function objectSchema(type, tags) {
    const [named, entry] = [type.getStringIndexType(), type.getNumberIndexType()];
    if (named) return { type: 'object', additionalProperties: schemaOf(named, tags) };
    if (entry) {
      const { lengths, entryTags } = listSchema(tags);
      return { type: 'array', items: schemaOf(entry, entryTags), ...lengths };
    }
    const keys = keysOf(type);
    return {
      type: 'object',
      properties: Object.fromEntries(keys.map((key) => [key.name, keySchema(key)])),
      required: keys.filter(({ flags }) => !(flags & ts.SymbolFlags.Optional)).map(({ name }) => name),
      additionalProperties: false,
    };
  }

  function optionSchema(type, tags) {
    if (is(type, 'Unknown')) return {};
    if (is(type, 'Null')) return { type: 'null' };
    if (is(type, 'String')) return { type: 'string' };
    if (is(type, 'Number')) return numberSchema(tags, limits);
    if (is(type, 'NumberLiteral')) return { type: 'number', const: type.value };
    if (is(type, 'BooleanLiteral')) return { type: 'boolean', const: type.value };
    return objectSchema(type, tags);
  }

  function schemaOf(type, tags) {
    const members = (type.isUnionType() ? type.getTypes() : [type])
      .filter((member) => !is(member, 'Undefined'))
      .sort((a, b) => firstMention(a) - firstMention(b));
    const words = members.filter((member) => is(member, 'StringLiteral'));
    const truths = members.filter((member) => is(member, 'BooleanLiteral'));
    const rest = members.filter((member) => !words.includes(member) && !(truths.length > 1 && truths.includes(member)));
    const rank = (option) => optionOrder.indexOf(option.enum ? 'enum' : option.type);
    const options = [
      ...(words.length > 0 ? [{ type: 'string', enum: words.map(({ value }) => value) }] : []),
      ...(truths.length > 1 ? [{ type: 'boolean' }] : []),
      ...rest.map((member) => optionSchema(member, tags)),
    ].sort((a, b) => rank(a) - rank(b));
    return options.length > 1 ? { anyOf: options } : options[0];
  }

  const exported = checker.getExportsOfModule(checker.getSymbolOfSourceFile(definition));
  const problem = checker.getDeclaredTypeOfSymbol(exported.find(({ name }) => name === 'Problem'));
  return {
    schema: {
      $schema: 'http://json-schema.org/draft-07/schema#',
      title: 'Retrodict problem file',
      ...schemaOf(problem, {}),
    },
    sources: program.getSourceFileNames().filter((name) => !name.includes('node_modules')),
  };
}

function stampOf(sources) {
  const texts = ['scripts/schema.js', 'src/core/limits.ts', ...sources].map(
    (name) => existsSync(name) && readFileSync(name, 'utf8'),
  );
  return createHash('sha256').update(texts.join()).digest('hex');
}

/** The schema as text, without the keywords that are named. */
const without = (schema, ...keywords) =>
  JSON.stringify(schema, (key, value) => (keywords.includes(key) && typeof value !== 'object' ? undefined : value));

/** Writes the module from which the checks are made, and returns the JSON Schema that editors read. */
export async function buildSchema() {
  let derived = existsSync(cache) && JSON.parse(readFileSync(cache, 'utf8'));
  if (!derived || derived.stamp !== stampOf(derived.sources)) {
    derived = await deriveSchema(await loadLimits());
    mkdirSync(dirname(cache), { recursive: true });
    writeFileSync(cache, JSON.stringify({ ...derived, stamp: stampOf(derived.sources) }));
  }
  const text = JSON.stringify(without(derived.schema, 'description'));
  writeFileSync(
    target,
    `/** Made by scripts/schema.js from ${definition}. */\n\nexport const schemaText: string = ${text};\n`,
  );
  return without(derived.schema, 'error', 'bound', 'table');
}
