import { defineConfig } from 'vitest/config';

/** Suites on real parts take whole CPUs or a whole cluster, so their files run one at a time. */
const onRealParts = (name, minutes, pollMs = 25) => ({
  test: {
    name,
    include: [`test/${name}/**/*.test.ts`],
    fileParallelism: false,
    testTimeout: minutes * 60_000,
    hookTimeout: minutes * 60_000,
    expect: { poll: { timeout: minutes * 30_000, interval: pollMs } },
  },
});

/** These compare how work is shared, so they get both CPUs. Other dataplane tests spend half their time waiting. */
const SHARES = ['test/dataplane/scheduling/{order,overload}.test.ts'];
const { test: dataplane } = onRealParts('dataplane', 3);

export default defineConfig({
  test: {
    projects: [
      { test: { name: 'unit', include: ['**/*.test.ts'], exclude: ['test', 'node_modules'], testTimeout: 60_000 } },
      onRealParts('chart', 1),
      { test: { ...dataplane, exclude: SHARES, fileParallelism: true, maxWorkers: 2, sequence: { groupOrder: 1 } } },
      { test: { ...dataplane, name: 'shares', include: SHARES, sequence: { groupOrder: 2 } } },
      onRealParts('examples', 3),
      onRealParts('package', 5),
      onRealParts('controller', 2),
      { test: { ...onRealParts('compatibility', 3).test, maxConcurrency: 3 } },
      onRealParts('e2e', 6, 500),
    ],
  },
});
