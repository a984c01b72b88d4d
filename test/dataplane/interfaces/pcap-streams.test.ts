import { createReadStream, openSync, closeSync, readFileSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { constants, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { anyBytes } from '../../support/run/evpipe.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { frame } from '../../support/packets/frames.ts';
import { decodePcap, encodePcap, readRecords, writePcap } from '../../support/packets/pcap.ts';
import { encodePcapng } from '../../support/packets/pcapng.ts';
import { makeFifo, startCopy } from '../../support/run/replay.ts';

const numbered = (count: number, bytes = 0) =>
  decodePcap(encodePcap(Array.from({ length: count }, (_, index) => frame({ payload: `${index}`.padEnd(bytes) }))));
const scratchFile = (name: string) => join(scratchFolder(), name);

const two = numbered(2);

test.each([
  ['pcap', encodePcap(two.slice(0, 1)).length + 20, encodePcap(two)],
  ['pcapng', encodePcapng(two.slice(0, 1)).length + 20, encodePcapng(two)],
  ['gzip', gzipSync(encodePcap(two.slice(0, 1)), { finishFlush: constants.Z_SYNC_FLUSH }).length, flushedAfterOne()],
])('forwards a packet from a %s FIFO without waiting for the next one', async (_, firstBytes, capture) => {
  const files = { read: makeFifo(), write: scratchFile('out.pcap') };
  const run = startCopy(files);
  await run.logged('running');
  const fifo = openSync(files.read, 'w');
  writeSync(fifo, capture.subarray(0, firstBytes));
  await expect.poll(() => readRecords(files.write)).toEqual(two.slice(0, 1));
  writeSync(fifo, capture.subarray(firstBytes));
  await expect.poll(() => readRecords(files.write)).toEqual(two);
  closeSync(fifo);
  expect((await run.report()).interfaces.files).toEqual({ received: 2, transmitted: 2, dropped: {}, ...anyBytes });
});

function flushedAfterOne() {
  const first = encodePcap(two.slice(0, 1));
  const flushed = gzipSync(first, { finishFlush: constants.Z_SYNC_FLUSH });
  const emptyLastBlock = Buffer.of(3, 0);
  const trailer = gzipSync(first).subarray(-8);
  return Buffer.concat([flushed, emptyLastBlock, trailer, gzipSync(encodePcap(two).subarray(first.length))]);
}

test('stops on a signal while a FIFO has no writer', async () => {
  const report = await startCopy({ read: makeFifo(), write: '/dev/null' }).stop();
  expect(report.interfaces.files.received).toBe(0);
});

test('copies standard input to standard output', async () => {
  const records = numbered(5000, 500);
  const { status, bytes } = await startCopy({ read: '-', write: '-' }, { input: gzipSync(encodePcap(records)) }).ended;
  expect(status).toBe(0);
  expect(bytes.equals(encodePcap(records, { nanoseconds: true }))).toBe(true);
});

test('waits for a FIFO that is read late, and loses nothing', async () => {
  const records = numbered(30_000);
  const files = { read: writePcap(scratchFile('in.pcap'), records), write: makeFifo() };
  const reader = createReadStream(files.write);
  const run = startCopy(files);
  await run.logged('running');
  expect((await buffer(reader)).equals(encodePcap(records, { nanoseconds: true }))).toBe(true);
  expect((await run.report()).pipelines.copy.dropped).toEqual({});
});

test.each([
  ['that fits the read buffer', numbered(3), (file: Buffer) => file],
  ['that is gzipped and exceeds the read buffer', numbered(700, 1000), gzipSync],
])('loops over a capture %s', async (_, records, encode) => {
  const read = scratchFile('in.pcap');
  writeFileSync(read, encode(encodePcap(records)));
  const expected = encodePcap([...records, ...records, ...records], { nanoseconds: true });
  const write = makeFifo();
  const start = buffer(createReadStream(write, { end: expected.length - 1 }));
  const run = startCopy({ read, write, loop: true });
  expect((await start).equals(expected)).toBe(true);
  // The reader has gone, which is the only thing that ends this run.
  expect(await run.ended).toMatchObject({ status: 1, stderr: expect.stringContaining('Broken pipe') });
});

test('does not hang when it loops over an empty capture, and refuses to loop over a stream', async () => {
  const empty = writePcap(scratchFile('empty.pcap'), []);
  const run = startCopy({ read: empty, write: '/dev/null', loop: true });
  await expect.poll(() => JSON.stringify(run.logs())).toContain('is empty');
  await run.stop();
  const { status, stderr } = await startCopy({ read: makeFifo(), write: '/dev/null', loop: true }).ended;
  expect([status, stderr]).toEqual([1, expect.stringContaining('loop needs a file')]);
});

test('needs no more memory for ten times the capture', async () => {
  const files = { read: makeFifo(), write: '/dev/null' };
  const run = startCopy(files);
  await run.logged('running');
  const peakKiB = () => Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${run.child.pid}/status`, 'utf8'))?.[1]);
  const thirtyMegabytes = encodePcap(numbered(30_000, 950));
  const fifo = openSync(files.read, 'w');
  writeSync(fifo, thirtyMegabytes);
  const afterOne = peakKiB();
  for (let part = 1; part < 10; part++) writeSync(fifo, thirtyMegabytes.subarray(24));
  // An mbuf becomes resident only when it is first used, and the whole pool is smaller than this limit.
  expect(peakKiB() - afterOne).toBeLessThan(64 * 1024);
  closeSync(fifo);
  expect((await run.report()).interfaces.files.transmitted).toBe(300_000);
});
