import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/evpipe.ts';
import { frame, type Frame } from '../support/frames.ts';
import { decodePcap, encodePcap, linkTypes } from '../support/pcap.ts';
import { encodePcapng, pcapngBlocks } from '../support/pcapng.ts';

function buildTarget(name: string, parts: string[]) {
  const program = join(scratchFolder(), name);
  const sources = [
    `test/fuzz/${name}.c`,
    'test/fuzz/main.c',
    ...parts.map((part) => `dataplane/native/interfaces/${part}.c`),
  ];
  const flags = '-O1 -g -D_GNU_SOURCE -Wall -Wextra -Werror -fsanitize=address,undefined -fno-sanitize-recover=all';
  const libraries = execFileSync('pkg-config', ['--cflags', '--libs', 'libdpdk', 'libpcap', 'zlib'], {
    encoding: 'utf8',
  });
  const args = [...sources, '-o', program, ...`${flags} ${libraries}`.trim().split(/\s+/)];
  execFileSync('cc', args, { cwd: join(import.meta.dirname, '../..') });

  /** Throws, with the sanitizer's report, at the first fault. */
  return function countFrames(inputs: Buffer[]) {
    const input = Buffer.concat(inputs.flatMap((bytes) => [Buffer.from(Uint32Array.of(bytes.length).buffer), bytes]));
    // Older ASan runtimes crash at random under the address randomisation of newer kernels.
    const output = execFileSync('setarch', ['--addr-no-randomize', program], { input, encoding: 'utf8' });
    return output.trim().split('\n').map(Number);
  };
}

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

const telling = fc.oneof(fc.nat(40), fc.nat(255), fc.constantFrom(0x7f, 0x80, 0xff));

/** Each seed cut at every length, and with a few bytes changed. */
function damage(seeds: Buffer[], mutants: number) {
  const edited = fc
    .tuple(fc.constantFrom(...seeds), fc.array(fc.tuple(fc.nat(), telling), { minLength: 1, maxLength: 4 }))
    .map(([seed, edits]) => {
      const bytes = Buffer.from(seed);
      for (const [at, value] of edits) bytes[at % bytes.length] = value;
      return bytes;
    });
  const cut = seeds.flatMap((seed) => Array.from(seed, (_, length) => seed.subarray(0, length)));
  return [...cut, ...fc.sample(edited, { numRuns: mutants, seed: 1, unbiased: true })];
}

test('the capture reader is clean under ASan and UBSan, on files that are cut or damaged anywhere', () => {
  const countFrames = buildTarget('capture_reader', [
    'capture_input',
    'capture_link',
    'capture_pcapng',
    'capture_reader',
  ]);
  const longerThanTheBuffer = encodePcapng(decodePcap(encodePcap(Array(5).fill(Buffer.alloc(262_144)))));
  expect(countFrames([longerThanTheBuffer, gzipSync(longerThanTheBuffer)])).toEqual([5, 5]);
  expect(countFrames(captures)).toEqual(captures.map(() => 3));
  // The damage reached every record, and also left some files readable.
  expect([...new Set(countFrames(damage(captures, 6000)))]).toEqual(expect.arrayContaining([0, 1, 2, 3]));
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
  const countSegments = buildTarget('offloaded_frame', ['af_packet_tunnel', 'checksum']);
  const frames = [
    offloaded({ protocol: 4 }, '', { protocol: 'tcp', ipv4Options: Buffer.alloc(4, 1) }),
    offloaded({ protocol: 47, vlans: [7, 8] }, '8000080000000000', { protocol: 'udp' }),
    offloaded({ source: '::1' }, '000086dd00000400', { protocol: 'tcp', source: '::2' }),
  ];
  expect(countSegments(frames)).toEqual([3, 3, 3]);
  expect([...new Set(countSegments(damage(frames, 30_000)))]).toEqual(expect.arrayContaining([0, 1, 2, 3]));
});
