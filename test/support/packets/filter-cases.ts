/** Filter expressions and test frames. Each expression matches some of the frames, but not all. */
import { ethernetFrame, etherTypes, frame, protocols, type Frame } from './frames.ts';

export const expressions = [
  'tcp port 80',
  'udp dst port domain or tcp dst port https',
  'udp portrange 50-60',
  'src net 10.0.0.0/8 and not dst host 198.51.100.7',
  'ip6 and src net 2001:db8:1::/48',
  'arp or icmp',
  'ether multicast',
  'ether src 02:00:00:00:00:09',
  'vlan 7 and tcp',
  'vlan and vlan 8 and udp',
  'mpls 1000 and ip',
  'less 64 or greater 3000',
  'ip[6:2] & 0x1fff != 0',
  'tcp[tcpflags] & (tcp-syn|tcp-rst) == tcp-syn',
  'tcp[(tcp[12] >> 4) * 4 : 4] = 0x47455420',
  '(ip[2:2] - (ip[0] & 15) * 4) % 7 = 3',
  'ip[12:4] ^ ip[16:4] > 0x7fffffff',
  'ip6 protochain 6',
  'not ether[100] = 0',
  'ether[2047:4] = 0x2e2e2e2e',
  'ether[len - 1] = 0x21',
];

const endpoints: Frame[] = [
  {},
  { source: '10.1.2.3' },
  { source: '10.1.2.3', destination: '198.51.100.7', ipv4Options: Buffer.alloc(8, 1) },
  { source: '2001:db8:1::1' },
  { source: '2001:db8:2::1', extensionHeaders: [protocols.hopByHop, protocols.options] },
  { fragment: { id: 1, offset: 1480, more: false } },
  { vlans: [7] },
  { vlans: [7, 8] },
  { mplsLabels: [1000] },
  { sourceMac: '02:00:00:00:00:09', destinationMac: '01:00:5e:00:00:01' },
];
const services: Frame[] = [
  { protocol: 'tcp', destinationPort: 80, tcpOptions: Buffer.alloc(12, 1) },
  { protocol: 'tcp', destinationPort: 443, tcpFlags: 0x02 },
  { protocol: 'udp', destinationPort: 53 },
  { protocol: 'udp', sourcePort: 80 },
  { protocol: protocols.icmp },
];
/** The long payloads need chained mbufs. */
const payloads = ['', 'GET / HTTP/1.1', 'hello!', 'x'.repeat(200), '.'.repeat(2100), `${'-'.repeat(9000)}!`];

export const variedFrames = [
  ethernetFrame(etherTypes.arp, Buffer.alloc(28), { destinationMac: 'ff:ff:ff:ff:ff:ff' }),
  ...endpoints.flatMap((ends) =>
    services.flatMap((service) => payloads.map((payload) => frame({ ...ends, ...service, payload }))),
  ),
];
