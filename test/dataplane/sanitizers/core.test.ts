/** The worker loop and the schedulers run in a real dataplane whose library was built with a sanitizer. */
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { beforeAll, describe, expect, onTestFailed, test } from 'vitest';
import { buildSanitizedLibrary } from '../../support/fuzz/sanitized-library.ts';
import { schedulers, startDataplane, total } from '../../support/run/live-dataplane.ts';
import { expectMovingFlowsKeepOrder } from '../../support/run/moving-flows.ts';
import { pluginFile, pluginSource } from '../../support/run/plugins.ts';
import { scratchFolder } from '../../support/scratch.ts';

const generators = ['a', 'b', 'c', 'd'].map((name, index) => ({
  name,
  generator: { flows: 50, size: index ? 64 : 5000 },
}));
const sink = { name: 'sink', discard: {} };
const from = (names: string[], stages: object[]) => ({
  ingress: names.map((name, index) => ({ interface: name, weight: index + 1 })),
  stages,
  egress: { interface: 'sink' },
});

/** Two receivers share the shards of the first Pipeline, and the others hold packets and use script threads. */
const everyPath = (change: number) => ({
  locks: from(
    ['a', 'b'],
    [
      { name: `count${change}`, flows: {} },
      { name: 'copy', mirror: { interface: 'sink', oneIn: 10 } },
      { name: 'work', flowKey: 'source', work: { cycles: change % 2 ? 5000 : 0 } },
    ],
  ),
  held: from(
    ['c'],
    [
      { name: 'delay', plugin: { name: 'delay', buffers: 256, config: { copies: change % 2 } } },
      { name: 'swap', rewrite: { swapMacs: true } },
    ],
  ),
  script: from(
    ['d'],
    [{ name: 'mine', plugin: { name: 'script' } }, ...(change % 2 ? [{ name: 'more', rewrite: {} }] : [])],
  ),
});

describe.each(['asan', 'tsan'] as const)('%s', (sanitizer) => {
  let build: ReturnType<typeof buildSanitizedLibrary>;
  beforeAll(() => void (build = buildSanitizedLibrary(sanitizer)));

  describe.each(['sw', 'dsw', 'distributor in bursts'])('%s', (driver) => {
    test('flows move between workers', async () => {
      onTestFailed(() => console.error(build.reports()));
      await expectMovingFlowsKeepOrder(schedulers[driver], { packets: 2e5, changes: 24 }, build.env);
    });

    test('shared shards, held packets and script threads survive edits', async () => {
      onTestFailed(() => console.error(build.reports()));
      const plugins = [
        { name: 'delay', file: pluginFile('delay.c') },
        { name: 'script', file: pluginFile('number.ts') },
      ];
      const device = { ...schedulers[driver], workers: 2, plugins, interfaces: [...generators, sink] };
      const dataplane = await startDataplane(device, everyPath(0), { env: build.env });
      const pipelines = async () => Object.values<ReturnType<typeof JSON.parse>>((await dataplane.report()).pipelines);
      for (let change = 1; change <= 6; change++) {
        const before = await pipelines();
        await expect
          .poll(pipelines)
          .toSatisfy((now) => before.every(({ transmitted }, at) => now[at].transmitted > transmitted + 500));
        await dataplane.apply(everyPath(change));
      }
      await dataplane.stop();
      for (const { received, created, transmitted, dropped } of await pipelines())
        expect(transmitted + total(dropped)).toBe(received + created);
    });
  });

  test('a fault in a stage is reported', async () => {
    const file = join(scratchFolder(), 'faulty.so');
    const flags = [`-fsanitize=${sanitizer === 'asan' ? 'address' : 'thread'}`, '-shared', '-fPIC', '-Iinclude'];
    execFileSync('clang-19', [...flags, '-o', file, pluginSource('faulty.c')]);
    const stages = [{ name: 'faulty', schedule: 'parallel', plugin: { name: 'faulty' } }];
    const device = { workers: 2, plugins: [{ name: 'faulty', file }], interfaces: [...generators, sink] };
    // The sanitizer may end the dataplane before it has answered.
    await startDataplane(device, { p: from(['a', 'b'], stages) }, { env: build.env }).catch(() => {});
    await expect.poll(build.reports).toContain(sanitizer === 'asan' ? 'heap-buffer-overflow' : 'data race');
  });
});
