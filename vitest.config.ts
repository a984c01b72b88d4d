import { defineConfig } from 'vitest/config';
import { IS_SOAK, sizeForRun } from './test/support/soak.ts';

/** An integration suite needs whole CPUs or a whole cluster, so by default its files run one at a time. */
const integration = (name, minutes, pollMs = 25) => ({
  test: {
    name,
    include: [`test/${name}/**/*.test.ts`],
    fileParallelism: false,
    testTimeout: minutes * 60_000 * sizeForRun({ ordinary: 1, soak: 10 }),
    hookTimeout: minutes * 60_000,
    expect: { poll: { timeout: minutes * 30_000, interval: pollMs } },
  },
});

/** The files share a process, which saves importing the source again for each one. So a test must undo its stubs. */
const inOneProcess = ({ test }) => ({ test: { ...test, isolate: false } });

/** These tests measure how workers share the load, so they run alone. Other dataplane tests spend much time waiting. */
const LOAD_BALANCE = ['test/dataplane/scheduling/{isolation,order,overload}.test.ts'];
/** Two more builds of the library take too long for an ordinary run. */
const DATAPLANE_SOAK_ONLY = ['test/dataplane/sanitizers/core.test.ts'];
const { test: dataplane } = integration('dataplane', 3);

/**
 * These tests keep to their own namespaces and leave the operator alone, so they can share the cluster. Together their
 * pods must request less than the worker node's two CPUs. In a soak run they take turns, since one stops the operator.
 */
const KIND_CONCURRENT = ['test/e2e/kind/{free-hugepages,plugins,reasons,sidecars,traffic}.test.ts'];
/** This test kills the API server. It runs last, so that no other test waits for the control plane to recover. */
const KIND_LAST = ['test/e2e/kind/faults.test.ts'];
const { test: e2e } = integration('e2e', 6, 500);

/** In an ordinary run, the unit, dataplane and compatibility suites cover large specs, each in its own part. */
const CONTROLLER_SOAK_ONLY = ['test/controller/large-specs.test.ts'];

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: 'unit',
          include: ['**/*.test.ts'],
          exclude: ['test', 'node_modules'],
          testTimeout: 60_000,
          // The files share a process, because importing the source again for each one would double the suite's time.
          // So a test must undo its stubs and mocks.
          isolate: false,
        },
      },
      inOneProcess(integration('chart', 1)),
      {
        test: {
          ...dataplane,
          exclude: [...LOAD_BALANCE, ...(IS_SOAK ? [] : DATAPLANE_SOAK_ONLY)],
          fileParallelism: true,
          maxWorkers: 3,
          sequence: { groupOrder: 1 },
        },
      },
      { test: { ...dataplane, name: 'load-balance', include: LOAD_BALANCE, sequence: { groupOrder: 2 } } },
      inOneProcess(integration('examples', 3)),
      integration('package', 5),
      { test: { ...integration('controller', 2).test, exclude: IS_SOAK ? [] : CONTROLLER_SOAK_ONLY } },
      { test: { ...integration('compatibility', 3).test, maxConcurrency: 3 } },
      {
        test: {
          ...e2e,
          name: 'e2e-concurrent',
          include: KIND_CONCURRENT,
          globalSetup: 'test/e2e/kind/install-operator.ts',
          fileParallelism: !IS_SOAK,
          maxWorkers: 3,
          sequence: { groupOrder: 3 },
        },
      },
      { test: { ...e2e, exclude: [...KIND_CONCURRENT, ...KIND_LAST], sequence: { groupOrder: 4 } } },
      { test: { ...e2e, name: 'e2e-last', include: KIND_LAST, sequence: { groupOrder: 5 } } },
    ],
  },
});
