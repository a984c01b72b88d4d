import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

const RECORD_HEADER_BYTES = 16;
const MILLION = 2 ** 20;
const IMIX = [64, 594, 64, 64, 594, 64, 1518, 64, 594, 64, 594, 64];

export const captures = {
  small: { frames: 1024, flows: 1024, sizes: [64] },
  oneFlow: { frames: 1024, flows: 1, sizes: [64] },
  imix: { frames: 1020, flows: 1024, sizes: IMIX },
  large: { frames: 1024, flows: 1024, sizes: [1500] },
  millionFlows: { frames: MILLION, flows: MILLION, sizes: [64] },
  millionFrames: { frames: MILLION, flows: 1024, sizes: [64] },
};

export type CaptureName = keyof typeof captures;

/** UDP over IPv4. Flows differ by address, which is all that DPDK's Rx adapter hashes. */
function record(flow: number, size: number): Buffer {
  const bytes = Buffer.alloc(RECORD_HEADER_BYTES + size);
  bytes.writeUInt32LE(size, 8);
  bytes.writeUInt32LE(size, 12);
  const frame = bytes.subarray(RECORD_HEADER_BYTES);
  frame.write(
    '020000000002020000000001' + '0800' + '450000000000400040110000' + '0a000000c6336401' + '04000009',
    'hex',
  );
  frame.writeUInt16BE(size - 14, 16);
  frame.writeUIntBE(flow, 27, 3);
  frame.writeUInt16BE(size - 34, 38);
  return bytes;
}

export function writeCapture(folder: string, name: CaptureName): string {
  const { frames, flows, sizes } = captures[name];
  const header = Buffer.from(Uint32Array.of(0xa1b2c3d4, 0x0004_0002, 0, 0, 65_535, 1).buffer);
  const records = Array.from({ length: frames }, (_, index) => record(index % flows, sizes[index % sizes.length] ?? 0));
  const path = join(folder, `${name}.pcap`);
  writeFileSync(path, Buffer.concat([header, ...records]));
  return path;
}
