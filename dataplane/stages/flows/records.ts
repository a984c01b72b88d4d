import { SocketAddress } from 'node:net';

/** struct flow_record in flow_table.h. */
export const RECORD_BYTES = 104;

/** One end of a conversation, and what it sent. */
export interface End {
  address: Buffer;
  port: number;
  packets: bigint;
  bytes: bigint;
  tcpFlags: number;
}

export interface FlowRecord {
  /** The first is the one that was seen first. */
  ends: [End, End];
  protocol: number;
  firstUnixMs: bigint;
  lastUnixMs: bigint;
  endReason: number;
}

function readRecord(record: Buffer): FlowRecord {
  const addressBytes = record.readUInt8(36) === 4 ? 4 : 16;
  const end = (index: number): End => ({
    address: record.subarray(16 * index, 16 * index + addressBytes),
    port: record.readUInt16BE(32 + 2 * index),
    packets: record.readBigUInt64LE(48 + 8 * index),
    bytes: record.readBigUInt64LE(64 + 8 * index),
    tcpFlags: record.readUInt8(97 + index),
  });
  const opener = record.readUInt8(96);
  return {
    ends: [end(opener), end(1 - opener)],
    protocol: record.readUInt8(37),
    firstUnixMs: record.readBigUInt64LE(80),
    lastUnixMs: record.readBigUInt64LE(88),
    endReason: record.readUInt8(99),
  };
}

/** `fill` writes up to `most` records, and returns how many. */
export function readRecords(most: number, fill: (room: Buffer) => number): FlowRecord[] {
  const room = Buffer.alloc(most * RECORD_BYTES);
  return Array.from({ length: fill(room) }, (_, index) => readRecord(room.subarray(index * RECORD_BYTES)));
}

export function addressText(address: Buffer): string {
  if (address.length === 4) return address.join('.');
  return new SocketAddress({ family: 'ipv6', address: address.toString('hex').replace(/.{4}(?!$)/g, '$&:') }).address;
}
