/** Every target is in this one file, so that all of them share one precompiled header and their object files. */
import { globSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { stageKinds } from '../../../crds/stages.ts';
import { ipPacketOf, seal, withTrailer } from '../../support/packets/esp.ts';
import { frame, type Frame } from '../../support/packets/frames.ts';
import { decodePcap, encodePcap, linkTypes } from '../../support/packets/pcap.ts';
import { encodePcapng, pcapngBlocks } from '../../support/packets/pcapng.ts';
import {
  association,
  encodeStages,
  fuzzedStages,
  generatorMark,
  splitEverywhere,
  stageInput,
  stageNames,
} from '../../support/fuzz/fuzzed-stages.ts';
import { pluginSource } from '../../support/run/plugins.ts';
import { damage, DATAPLANE, useTargetBuilder } from '../../support/fuzz/sanitizers.ts';
import { inTunnel, tunnels } from '../../support/packets/tunnel-frames.ts';

const buildTarget = useTargetBuilder();

const records = decodePcap(encodePcap([frame(), frame({ source: '::1' }), frame({ payload: 'abc' })]));
const blocks = pcapngBlocks();
const withLinkType = (linkType: number, header: string) =>
  encodePcap(
    records.map(({ bytes }) => Buffer.concat([Buffer.from(header, 'hex'), bytes.subarray(14)])),
    { linkType },
  );

/** Each capture holds three frames. */
const captures = [
  encodePcap(records),
  encodePcap(records, { bigEndian: true, nanoseconds: true }),
  gzipSync(encodePcap(records), { level: 0 }),
  gzipSync(encodePcapng(records)),
  encodePcapng(records, { bigEndian: true }),
  Buffer.concat([
    blocks.section(),
    blocks.interface({ resolution: 0x80 + 10, offsetSeconds: 5, snapLength: 100 }),
    blocks.block(4, Buffer.alloc(8)),
    ...[blocks.packet(records[0]), blocks.simplePacket(records[1]), blocks.oldPacket(records[2])],
  ]),
  withLinkType(linkTypes.raw, ''),
  withLinkType(linkTypes.null, '02000000'),
  withLinkType(linkTypes.cooked, '00000001000602000000000100000004'),
  withLinkType(linkTypes.cooked2, '0800000000000002000101060200000000010000'),
];

test('the capture reader is clean under ASan and UBSan, on files that are truncated or corrupted at any byte', () => {
  const sources = ['input', 'link_types', 'pcapng', 'reader'].map((name) => `interfaces/pcap/${name}.c`);
  const { countFrames, fuzz } = buildTarget('capture_reader', sources);
  const longerThanTheBuffer = encodePcapng(decodePcap(encodePcap(Array(5).fill(Buffer.alloc(262_144)))));
  expect(countFrames([longerThanTheBuffer, gzipSync(longerThanTheBuffer)])).toEqual([5, 5]);
  expect(countFrames(captures)).toEqual(captures.map(() => 3));
  // These counts show that the corruption reached every record, and also left some files readable.
  expect([...new Set(countFrames(damage(captures, 6000)))]).toEqual(expect.arrayContaining([0, 1, 2, 3]));
  expect(fuzz(captures)).toBeGreaterThan(0);
});

/** Builds a tunnelled, offloaded frame that yields three segments of one byte each. */
function offloaded(outer: Frame, tunnelHeader: string, inner: Frame) {
  const packet = frame({ ...inner, payload: 'abc' }).subarray(14);
  const bytes = frame({ ...outer, payload: Buffer.concat([Buffer.from(tunnelHeader, 'hex'), packet]) });
  const [headerBytes, checksumOffset] = inner.protocol === 'tcp' ? [20, 16] : [8, 6];
  const header = Uint16Array.of(0x0101, 0, 1, bytes.length - 3 - headerBytes, checksumOffset);
  return Buffer.concat([Buffer.from(header.buffer), bytes]);
}

test('checksums and segmentation are clean under ASan and UBSan, on truncated or corrupted offloaded frames', () => {
  const { countFrames: countSegments, fuzz } = buildTarget('offloaded_frame', [
    'core/interface/gso.c',
    'core/interface/checksum.c',
  ]);
  const frames = [
    offloaded({ protocol: 4 }, '', { protocol: 'tcp', ipv4Options: Buffer.alloc(4, 1) }),
    offloaded({ protocol: 47, vlans: [7, 8] }, '8000080000000000', { protocol: 'udp' }),
    offloaded({ source: '::1' }, '000086dd00000400', { protocol: 'tcp', source: '::2' }),
  ];
  expect(countSegments(frames)).toEqual([3, 3, 3]);
  expect([...new Set(countSegments(damage(frames, 30_000)))]).toEqual(expect.arrayContaining([0, 1, 2, 3]));
  expect(fuzz(frames)).toBeGreaterThan(0);
});

test('the flow parser is clean under ASan and UBSan, on VLAN tags, MPLS labels and extension headers', () => {
  const { countFrames, fuzz } = buildTarget('flow_identify', ['core/packet/flow.c', 'core/packet/headers.c']);
  const frames = [
    frame({ protocol: 'tcp', ipv4Options: Buffer.alloc(8, 1) }),
    frame({ vlans: [7, 8] }),
    frame({ mplsLabels: [1, 2], source: '::1' }),
    frame({ source: '::1', extensionHeaders: [0, 43, 60] }),
  ];
  expect(countFrames(frames)).toEqual([1, 1, 1, 1]);
  expect(new Set(countFrames(damage(frames, 10_000)))).toEqual(new Set([0, 1]));
  expect(fuzz(frames)).toBeGreaterThan(0);
});

const STAGE_SOURCES = [
  '{stages,interfaces/generator,../test/fuzz/stages}/**/*.c',
  'core/{base,eal,filter,packet,stage}/*.c',
  'core/{graph/sniffer,interface/interface,interface/transmit,script/script_thread}.c',
].flatMap((pattern) => globSync(pattern, { cwd: DATAPLANE }));

const ipv6 = { source: '2001:db8::1' };
const [udp, udp6] = [frame({ payload: generatorMark(1) }), frame({ ...ipv6, payload: generatorMark(4) })];
const long = frame({ payload: Buffer.alloc(2200, 1) });
const usual = [
  udp,
  frame({ protocol: 'tcp', vlans: [7, 8], ipv4Options: Buffer.alloc(4, 1) }),
  frame({ ...ipv6, protocol: 'tcp', extensionHeaders: [0, 51] }),
];
const fragments = [0, 8].flatMap((offset) =>
  [{}, ipv6].map((ends) => frame({ ...ends, fragment: { id: 1, offset, more: true } })),
);
const sealed = [udp, udp6].flatMap((inner, index) =>
  [{ vlans: [7] }, ipv6].map((outer, at) =>
    seal(association, 1 + 2 * index + at, withTrailer(ipPacketOf(inner)), outer),
  ),
);
const withoutIcv = (bytes: Buffer) => Buffer.from(bytes).fill(0, bytes.length - 16);
const takeAnyFrame = stageNames.filter((name) => !name.startsWith('decrypt'));

/** Each of these inputs yields one packet that passes. */
const short = [
  ...takeAnyFrame.flatMap((name) => usual.map((bytes, index) => stageInput([name], bytes, { atEnd: index === 1 }))),
  ...fragments.map((bytes) => stageInput(['acl', 'flows', 'meterByFlow'], bytes, { captured: true })),
  ...tunnels.map((tunnel, index) => stageInput(['decap', 'swap', 'acl'], inTunnel(index % 2 ? udp : udp6, tunnel))),
  ...sealed.map((bytes) => stageInput(['decrypt', 'route'], withoutIcv(bytes), { forgeriesPass: true })),
  stageInput(['classify', 'pop', 'balance'], frame({ vlans: [7], mplsLabels: [1, 2] })),
  stageInput(['meter', 'push', 'mirror'], usual[1], { offloaded: true }),
];
const chained = [
  ...takeAnyFrame.map((name) => stageInput([name], udp, { padding: 9, firstBufferBytes: 50, atEnd: true })),
  stageInput(['encrypt4', 'decrypt', 'filter'], long),
  stageInput(['encrypt6', 'encrypt4', 'decrypt'], long, { atEnd: true }),
  stageInput(['decap', 'mirror'], inTunnel(long, tunnels[0]), { padding: 255 }),
];
const fullBursts = takeAnyFrame.map((name) => stageInput([name], udp, { fullBurst: true }));

/** Inputs on which a stage once failed. */
const regressions = [
  // swapMacs overran an mbuf that ended with the Ethernet header.
  stageInput(['decap', 'swap'], inTunnel(udp.subarray(0, 14), tunnels[0]), { atEnd: true }),
  // Pushing VLAN tags made the maximum wire length of a capture record wrap around to 0.
  stageInput(['push'], udp, { captured: true, uncapturedBytes: 2 ** 32 - 1 }),
];

test('every kind of stage is fuzzed', () => {
  expect(Object.values(fuzzedStages).flatMap(Object.keys)).toEqual(expect.arrayContaining(Object.keys(stageKinds)));
});

test('stages, sniffer and checker are clean under ASan and UBSan, on truncated, chained or corrupted frames', () => {
  const { folder, compilePlugin, countFrames, fuzz } = buildTarget('stages', STAGE_SOURCES);
  writeFileSync(join(folder, 'stages'), encodeStages());
  compilePlugin(pluginSource('inspect.c'));
  const passing = [...short, ...chained, ...regressions, ...sealed.map((bytes) => stageInput(['decryptOnce'], bytes))];

  const counts = countFrames([...passing, ...fullBursts, ...short.flatMap(splitEverywhere), ...damage(short, 3000)]);
  expect(counts.splice(0, passing.length)).toEqual(passing.map(() => 1));
  expect(counts.splice(0, fullBursts.length)).toEqual(fullBursts.map(() => 128));
  expect(counts).toEqual(expect.arrayContaining([0, 1]));
  expect(fuzz([...passing, ...fullBursts])).toBeGreaterThan(0);
});
