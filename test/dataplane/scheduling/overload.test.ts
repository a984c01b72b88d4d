import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { eventDevice, pipeline, startRun, toYaml } from '../../support/run/evpipe.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { schedulers, startDataplane, total } from '../../support/run/live-dataplane.ts';
import { twoHostsAndMiddle } from '../../support/network/netns.ts';
import { writePcap } from '../../support/packets/pcap.ts';
import { flowFrames } from '../../support/packets/traffic.ts';
import { sizeForRun } from '../../support/soak.ts';

const { sw, dsw } = schedulers;
const drivers = [sw, dsw, schedulers['distributor in bursts']];
/** Admission is the same code for all schedulers, so an ordinary run tries each of its properties on one of them. */
const driversOr = (one: object) => sizeForRun({ ordinary: [one], soak: drivers });
const sink = { name: 'sink', discard: {} };

/** Returns interfaces that receive packets without end. */
function floods(...names: string[]) {
  const capture = writePcap(join(scratchFolder(), 'flows.pcap'), flowFrames(256));
  return names.map((name, index) => ({ name, vdev: { args: `net_pcap${index},rx_pcap=${capture},infinite_rx=1` } }));
}

const working = (entry: object, cycles: number, workers?: number[]) => ({
  ingress: [entry],
  stages: [{ name: 'work', workers, work: { cycles } }],
  egress: { interface: 'sink' },
});

/** Runs until `leader` has transmitted `packets`, and returns the Pipelines' counts after the drain. */
async function runUntil(device: object, pipelines: Record<string, object>, leader: string, packets: number) {
  const dataplane = await startDataplane(device, pipelines);
  await expect.poll(async () => (await dataplane.report()).pipelines[leader].transmitted).toBeGreaterThan(packets);
  await dataplane.stop();
  const report = await dataplane.report();
  for (const { received, transmitted, dropped } of Object.values<typeof report>(report.pipelines)) {
    expect(transmitted + total(dropped)).toBe(received);
  }
  return report.pipelines;
}

describe("at twice the dataplane's capacity", () => {
  /** The urgent Pipeline alone would take 60% of the worker. */
  async function overload(scheduler: object, urgentPriority: number) {
    const { left, middle } = twoHostsAndMiddle();
    left.shell('ip neighbour add 192.0.2.2 lladdr 02:00:00:00:00:02 dev eth0');
    const output = join(scratchFolder(), 'output');
    execFileSync('mkfifo', [output]);
    const [command, ...args] = [
      ...left.through,
      process.execPath,
      join(import.meta.dirname, '../../support/run/overload-child.ts'),
    ];
    const sender = spawn(command, [...args, output, '1500']);
    onTestFinished(() => void sender.kill('SIGKILL'));

    const interfaces = [
      { name: 'wan', afPacket: { device: 'wan' } },
      { name: 'sink', pcap: { write: output } },
    ];
    const entry = (port: number, priority: number) => ({ interface: 'wan', match: `udp dst port ${port}`, priority });
    const resources = [
      eventDevice({ ...scheduler, interfaces }),
      pipeline('bulk', working(entry(2, 128), 2e6)),
      pipeline('urgent', working(entry(1, urgentPriority), 2e6)),
    ];
    const run = startRun(['-f', '-'], { input: toYaml(resources), through: middle.through });
    await run.logged('running');
    sender.stdin.write('go');
    await once(sender.stdout, 'data');
    return (await run.stop()).pipelines;
  }

  test.each(driversOr(sw))('the urgent Pipeline loses nothing while the other drops: $driver', async (scheduler) => {
    const { urgent, bulk } = await overload(scheduler, 0);
    expect(urgent).toMatchObject({ transmitted: urgent.received });
    expect(urgent.received).toBeGreaterThan(600);
    expect(bulk.dropped['ingress/overflow']).toBeGreaterThan(bulk.transmitted);
    expect(bulk.transmitted + total(bulk.dropped)).toBe(bulk.received);
  });

  test('the urgent Pipeline also drops packets when the priorities are equal', async () => {
    const { urgent } = await overload(sw, 128);
    expect(urgent.dropped['ingress/overflow']).toBeGreaterThan(0);
  });
});

const weightCases = [
  ...driversOr(dsw).map((scheduler) => ({ ...scheduler, workers: 1, cycles: 10_000 })),
  { ...sw, workers: 2, cycles: 10_000 },
  { ...sw, workers: 1, cycles: 0 },
  { ...sw, workers: 1, cycles: 10_000, tuning: { rxAdapter: 'dpdk' } },
];

test.each(weightCases)('weights of 3 and 1 share 3:1 within 10%: %j', async ({ cycles, ...scheduler }) => {
  const pipelines = {
    light: working({ interface: 'a', weight: 1 }, cycles),
    heavy: working({ interface: 'b', weight: 3 }, cycles),
  };
  const device = { ...scheduler, interfaces: [...floods('a', 'b'), sink] };
  const { light, heavy } = await runUntil(device, pipelines, 'heavy', cycles ? 150_000 : 5e6);
  expect(heavy.transmitted / light.transmitted).toBeGreaterThan(2.7);
  expect(heavy.transmitted / light.transmitted).toBeLessThan(3.3);
});

test.each(driversOr(schedulers['distributor in bursts']))(
  'a slow Pipeline gets its share of the time, and no more: $driver',
  async (scheduler) => {
    const pipelines = { slow: working({ interface: 'a' }, 2e6), quick: working({ interface: 'b' }, 2000) };
    const device = { ...scheduler, interfaces: [...floods('a', 'b'), sink] };
    const { slow, quick } = await runUntil(device, pipelines, 'slow', 300);
    expect(quick.transmitted / slow.transmitted).toBeGreaterThan(500);
  },
);

test('an urgent Pipeline that saturates one worker leaves the other worker to other Pipelines', async () => {
  const pipelines = {
    urgent: working({ interface: 'a', priority: 0 }, 10_000, [0]),
    bulk: working({ interface: 'b' }, 10_000, [1]),
  };
  const device = { workers: 2, interfaces: [...floods('a', 'b'), sink] };
  const counts = await runUntil(device, pipelines, 'urgent', 50_000);
  expect(counts.bulk.transmitted).toBeGreaterThan(counts.urgent.transmitted / 4);
});

test('atomic flows under a steady flood do not pile up on one worker', async () => {
  const device = { workers: 2, interfaces: [...floods('a'), sink] };
  const dataplane = await startDataplane(device, { p: working({ interface: 'a' }, 2000) });
  await expect.poll(async () => (await dataplane.report()).pipelines.p.transmitted).toBeGreaterThan(1.5e6);
  const { workers, pipelines } = await dataplane.report();
  for (const { packets } of workers) expect(packets).toBeGreaterThan(0.3 * pipelines.p.transmitted);
});

test('overflow: wait leaves packets in the interface, and drop counts them', async () => {
  const pipelines = {
    waits: working({ interface: 'a', overflow: 'wait' }, 1e5),
    drops: working({ interface: 'b', overflow: 'drop' }, 1e5),
  };
  const { waits, drops } = await runUntil({ interfaces: [...floods('a', 'b'), sink] }, pipelines, 'waits', 1000);
  expect(waits.dropped).toEqual({});
  expect(drops.dropped['ingress/overflow']).toBeGreaterThan(drops.transmitted);
  expect(drops.transmitted).toBeGreaterThan(500);
});

test.each(drivers)('a flood through many hops that split vectors never deadlocks: $driver', async (scheduler) => {
  const stages = Array.from({ length: 12 }, (_, index) => ({
    name: `s${index}`,
    flowKey: index % 2 ? 'source' : 'fiveTuple',
    rewrite: { swapMacs: true },
  }));
  const flood = { ingress: [{ interface: 'a', overflow: 'drop' }], stages, egress: { interface: 'sink' } };
  const device = { ...scheduler, workers: 8, interfaces: [...floods('a'), sink] };
  // The test times out before this count if threads spin on a ring behind a preempted thread.
  const packets = scheduler.driver === 'distributor' ? sizeForRun({ ordinary: 2000, soak: 5000 }) : 300_000;
  const counts = await runUntil(device, { flood }, 'flood', packets);
  expect(counts.flood.stages.s11.packets).toBe(counts.flood.transmitted);
});
