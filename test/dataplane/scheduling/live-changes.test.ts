import { join } from 'node:path';
import { expect, test } from 'vitest';
import { MiB } from '../../../crds/units.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { framePipe, schedulers, startDataplane } from '../../support/run/live-dataplane.ts';
import { writePcap } from '../../support/packets/pcap.ts';
import * as traffic from '../../support/packets/traffic.ts';
import { sizeForRun } from '../../support/soak.ts';

const { flowFrame, flowFrames, flowOf, numbered, preloading, probe, sequenceOf, stampOf } = traffic;

const through = (stages: object[]) => ({ ingress: [{ interface: 'io' }], stages, egress: { interface: 'io' } });

const CHANGES = sizeForRun({ ordinary: 100, soak: 1000 });
/** The pools and allocators stop growing within this many changes. */
const WARM_UP_CHANGES = 48;

const cases = [
  { name: 'sw', device: schedulers.sw, changes: CHANGES },
  { name: 'dsw', device: schedulers.dsw, changes: CHANGES },
  { name: 'the distributor', device: schedulers['distributor in bursts'], changes: CHANGES },
  // Every second change builds a graph, and there must be more graphs than DPDK's 64 service slots.
  {
    name: "DPDK's Rx adapter",
    device: { tuning: { rxAdapter: 'dpdk' } },
    changes: sizeForRun({ ordinary: 140, soak: 200 }),
  },
];

test.each(cases)('$changes changes under traffic lose and reorder nothing: $name', async ({ device, changes }) => {
  const [FLOWS, LOOP] = [64, 64 * 1000];
  const read = writePcap(join(scratchFolder(), 'loop.pcap'), numbered(flowFrames(FLOWS), LOOP));
  const expected = Array.from({ length: FLOWS }, (_, flow) => flow);
  let [seen, wrong] = [0, 0];
  const onFrame = (bytes: Buffer) => {
    seen++;
    if (sequenceOf(bytes) !== expected[flowOf(bytes)]) wrong++;
    expected[flowOf(bytes)] = (sequenceOf(bytes) + FLOWS) % LOOP;
  };
  /** An odd-numbered change alters stage settings, and an even-numbered change alters the graph. */
  const version = (change: number) => ({
    p: through([
      { name: 'work', schedule: 'ordered', work: { cycles: 5000 + change * 20, jitter: 2000 } },
      ...Array.from({ length: Math.floor(change / 2) % 3 }, (_, index) => ({
        name: `keep${index}`,
        flowKey: index ? 'source' : 'fiveTuple',
        filter: { expression: `not port ${100 + (change % 7)}` },
      })),
    ]),
  });
  const interfaces = [{ name: 'io', pcap: { read, write: '-', loop: true } }];
  // When V8 resizes a large young generation, the memory samples vary by several MiB.
  const env = { NODE_OPTIONS: '--max-semi-space-size=2' };
  const dataplane = await startDataplane({ ...device, workers: 2, interfaces }, version(0), { env, onFrame });

  // The graph's shape repeats every six changes, and both memory samples must see the same shape.
  const samples = [Math.max(WARM_UP_CHANGES, changes / 4), changes].map((change) => change - (change % 6));
  const memory: { outsideJavaScript: number; dpdkHeap: number }[] = [];
  let [transmitted, busyChanges] = [0, 0];
  for (let change = 1; change <= changes; change++) {
    await dataplane.apply(version(change));
    const now = (await dataplane.report()).pipelines.p.transmitted;
    expect(now).toBeGreaterThanOrEqual(transmitted);
    busyChanges += Number(now > transmitted);
    transmitted = now;
    if (samples.includes(change)) memory.push(await dataplane.memory());
  }
  await dataplane.stop();
  const { report, changes: counted } = await dataplane.status();
  const { buffers } = await dataplane.memory();
  await dataplane.exit();

  expect(counted).toMatchObject({ settings: changes / 2, graph: changes / 2, failed: 0 });
  expect(busyChanges).toBeGreaterThan(changes / 2);
  expect(wrong).toBe(0);
  expect(report.pipelines.p).toMatchObject({ received: seen, transmitted: seen, stages: { work: { packets: seen } } });
  expect(buffers).toBe(0);
  expect(memory[1].dpdkHeap - memory[0].dpdkHeap).toBeLessThan(sizeForRun({ ordinary: 1024, soak: 4096 }));
  expect(memory[1].outsideJavaScript - memory[0].outsideJavaScript).toBeLessThan(12 * MiB);
});

/** Starts a dataplane to which the test sends one frame at a time. */
async function startStepwise(stages: object[], preloaded = 'probe_stage') {
  const { path, send } = framePipe();
  const out: Buffer[] = [];
  const device = { interfaces: [{ name: 'io', pcap: { read: path, write: '-' } }] };
  const options = { env: preloading(preloaded), onFrame: (bytes: Buffer) => out.push(bytes) };
  const dataplane = await startDataplane(device, { p: through(stages) }, options);
  async function pass() {
    const before = out.length;
    send([flowFrame(0)]);
    await expect.poll(() => out.length).toBe(before + 1);
    return out[before];
  }
  return { ...dataplane, device, pass };
}

const counting = { name: 'count', work: probe.count };
const swapping = (swapMacs: boolean) => ({ name: 'swap', rewrite: { swapMacs } });
const isSwapped = (bytes: Buffer) => !bytes.subarray(0, 6).equals(flowFrame(0).subarray(0, 6));

test('an unchanged stage keeps its state through new settings and a new graph', async () => {
  const dataplane = await startStepwise([counting, swapping(false)]);
  const after = async (stages: object[]) => {
    await dataplane.apply({ p: through(stages) });
    const bytes = await dataplane.pass();
    const { settings, graph } = (await dataplane.status()).changes;
    return { count: stampOf(bytes), swapped: isSwapped(bytes), settings, graph };
  };
  expect(await after([counting, swapping(false)])).toEqual({ count: 1, swapped: false, settings: 0, graph: 0 });
  expect(await after([counting, swapping(true)])).toEqual({ count: 2, swapped: true, settings: 1, graph: 0 });
  expect(await after([counting, swapping(true)])).toEqual({ count: 3, swapped: true, settings: 1, graph: 0 });
  expect(await after([counting])).toEqual({ count: 4, swapped: false, settings: 1, graph: 1 });
  const changed = { ...counting, work: { ...probe.count, jitter: 1 } };
  expect(await after([changed])).toEqual({ count: 1, swapped: false, settings: 2, graph: 1 });
  expect((await dataplane.report()).pipelines.p).toMatchObject({ received: 5, stages: { count: { packets: 5 } } });
});

test('a change that fails after the drain leaves the old plan running, and reports the error', async () => {
  const dataplane = await startStepwise([swapping(true)], 'refused_queue');
  await dataplane.pass();
  const failing = through([swapping(false), { name: 'second', priority: 13, rewrite: {} }]);
  await expect(dataplane.apply({ p: failing })).rejects.toThrow('cannot set up event queue 1: Cannot allocate memory');
  expect(isSwapped(await dataplane.pass())).toBe(true);
  expect(await dataplane.status()).toMatchObject({
    applyError: expect.stringContaining('event queue 1'),
    report: { pipelines: { p: { received: 2, transmitted: 2 } } },
  });

  await dataplane.apply({ p: through([]) });
  expect(isSwapped(await dataplane.pass())).toBe(false);
  expect((await dataplane.status()).applyError).toBeUndefined();
});

test('specs that the planner rejects change nothing', async () => {
  const dataplane = await startStepwise([swapping(true)]);
  const bad = through([{ name: 'swap', filter: { expression: 'tcp port' } }]);
  await expect(dataplane.apply({ p: bad })).rejects.toThrow('spec.stages[0].filter.expression');
  expect(isSwapped(await dataplane.pass())).toBe(true);
});

test('a Pipeline can be removed and added, and a new uid resets its counters', async () => {
  const dataplane = await startStepwise([counting]);
  await dataplane.pass();
  await dataplane.apply({ p: { ...through([counting]), uid: 'new' } });
  expect(stampOf(await dataplane.pass())).toBe(1);
  expect((await dataplane.report()).pipelines.p.received).toBe(1);

  await dataplane.apply({});
  expect((await dataplane.report()).pipelines).toEqual({});
  await dataplane.apply({ q: through([]) });
  await dataplane.pass();
  expect((await dataplane.report()).interfaces.io).toMatchObject({ received: 3, transmitted: 3 });
});

test('device changes wait for a restart, while Pipeline changes in the same edit apply at once', async () => {
  const dataplane = await startStepwise([]);
  await dataplane.apply({ p: through([swapping(true)]) }, { ...dataplane.device, workers: 2 });
  expect(isSwapped(await dataplane.pass())).toBe(true);
  const { warnings, report } = await dataplane.status();
  expect(warnings).toEqual([expect.stringContaining('the EventDevice has changed')]);
  expect(report.workers.length).toBe(1);
});
