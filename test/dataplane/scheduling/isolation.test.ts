/** A Pipeline keeps its packets, whatever its neighbour does. */
import { expect, test } from 'vitest';
import { startDataplane, total } from '../../support/run/live-dataplane.ts';
import { pluginFile } from '../../support/run/plugins.ts';

const sink = { name: 'sink', discard: {} };
const generator = (name: string, settings: object) => ({ name, generator: { flows: 16, ...settings } });
const neighbour = (from: string, stage: object, entry = {}) => ({
  ingress: [{ interface: from, overflow: 'drop', ...entry }],
  stages: [{ name: 'slow', plugin: { name: 'slow' }, ...stage }],
  egress: { interface: 'sink' },
});
const victim = (stages: object[], entry = {}) => ({
  ingress: [{ interface: 'victim', overflow: 'drop', ...entry }],
  stages,
  egress: { interface: 'victim' },
});
const swap = (name: string) => ({ name, rewrite: { swapMacs: true } });

type Dataplane = Awaited<ReturnType<typeof startDataplane>>;

/** A generator that is not polled sends nothing and counts nothing, so the packets are compared with its rate. */
async function expectVictimKeeps(dataplane: Dataplane, rate: number) {
  await expect.poll(async () => (await dataplane.report()).seconds, { interval: 100 }).toBeGreaterThan(1.5);
  const { seconds, pipelines, generators } = await dataplane.report();
  expect(pipelines.victim.transmitted / (rate * seconds)).toBeGreaterThan(0.95);
  expect(generators.victim.reordered).toBe(0);
}

test('a neighbour that holds long frames in a slow plug-in leaves buffers for others', async () => {
  const jumbo = { size: 9000, rate: 200_000 };
  const interfaces = [generator('a', jumbo), generator('b', jumbo), generator('victim', { rate: 5000 }), sink];
  const dataplane = await startDataplane(
    { interfaces, plugins: [{ name: 'slow', file: pluginFile('sleepy.ts') }] },
    {
      a: neighbour('a', {}, { priority: 200 }),
      b: neighbour('b', {}, { priority: 200 }),
      victim: victim([], { priority: 0 }),
    },
  );
  await expectVictimKeeps(dataplane, 5000);
  expect((await dataplane.report()).pipelines.a.dropped['ingress/overflow']).toBeGreaterThan(10_000);
});

test.each([1, 2])('a costly plug-in gets no more than its share of %i workers', async (workers) => {
  const interfaces = [generator('a', { rate: 10_000 }), generator('victim', { rate: 50_000 }), sink];
  const dataplane = await startDataplane(
    { workers, interfaces, plugins: [{ name: 'slow', file: pluginFile('costly.c') }] },
    { a: neighbour('a', {}), victim: victim([swap('swap')]) },
  );
  await expectVictimKeeps(dataplane, 50_000);
  const { transmitted, dropped } = (await dataplane.report()).pipelines.a;
  expect(transmitted).toBeGreaterThan(1000);
  expect(dropped['ingress/overflow']).toBeGreaterThan(1000);
});

test('edits stop no other Pipeline, and a slow drain ends at its deadline', async () => {
  const interfaces = [generator('a', { rate: 5000 }), generator('victim', { rate: 5000 }), sink];
  const device = {
    interfaces,
    plugins: [{ name: 'slow', file: pluginFile('sleepy.ts') }],
    tuning: { drainTimeout: '300ms' },
  };
  const dataplane = await startDataplane(device, { a: neighbour('a', {}), victim: victim([swap('one')]) });
  const dropped = async () => (await dataplane.report()).pipelines.a.dropped;
  await expect.poll(dropped).toHaveProperty('ingress/overflow');

  // The second edit needs another queue, so the scheduler restarts while the neighbour's thread has its packets.
  for (const stages of [[swap('two')], [swap('two'), { ...swap('three'), isolate: true }], [swap('four')]])
    await dataplane.apply({ a: neighbour('a', {}), victim: victim(stages) });
  expect(await dropped()).not.toHaveProperty('ingress/drainTimeout');

  await dataplane.apply({ a: neighbour('a', { name: 'renamed' }), victim: victim([swap('four')]) });
  expect((await dropped())['ingress/drainTimeout']).toBeGreaterThan(1000);
  await expectVictimKeeps(dataplane, 5000);

  await dataplane.stop();
  const { a } = (await dataplane.report()).pipelines;
  expect(a.transmitted + total(a.dropped)).toBe(a.received);
  expect((await dataplane.memory()).buffers).toBe(0);
});
