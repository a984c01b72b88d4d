import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../support/scratch.ts';
import { frame } from '../../support/packets/frames.ts';
import { decodePcap, encodePcap, linkTypes, readFrames, type PcapRecord } from '../../support/packets/pcap.ts';
import { encodePcapng, pcapngBlocks } from '../../support/packets/pcapng.ts';
import { inAnyOrder, replay, startCopy } from '../../support/run/replay.ts';
import { sampleFrames } from '../../support/packets/sample-capture.ts';
import { externalCaptures, tcpdumpSelects, tsharkFields } from '../../support/packets/tcpdump.ts';

// This is more than the reader's buffer holds.
const plain = encodePcap(sampleFrames(1500));
const records = decodePcap(plain);
const [early, late] = [records.slice(0, 700), records.slice(700)];

/** Each case is a file, and the records that must come out of it. */
async function expectRecords(cases: Record<string, [Buffer, PcapRecord[]]>) {
  const results = await replay(Object.values(cases).map(([capture]) => ({ capture })));
  Object.entries(cases).forEach(([name, [, expected]], index) => {
    const { path, dropped, warning } = results[index];
    expect({ dropped, warning }, name).toEqual({ dropped: {}, warning: '' });
    expect(inAnyOrder(tcpdumpSelects(path)), name).toEqual(inAnyOrder(expected));
  });
}

const asTcpdumpReads = (file: Buffer): [Buffer, PcapRecord[]] => [file, tcpdumpSelects(file)];

test('keeps bytes, times and original lengths from every form of pcap', async () => {
  const fine = records.map((record, index) => ({ ...record, nanoseconds: 999_999_999 - index }));
  const sizes = [1, 13, 14, 2047, 2048, 2049, 4096, 4097, 9018, 65_535, 65_536, 200_000, 262_144];
  const ofEverySize = sizes.map((size) => Buffer.alloc(size, 'not a multiple of two'));
  const patched = Buffer.concat([
    Buffer.from('34cdb2a1', 'hex'),
    plain.subarray(4, 24),
    ...records.flatMap((record) => [encodePcap([record]).subarray(24, 40), Buffer.alloc(8), record.bytes]),
  ]);
  await expectRecords({
    microseconds: asTcpdumpReads(plain),
    nanoseconds: asTcpdumpReads(encodePcap(fine, { nanoseconds: true })),
    'big-endian': asTcpdumpReads(encodePcap(records, { bigEndian: true })),
    'big-endian nanoseconds': asTcpdumpReads(encodePcap(fine, { bigEndian: true, nanoseconds: true })),
    'longer record headers': asTcpdumpReads(patched),
    'a short snap length': asTcpdumpReads(encodePcap(records, { snapLength: 60 })),
    'frames of every size': asTcpdumpReads(encodePcap(ofEverySize)),
    'more long frames than there are mbufs': asTcpdumpReads(encodePcap(Array(200).fill(ofEverySize.at(-1)))),
    gzip: [gzipSync(plain), records],
    'gzip in two members': [Buffer.concat([gzipSync(plain.subarray(0, 999)), gzipSync(plain.subarray(999))]), records],
    'two files joined': [Buffer.concat([encodePcap(early), encodePcap(late, { bigEndian: true })]), records],
  });
});

test('keeps bytes, times and original lengths from every form of pcapng', async () => {
  const blocks = pcapngBlocks();
  const file = (...parts: Buffer[]) => Buffer.concat([blocks.section(), ...parts]);
  const timed = (resolution: number, ticksPerSecond: number) =>
    file(blocks.interface({ resolution }), ...early.map((record) => blocks.packet(record, { ticksPerSecond })));
  const packets = early.map((record) => blocks.packet(record));
  const snapped = decodePcap(encodePcap(early, { snapLength: 61 }));
  await expectRecords({
    'little-endian': asTcpdumpReads(encodePcapng(records)),
    'big-endian': asTcpdumpReads(encodePcapng(records, { bigEndian: true })),
    gzip: [gzipSync(encodePcapng(records)), records],
    'a section in each order': [Buffer.concat([timed(9, 1e9), encodePcapng(late, { bigEndian: true })]), records],
    milliseconds: asTcpdumpReads(timed(3, 1e3)),
    'binary fractions': asTcpdumpReads(timed(0x80 + 20, 2 ** 20)),
    'a time offset': asTcpdumpReads(file(blocks.interface({ offsetSeconds: -3600 }), ...packets)),
    'old packet blocks': asTcpdumpReads(file(blocks.interface(), ...early.map(blocks.oldPacket))),
    'simple packet blocks': asTcpdumpReads(
      file(blocks.interface({ snapLength: 61 }), ...snapped.map(blocks.simplePacket)),
    ),
    'a long block of another kind': [file(blocks.interface(), blocks.block(10, Buffer.alloc(2e6)), ...packets), early],
    'an unused Wi-Fi interface': [
      file(blocks.interface(), blocks.interface({ linkType: linkTypes.wifi }), ...packets),
      early,
    ],
  });
});

test('gives Linux cooked, raw IP and loopback packets an Ethernet header', async () => {
  const noMac = '00:00:00:00:00:00';
  const specs = [{ payload: 'four' }, { source: '2001:db8::1', payload: 'six'.repeat(1000) }];
  const frames = (link = {}) =>
    specs.map((spec) => frame({ ...spec, sourceMac: noMac, destinationMac: noMac, ...link }));
  const under = (linkType: number, ...headers: string[]) =>
    encodePcap(
      frames().map((bytes, index) => Buffer.concat([Buffer.from(headers[index], 'hex'), bytes.subarray(14)])),
      { linkType },
    );
  const anonymous = decodePcap(encodePcap(frames()));
  const broadcast = decodePcap(
    encodePcap(frames({ sourceMac: '02:00:00:00:00:07', destinationMac: 'ff:ff:ff:ff:ff:ff' })),
  );
  const sender = '0200000000070000';
  const raw = under(linkTypes.raw, '', '');
  const blocks = pcapngBlocks();
  const mixed = [blocks.section(), blocks.interface(), blocks.interface({ linkType: linkTypes.raw })];
  const cases: Record<string, [Buffer, PcapRecord[]]> = {
    raw: [raw, anonymous],
    'BSD loopback': [under(linkTypes.null, '02000000', '1e000000'), anonymous],
    'OpenBSD loopback': [under(linkTypes.loop, '00000002', '00000018'), anonymous],
    cooked: [under(linkTypes.cooked, `000100010006${sender}0800`, `000100010006${sender}86dd`), broadcast],
    'cooked 2': [
      under(linkTypes.cooked2, `080000000000000200010106${sender}`, `86dd00000000000200010106${sender}`),
      broadcast,
    ],
  };
  // tcpdump finds the packets, which shows that the headers above are well formed.
  for (const [name, [file]] of Object.entries(cases)) expect(tcpdumpSelects(file, 'udp port 9'), name).toHaveLength(2);
  await expectRecords({
    ...cases,
    'raw with a snap length': [
      encodePcap(decodePcap(raw), { linkType: linkTypes.raw, snapLength: 24 }),
      decodePcap(encodePcap(frames(), { snapLength: 38 })),
    ],
    'two link types in one file': [
      Buffer.concat([...mixed, blocks.packet(anonymous[0]), blocks.packet(decodePcap(raw)[1], { index: 1 })]),
      anonymous,
    ],
  });
});

test('takes paths with commas, spaces and percent signs, and replaces a longer file', async () => {
  const folder = scratchFolder();
  const [read, write] = [join(folder, 'a, b=%s.pcap'), join(folder, 'ü,tx_pcap=%n .pcap')];
  writeFileSync(read, encodePcap([frame()]));
  writeFileSync(write, plain);
  await startCopy({ read, write }).report();
  expect(readFileSync(write)).toHaveLength(readFileSync(read).length);
  expect(readFrames(write)).toEqual([frame()]);
});

test('Wireshark sees the same packets before and after, also in captures of real traffic', async () => {
  const fields = [
    'frame.time_epoch',
    'ip.src',
    'ip.id',
    'ip.len',
    'ipv6.src',
    'ipv6.plen',
    'tcp.checksum',
    'udp.checksum',
  ];
  const folder = scratchFolder();
  const own = join(folder, 'own.pcapng');
  writeFileSync(own, encodePcapng(early));
  const links = execFileSync('capinfos', ['-TrE', own, ...externalCaptures()], { encoding: 'utf8' })
    .trim()
    .split('\n');
  const paths = [];
  for (const [path, link] of links.map((line) => line.split('\t'))) {
    if (/^(ether|linux-sll|rawip|null|loop|per-packet)/.test(link)) paths.push(path);
    else expect((await startCopy({ read: path, write: '/dev/null' }).ended).stderr, path).toMatch(/has link type \w+/);
  }
  // Wireshark starts slowly, so it gets all the files at once.
  const rowsOf = (files: string[]) => {
    execFileSync('mergecap', ['-a', '-w', join(folder, 'all.pcapng'), ...files]);
    return tsharkFields(join(folder, 'all.pcapng'), fields).map(String).sort();
  };
  const results = await replay(paths.map((capture) => ({ capture })));
  const before = rowsOf(paths);
  expect(before.length).toBeGreaterThanOrEqual(early.length);
  expect(rowsOf(results.map(({ path }) => path))).toEqual(before);
});
