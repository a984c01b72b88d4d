/** Writes and reads classic pcap files. */
import { readFileSync, writeFileSync } from 'node:fs';

export const linkTypes = { null: 0, ethernet: 1, raw: 101, wifi: 105, loop: 108, cooked: 113, cooked2: 276 };

export interface PcapRecord {
  bytes: Buffer;
  seconds: number;
  nanoseconds: number;
  /** More than `bytes.length` if a snap length cut the frame. */
  wireLength: number;
}

export interface PcapFormat {
  linkType?: number;
  bigEndian?: boolean;
  nanoseconds?: boolean;
  snapLength?: number;
}

export const fileHeaderBytes = 24;
const recordHeaderBytes = 16;
const microsecondMagic = 0xa1b2c3d4;
const nanosecondMagic = 0xa1b23c4d;

/** Frames that are given without a timestamp are spaced a microsecond apart. */
export function encodePcap(frames: (Buffer | PcapRecord)[], format: PcapFormat = {}) {
  const { linkType = linkTypes.ethernet, bigEndian = false, nanoseconds = false, snapLength = 262_144 } = format;
  const captured = (frame: Buffer | PcapRecord) =>
    Math.min(('bytes' in frame ? frame.bytes : frame).length, snapLength);
  const file = Buffer.alloc(frames.reduce((sum, frame) => sum + recordHeaderBytes + captured(frame), fileHeaderBytes));
  let at = 0;
  const put = (value: number) => (at = bigEndian ? file.writeUInt32BE(value, at) : file.writeUInt32LE(value, at));
  const version = bigEndian ? 0x0002_0004 : 0x0004_0002;
  [nanoseconds ? nanosecondMagic : microsecondMagic, version, 0, 0, snapLength, linkType].forEach(put);
  frames.forEach((frame, index) => {
    const record = 'bytes' in frame ? frame : stamped(frame, index);
    put(record.seconds);
    put(nanoseconds ? record.nanoseconds : Math.floor(record.nanoseconds / 1000));
    put(captured(frame));
    put(record.wireLength);
    at += record.bytes.copy(file, at, 0, snapLength);
  });
  return file;
}

function stamped(bytes: Buffer, index: number): PcapRecord {
  const seconds = 1_700_000_000 + Math.floor(index / 1e6);
  return { bytes, seconds, nanoseconds: (index % 1e6) * 1000, wireLength: bytes.length };
}

/** Decodes a little-endian file. An incomplete last record is ignored, so the file may still be growing. */
export function decodePcap(file: Buffer) {
  const records: PcapRecord[] = [];
  if (file.length < fileHeaderBytes) return records;
  const magic = file.readUInt32LE(0);
  if (magic !== microsecondMagic && magic !== nanosecondMagic) throw new Error('not a little-endian pcap file');
  for (let at = fileHeaderBytes; at + recordHeaderBytes <= file.length;) {
    const end = at + recordHeaderBytes + file.readUInt32LE(at + 8);
    if (end > file.length) break;
    records.push({
      bytes: file.subarray(at + recordHeaderBytes, end),
      seconds: file.readUInt32LE(at),
      nanoseconds: file.readUInt32LE(at + 4) * (magic === microsecondMagic ? 1000 : 1),
      wireLength: file.readUInt32LE(at + 12),
    });
    at = end;
  }
  return records;
}

export function writePcap(path: string, frames: (Buffer | PcapRecord)[], format?: PcapFormat) {
  writeFileSync(path, encodePcap(frames, format));
  return path;
}

export const readRecords = (path: string) => decodePcap(readFileSync(path));
export const readFrames = (path: string) => readRecords(path).map(({ bytes }) => bytes);
