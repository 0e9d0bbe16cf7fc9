import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { typeErrors } from './compiler.js';

test('the programs in test/types compile, but for the lines that must not', () => {
  const programs = readdirSync('test/types').map((name) => [name, readFileSync(`test/types/${name}`, 'utf8')]);
  const wrong = ['wrong', "import { solve } from 'retrodict';\nsolve(1);"];
  expect(typeErrors([...programs, wrong])).toEqual([expect.stringMatching(/^wrong, line 2: No overload/)]);
});
