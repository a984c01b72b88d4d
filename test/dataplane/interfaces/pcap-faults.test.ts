import { linkSync, readFileSync, writeFileSync } from 'node:fs';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { constants, gzipSync, zstdCompressSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../../support/scratch.ts';
import { frame } from '../../support/packets/frames.ts';
import { decodePcap, encodePcap, linkTypes, readRecords } from '../../support/packets/pcap.ts';
import { encodePcapng, pcapngBlocks } from '../../support/packets/pcapng.ts';
import { replay, startCopy } from '../../support/run/replay.ts';

const whole = encodePcap(Array.from({ length: 100 }, (_, index) => frame({ payload: `packet ${index}`.padEnd(58) })));
const records = decodePcap(whole);
const RECORD_BYTES = 116;

function filesWith(capture: Buffer) {
  const folder = scratchFolder();
  const files = { read: join(folder, 'in.pcap'), write: join(folder, 'out.pcap') };
  writeFileSync(files.read, capture);
  return files;
}

async function expectFailure(run: ReturnType<typeof startCopy>, message: string) {
  const { status, stderr, stdout } = await run.ended;
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/\n\s+at /);
  expect(status).toBe(1);
  return stdout;
}

test('reads the complete packets of a truncated file, and warns', async () => {
  const truncatedFiles = [
    whole.subarray(0, -1),
    whole.subarray(0, 3 - RECORD_BYTES),
    encodePcapng(records).subarray(0, -4),
    gzipSync(whole.subarray(0, -RECORD_BYTES), { finishFlush: constants.Z_SYNC_FLUSH }),
  ];
  for (const result of await replay(truncatedFiles.map((capture) => ({ capture })))) {
    expect(result.records).toEqual(records.slice(0, 99));
    expect(result.warning).toContain('is truncated: only its first 99 packets');
    expect(result.dropped).toEqual({ badFrame: 1 });
  }
});

test('reads zeros at the end of a file as tcpdump does, and warns', async () => {
  const [result] = await replay([{ capture: Buffer.concat([whole, Buffer.alloc(64)]) }]);
  expect(result.records.filter(({ bytes }) => bytes.length > 0)).toEqual(records);
  expect(result.warning).toContain('a crash leaves zeros in a file: the first is packet 101');
});

test('writes an empty capture for an empty one, and warns', async () => {
  const emptyFiles = [Buffer.alloc(0), encodePcap([]), encodePcapng([]), gzipSync(encodePcap([]))];
  for (const { path, warning, dropped } of await replay(emptyFiles.map((capture) => ({ capture })))) {
    expect(readFileSync(path)).toEqual(encodePcap([], { nanoseconds: true }));
    expect(warning).toContain('is empty');
    expect(dropped).toEqual({});
  }
});

test('counts and names packets that Ethernet cannot carry', async () => {
  const ip = frame().subarray(14);
  const cooked = (header: string) => Buffer.concat([Buffer.from(header, 'hex'), ip]);
  const [overEthernet, netlink] = ['00000001000000000000000000000800', '00000338000000000000000000000800'];
  const captures = [
    encodePcap([ip, Buffer.from('not IP at all').fill(0, 0, 1), ip], { linkType: linkTypes.raw }),
    encodePcap([cooked(overEthernet), cooked(netlink), cooked(overEthernet)], { linkType: linkTypes.cooked }),
  ];
  for (const result of await replay(captures.map((capture) => ({ capture })))) {
    expect(result.records.map(({ bytes }) => bytes.subarray(14))).toEqual([ip, ip]);
    expect(result.warning).toContain('the first is packet 2');
    expect(result.dropped).toEqual({ badFrame: 1 });
  }
});

test.each([
  ['is not a pcap or pcapng capture', Buffer.from('12:00:00 IP 192.0.2.1 > 192.0.2.2: ICMP echo request\n')],
  ['has link type IEEE802_11 (105)', encodePcap(records, { linkType: linkTypes.wifi })],
  ['is compressed with zstd', zstdCompressSync(whole)],
])('refuses a file that %s, and leaves the output as it was', async (message, capture) => {
  const files = filesWith(capture);
  writeFileSync(files.write, 'precious');
  await expectFailure(startCopy(files), `${files.read} ${message}`);
  expect(readFileSync(files.write, 'utf8')).toBe('precious');
});

const blocks = pcapngBlocks();
const wifiPacket = [blocks.interface({ linkType: linkTypes.wifi }), blocks.packet(records[0], { index: 1 })];
const wrongCrc = gzipSync(whole);
wrongCrc[wrongCrc.length - 8] ^= 1;

test.each([
  ['is damaged at packet 101', Buffer.concat([whole, Buffer.alloc(64, 0xee)])],
  ['has link type IEEE802_11 (105)', Buffer.concat([encodePcapng(records), ...wifiPacket])],
  ['is a damaged gzip file', wrongCrc],
])('fails on a file that %s, after forwarding the earlier packets', async (message, capture) => {
  const files = filesWith(capture);
  await expectFailure(startCopy(files), `${files.read} ${message}`);
  expect(readRecords(files.write)).toEqual(records);
});

test('refuses to write onto its input under another name', async () => {
  const files = filesWith(whole);
  linkSync(files.read, files.write);
  await expectFailure(startCopy(files), 'write to another file');
  expect(readFileSync(files.read)).toEqual(whole);
});

test('refuses to replace a file that another run is reading', async () => {
  const { read } = filesWith(whole);
  await startCopy({ read, loop: true, write: '/dev/null' }).logged('running');
  await expectFailure(startCopy({ read: filesWith(whole).read, write: read }), `${read} is already being read`);
  expect(readFileSync(read)).toEqual(whole);
});

test('fails when the disk fills, and counts as transmitted only the packets that were written', async () => {
  const disk = scratchFolder();
  execFileSync('mount', ['-t', 'tmpfs', '-o', 'size=8k', 'small', disk]);
  const write = join(disk, 'out.pcap');
  onTestFinished(() => void execFileSync('umount', ['--lazy', disk]));
  const run = startCopy({ read: filesWith(whole).read, write });
  const { copy } = JSON.parse(await expectFailure(run, `${write} cannot be written: No space left`)).pipelines;
  expect(readRecords(write)).toEqual(records.slice(0, 70));
  expect(copy).toMatchObject({ transmitted: 70, dropped: { 'egress/failed': copy.received - 70 } });
});
