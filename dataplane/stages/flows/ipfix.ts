/** IPFIX messages (RFC 7011), with a record for each direction of a flow. */
import type { StructValue } from '../../abi/declare.ts';
import type * as abi from './abi.ts';

export type FlowRecord = StructValue<typeof abi.record>;
type Endpoint = StructValue<typeof abi.endpoint>;

const VERSION = 10;
const TEMPLATE_SET = 2;
const HEADER_BYTES = 16;
const SET_HEADER_BYTES = 4;
/** With the templates and IPv6's headers, a message still fits the smallest MTU that is usual inside tunnels. */
const MAX_RECORD_BYTES = 1080;

export interface Direction {
  flow: FlowRecord;
  from: Endpoint;
  to: Endpoint;
}

type Value = number | bigint | ArrayLike<number>;

/** An information element's number and size, and where its value comes from. */
type Element = [id: number, bytes: number, read: (direction: Direction) => Value];

const ELEMENTS: Element[] = [
  [7, 2, ({ from }) => from.port],
  [11, 2, ({ to }) => to.port],
  [4, 1, ({ flow }) => flow.protocol],
  [6, 2, ({ from }) => from.tcp_flags],
  [2, 8, ({ from }) => from.packets],
  [1, 8, ({ from }) => from.bytes],
  [152, 8, ({ flow }) => flow.first_unix_ms],
  [153, 8, ({ flow }) => flow.last_unix_ms],
  [136, 1, ({ flow }) => flow.end_reason],
];

function template(id: number, ipVersion: number, source: number, destination: number): Template {
  const addressBytes = ipVersion === 4 ? 4 : 16;
  const elements: Element[] = [
    [source, addressBytes, ({ from }) => from.address],
    [destination, addressBytes, ({ to }) => to.address],
    ...ELEMENTS,
  ];
  return { id, ipVersion, elements, recordBytes: elements.reduce((sum, [, bytes]) => sum + bytes, 0) };
}

interface Template {
  id: number;
  ipVersion: number;
  elements: Element[];
  recordBytes: number;
}

const TEMPLATES = [template(256, 4, 8, 12), template(257, 6, 27, 28)];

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

/** An address always has 16 bytes, of which an IPv4 element takes the first 4. */
function writeElement(content: Buffer, at: number, bytes: number, value: Value): void {
  if (typeof value === 'object') for (let index = 0; index < bytes; index++) content[at + index] = value[index] ?? 0;
  else if (bytes === 8) content.writeBigUInt64BE(BigInt(value), at);
  else content.writeUIntBE(Number(value), at, bytes);
}

function dataSet({ id, elements, recordBytes }: Template, directions: Direction[]): Buffer {
  const content = Buffer.alloc(directions.length * recordBytes);
  let at = 0;
  for (const direction of directions) {
    for (const [, bytes, read] of elements) {
      writeElement(content, at, bytes, read(direction));
      at += bytes;
    }
  }
  return set(id, content);
}

/** Each data set needs a message of its own. */
export function dataSets(flows: FlowRecord[]): { bytes: Buffer; records: number }[] {
  const directions = flows
    .flatMap((flow) => [
      { flow, from: flow.initiator, to: flow.responder },
      { flow, from: flow.responder, to: flow.initiator },
    ])
    .filter(({ from }) => from.packets > 0);
  return TEMPLATES.flatMap((each) => {
    const fitting = directions.filter(({ flow }) => flow.ip_version === each.ipVersion);
    const perSet = Math.floor(MAX_RECORD_BYTES / each.recordBytes);
    return Array.from({ length: Math.ceil(fitting.length / perSet) }, (_, index) => {
      const some = fitting.slice(index * perSet, (index + 1) * perSet);
      return { bytes: dataSet(each, some), records: some.length };
    });
  });
}

/** `sequence` is the number of records in all earlier messages. */
export function message(sets: Buffer[], sequence: number, domain: number): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(HEADER_BYTES), ...sets]);
  bytes.writeUInt16BE(VERSION, 0);
  bytes.writeUInt16BE(bytes.length, 2);
  bytes.writeUInt32BE(Math.floor(Date.now() / 1000), 4);
  bytes.writeUInt32BE(sequence % 2 ** 32, 8);
  bytes.writeUInt32BE(domain, 12);
  return bytes;
}
