/** The frames that the benchmark's captures are made of. */
import { createCipheriv } from 'node:crypto';

export interface Flow {
  source: string;
  destination: string;
  protocol: 'tcp' | 'udp';
  sourcePort: number;
  destinationPort: number;
}

const [IP, TRANSPORT] = [14, 34];
const START = Buffer.from('020000000002' + '020000000001' + '0800' + '450000000000400040', 'hex');
const VXLAN_HEADER = Buffer.from('0800000000000100', 'hex');
const PROTOCOLS = { ipv4: 4, tcp: 6, udp: 17, esp: 50 };

export const dotted = (address: number): string => [24, 16, 8, 0].map((shift) => (address >>> shift) & 0xff).join('.');

/** Sets the IP header checksum, which `route` checks. No stage checks the TCP or UDP checksum. */
function ipFrame({ source, destination }: Flow, protocol: number, size: number): Buffer {
  const frame = Buffer.allocUnsafe(size).fill(0);
  frame.set(START);
  frame.writeUInt16BE(size - IP, IP + 2);
  frame[IP + 9] = protocol;
  frame.set(`${source}.${destination}`.split('.').map(Number), IP + 12);
  let sum = 0;
  for (let at = IP; at < TRANSPORT; at += 2) sum += frame.readUInt16BE(at);
  frame.writeUInt16BE((0xffff - (sum % 0xffff)) % 0xffff, IP + 10);
  return frame;
}

export function ipv4Frame(flow: Flow, size = 64): Buffer {
  const frame = ipFrame(flow, PROTOCOLS[flow.protocol], size);
  frame.writeUInt16BE(flow.sourcePort, TRANSPORT);
  frame.writeUInt16BE(flow.destinationPort, TRANSPORT + 2);
  // TCP's header length and ACK flag, or UDP's length.
  if (flow.protocol === 'tcp') frame.writeUInt16BE(0x5010, TRANSPORT + 12);
  else frame.writeUInt16BE(size - TRANSPORT, TRANSPORT + 4);
  return frame;
}

export function vxlanFrame(flow: Flow): Buffer {
  const payload = Buffer.concat([VXLAN_HEADER, ipv4Frame(flow)]);
  const frame = ipv4Frame({ ...flow, protocol: 'udp', destinationPort: 4789 }, TRANSPORT + 8 + payload.length);
  frame.set(payload, TRANSPORT + 8);
  return frame;
}

/** Builds an ESP frame as in RFC 4106. `key` is an AES-128 key and its salt. */
export function espFrame(flow: Flow, spi: number, sequenceNumber: number, key: Buffer): Buffer {
  const header = Buffer.alloc(16);
  header.writeUInt32BE(spi);
  header.writeUInt32BE(sequenceNumber, 4);
  header.writeUInt32BE(sequenceNumber, 12);
  const cipher = createCipheriv(
    'aes-128-gcm',
    key.subarray(0, 16),
    Buffer.concat([key.subarray(16), header.subarray(8)]),
  );
  cipher.setAAD(header.subarray(0, 8));
  // These 50 bytes and the trailer need no padding.
  const plain = Buffer.concat([ipv4Frame(flow).subarray(IP), Buffer.of(0, PROTOCOLS.ipv4)]);
  const payload = Buffer.concat([header, cipher.update(plain), cipher.final(), cipher.getAuthTag()]);
  const frame = ipFrame(flow, PROTOCOLS.esp, TRANSPORT + payload.length);
  frame.set(payload, TRANSPORT);
  return frame;
}
