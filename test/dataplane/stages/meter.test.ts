import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../support/scratch.ts';
import { frame, type Frame } from '../../support/packets/frames.ts';
import { framePipe, startDataplane } from '../../support/run/live-dataplane.ts';
import { encodePcap, writePcap, type PcapRecord } from '../../support/packets/pcap.ts';
import { replay } from '../../support/run/replay.ts';
import { throughStages } from '../../support/run/stage-run.ts';
import { arpFrame, damagedFrames, randomFrames, realEthernetRecords } from '../../support/packets/stage-traffic.ts';
import { tsharkFields } from '../../support/packets/tcpdump.ts';

/** Returns `count` records that cycle through the frames, evenly spaced over `seconds`. */
function paced(frames: Buffer[], count: number, seconds: number, wireLength?: number): PcapRecord[] {
  return Array.from({ length: count }, (_, index) => {
    const [bytes, ns] = [frames[index % frames.length], Math.round((index * seconds * 1e9) / count)];
    return {
      bytes,
      seconds: 1_700_000_000 + Math.floor(ns / 1e9),
      nanoseconds: ns % 1e9,
      wireLength: wireLength ?? bytes.length,
    };
  });
}

const replayCase = (records: (Buffer | PcapRecord)[], meter: object, flowKey?: string) => ({
  capture: encodePcap(records, { nanoseconds: true }),
  stages: [{ name: 'limit', flowKey, meter }],
});
const flows = (count: number) => Array.from({ length: count }, (_, index) => frame({ sourcePort: 1000 + index }));
const bytesOf = (records: PcapRecord[]) => records.reduce((sum, { wireLength }) => sum + wireLength, 0);
const firstOfEach = { rate: '0.001pps', burst: 1, per: 'flow' };

test('a replay passes the burst and then the rate, by captured time, within 0.5%', async () => {
  const one = [frame()];
  const cases = [
    { rate: '10kpps', sent: paced(one, 20_000, 1), expected: 500 + 10_000 },
    { rate: '0.5pps', sent: paced(one, 4000, 2000), expected: 10 + 1000 },
    { rate: '14.88Mpps', burst: 100, sent: paced(one, 20_000, 0.001), expected: 100 + 14_880 },
    { rate: '64kbps', sent: paced(one, 4000, 100, 1000), expected: 15_000 + 800_000 },
    { rate: '10Mbps', sent: paced(randomFrames(500), 5000, 1), expected: 62_500 + 1_250_000 },
    { rate: '400Gbps', burst: 100_000, sent: paced(one, 10_000, 0.001, 9000), expected: 100_000 + 50e6 },
    // Frames that are longer than the burst.
    { rate: '1Mbps', burst: 1000, sent: paced(one, 20_000, 20, 5000), expected: 2_500_000 },
    // Two captures of the same period, concatenated.
    { rate: '100pps', sent: [...paced(one, 2000, 10), ...paced(one, 2000, 10)], expected: 10 + 2000 },
    // Traffic within the rate.
    { rate: '1kpps', burst: 1, sent: paced(one, 1000, 1.01), expected: 1000 },
  ];
  const results = await replay(cases.map(({ rate, burst, sent }) => replayCase(sent, { rate, burst })));
  cases.forEach(({ rate, sent, expected }, index) => {
    const { records, counts } = results[index];
    const passed = rate.endsWith('bps') ? bytesOf(records) : records.length;
    expect(Math.abs(passed / expected - 1), rate).toBeLessThan(0.005);
    expect(counts.stages.limit.counters?.conformed).toBe(records.length);
    expect(counts.dropped['limit/exceeded'] ?? 0).toBe(sent.length - records.length);
  });
});

test('flows are those of the flowKey, a full table still polices, and the excess can be re-marked', async () => {
  const specs: Frame[] = [
    { source: '10.0.0.1', destination: '10.0.0.2', sourcePort: 1, destinationPort: 2 },
    { source: '10.0.0.2', destination: '10.0.0.1', sourcePort: 2, destinationPort: 1, vlans: [7] },
    { source: '10.0.0.1', destination: '10.0.0.2', sourcePort: 2, destinationPort: 1 },
    { source: '10.0.0.1', destination: '10.0.0.2', sourcePort: 1, destinationPort: 2, protocol: 'tcp' },
    { source: '10.0.0.1', destination: '10.0.0.3', fragment: { id: 1, offset: 0, more: true } },
    { source: '10.0.0.1', destination: '10.0.0.3', fragment: { id: 1, offset: 8, more: false } },
    { source: 'a00:1::', destination: 'a00:2::', sourcePort: 1, destinationPort: 2 },
    { source: 'a00:1::1', destination: 'a00:2::', sourcePort: 1, destinationPort: 2 },
  ];
  const frames = [...specs.map(frame), arpFrame, arpFrame];
  const firsts = {
    fiveTuple: [0, 2, 3, 4, 6, 7, 8],
    addresses: [0, 4, 6, 7, 8],
    source: [0, 1, 6, 7, 8],
    destination: [0, 1, 4, 6, 8],
  };
  const mixed = [...randomFrames(300), arpFrame];
  const odd = [...damagedFrames(randomFrames(8)), ...realEthernetRecords()];
  const [full, passing, remarked, unharmed, ...byKey] = await replay([
    replayCase(paced(flows(150), 30_000, 2), { rate: '10pps', burst: 5, per: 'flow', maxFlows: 100 }),
    // At most four flows are active at once. With eight or more, eviction could by chance look at only those.
    replayCase(paced(flows(5000), 5000, 125), { rate: '10pps', burst: 1, per: 'flow', maxFlows: 20 }),
    replayCase(mixed, { rate: '0.001pps', burst: 100, remarkDscp: 8 }),
    replayCase(odd, { rate: '1000Gbps', per: 'flow' }),
    ...Object.keys(firsts).map((flowKey) => replayCase(frames, firstOfEach, flowKey)),
  ]);

  Object.entries(firsts).forEach(([flowKey, indexes], index) => {
    expect(
      byKey[index].records.map(({ bytes }) => bytes),
      flowKey,
    ).toEqual(indexes.map((at) => frames[at]));
  });
  // 100 flows have a bucket each, and 50 share one. Each gets its burst, and 19 more in just under two seconds.
  expect(full.counts.stages.limit.counters).toMatchObject({ conformed: 101 * (5 + 19), tableFull: 50 * 200 });
  // Idle flows are evicted to make room.
  expect(passing.counts.stages.limit.counters).toEqual({ conformed: 5000 });
  expect(
    Buffer.concat(unharmed.records.map(({ bytes }) => bytes)).equals(
      Buffer.concat(odd.map((each) => ('bytes' in each ? each.bytes : each))),
    ),
  ).toBe(true);

  expect(remarked.counts.stages.limit.counters).toEqual({ conformed: 100, exceeded: 201, notIp: 1 });
  const marks = tsharkFields(remarked.path, ['ip.dsfield.dscp', 'ipv6.tclass.dscp', 'ip.checksum.status']);
  expect(marks.map(([dscp4, dscp6]) => dscp4 + dscp6)).toEqual([...Array(100).fill('0'), ...Array(200).fill('8'), '']);
  expect(new Set(marks.map(([, , status]) => status))).toEqual(new Set(['1', '']));
});

test('with several workers, each flow has its rate, and all traffic has one', async () => {
  const stages = [
    { name: 'all', meter: { rate: '10kpps', burst: 1000, remarkDscp: 8 } },
    { name: 'each', meter: { rate: '4pps', burst: 2, per: 'flow', maxFlows: 2000 } },
  ];
  const { counts } = await throughStages(paced(flows(2000), 40_000, 1), stages, { device: { workers: 3 } });
  expect(counts.stages.all.counters?.conformed).toBe(1000 + 9999);
  expect(counts.stages.each.counters).toEqual({ conformed: 2000 * (2 + 3), exceeded: 30_000 });
});

test('a looping capture is metered by the clock, within 2%', async () => {
  const rate = 5000;
  // The burst lasts through any wait for a CPU, so no token is lost.
  const stages = [{ name: 'limit', meter: { rate: `${rate}pps`, burst: 30 * rate } }];
  const interfaces = [
    { name: 'in', pcap: { read: writePcap(join(scratchFolder(), 'in.pcap'), flows(1000)), loop: true } },
    { name: 'out', discard: {} },
  ];
  const dataplane = await startDataplane(
    { workers: 2, interfaces },
    { test: { ingress: [{ interface: 'in' }], stages, egress: { interface: 'out' } } },
  );
  const counters = async () => ({ exceeded: 0, ...(await dataplane.report()).pipelines.test.stages.limit.counters });

  /** Returns how many packets had passed at some moment between `from` and `to` when the bucket was empty. */
  async function sample() {
    const from = performance.now() / 1000;
    const { exceeded } = await counters();
    await expect.poll(async () => (await counters()).exceeded, { interval: 1 }).toBeGreaterThan(exceeded + 1000);
    const { conformed } = await counters();
    return { from, conformed, to: performance.now() / 1000 };
  }
  await sample();
  const first = await sample();
  await expect.poll(async () => (await counters()).conformed).toBeGreaterThan(first.conformed + rate);
  const last = await sample();
  expect(last.conformed - first.conformed).toBeGreaterThan(0.99 * rate * (last.from - first.to));
  expect(last.conformed - first.conformed).toBeLessThan(1.01 * rate * (last.to - first.from));
});

test('an edit takes effect, and does not refill the buckets', async () => {
  const pipe = framePipe();
  const metering = (all: object, each: object, isolate = false) => ({
    test: {
      ingress: [{ interface: 'in' }],
      stages: [
        { name: 'all', meter: { rate: '0.001pps', burst: 100, remarkDscp: 8, ...all } },
        { name: 'each', isolate, meter: { ...firstOfEach, ...each } },
        { name: 'last', rewrite: {} },
      ],
      egress: { interface: 'out' },
    },
  });
  const interfaces = [
    { name: 'in', pcap: { read: pipe.path } },
    { name: 'out', discard: {} },
  ];
  const dataplane = await startDataplane({ workers: 2, interfaces }, metering({}, {}));
  let sent = 0;
  async function passedAfterAnotherRound() {
    pipe.send(flows(100));
    sent += 100;
    const counts = async () => (await dataplane.report()).pipelines.test;
    await expect
      .poll(() => counts().then(({ transmitted, dropped }) => transmitted + (dropped['each/exceeded'] ?? 0)))
      .toBe(sent);
    const { all, each } = (await counts()).stages;
    return [all.counters.conformed, each.counters.conformed];
  }

  expect(await passedAfterAnotherRound()).toEqual([100, 100]);
  await dataplane.apply(metering({ burst: 500 }, { rate: '0.002pps' }));
  expect(await passedAfterAnotherRound()).toEqual([100, 100]);
  await dataplane.apply(metering({ remarkDscp: 9 }, { burst: 5 }, true));
  expect(await passedAfterAnotherRound()).toEqual([100, 100]);
  await dataplane.apply(metering({ rate: '1Gbps', burst: undefined }, { maxFlows: 1000 }));
  expect(await passedAfterAnotherRound()).toEqual([200, 200]);
  expect((await dataplane.status()).changes).toMatchObject({ settings: 1, graph: 2 });
});
