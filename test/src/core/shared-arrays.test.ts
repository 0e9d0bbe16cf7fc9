import { expect, test } from 'vitest';
import { countingFrom, ones } from '../../../src/core/shared-arrays.js';
import { extent } from '../../../src/core/vector.js';

test('long constant arrays share their memory, and stay right when a longer one is asked for', () => {
  const [first, part] = [countingFrom(0, 200_000), countingFrom(70_000, 130_001)];
  expect(part.buffer).toBe(first.buffer);
  const longer = countingFrom(150_000, 100_000);
  expect([first, part, longer].map(extent)).toEqual([
    [0, 199_999],
    [70_000, 200_000],
    [150_000, 249_999],
  ]);
  expect([ones(3), ones(90_000), ones(60_000)].map((all) => [all.length, ...extent(all)])).toEqual([
    [3, 1, 1],
    [90_000, 1, 1],
    [60_000, 1, 1],
  ]);
});
