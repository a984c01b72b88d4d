/** Builds the blocks of pcapng files, in either byte order. */
import type { PcapRecord } from './pcap.ts';

export interface CaptureInterface {
  linkType?: number;
  snapLength?: number;
  /** The if_tsresol option: a negative power of ten, or of two if 0x80 is added. The default is microseconds. */
  resolution?: number;
  offsetSeconds?: number;
}

const padded = (bytes: Buffer) => Buffer.concat([bytes], Math.ceil(bytes.length / 4) * 4);

export function pcapngBlocks({ bigEndian = false } = {}) {
  function integer(size: number, value: number | bigint) {
    const bytes = Buffer.alloc(8);
    bytes.writeBigInt64LE(BigInt(value));
    return bigEndian ? bytes.subarray(0, size).reverse() : bytes.subarray(0, size);
  }
  const u16 = (value: number) => integer(2, value);
  const u32 = (value: number | bigint) => integer(4, value);
  const option = (code: number, value: Buffer) => Buffer.concat([u16(code), u16(value.length), padded(value)]);
  const comment = option(1, Buffer.from('a comment'));

  function block(type: number, ...fields: Buffer[]) {
    const body = padded(Buffer.concat(fields));
    return Buffer.concat([u32(type), u32(body.length + 12), body, u32(body.length + 12)]);
  }

  function timedFrame({ bytes, seconds, nanoseconds, wireLength }: PcapRecord, ticksPerSecond: number) {
    const ticks = ((BigInt(seconds) * 10n ** 9n + BigInt(nanoseconds)) * BigInt(ticksPerSecond)) / 10n ** 9n;
    return [u32(ticks >> 32n), u32(ticks), u32(bytes.length), u32(wireLength), padded(bytes), comment];
  }

  return {
    block,
    section: () => block(0x0a0d0d0a, u32(0x1a2b3c4d), u16(1), u16(0), integer(8, -1), comment),
    interface({ linkType = 1, snapLength = 0, resolution, offsetSeconds }: CaptureInterface = {}) {
      const options = [
        comment,
        ...(resolution === undefined ? [] : [option(9, Buffer.of(resolution))]),
        ...(offsetSeconds === undefined ? [] : [option(14, integer(8, offsetSeconds))]),
      ];
      return block(1, u16(linkType), u16(0), u32(snapLength), ...options, u32(0));
    },
    packet: (record: PcapRecord, { index = 0, ticksPerSecond = 1e6 } = {}) =>
      block(6, u32(index), ...timedFrame(record, ticksPerSecond)),
    oldPacket: (record: PcapRecord) => block(2, u16(0), u16(7), ...timedFrame(record, 1e6)),
    simplePacket: ({ bytes, wireLength }: PcapRecord) => block(3, u32(wireLength), bytes),
  };
}

/** Encodes a whole file with one Ethernet interface. */
export function encodePcapng(records: PcapRecord[], order = {}) {
  const blocks = pcapngBlocks(order);
  return Buffer.concat([blocks.section(), blocks.interface(), ...records.map((record) => blocks.packet(record))]);
}
