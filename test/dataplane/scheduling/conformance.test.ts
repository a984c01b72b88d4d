/** Random Pipelines keep the promises of docs/concepts.md on every scheduler and with any tuning. */
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { eventDevice, pipeline, runResources } from '../../support/run/evpipe.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { protocols } from '../../support/packets/frames.ts';
import { schedulers, total } from '../../support/run/live-dataplane.ts';
import { readFrames, writePcap } from '../../support/packets/pcap.ts';
import * as traffic from '../../support/packets/traffic.ts';
import { SEED, sizeForRun } from '../../support/soak.ts';

const { countReordered, flowFrame, flowKeys, numbered, preloading, probe, sequenceOf, stampOf } = traffic;

const PACKETS = 3000;
/** How many sets of three random Pipelines each device configuration runs. */
const RUNS = sizeForRun({ ordinary: 1, soak: 5 });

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
    minBytes: fc.constantFrom(61, 100, 300),
  });
  return fc.record({
    stages: fc.array(stage, { maxLength: 5, size: 'max' }),
    flows: fc.constantFrom(1, 6, 60, 600),
    run: fc.constantFrom(1, 3, 50),
    weight: fc.integer({ min: 1, max: 5 }),
  });
}

type Case = ReturnType<typeof randomPipeline> extends fc.Arbitrary<infer Value> ? Value : never;

function toStage({ kind, minBytes, ...placement }: Case['stages'][number], index: number) {
  const settings = {
    probe: { work: placement.schedule === 'atomic' ? probe.exclusion(placement.flowKey) : probe.sleep() },
    filter: { filter: { expression: `len >= ${minBytes}` } },
    rewrite: { rewrite: { swapMacs: true } },
  };
  return { name: `s${index}`, ...placement, ...settings[kind] };
}

/** A reference model that computes the expected frames and counts without any evpipe code. */
function model(stages: Case['stages'], frames: Buffer[]) {
  const bytes = () => frames.reduce((sum, { length }) => sum + length, 0);
  const counts = { received: frames.length, receivedBytes: bytes(), created: 0, consumed: 0, dropped: {}, stages: {} };
  stages.forEach(({ kind, minBytes }, index) => {
    counts.stages[`s${index}`] = { packets: frames.length, bytes: bytes() };
    const kept = kind === 'filter' ? frames.filter(({ length }) => length >= minBytes) : frames;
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
    expect(counts, 'every packet is counted').toEqual(expected.counts);
    expect(counts.transmitted + total(counts.dropped)).toBe(PACKETS);
    expect(output.filter(stampOf).length, 'packets whose flow was on two workers at once').toBe(0);
    const sorted = output.toSorted((one, other) => sequenceOf(one) - sequenceOf(other));
    expect(Buffer.concat(sorted).equals(Buffer.concat(expected.frames)), 'the frames match the model').toBe(true);
    if (stages.some(({ schedule }) => schedule === 'parallel')) return;
    // If all stages use the same flow key, order must hold for that key. Otherwise it must hold for the five-tuple.
    const [key = 'fiveTuple', ...others] = new Set(stages.map(({ flowKey }) => flowKey));
    expect(countReordered(output, others.length > 0 ? 'fiveTuple' : key), 'packets out of order').toBe(0);
  });
}

interface Device {
  driver: string;
  workers: number;
  tuning: object;
  idle?: string;
}

/** Each test has its own `number`, so that the tests draw different Pipelines from one seed. */
function testRandomPipelines(name: string, number: number, device: Device) {
  const cases = fc.array(randomPipeline(device.driver, device.workers), { minLength: 3, maxLength: 3 });
  test(name, () =>
    fc.assert(
      fc.asyncProperty(cases, (each) => checkPromises(device, each)),
      { seed: SEED * 1000 + number, numRuns: RUNS, unbiased: true, endOnFailure: true },
    ),
  );
}

const fuseAndVectors = [true, false].flatMap((fuse) => [true, false].map((vectors) => ({ fuse, vectors })));
const allCombinations = Object.keys(schedulers).flatMap((scheduler, row) =>
  [1, 2, 4].flatMap((workers, column) =>
    fuseAndVectors.map((tuning, index) => ({
      settings: { scheduler, workers, ...tuning },
      // Each scheduler and worker count gets one tuning, chosen as in a Latin square.
      isInPairwiseSet: index === (row + column) % fuseAndVectors.length,
    })),
  ),
);
const pairwiseSet = allCombinations.filter(({ isInPairwiseSet }) => isInPairwiseSet);

test('the pairwise set covers every pair of values of scheduler, workers, fuse and vectors', () => {
  const pairsIn = (combinations: typeof allCombinations) =>
    new Set(
      combinations.flatMap(({ settings }) => {
        const values = Object.entries(settings).map((entry) => entry.join('='));
        return values.flatMap((first, index) => values.slice(index + 1).map((second) => `${first}, ${second}`));
      }),
    );
  expect(pairsIn(pairwiseSet)).toEqual(pairsIn(allCombinations));
});

for (const combination of sizeForRun({ ordinary: pairwiseSet, soak: allCombinations })) {
  const { scheduler, workers, ...tuning } = combination.settings;
  const name = `${scheduler}, ${workers} workers, ${JSON.stringify(tuning)}`;
  testRandomPipelines(name, allCombinations.indexOf(combination), { ...schedulers[scheduler], workers, tuning });
}

let nextNumber = allCombinations.length;

describe.each(['sw', 'dsw'])('%s', (driver) => {
  const minimums = { eventLimit: 3, dequeueDepth: 1, enqueueDepth: 1, flowsPerQueue: 1, dequeueTimeout: '1us' };
  const tunings = {
    "DPDK's Rx adapter": { rxAdapter: 'dpdk' },
    'minimum sizes': { ...minimums, ...(driver === 'sw' && { reorderWindow: 2 }) },
    'odd sizes': { eventLimit: 777, dequeueDepth: 13, enqueueDepth: 7, flowsPerQueue: 100, vectors: false },
    'maximum sizes':
      driver === 'sw'
        ? { dequeueDepth: 128, flowsPerQueue: 16384, reorderWindow: 4096, vectors: false }
        : { eventLimit: 16384, dequeueDepth: 128, enqueueDepth: 128, flowsPerQueue: 8192, vectors: false },
  };
  const cases = [
    ...Object.entries(tunings).map(([name, tuning]) => ({ name, settings: { tuning } })),
    { name: 'spinning when idle', settings: { tuning: {}, idle: 'spin' } },
  ];
  // An ordinary run tries each case on one of the two schedulers.
  const half = cases.filter((_, index) => index % 2 === Number(driver === 'sw'));
  for (const { name, settings } of sizeForRun({ ordinary: half, soak: cases }))
    testRandomPipelines(name, nextNumber++, { driver, workers: 3, ...settings });
});

test('the probe detects two workers in one flow when the stage is parallel', async () => {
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
