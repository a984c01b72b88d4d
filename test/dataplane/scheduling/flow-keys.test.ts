import { join } from 'node:path';
import koffi from 'koffi';
import { expect, test } from 'vitest';
import { eventDevice, pipeline, runResources, startRun, toYaml } from '../../support/run/evpipe.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { ethernetFrame, etherTypes, frame, protocols, type Frame } from '../../support/packets/frames.ts';
import { readFrames, writePcap } from '../../support/packets/pcap.ts';
import * as traffic from '../../support/packets/traffic.ts';

const { numbered, preloading, probe, sequenceOf, stampOf, TRAILER_BYTES } = traffic;

const payload = Buffer.alloc(TRAILER_BYTES);
const v4 = { source: '10.0.0.1', destination: '10.0.0.2', sourcePort: 1111, destinationPort: 80, payload };
const v6 = { ...v4, source: '2001:db8::1', destination: '2001:db8::2' };
const reversed = (flow: Frame) => ({
  ...flow,
  source: flow.destination,
  destination: flow.source,
  sourcePort: flow.destinationPort,
  destinationPort: flow.sourcePort,
});

function resources(flowKey: traffic.FlowKey, interfaces: object[]) {
  const stages = [{ name: 'show', flowKey, work: probe.flowId(flowKey) }];
  const route = { ingress: [{ interface: 'in' }], stages, egress: { interface: 'out' } };
  return [eventDevice({ workers: 2, interfaces }), pipeline('p', route)];
}

function stamps(path: string) {
  return readFrames(path)
    .toSorted((one, other) => sequenceOf(one) - sequenceOf(other))
    .map(stampOf);
}

/** Returns the flow id that evpipe gives each frame. */
async function idsOf(flowKey: traffic.FlowKey, frames: Buffer[]) {
  const [read, write] = ['in', 'out'].map((name) => join(scratchFolder(), name));
  writePcap(read, numbered(frames, frames.length));
  const interfaces = [
    { name: 'in', pcap: { read } },
    { name: 'out', pcap: { write } },
  ];
  await runResources(resources(flowKey, interfaces), [], { env: preloading('probe_stage') });
  return stamps(write);
}

/** Expects the frames of each group to share a flow id, and different groups to have different ids. */
async function expectFlows(flowKey: traffic.FlowKey, groups: (Frame | Buffer)[][]) {
  const ids = await idsOf(
    flowKey,
    groups.flat().map((each) => (Buffer.isBuffer(each) ? each : frame(each))),
  );
  const firstSeen = [...new Set(ids)];
  expect(ids.map((id) => firstSeen.indexOf(id))).toEqual(groups.flatMap((group, index) => group.map(() => index)));
}

const variants = (flow: Frame) => [
  flow,
  reversed(flow),
  { ...flow, sourceMac: '02:00:00:00:00:77' },
  { ...flow, vlans: [5] },
  { ...flow, vlans: [5, 6] },
  { ...flow, mplsLabels: [16, 17] },
  { ...reversed(flow), vlans: [9], mplsLabels: [18] },
];
const fragments = (flow: Frame) => [
  { ...flow, fragment: { id: 1, offset: 0, more: true } },
  { ...flow, fragment: { id: 1, offset: 1480, more: false } },
  { ...reversed(flow), sourcePort: 5, fragment: { id: 2, offset: 0, more: true } },
];
const arp = (sourceMac: string, destinationMac: string) =>
  ethernetFrame(etherTypes.arp, Buffer.alloc(46), { sourceMac, destinationMac });
const [macA, macB, macC] = ['0a', '0b', '0c'].map((last) => `02:00:00:00:00:${last}`);

test('fiveTuple ignores direction, VLAN tags, MPLS labels, IP options and extension headers', () =>
  expectFlows('fiveTuple', [
    [...variants(v4), { ...v4, ipv4Options: Buffer.alloc(8, 1) }],
    [
      ...variants(v6),
      { ...v6, extensionHeaders: [protocols.hopByHop, protocols.routing, protocols.ah, protocols.options] },
    ],
    [{ ...v4, sourcePort: 1112 }],
    [{ ...v4, sourcePort: 80, destinationPort: 1111 }],
    [{ ...v4, protocol: 'tcp' }],
    [{ ...v4, destination: '10.0.0.3' }],
    [{ ...v6, destinationPort: 81 }],
    [{ ...v6, source: '2001:db9::1' }],
    fragments(v4),
    fragments(v6),
    [arp(macA, macB), arp(macB, macA)],
    [arp(macA, macC)],
  ]));

test('addresses ignores ports, protocol and direction', () =>
  expectFlows('addresses', [
    [v4, reversed(v4), { ...v4, sourcePort: 2, protocol: 'tcp' }, ...fragments(v4)],
    [{ ...v4, source: '10.0.0.9' }],
    [v6, reversed(v6), ...fragments(v6)],
  ]));

test.each(['source', 'destination'] as const)('%s depends only on that address', (key) => {
  const other = key === 'source' ? 'destination' : 'source';
  return expectFlows(key, [[v4, { ...v4, [other]: '10.9.9.9', sourcePort: 2 }], [reversed(v4)], [v6], [reversed(v6)]]);
});

test('flows with sequential addresses and ports fill all buckets evenly', async () => {
  const flows = Array.from({ length: 4096 }, (_, n) =>
    frame({ ...v4, source: `10.1.${n >> 8}.${n & 255}`, sourcePort: n }),
  );
  const buckets = Object.values(Object.groupBy(await idsOf('fiveTuple', flows), (id) => id % 16));
  expect(buckets.length).toBe(16);
  for (const bucket of buckets) expect(Math.abs(bucket!.length - 256)).toBeLessThan(64);
});

test('frames truncated at every length pass through the parser', async () => {
  const whole = [{ ...v4, vlans: [1, 2], mplsLabels: [3] }, { ...v6, extensionHeaders: [protocols.ah] }, v4].map(frame);
  const cut = whole.flatMap((bytes) => Array.from(bytes, (_, length) => bytes.subarray(0, length + 1)));
  const [read, write] = ['in', 'out'].map((name) => join(scratchFolder(), name));
  const device = eventDevice({ workers: 2, interfaces: [{ name: 'io', pcap: { read: writePcap(read, cut), write } }] });
  await runResources([device, pipeline('p', { ingress: [{ interface: 'io' }], egress: { interface: 'io' } })]);
  expect(readFrames(write).toSorted(Buffer.compare)).toEqual(cut.toSorted(Buffer.compare));
});

test("a NIC's RSS hash is used for fiveTuple, in both directions, and for no other key", async () => {
  const frames = [v4, reversed(v4), { ...v4, sourcePort: 1112 }].map(frame);
  async function idsFromNic(flowKey: traffic.FlowKey) {
    const [read, write] = ['in', 'out'].map((name) => join(scratchFolder(), name));
    const interfaces = [
      { name: 'in', vdev: { args: `net_pcap0,rx_pcap=${writePcap(read, numbered(frames, frames.length))}` } },
      { name: 'out', pcap: { write } },
    ];
    const LD_PRELOAD = ['probe_stage', 'hashing_nic'].map((name) => preloading(name).LD_PRELOAD).join(' ');
    const run = startRun(['-f', '-'], { input: toYaml(resources(flowKey, interfaces)), env: { LD_PRELOAD } });
    await run.logged('running');
    await expect.poll(() => stamps(write).length).toBe(frames.length);
    await run.stop();
    return stamps(write);
  }
  const [forward, reverse, another] = await idsFromNic('fiveTuple');
  expect(reverse).toBe(forward);
  expect(another).not.toBe(forward);
  expect(forward).not.toBe((await idsOf('fiveTuple', frames))[0]);
  expect(await idsFromNic('source')).toEqual(await idsOf('source', frames));
});

test('the portable hash gives the same ids as the CRC instruction', () => {
  const hashFrame = koffi.load(preloading('flow_hash').LD_PRELOAD).func('uint64_t hash_frame(void *, uint16_t, bool)');
  const frames = Array.from({ length: 1000 }, (_, flow) => traffic.flowFrame(flow, { ipv6: flow % 2 === 0 }));
  const [byInstruction, byTable] = [false, true].map((table) =>
    [...frames, arp(macA, macB)].map((bytes) => hashFrame(bytes, bytes.length, table)),
  );
  expect(byTable).toEqual(byInstruction);
  expect(new Set(byTable).size).toBe(1001);
});
