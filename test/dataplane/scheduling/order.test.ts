import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { eventDevice, pipeline, runResources } from '../../support/run/evpipe.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { framePipe, schedulers, startDataplane } from '../../support/run/live-dataplane.ts';
import { readFrames, writePcap } from '../../support/packets/pcap.ts';
import { countReordered, flowFrame, flowFrames, numbered } from '../../support/packets/traffic.ts';
import { sizeForRun } from '../../support/soak.ts';

const through = (stages: object[]) => ({ ingress: [{ interface: 'io' }], stages, egress: { interface: 'io' } });
const working = (schedule: string, index = 0) => ({ name: `s${index}`, schedule, work: { cycles: 50, jitter: 500 } });

async function run(read: string, device: object, stages: object[]) {
  const write = join(scratchFolder(), 'out.pcap');
  const interfaces = [{ name: 'io', pcap: { read, write } }];
  const report = await runResources([eventDevice({ ...device, interfaces }), pipeline('p', through(stages))]);
  return { report, frames: readFrames(write) };
}

describe('packets of 100 flows on three workers', () => {
  const PACKETS = sizeForRun({ ordinary: 200_000, soak: 1_000_000 });
  const folder = mkdtempSync(join(tmpdir(), 'evpipe-test-'));
  const input = join(folder, 'in.pcap');
  beforeAll(() => void writePcap(input, numbered(flowFrames(100), PACKETS)));
  afterAll(() => rmSync(folder, { recursive: true }));

  const cases = [
    { driver: 'sw', tuning: {} },
    { driver: 'sw', tuning: { vectors: false, fuse: false } },
    // The load must last long enough for event_dsw to migrate flows between workers.
    { driver: 'dsw', tuning: { fuse: false } },
  ];
  test.each(cases)('leave ordered and atomic stages in order: $driver, $tuning', async (device) => {
    const stages = ['ordered', 'atomic', 'ordered'].map(working);
    const { report, frames } = await run(input, { workers: 3, ...device }, stages);
    expect(frames.length).toBe(PACKETS);
    expect(countReordered(frames)).toBe(0);
    expect(report.workers.filter(({ packets }) => packets > 0).length).toBe(3);
  });

  test('leave a parallel stage out of order', async () => {
    const { frames } = await run(input, { workers: 3 }, ['parallel', 'atomic'].map(working));
    expect(frames.length).toBe(PACKETS);
    expect(countReordered(frames)).toBeGreaterThan(0);
  });
});

test.each([{}, { vectors: false }])(
  'flows keep their order across branches that split and merge: %j',
  async (tuning) => {
    const packets = sizeForRun({ ordinary: 50_000, soak: 200_000 });
    const input = writePcap(join(scratchFolder(), 'in.pcap'), numbered(flowFrames(100), packets));
    const rules = [
      { match: 'udp[0:2] % 3 = 0', next: 'io' },
      { match: 'udp[0:2] % 3 = 1', next: 'join' },
    ];
    const stages = [{ name: 'split', classify: { rules } }, working('ordered'), { name: 'join', flows: {} }];
    const { report, frames } = await run(input, { workers: 3, tuning }, stages);
    const { split, s0, join: joined } = report.pipelines.p.stages;
    expect(split.packets > joined.packets && joined.packets > s0.packets && s0.packets > 0).toBe(true);
    expect(frames.length).toBe(packets);
    expect(countReordered(frames)).toBe(0);
  },
);

test('one flow through an ordered stage is shared by two workers, and stays in order', async () => {
  const input = writePcap(join(scratchFolder(), 'in.pcap'), numbered([flowFrame(0)], 100_000));
  const stage = { name: 'heavy', schedule: 'ordered', work: { cycles: 10_000, jitter: 5000 } };
  const { report, frames } = await run(input, { workers: 2 }, [stage]);
  expect(frames.length).toBe(100_000);
  expect(countReordered(frames)).toBe(0);
  for (const { packets } of report.workers) expect(packets).toBeGreaterThan(35_000);
});

test('a stage runs only on the workers that it is assigned to', async () => {
  const input = writePcap(join(scratchFolder(), 'in.pcap'), numbered(flowFrames(500), 20_000));
  const stages = [
    { ...working('atomic', 0), workers: [3] },
    { ...working('atomic', 1), workers: [0, 2] },
  ];
  for (const driver of ['sw', 'dsw']) {
    const [first, second, third, fourth] = (await run(input, { driver, workers: 4 }, stages)).report.workers;
    expect([first.packets + third.packets, second.packets, fourth.packets]).toEqual([20_000, 0, 20_000]);
  }
});

const singlePacketCases = Object.entries({ ...schedulers, "DPDK's Rx adapter": { tuning: { rxAdapter: 'dpdk' } } });

// The next packet is sent only after the last one has come out, so waiting to fill a burst would hang the test.
test.each(singlePacketCases)('a single packet is transmitted without waiting for more: %s', async (_, scheduler) => {
  const { path, send } = framePipe();
  const out: Buffer[] = [];
  const device = { ...scheduler, workers: 2, interfaces: [{ name: 'io', pcap: { read: path, write: '-' } }] };
  const stages = ['ordered', 'atomic', 'parallel'].map(working);
  await startDataplane(device, { p: through(stages) }, { onFrame: (bytes) => out.push(bytes) });
  const frames = numbered(flowFrames(5), 5);
  for (const [index, bytes] of frames.entries()) {
    send([bytes]);
    await expect.poll(() => out).toEqual(frames.slice(0, index + 1));
  }
});
