import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { frame, type Frame } from '../../support/packets/frames.ts';
import { decodePcap, encodePcap, linkTypes } from '../../support/packets/pcap.ts';
import { encodePcapng, pcapngBlocks } from '../../support/packets/pcapng.ts';
import { buildTarget, damage } from '../../support/fuzz/sanitizers.ts';

const records = decodePcap(encodePcap([frame(), frame({ source: '::1' }), frame({ payload: 'abc' })]));
const blocks = pcapngBlocks();
const under = (linkType: number, header: string) =>
  encodePcap(
    records.map(({ bytes }) => Buffer.concat([Buffer.from(header, 'hex'), bytes.subarray(14)])),
    { linkType },
  );

/** Each holds three frames. */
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
  under(linkTypes.raw, ''),
  under(linkTypes.null, '02000000'),
  under(linkTypes.cooked, '00000001000602000000000100000004'),
  under(linkTypes.cooked2, '0800000000000002000101060200000000010000'),
];

test('the capture reader is clean under ASan and UBSan, on files that are cut or damaged anywhere', () => {
  const sources = ['input', 'link_types', 'pcapng', 'reader'].map((name) => `interfaces/pcap/${name}.c`);
  const { countFrames, fuzz } = buildTarget('capture_reader', sources);
  const longerThanTheBuffer = encodePcapng(decodePcap(encodePcap(Array(5).fill(Buffer.alloc(262_144)))));
  expect(countFrames([longerThanTheBuffer, gzipSync(longerThanTheBuffer)])).toEqual([5, 5]);
  expect(countFrames(captures)).toEqual(captures.map(() => 3));
  // The damage reached every record, and also left some files readable.
  expect([...new Set(countFrames(damage(captures, 6000)))]).toEqual(expect.arrayContaining([0, 1, 2, 3]));
  expect(fuzz(captures)).toBeGreaterThan(0);
});

/** Three segments of one byte, in a tunnel. */
function offloaded(outer: Frame, tunnelHeader: string, inner: Frame) {
  const packet = frame({ ...inner, payload: 'abc' }).subarray(14);
  const bytes = frame({ ...outer, payload: Buffer.concat([Buffer.from(tunnelHeader, 'hex'), packet]) });
  const [headerBytes, checksumOffset] = inner.protocol === 'tcp' ? [20, 16] : [8, 6];
  const header = Uint16Array.of(0x0101, 0, 1, bytes.length - 3 - headerBytes, checksumOffset);
  return Buffer.concat([Buffer.from(header.buffer), bytes]);
}

test('so are checksums and segmentation, on offloaded frames that are cut or damaged anywhere', () => {
  const { countFrames: countSegments, fuzz } = buildTarget('offloaded_frame', [
    'core/interface/tunnel_segments.c',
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

test('so is the search for a flow, through tags, labels and extension headers', () => {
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
