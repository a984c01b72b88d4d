import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { dataplaneSettings } from '../../crds/event-device.ts';
import { pipelineSpec } from '../../crds/pipeline.ts';
import { stageKinds } from '../../crds/stages.ts';
import { MiB } from '../../crds/units.ts';
import { checkPipeline, describeRefusal, planDevice, planPipelines } from './index.ts';
import type { Outcome } from './plan.ts';
import { SEED } from '../../test/support/soak.ts';

const interfaces = [
  { name: 'wan', afPacket: { device: 'eth0' } },
  { name: 'lan', afPacket: { device: 'eth1' } },
  { name: 'file', pcap: { read: 'in.pcap' } },
  { name: 'sink', discard: {} },
];

const tryDevice = (settings: object) =>
  planDevice('edge', dataplaneSettings.parse({ workers: 4, interfaces, ...settings }));

function accepted<Value>(outcome: Outcome<Value>) {
  if (!outcome.ok) throw new Error(outcome.refusals.map(describeRefusal).join('\n'));
  return outcome.value;
}

const complaints = (outcome: Outcome<unknown>) => (outcome.ok ? [] : outcome.refusals.map(describeRefusal));

function named(name: string, { stages = [], ...spec }: { stages?: object[]; [field: string]: unknown }) {
  const lettered = stages.map((stage, index) => ({
    name: 'abcdefghijklmnopqrstuvwxyz'[index],
    ...(Object.keys(stage).some((field) => field in stageKinds) ? {} : { work: {} }),
    ...stage,
  }));
  const route = { ingress: [{ interface: 'wan' }], egress: { interface: 'lan' } };
  return { name, spec: pipelineSpec.parse({ device: 'edge', ...route, stages: lettered, ...spec }) };
}

const tryPlan = (spec: Parameters<typeof named>[1], device = {}) =>
  planPipelines(accepted(tryDevice(device)), [named('p', spec)]);
const hopsOf = (stages: object[], device = {}) => accepted(tryPlan({ stages }, device)).pipelines[0].hops;
const shapeOf = (stages: object[], device = {}) =>
  hopsOf(stages, device)
    .map((hop) => `${hop.schedule}(${hop.stages.map(({ name }) => name).join('')})`)
    .join(' ');

const [ordered, parallel] = [{ schedule: 'ordered' }, { schedule: 'parallel' }];
const dnsTo = (next: string, more = {}) => ({ classify: { rules: [{ match: 'port 53', next, ...more }] } });

describe('fusion', () => {
  test.each([
    [[], {}, 'atomic()'],
    [[{}, {}, {}], {}, 'atomic(abc)'],
    [[ordered, parallel], {}, 'ordered(ab) atomic()'],
    [[parallel, parallel], {}, 'parallel(ab)'],
    [[ordered, {}, parallel], { workers: 1 }, 'atomic(abc)'],
    [[ordered, {}], { driver: 'dsw' }, 'atomic(ab)'],
    [[parallel, {}], { driver: 'distributor' }, 'atomic(ab)'],
  ])('%j on %j gives %s', (stages, device, shape) => expect(shapeOf(stages, device)).toBe(shape));

  test.each([
    [[{}, {}], { tuning: { fuse: false } }, 'tuning.fuse is off'],
    [[{ isolate: true }, {}], {}, 'a is isolated'],
    [[{}, { isolate: true }], {}, 'b is isolated'],
    [[{}, { priority: 1 }], {}, 'their priorities differ'],
    [[{}, { workers: [0, 1] }], {}, 'their workers differ'],
    [[{}, { flowKey: 'source' }], {}, 'their flow keys differ'],
    [[ordered, {}], {}, 'fusing would make a atomic, so one flow could use only one worker'],
    [[{}, parallel], {}, 'fusing would make b atomic, so one flow could use only one worker'],
  ])('%j on %j stays apart: %s', (stages, device, why) => {
    expect(hopsOf(stages, device).map(({ notes }) => notes)).toEqual([[], [`b is not fused with a: ${why}`]]);
  });

  test('a promise kept by a stronger one is noted', () => {
    expect(hopsOf([ordered], { driver: 'dsw' })[0].notes).toEqual([
      'a asks for ordered and gets atomic: event_dsw has no ordered queues',
    ]);
  });
});

test('packets enter an ordered hop already sorted for the atomic one behind it', () => {
  const [first, second] = hopsOf([ordered, { flowKey: 'source', workers: [0, 1] }]);
  expect([first, second]).toMatchObject(Array(2).fill({ flowKey: 'source', buckets: 16 }));
});

test('flowsPerQueue bounds the flow ids, and one worker or one flow needs only one', () => {
  const buckets = (stage: object, device: object) => hopsOf([stage], device)[0].buckets;
  expect(buckets({ rewrite: {} }, { tuning: { vectors: false, flowsPerQueue: 300 } })).toBe(256);
  expect(buckets({}, { tuning: { flowsPerQueue: 4 } })).toBe(4);
  expect(buckets({}, { workers: 1 })).toBe(1);
  expect(buckets({ flowKey: 'fixed' }, {})).toBe(1);
});

test('a stage tied to one worker gets a single-link queue and a port of its own', () => {
  const { ports, pipelines } = accepted(tryPlan({ stages: [{ workers: [1] }, { workers: [0, 2] }] }, { workers: 3 }));
  expect(pipelines[0].hops.map(({ singleLink }) => singleLink)).toEqual([true, false]);
  expect(ports.map(({ owner, linkedQueues }) => `${owner}: ${linkedQueues}`)).toEqual([
    'worker 0: 1',
    'worker 1: ',
    'worker 2: 1',
    'worker 1: 0',
  ]);
});

describe('a stage in TypeScript', () => {
  const plugins = [{ name: 'ts', file: 'stage.ts' }];
  const script = { plugin: { name: 'ts' } };

  test('has a hop alone, and a port and a queue for each thread', () => {
    const { ports, pipelines } = accepted(tryPlan({ stages: [{}, script, {}] }, { workers: 2, plugins }));
    expect(pipelines[0].hops.map(({ threads }) => threads)).toEqual([undefined, 2, undefined, undefined]);
    expect(ports.map(({ owner, linkedQueues }) => `${owner}: ${linkedQueues}`)).toEqual([
      'worker 0: 0,2,3',
      'worker 1: 0,2,3',
      'thread 0 of p/b: 1',
      'thread 1 of p/b: 4',
    ]);
  });

  test('sorts packets as the hop after it does, since its threads split no vector', () => {
    const [own, next] = hopsOf([{ ...script, flowKey: 'source' }], { workers: 16, plugins });
    expect(own).toMatchObject({ flowKey: 'source', buckets: next.buckets });
  });

  test("is refused, with the fix, when its threads' queues do not fit", () => {
    const device = { driver: 'dsw', workers: 8, tableMemory: '1Gi', plugins };
    expect(complaints(tryPlan({ stages: [script, script] }, device)).join()).toMatch(
      /needs 18 event_dsw queues, and the limit is 16: give TypeScript stages fewer workers/,
    );
    expect(complaints(tryPlan({ stages: [script, { ...script, workers: [0, 1] }] }, device))).toEqual([]);
  });
});

test('next sets the order of stages, and the egress', () => {
  const [plan] = accepted(tryPlan({ stages: [{ next: 'c' }, { next: 'sink' }, { next: 'b' }] })).pipelines;
  expect(plan.hops[0].stages.map(({ name }) => name)).toEqual(['a', 'c', 'b']);
  expect(plan.hops[0].next).toEqual({ interface: 'sink' });
});

describe('branches', () => {
  test('a stage that two ways lead to starts a hop, after both', () => {
    const hops = hopsOf([dnsTo('c'), { next: 'd' }, {}, {}]);
    expect(hops.map(({ stages }) => stages.map(({ name }) => name).join(''))).toEqual(['ab', 'c', 'd']);
    expect(hops[0].stages[0].exits).toEqual([{ hop: 1 }]);
    expect(hops.map(({ next }) => next)).toEqual([{ hop: 2 }, { hop: 2 }, { interface: 'lan' }]);
  });

  test('a stage that splits vectors is atomic', () => {
    expect(shapeOf([{ ...dnsTo('sink'), ...ordered }])).toBe('atomic(a)');
    expect(shapeOf([{ decap: {}, ...parallel }, {}])).toBe('atomic(a) atomic(b)');
  });

  test("a rule's priority goes to the stages behind it, the most urgent where ways join", () => {
    const hops = hopsOf([dnsTo('c', { priority: 7 }), { next: 'd' }, {}, {}]);
    expect(hops.map(({ priority }) => priority)).toEqual([128, 7, 7]);
  });

  test('egress is needed only where packets go on to it', () => {
    const balance = { targets: [{ interface: 'lan' }, { interface: 'sink' }] };
    expect(complaints(tryPlan({ stages: [{ balance }], egress: undefined }))).toEqual([]);
    expect(complaints(tryPlan({ stages: [{}], egress: undefined }))).toEqual([expect.stringContaining('spec.egress')]);
  });
});

test('state for a whole stage gets one flow, and state by flow a bounded number of shards', () => {
  expect(hopsOf([{ meter: { rate: '1kpps' } }])).toMatchObject([{ flowKey: 'fixed', buckets: 1 }]);
  expect(hopsOf([{ flows: {} }], { tuning: { vectors: false } })).toMatchObject([{ buckets: 64 }]);
});

test('tables fit with the tableMemory that their refusal names', () => {
  const stages = [{ flows: { maxFlows: 1_000_000 } }, { flows: {} }];
  const [complaint] = complaints(tryPlan({ stages }));
  const tableMemory = /needs a tableMemory of (\w+)/.exec(complaint)[1];
  expect(complaints(tryPlan({ stages }, { tableMemory }))).toEqual([]);
});

test.each([
  [{ stages: [{}, dnsTo('a')] }, {}, 'spec.stages[1].classify.rules[0].next: packets would loop for ever'],
  [{ stages: [dnsTo('sink', { priority: 0 })] }, {}, 'rules[0].priority: priority has no effect'],
  [{ stages: [{ flows: {}, ...ordered }] }, {}, 'spec.stages[0].schedule: flows keeps state'],
  [
    { stages: [{ flows: {}, flowKey: 'source' }] },
    {},
    'spec.stages[0].flowKey: with this flowKey, two workers could update',
  ],
  [{ stages: [{ flows: { collector: 'noc' } }] }, {}, 'EventDevice "edge" has no collector "noc"'],
  [{ stages: [{}, { next: 'a' }] }, {}, 'spec.stages[1].next: packets would loop for ever'],
  [{ stages: [{ next: 'lan' }, {}] }, {}, 'spec.stages[1]: no packet reaches stage "b"'],
  [{ stages: [{ next: 'nowhere' }] }, {}, 'spec.stages[0].next: EventDevice "edge" has no interface "nowhere"'],
  [{ ingress: [{ interface: 'sink' }] }, {}, 'spec.ingress[0].interface: interface "sink" only discards'],
  [{ egress: { interface: 'file' } }, {}, 'spec.egress.interface: interface "file" has no capture to write'],
  [{ ingress: [{ interface: 'wan', match: 'port' }] }, {}, 'spec.ingress[0].match: '],
  [{ stages: [{ workers: [4] }] }, {}, 'spec.stages[0].workers: there is no worker 4'],
  [{ stages: [{ workers: [0] }] }, { driver: 'distributor' }, 'rte_distributor cannot tie a stage'],
  [{ stages: [{}, { priority: 0 }] }, { driver: 'dsw' }, 'spec.stages[1].priority: event_dsw has no queue priorities'],
  [
    { stages: Array(9).fill({ ...ordered, isolate: true }) },
    { tuning: { reorderWindow: 4096 } },
    'needs 36864 reorder slots',
  ],
  [{ stages: Array(17).fill({ isolate: true }) }, { driver: 'dsw' }, 'needs 17 event_dsw queues, and the limit is 16'],
])('the Pipeline %j on %j is refused', (spec, device, complaint) => {
  expect(complaints(tryPlan(spec, device))).toEqual([expect.stringContaining(complaint)]);
});

test.each([
  [{ tuning: { eventLimit: 4097 } }, "spec.tuning.eventLimit: 4097 is above event_sw's eventLimit limit of 4096"],
  [{ driver: 'dsw', tuning: { flowsPerQueue: 8193 } }, "event_dsw's flowsPerQueue limit of 8192"],
  [{ driver: 'dsw', tuning: { reorderWindow: 64 } }, 'event_dsw has no reorderWindow'],
  [{ tuning: { reorderWindow: 1 } }, 'an ordered queue needs at least 2'],
  [{ tuning: { dequeueTimeout: '2s' } }, 'spec.tuning.dequeueTimeout: give a time from 1us to 1s'],
  [{ driver: 'distributor', tuning: { rxAdapter: 'dpdk' } }, "DPDK's Rx adapter needs an event device"],
  [{ hugepages: { size: '8Mi' } }, 'spec.hugepages.size: 8Mi is too little memory'],
  [{ hugepages: { size: '1001Mi' } }, 'not a whole number of 2Mi pages: set it to 1002Mi'],
  [{ interfaces: [interfaces[0], { ...interfaces[0], name: 'again' }] }, 'interface "wan" already uses eth0'],
])('the device %j is refused', (device, complaint) => {
  expect(complaints(tryDevice(device))).toEqual([expect.stringContaining(complaint)]);
});

test('a second Pipeline without match is refused, naming the first', () => {
  const device = accepted(tryDevice({}));
  expect(checkPipeline(device, [named('first', {})], named('second', {}))).toMatchObject([
    { reason: 'IngressConflict', message: expect.stringContaining('Pipeline "first"') },
  ]);
  expect(
    checkPipeline(device, [named('first', {})], named('dns', { ingress: [{ interface: 'wan', match: 'port 53' }] })),
  ).toEqual([]);
});

test('an entry waits when it is alone or reads a file, and drops when it shares a live interface', () => {
  const entries = [{ interface: 'wan' }, { interface: 'file', overflow: 'drop' }, { interface: 'lan' }];
  const pipelines = [named('a', { ingress: entries }), named('b', { ingress: [{ interface: 'lan', match: 'tcp' }] })];
  const { ingress } = accepted(planPipelines(accepted(tryDevice({})), pipelines)).pipelines[0];
  expect(ingress.map(({ overflow }) => overflow)).toEqual(['wait', 'wait', 'drop']);
});

test('memory is whole pages, and what is given beyond the need holds packets', () => {
  const [least, more] = [{}, { size: '1Gi', pageSize: '1Gi' }].map(
    (hugepages) => accepted(tryDevice({ hugepages })).memory,
  );
  expect(least.bytes % (2 * MiB)).toBe(0);
  expect(more.bytes).toBe(1024 * MiB);
  expect(more.packetBuffers).toBeGreaterThan(10 * least.packetBuffers);
});

test('every Pipeline gets a window, and together they keep within eventLimit', () => {
  const sizes = fc.record({
    driver: fc.constantFrom('sw', 'dsw', 'distributor'),
    workers: fc.integer({ min: 1, max: 32 }),
    eventLimit: fc.integer({ min: 16, max: 4096 }),
    costs: fc.array(fc.nat(1e8), { minLength: 1, maxLength: 16 }),
  });
  const property = fc.property(sizes, ({ driver, workers, eventLimit, costs }) => {
    const pipelines = costs.map((cycles, index) =>
      named(`p${index}`, { ingress: [{ interface: 'wan', match: `port ${index}` }], stages: [{ work: { cycles } }] }),
    );
    const device = accepted(tryDevice({ driver, workers, tuning: { eventLimit } }));
    const windows = accepted(planPipelines(device, pipelines)).pipelines.map(({ window }) => window);
    expect(Math.min(...windows)).toBeGreaterThan(0);
    expect(windows.reduce((sum, window) => sum + window)).toBeLessThanOrEqual(eventLimit);
  });
  fc.assert(property, { seed: SEED });
});
