import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { dotted, ipv4Frame, type Flow } from './frames.ts';

const MILLION = 2 ** 20;
const IMIX = [64, 594, 64, 64, 594, 64, 1518, 64, 594, 64, 594, 64];

export const captures = {
  small: { frames: 1024, flows: 1024, sizes: [64] },
  oneFlow: { frames: 1024, flows: 1, sizes: [64] },
  imix: { frames: 1020, flows: 1024, sizes: IMIX },
  large: { frames: 1024, flows: 1024, sizes: [1500] },
  manyFlows: { frames: 100_000, flows: 100_000, sizes: [64] },
  millionFlows: { frames: MILLION, flows: MILLION, sizes: [64] },
  millionFrames: { frames: MILLION, flows: 1024, sizes: [64] },
};

export type CaptureName = keyof typeof captures;

/** Flows differ by address, which is all that DPDK's Rx adapter hashes. */
export function numberedFlow(number: number): Flow {
  const source = dotted((10 << 24) + number);
  return { source, destination: '198.51.100.1', protocol: 'udp', sourcePort: 1024, destinationPort: 9 };
}

export function writeFrames(folder: string, name: string, frames: Buffer[]): string {
  const words = (...values: number[]): Buffer => {
    const bytes = Buffer.allocUnsafe(4 * values.length);
    values.forEach((value, index) => bytes.writeUInt32LE(value, 4 * index));
    return bytes;
  };
  const records = frames.flatMap((frame) => [words(0, 0, frame.length, frame.length), frame]);
  const path = join(folder, `${name}.pcap`);
  writeFileSync(path, Buffer.concat([words(0xa1b2c3d4, 0x0004_0002, 0, 0, 65_535, 1), ...records]));
  return path;
}

export function writeCapture(folder: string, name: CaptureName): string {
  const { frames, flows, sizes } = captures[name];
  const frame = (_: unknown, index: number): Buffer =>
    ipv4Frame(numberedFlow(index % flows), sizes[index % sizes.length]);
  return writeFrames(folder, name, Array.from({ length: frames }, frame));
}
