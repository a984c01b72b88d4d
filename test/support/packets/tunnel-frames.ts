/** Wraps frames in tunnels. */
import { frame, type Frame } from './frames.ts';

export const GRE = 47;
export const tunnelPorts = { vxlan: 4789, geneve: 6081, gtpu: 2152 };

export interface Tunnel {
  name: 'vxlan' | 'geneve' | 'gre' | 'gtpu';
  /** The header in hex. TYPE stands for the inner EtherType, PPP for the PPP protocol, and SIZE for the GTP length. */
  header: string;
  bridged?: boolean;
}

/** Every form of header that decap strips. */
export const tunnels: Tunnel[] = [
  { name: 'vxlan', header: '08000000 00002a00', bridged: true },
  { name: 'vxlan', header: '88000007 00002a00', bridged: true },
  { name: 'geneve', header: '00006558 00002a00', bridged: true },
  { name: 'geneve', header: '03406558 00002a00 ffff8001 01020304 ffff0100', bridged: true },
  { name: 'geneve', header: `20 00 TYPE 00002a00 ffff011f ${'ab'.repeat(124)}` },
  { name: 'gre', header: '0000 TYPE' },
  { name: 'gre', header: '8000 TYPE 00000000' },
  { name: 'gre', header: '1000 TYPE 00000009' },
  { name: 'gre', header: 'b000 TYPE 00000000 0000002a 00000009' },
  { name: 'gre', header: '2000 6558 00002a00', bridged: true },
  { name: 'gre', header: '3001 880b 0000002a 00000009 PPP' },
  { name: 'gre', header: '3081 880b 0000002a 00000009 00000008 ff0300 PPP' },
  { name: 'gtpu', header: '30ff SIZE 0000002a' },
  { name: 'gtpu', header: '32ff SIZE 0000002a 00090085' },
  { name: 'gtpu', header: '34ff SIZE 0000002a 00000085 01100900' },
  { name: 'gtpu', header: '36ff SIZE 0000002a 00090040 01086885 02100900 00000000' },
];

/** Unless the tunnel is bridged, `inner` must have no tags, and its Ethernet header is left out. */
export function inTunnel(inner: Buffer, { name, header, bridged }: Tunnel, outer: Frame = {}) {
  const type = inner.toString('hex', 12, 14);
  const hex = header
    .replace('TYPE', type)
    .replace('PPP', type === '0800' ? '21' : '57')
    .replace('SIZE', '0000')
    .replaceAll(' ', '');
  const payload = Buffer.concat([Buffer.from(hex, 'hex'), inner.subarray(bridged ? 0 : 14)]);
  if (header.includes('SIZE')) payload.writeUInt16BE(payload.length - 8, 2);
  const transport = name === 'gre' ? { protocol: GRE } : { sourcePort: 50_000, destinationPort: tunnelPorts[name] };
  return frame({ ...transport, ...outer, payload });
}
