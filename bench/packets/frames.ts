/** The frames that the benchmark's captures are made of. */
export interface Flow {
  source: string;
  destination: string;
  protocol: 'tcp' | 'udp';
  sourcePort: number;
  destinationPort: number;
}

const [IP, TRANSPORT] = [14, 34];
const START = Buffer.from('020000000002' + '020000000001' + '0800' + '450000000000400040', 'hex');

export const dotted = (address: number): string => [24, 16, 8, 0].map((shift) => (address >>> shift) & 0xff).join('.');

/** The IP header's checksum is right, since `route` checks it. No stage reads the transport's. */
export function ipv4Frame(flow: Flow, size = 64): Buffer {
  const frame = Buffer.allocUnsafe(size).fill(0);
  frame.set(START);
  frame.writeUInt16BE(size - IP, IP + 2);
  frame[IP + 9] = flow.protocol === 'tcp' ? 6 : 17;
  frame.set(`${flow.source}.${flow.destination}`.split('.').map(Number), IP + 12);
  let sum = 0;
  for (let at = IP; at < TRANSPORT; at += 2) sum += frame.readUInt16BE(at);
  frame.writeUInt16BE((0xffff - (sum % 0xffff)) % 0xffff, IP + 10);
  frame.writeUInt16BE(flow.sourcePort, TRANSPORT);
  frame.writeUInt16BE(flow.destinationPort, TRANSPORT + 2);
  // TCP's header length and ACK flag, or UDP's length.
  if (flow.protocol === 'tcp') frame.writeUInt16BE(0x5010, TRANSPORT + 12);
  else frame.writeUInt16BE(size - TRANSPORT, TRANSPORT + 4);
  return frame;
}
