/** Random Pipelines keep the promises of docs/concepts.md on every scheduler and with any tuning. */
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { eventDevice, pipeline, runResources } from '../../support/run/evpipe.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { protocols } from '../../support/packets/frames.ts';
import { schedulers, startDataplane, total } from '../../support/run/live-dataplane.ts';
import { readFrames, writePcap } from '../../support/packets/pcap.ts';
import * as traffic from '../../support/packets/traffic.ts';
import { SEED, sizeForRun } from '../../support/soak.ts';

const { countReordered, flowFrame, flowKeys, flowOf, numbered, preloading, probe, sequenceOf, stampOf } = traffic;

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
  { protocol: 'tcp' as const, padding: 8900 },
];

/** With `isPlain`, no stage has a setting that keeps its Pipeline from running to completion. */
function randomPipeline(driver: string, workers: number, isPlain: boolean) {
  const someWorkers = fc.subarray([...Array(workers).keys()], { minLength: 1 });
  const sometimes = <Value>(value: fc.Arbitrary<Value>) =>
    isPlain ? fc.constant(undefined) : fc.oneof(fc.constant(undefined), fc.constant(undefined), value);
  const stage = fc.record({
    kind: fc.constantFrom('probe', 'probe', 'probe', 'filter', 'rewrite', 'branch'),
    schedule: fc.constantFrom('atomic', 'atomic', 'atomic', 'ordered', 'ordered', 'parallel'),
    flowKey: fc.constantFrom('fiveTuple' as const, 'fiveTuple' as const, ...flowKeys),
    isolate: sometimes(fc.constant(true)),
    workers: driver === 'distributor' ? fc.constant(undefined) : sometimes(someWorkers),
    priority: driver === 'sw' ? sometimes(fc.nat(255)) : fc.constant(undefined),
    minBytes: fc.constantFrom(61, 100, 300),
    /** A branch sends its long frames this many stages ahead. */
    jump: fc.integer({ min: 2, max: 4 }),
  });
  return fc.record({
    stages: fc.array(stage, { maxLength: 5, size: 'max' }),
    flows: fc.constantFrom(1, 6, 60, 600),
    queues: fc.constantFrom(1, 2, 3),
    run: fc.constantFrom(1, 3, 50),
    weight: fc.integer({ min: 1, max: 5 }),
  });
}

type Case = ReturnType<typeof randomPipeline> extends fc.Arbitrary<infer Value> ? Value : never;

function toStage(
  { kind, minBytes, jump, ...placement }: Case['stages'][number],
  index: number,
  count: number,
  egress: string,
) {
  const next = index + jump < count ? `s${index + jump}` : egress;
  const settings = {
    probe: { work: placement.schedule === 'atomic' ? probe.exclusion(placement.flowKey) : probe.sleep() },
    filter: { filter: { expression: `len >= ${minBytes}` } },
    rewrite: { rewrite: { swapMacs: true } },
    branch: { classify: { rules: [{ match: `len >= ${minBytes}`, next }] } },
  };
  return { name: `s${index}`, ...placement, ...settings[kind] };
}

/** A reference model that computes the expected frames and counts without any evpipe code. */
function model(stages: Case['stages'], input: Buffer[]) {
  const bytesOf = (frames: Buffer[]) => frames.reduce((sum, { length }) => sum + length, 0);
  const counts = {
    received: input.length,
    receivedBytes: bytesOf(input),
    created: 0,
    consumed: 0,
    dropped: {},
    stages: {},
  };
  /** The frames that reach each stage, and after the last stage those that reach the egress. */
  const reaching: Buffer[][] = [input, ...stages.map(() => [])];
  stages.forEach(({ kind, minBytes, jump }, index) => {
    const frames = reaching[index];
    const [long, short] = [
      frames.filter(({ length }) => length >= minBytes),
      frames.filter(({ length }) => length < minBytes),
    ];
    const swapped = (f: Buffer) => Buffer.concat([f.subarray(6, 12), f.subarray(0, 6), f.subarray(12)]);
    counts.stages[`s${index}`] = { packets: frames.length, bytes: bytesOf(frames) };
    if (kind === 'filter' && short.length > 0) counts.dropped[`s${index}/filtered`] = short.length;
    if (kind === 'branch') reaching[Math.min(index + jump, stages.length)].push(...long);
    reaching[index + 1].push(...{ probe: frames, filter: long, rewrite: frames.map(swapped), branch: short }[kind]);
  });
  const frames = reaching[stages.length].toSorted(bySequence);
  return { frames, counts: { ...counts, transmitted: frames.length, transmittedBytes: bytesOf(frames) } };
}

const bySequence = (one: Buffer, other: Buffer) => sequenceOf(one) - sequenceOf(other);

/** A net_pcap port with a capture for each Rx queue and each Tx queue. Flows are dealt out to the Rx queues in turn. */
function portFor(name: string, frames: Buffer[], queues: number, workers: number) {
  const folder = scratchFolder();
  const inputs = Array.from({ length: queues }, (_, queue) =>
    writePcap(
      join(folder, `in${queue}`),
      frames.filter((bytes) => flowOf(bytes) % queues === queue),
    ),
  );
  const outputs = Array.from({ length: workers }, (_, queue) => join(folder, `out${queue}`));
  const files = [...inputs.map((path) => `rx_pcap=${path}`), ...outputs.map((path) => `tx_pcap=${path}`)];
  return { spec: { name, vdev: { args: `net_pcap_${name},${files}`, receiveQueues: queues } }, outputs };
}

function expectOrder({ stages, queues }: Case, byTxQueue: Buffer[][]) {
  const flows = byTxQueue.flatMap((frames) => [...new Set(frames.map((bytes) => flowOf(bytes)))]);
  expect(flows.length, 'flows that left on more than one Tx queue').toBe(new Set(flows).size);
  if (stages.some(({ schedule }) => schedule === 'parallel')) return;
  // Order holds for a wider flow key only if all stages use it, and its flows neither branch nor span Rx queues.
  const [key = 'fiveTuple', ...others] = new Set(stages.map(({ flowKey }) => flowKey));
  const isWhole = others.length === 0 && queues === 1 && stages.every(({ kind }) => kind !== 'branch');
  for (const frames of byTxQueue)
    expect(countReordered(frames, isWhole ? key : 'fiveTuple'), 'packets out of order').toBe(0);
}

async function checkPromises(device: Device, cases: Case[]) {
  const inputs = cases.map(({ flows, run }) => {
    const templates = Array.from({ length: flows }, (_, flow) => flowFrame(flow, shapes[flow % shapes.length]));
    return numbered(templates, PACKETS, run);
  });
  const ports = cases.map(({ queues }, at) => portFor(`io${at}`, inputs[at], queues, device.workers));
  const pipelines = cases.map(({ stages, weight }, at) => ({
    ingress: [{ interface: `io${at}`, weight }],
    stages: stages.map((stage, index) => toStage(stage, index, stages.length, `io${at}`)),
    egress: { interface: `io${at}` },
  }));
  const dataplane = await startDataplane(
    { ...device, tuning: { ...device.tuning, drainTimeout: '60s' }, interfaces: ports.map(({ spec }) => spec) },
    Object.fromEntries(pipelines.map((spec, at) => [`p${at}`, spec])),
    { env: preloading('probe_stage') },
  );
  const received = async () =>
    Object.values<{ received: number }>((await dataplane.report()).pipelines).map((each) => each.received);
  await expect.poll(received).toEqual(cases.map(() => PACKETS));
  await dataplane.stop();
  const report = await dataplane.report();
  await dataplane.exit();

  cases.forEach((each, at) => {
    const expected = model(each.stages, inputs[at]);
    const byTxQueue = ports[at].outputs.map((path) => readFrames(path));
    const output = byTxQueue.flat().toSorted(bySequence);
    const counts = report.pipelines[`p${at}`];
    // The model leaves out the counters of classify's rules.
    for (const stage of Object.values<{ counters?: object }>(counts.stages)) delete stage.counters;
    expect(counts, 'every packet is counted').toEqual(expected.counts);
    expect(counts.transmitted + total(counts.dropped)).toBe(PACKETS);
    expect(output.filter(stampOf).length, 'packets whose flow was on two workers at once').toBe(0);
    expect(Buffer.concat(output).equals(Buffer.concat(expected.frames)), 'the frames match the model').toBe(true);
    expectOrder(each, byTxQueue);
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
  const cases = fc.tuple(
    ...[true, true, false].map((isPlain) => randomPipeline(device.driver, device.workers, isPlain)),
  );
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
    { name: 'always scheduled', settings: { tuning: { runToCompletion: false } } },
    { name: 'spinning when idle', settings: { tuning: {}, idle: 'spin' } },
  ];
  // An ordinary run tries each case on one of the two schedulers.
  const half = cases.filter((_, index) => index % 2 === Number(driver === 'sw'));
  for (const { name, settings } of sizeForRun({ ordinary: half, soak: cases }))
    testRandomPipelines(name, nextNumber++, { driver, workers: 3, ...settings });
});

// Most of the tunings above turn running to completion off.
for (const scheduler of Object.keys(schedulers).slice(0, 3))
  testRandomPipelines(`${scheduler} as it comes, 3 workers`, nextNumber++, {
    ...schedulers[scheduler],
    workers: 3,
    tuning: {},
  });

test('the probe detects two workers in one flow when the stage is parallel', async () => {
  const folder = scratchFolder();
  const pcap = { read: writePcap(join(folder, 'in'), numbered([flowFrame(0)], 20_000)), write: join(folder, 'out') };
  const stages = [{ name: 'probe', schedule: 'parallel', work: probe.exclusion('fiveTuple', 1) }];
  await runResources(
    [
      eventDevice({ workers: 4, tuning: { runToCompletion: false }, interfaces: [{ name: 'io', pcap }] }),
      pipeline('p', { ingress: [{ interface: 'io' }], stages, egress: { interface: 'io' } }),
    ],
    [],
    { env: preloading('probe_stage') },
  );
  expect(readFrames(pcap.write).filter(stampOf).length).toBeGreaterThan(0);
});
