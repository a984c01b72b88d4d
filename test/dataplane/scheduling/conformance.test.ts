/** Random Pipelines keep the four promises on every scheduler, however they are tuned. */
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { eventDevice, pipeline, runResources, scratchFolder } from '../../support/run/evpipe.ts';
import { protocols } from '../../support/packets/frames.ts';
import { schedulers, total } from '../../support/run/live-dataplane.ts';
import { readFrames, writePcap } from '../../support/packets/pcap.ts';
import * as traffic from '../../support/packets/traffic.ts';

const { countReordered, flowFrame, flowKeys, numbered, preloading, probe, sequenceOf, stampOf } = traffic;

const PACKETS = 3000;
/** Each run is a device with three Pipelines. EVPIPE_SEED tries others, and EVPIPE_RUNS more. */
const [SEED, RUNS] = [Number(process.env.EVPIPE_SEED ?? 1), Number(process.env.EVPIPE_RUNS ?? 1)];

const shapes = [
  {},
  { protocol: 'tcp' as const, padding: 7 },
  { vlans: [7], padding: 100 },
  { ipv6: true, extensionHeaders: [protocols.hopByHop], padding: 300 },
  { vlans: [7, 8], mplsLabels: [99], padding: 1000 },
  { padding: 5000 },
];

function randomPipeline(driver: string, workers: number) {
  const someWorkers = fc.subarray([...Array(workers).keys()], { minLength: 1 });
  const sometimes = <Value>(value: fc.Arbitrary<Value>) =>
    fc.oneof(fc.constant(undefined), fc.constant(undefined), value);
  const stage = fc.record({
    kind: fc.constantFrom('probe', 'probe', 'probe', 'filter', 'rewrite'),
    schedule: fc.constantFrom('atomic', 'atomic', 'atomic', 'ordered', 'ordered', 'parallel'),
    flowKey: fc.constantFrom('fiveTuple' as const, 'fiveTuple' as const, ...flowKeys),
    isolate: sometimes(fc.constant(true)),
    workers: driver === 'distributor' ? fc.constant(undefined) : sometimes(someWorkers),
    priority: driver === 'sw' ? sometimes(fc.nat(255)) : fc.constant(undefined),
    shortest: fc.constantFrom(61, 100, 300),
  });
  return fc.record({
    stages: fc.array(stage, { maxLength: 5, size: 'max' }),
    flows: fc.constantFrom(1, 6, 60, 600),
    run: fc.constantFrom(1, 3, 50),
    weight: fc.integer({ min: 1, max: 5 }),
  });
}

type Case = ReturnType<typeof randomPipeline> extends fc.Arbitrary<infer Value> ? Value : never;

function toStage({ kind, shortest, ...placement }: Case['stages'][number], index: number) {
  const settings = {
    probe: { work: placement.schedule === 'atomic' ? probe.exclusion(placement.flowKey) : probe.dawdle() },
    filter: { filter: { expression: `len >= ${shortest}` } },
    rewrite: { rewrite: { swapMacs: true } },
  };
  return { name: `s${index}`, ...placement, ...settings[kind] };
}

/** What the stages must do to the frames, worked out with no evpipe code. */
function model(stages: Case['stages'], frames: Buffer[]) {
  const bytes = () => frames.reduce((sum, { length }) => sum + length, 0);
  const counts = { received: frames.length, receivedBytes: bytes(), created: 0, dropped: {}, stages: {} };
  stages.forEach(({ kind, shortest }, index) => {
    counts.stages[`s${index}`] = { packets: frames.length, bytes: bytes() };
    const kept = kind === 'filter' ? frames.filter(({ length }) => length >= shortest) : frames;
    if (kept.length < frames.length) counts.dropped[`s${index}/filtered`] = frames.length - kept.length;
    frames = kept.map((f) =>
      kind === 'rewrite' ? Buffer.concat([f.subarray(6, 12), f.subarray(0, 6), f.subarray(12)]) : f,
    );
  });
  return { frames, counts: { ...counts, transmitted: frames.length, transmittedBytes: bytes() } };
}

async function checkPromises(device: object, cases: Case[]) {
  const folder = scratchFolder();
  const inputs = cases.map(({ flows, run }) => {
    const templates = Array.from({ length: flows }, (_, flow) => flowFrame(flow, shapes[flow % shapes.length]));
    return numbered(templates, PACKETS, run);
  });
  const interfaces = inputs.map((frames, at) => ({
    name: `io${at}`,
    pcap: { read: writePcap(join(folder, `in${at}`), frames), write: join(folder, `out${at}`) },
  }));
  const pipelines = cases.map(({ stages, weight }, at) =>
    pipeline(`p${at}`, {
      ingress: [{ interface: `io${at}`, weight }],
      stages: stages.map(toStage),
      egress: { interface: `io${at}` },
    }),
  );
  const report = await runResources([eventDevice({ ...device, interfaces }), ...pipelines], [], {
    env: preloading('probe_stage'),
  });

  cases.forEach(({ stages }, at) => {
    const expected = model(stages, inputs[at]);
    const output = readFrames(interfaces[at].pcap.write);
    const counts = report.pipelines[`p${at}`];
    expect(counts, 'nothing vanishes').toEqual(expected.counts);
    expect(counts.transmitted + total(counts.dropped)).toBe(PACKETS);
    expect(output.filter(stampOf).length, 'packets whose flow two workers held').toBe(0);
    const sorted = output.toSorted((one, other) => sequenceOf(one) - sequenceOf(other));
    expect(Buffer.concat(sorted).equals(Buffer.concat(expected.frames)), 'the bytes are right').toBe(true);
    if (stages.some(({ schedule }) => schedule === 'parallel')) return;
    // Stages that agree on a wider flow keep the order of that.
    const [key = 'fiveTuple', ...others] = new Set(stages.map(({ flowKey }) => flowKey));
    expect(countReordered(output, others.length > 0 ? 'fiveTuple' : key), 'packets out of order').toBe(0);
  });
}

let properties = 0;

function testRandomPipelines(name: string, device: { driver: string; workers: number; tuning: object; idle?: string }) {
  const seed = SEED * 1000 + properties++;
  const cases = fc.array(randomPipeline(device.driver, device.workers), { minLength: 3, maxLength: 3 });
  test(name, () =>
    fc.assert(
      fc.asyncProperty(cases, (each) => checkPromises(device, each)),
      { seed, numRuns: RUNS, unbiased: true, endOnFailure: true },
    ),
  );
}

describe.each(Object.entries(schedulers))('%s', (_, scheduler) => {
  for (const workers of [1, 2, 4]) {
    for (const tuning of [true, false].flatMap((fuse) => [true, false].map((vectors) => ({ fuse, vectors })))) {
      testRandomPipelines(`${workers} workers, ${JSON.stringify(tuning)}`, { ...scheduler, workers, tuning });
    }
  }
});

describe.each(['sw', 'dsw'])('%s', (driver) => {
  const smallest = { eventLimit: 3, dequeueDepth: 1, enqueueDepth: 1, flowsPerQueue: 1, dequeueTimeout: '1us' };
  const tunings = {
    "DPDK's Rx adapter": { rxAdapter: 'dpdk' },
    'the smallest of everything': { ...smallest, ...(driver === 'sw' && { reorderWindow: 2 }) },
    'odd sizes': { eventLimit: 777, dequeueDepth: 13, enqueueDepth: 7, flowsPerQueue: 100, vectors: false },
    'the largest of everything':
      driver === 'sw'
        ? { dequeueDepth: 128, flowsPerQueue: 16384, reorderWindow: 4096, vectors: false }
        : { eventLimit: 16384, dequeueDepth: 128, enqueueDepth: 128, flowsPerQueue: 8192, vectors: false },
  };
  for (const [name, tuning] of Object.entries(tunings)) testRandomPipelines(name, { driver, workers: 3, tuning });
  testRandomPipelines('spinning when idle', { driver, workers: 3, tuning: {}, idle: 'spin' });
});

test('the probe does see two workers in one flow of a parallel stage', async () => {
  const folder = scratchFolder();
  const pcap = { read: writePcap(join(folder, 'in'), numbered([flowFrame(0)], 20_000)), write: join(folder, 'out') };
  const stages = [{ name: 'probe', schedule: 'parallel', work: probe.exclusion('fiveTuple', 1) }];
  await runResources(
    [
      eventDevice({ workers: 4, interfaces: [{ name: 'io', pcap }] }),
      pipeline('p', { ingress: [{ interface: 'io' }], stages, egress: { interface: 'io' } }),
    ],
    [],
    { env: preloading('probe_stage') },
  );
  expect(readFrames(pcap.write).filter(stampOf).length).toBeGreaterThan(0);
});
