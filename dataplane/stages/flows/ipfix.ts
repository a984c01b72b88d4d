/** IPFIX messages (RFC 7011), with a record for each direction of a flow. */
import type { End, FlowRecord } from './records.ts';

const VERSION = 10;
const TEMPLATE_SET = 2;
const HEADER_BYTES = 16;
const SET_HEADER_BYTES = 4;
/** With the templates and IPv6's headers, a message still fits the least MTU that tunnels leave. */
const MAX_RECORD_BYTES = 1080;

export interface Direction {
  flow: FlowRecord;
  from: End;
  to: End;
}

/** An information element's number and size, and where its value comes from. */
type Element = [id: number, bytes: number, read: (direction: Direction) => number | bigint | Buffer];

const ELEMENTS: Element[] = [
  [7, 2, ({ from }) => from.port],
  [11, 2, ({ to }) => to.port],
  [4, 1, ({ flow }) => flow.protocol],
  [6, 2, ({ from }) => from.tcpFlags],
  [2, 8, ({ from }) => from.packets],
  [1, 8, ({ from }) => from.bytes],
  [152, 8, ({ flow }) => flow.firstUnixMs],
  [153, 8, ({ flow }) => flow.lastUnixMs],
  [136, 1, ({ flow }) => flow.endReason],
];

function template(id: number, source: number, destination: number, addressBytes: number): Template {
  const elements: Element[] = [
    [source, addressBytes, ({ from }) => from.address],
    [destination, addressBytes, ({ to }) => to.address],
    ...ELEMENTS,
  ];
  return { id, addressBytes, elements, recordBytes: elements.reduce((sum, [, bytes]) => sum + bytes, 0) };
}

interface Template {
  id: number;
  addressBytes: number;
  elements: Element[];
  recordBytes: number;
}

const TEMPLATES = [template(256, 8, 12, 4), template(257, 27, 28, 16)];

function shorts(...values: number[]): Buffer {
  const bytes = Buffer.alloc(2 * values.length);
  values.forEach((value, index) => bytes.writeUInt16BE(value, 2 * index));
  return bytes;
}

function set(id: number, content: Buffer): Buffer {
  return Buffer.concat([shorts(id, SET_HEADER_BYTES + content.length), content]);
}

export const templateSet = set(
  TEMPLATE_SET,
  shorts(
    ...TEMPLATES.flatMap(({ id, elements }) => [
      id,
      elements.length,
      ...elements.flatMap(([element, bytes]) => [element, bytes]),
    ]),
  ),
);

function dataSet({ id, elements, recordBytes }: Template, directions: Direction[]): Buffer {
  const content = Buffer.alloc(directions.length * recordBytes);
  let at = 0;
  for (const direction of directions) {
    for (const [, bytes, read] of elements) {
      const value = read(direction);
      if (typeof value === 'number') content.writeUIntBE(value, at, bytes);
      else if (typeof value === 'bigint') content.writeBigUInt64BE(value, at);
      else content.set(value, at);
      at += bytes;
    }
  }
  return set(id, content);
}

/** Each is for a message of its own. */
export function dataSets(flows: FlowRecord[]): { bytes: Buffer; records: number }[] {
  const directions = flows
    .flatMap((flow) => [
      { flow, from: flow.ends[0], to: flow.ends[1] },
      { flow, from: flow.ends[1], to: flow.ends[0] },
    ])
    .filter(({ from }) => from.packets > 0n);
  return TEMPLATES.flatMap((each) => {
    const fitting = directions.filter(({ from }) => from.address.length === each.addressBytes);
    const most = Math.floor(MAX_RECORD_BYTES / each.recordBytes);
    return Array.from({ length: Math.ceil(fitting.length / most) }, (_, index) => {
      const some = fitting.slice(index * most, (index + 1) * most);
      return { bytes: dataSet(each, some), records: some.length };
    });
  });
}

/** `sequence` is how many records came before. */
export function message(sets: Buffer[], sequence: number, domain: number): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(HEADER_BYTES), ...sets]);
  bytes.writeUInt16BE(VERSION, 0);
  bytes.writeUInt16BE(bytes.length, 2);
  bytes.writeUInt32BE(Math.floor(Date.now() / 1000), 4);
  bytes.writeUInt32BE(sequence % 2 ** 32, 8);
  bytes.writeUInt32BE(domain, 12);
  return bytes;
}
