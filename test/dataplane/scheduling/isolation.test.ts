/** A Pipeline keeps its packets, whatever its neighbour does. */
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writePcap } from '../../support/packets/pcap.ts';
import { flowFrame, numbered } from '../../support/packets/traffic.ts';
import { scratchFolder } from '../../support/scratch.ts';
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

const flood = (from: string, priority: number, stage: object) => ({
  ingress: [{ interface: from, priority }],
  stages: [stage],
  egress: { interface: 'sink' },
});
const floods = [generator('a', {}), generator('b', {}), sink];

test('an urgent Pipeline that uses the scheduler goes before one that runs to completion', async () => {
  const dataplane = await startDataplane(
    { interfaces: floods },
    { urgent: flood('a', 0, { ...swap('swap'), isolate: true }), bulk: flood('b', 200, swap('swap')) },
  );
  const pipelines = async () => (await dataplane.report()).pipelines;
  await expect.poll(async () => (await pipelines()).urgent.received).toBeGreaterThan(3_000_000);
  const { urgent, bulk } = await pipelines();
  expect(bulk.received).toBeLessThan(urgent.received / 2);
});

test('the drain of a Pipeline that an urgent one leaves no time ends at its deadline', async () => {
  const urgent = flood('a', 0, swap('swap'));
  const dataplane = await startDataplane(
    { interfaces: floods, tuning: { drainTimeout: '100ms' } },
    { urgent, bulk: flood('b', 200, swap('swap')) },
  );
  const bulk = async () => (await dataplane.report()).pipelines.bulk;
  await expect.poll(bulk).toSatisfy(({ received, transmitted }) => received > transmitted);
  await dataplane.apply({ urgent, bulk: flood('b', 200, swap('renamed')) });
  expect((await bulk()).dropped['ingress/drainTimeout']).toBeGreaterThan(0);
});

test('the first burst of long frames takes no more buffers than the backlog has', async () => {
  const capture = writePcap(join(scratchFolder(), 'in'), numbered([flowFrame(0, { padding: 60_000 })], 100));
  const dataplane = await startDataplane(
    { interfaces: [{ name: 'b', pcap: { read: capture, loop: true } }, floods[0], sink] },
    { urgent: flood('a', 0, swap('swap')), bulk: flood('b', 200, swap('swap')) },
  );
  const bulk = async () => (await dataplane.report()).pipelines.bulk;
  await expect.poll(bulk).toSatisfy(({ received, transmitted }) => received > transmitted);
  const { received, transmitted } = await bulk();
  // Each frame takes 30 buffers, and a backlog has at most 256.
  expect(received - transmitted).toBeLessThanOrEqual(10);
});
