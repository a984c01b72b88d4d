import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/evpipe.ts';
import { frame } from '../support/frames.ts';
import { decodePcap, encodePcap, linkTypes } from '../support/pcap.ts';
import { encodePcapng, pcapngBlocks } from '../support/pcapng.ts';

function buildReader() {
  const program = join(scratchFolder(), 'capture_reader');
  const sources = ['input', 'link', 'pcapng', 'reader'].map((part) => `dataplane/native/interfaces/capture_${part}.c`);
  const flags = '-O1 -g -D_GNU_SOURCE -Wall -Wextra -Werror -fsanitize=address,undefined -fno-sanitize-recover=all';
  const args = [...flags.split(' '), 'test/fuzz/capture_reader.c', ...sources, '-lpcap', '-lz', '-o', program];
  execFileSync('cc', args, { cwd: join(import.meta.dirname, '../..') });

  /** Throws, with the sanitizer's report, at the first fault. */
  return function countFrames(captures: Buffer[]) {
    const input = Buffer.concat(captures.flatMap((bytes) => [Buffer.from(Uint32Array.of(bytes.length).buffer), bytes]));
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
const seeds = [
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
const mutants = fc
  .tuple(fc.constantFrom(...seeds), fc.array(fc.tuple(fc.nat(), telling), { minLength: 1, maxLength: 4 }))
  .map(([seed, edits]) => {
    const bytes = Buffer.from(seed);
    for (const [at, value] of edits) bytes[at % bytes.length] = value;
    return bytes;
  });

test('the capture reader is clean under ASan and UBSan, on files that are cut or damaged anywhere', () => {
  const countFrames = buildReader();
  const longerThanTheBuffer = encodePcapng(decodePcap(encodePcap(Array(5).fill(Buffer.alloc(262_144)))));
  expect(countFrames([...seeds, longerThanTheBuffer, gzipSync(longerThanTheBuffer)])).toEqual([
    ...seeds.map(() => 3),
    5,
    5,
  ]);

  const cut = seeds.flatMap((seed) => Array.from(seed, (_, length) => seed.subarray(0, length)));
  const damaged = [...cut, ...fc.sample(mutants, { numRuns: 6000, seed: 1, unbiased: true })];
  const counts = countFrames(damaged);
  expect(counts).toHaveLength(damaged.length);
  // The damage reached every record, and also left some files readable.
  expect([...new Set(counts)].sort()).toEqual(expect.arrayContaining([0, 1, 2, 3]));
});
