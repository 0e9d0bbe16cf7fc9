import { defineConfig } from 'vitest/config';

const project = (name, include, more) => ({ test: { name, include, isolate: false, testTimeout: 900_000, ...more } });

/** `unit` is `npm test`. `slow` holds the long statistical runs, and `system` needs Redis, Chromium and the network. */
export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      project('unit', ['test/**/*.test.ts'], { exclude: ['test/slow/**', 'test/system/**'], testTimeout: 240_000 }),
      project('slow', ['test/slow/*.test.ts']),
      project('system', ['test/system/*.test.ts'], { hookTimeout: 600_000, fileParallelism: false }),
    ],
  },
});
