/** Builds Ethernet frames with correct lengths and checksums. */

export const etherTypes = { ipv4: 0x0800, arp: 0x0806, vlan: 0x8100, ipv6: 0x86dd, mpls: 0x8847, qinq: 0x88a8 };
export const protocols = { hopByHop: 0, icmp: 1, tcp: 6, udp: 17, routing: 43, fragment: 44, ah: 51, options: 60 };

export interface Link {
  sourceMac?: string;
  destinationMac?: string;
  /** VLAN ids, outermost first. If there are several, the first gets an 802.1ad tag. */
  vlans?: number[];
  mplsLabels?: number[];
}

export interface Frame extends Link {
  /** The frame is IPv6 if either address is. */
  source?: string;
  destination?: string;
  /** UDP by default. A number selects that IP protocol, and no transport header is added. */
  protocol?: 'tcp' | 'udp' | number;
  sourcePort?: number;
  destinationPort?: number;
  /** The TTL or the IPv6 hop limit, 64 by default. */
  ttl?: number;
  tcpFlags?: number;
  /** The length of either kind of options must be a multiple of four bytes. */
  tcpOptions?: Buffer;
  ipv4Options?: Buffer;
  /** The protocol numbers of IPv6 extension headers, in order. */
  extensionHeaders?: number[];
  /** `offset` is in bytes. A non-first fragment has no transport header. */
  fragment?: { id: number; offset: number; more: boolean };
  payload?: Buffer | string;
}

function words(...values: number[]) {
  const bytes = Buffer.allocUnsafe(values.length * 2);
  values.forEach((value, index) => bytes.writeUInt16BE(value & 0xffff, index * 2));
  return bytes;
}

const macBytes = (mac: string) => Buffer.from(mac.replaceAll(':', ''), 'hex');

function addressBytes(address: string) {
  if (!address.includes(':')) return Buffer.from(address.split('.').map(Number));
  const [head, tail = []] = address.split('::').map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array(8 - head.length - tail.length).fill('0'), ...tail];
  return words(...groups.map((group) => parseInt(group, 16)));
}

function internetChecksum(bytes: Buffer) {
  let sum = 0;
  for (let at = 0; at < bytes.length; at += 2) sum += (bytes[at] << 8) + (bytes[at + 1] ?? 0);
  return 0xffff - (sum % 0xffff);
}

/** Builds a frame of any EtherType, with VLAN tags and MPLS labels before the payload. */
export function ethernetFrame(etherType: number, payload: Buffer, link: Link = {}) {
  const { sourceMac = '02:00:00:00:00:01', destinationMac = '02:00:00:00:00:02', vlans = [], mplsLabels = [] } = link;
  const tags = vlans.flatMap((id, index) => [index === 0 && vlans.length > 1 ? etherTypes.qinq : etherTypes.vlan, id]);
  const labels = mplsLabels.flatMap((label, index) => [
    label >> 4,
    (label << 12) | (index === mplsLabels.length - 1 ? 0x100 : 0) | 64,
  ]);
  const types = words(...tags, labels.length > 0 ? etherTypes.mpls : etherType, ...labels);
  return Buffer.concat([macBytes(destinationMac), macBytes(sourceMac), types, payload]);
}

function segment(spec: Frame, protocol: number, addresses: Buffer) {
  const { sourcePort = 1024, destinationPort = 9, tcpFlags = 0x10, tcpOptions = Buffer.alloc(0) } = spec;
  const payload = Buffer.from(spec.payload ?? '');
  if (typeof spec.protocol === 'number' || spec.fragment?.offset) return payload;
  const isTcp = protocol === protocols.tcp;
  const header = isTcp
    ? [
        words(sourcePort, destinationPort, 0, 1, 0, 1, ((20 + tcpOptions.length) << 10) | tcpFlags, -1, 0, 0),
        tcpOptions,
      ]
    : [words(sourcePort, destinationPort, 8 + payload.length, 0)];
  const bytes = Buffer.concat([...header, payload]);
  const checksum = internetChecksum(Buffer.concat([addresses, words(protocol, bytes.length), bytes]));
  bytes.writeUInt16BE(isTcp ? checksum % 0xffff : checksum, isTcp ? 16 : 6);
  return bytes;
}

function ipv4Packet(spec: Frame, protocol: number, addresses: Buffer, body: Buffer) {
  const { ipv4Options = Buffer.alloc(0), fragment = { id: 0, offset: 0, more: false }, ttl = 64 } = spec;
  const length = 20 + ipv4Options.length;
  const position = (fragment.more ? 0x2000 : 0) | (fragment.offset >> 3);
  const fields = words(0x4000 | (length << 6), length + body.length, fragment.id, position, (ttl << 8) | protocol, 0);
  const header = Buffer.concat([fields, addresses, ipv4Options]);
  header.writeUInt16BE(internetChecksum(header) % 0xffff, 10);
  return Buffer.concat([header, body]);
}

function ipv6Packet(
  { extensionHeaders = [], fragment, ttl = 64 }: Frame,
  protocol: number,
  addresses: Buffer,
  body: Buffer,
) {
  const chain = [...extensionHeaders, ...(fragment ? [protocols.fragment] : []), protocol];
  const headers = chain.slice(1).map((next, index) => {
    if (chain[index] === protocols.ah) return words((next << 8) | 1, 0, 0, 1, 0, 1);
    if (chain[index] !== protocols.fragment) return words(next << 8, 0, 0, 0);
    return words(next << 8, (fragment?.offset ?? 0) | Number(fragment?.more ?? false), 0, fragment?.id ?? 0);
  });
  const rest = Buffer.concat([...headers, body]);
  return Buffer.concat([words(0x6000, 0, rest.length, (chain[0] << 8) | ttl), addresses, rest]);
}

/** Builds an IP frame. The frame is not padded, so it always ends with the payload. */
export function frame(spec: Frame = {}) {
  const ipv6 = [spec.source, spec.destination].some((address) => address?.includes(':'));
  const { source = ipv6 ? '2001:db8::1' : '192.0.2.1', destination = ipv6 ? '2001:db8::2' : '198.51.100.1' } = spec;
  const addresses = Buffer.concat([addressBytes(source), addressBytes(destination)]);
  const protocol = typeof spec.protocol === 'number' ? spec.protocol : protocols[spec.protocol ?? 'udp'];
  const packet = (ipv6 ? ipv6Packet : ipv4Packet)(spec, protocol, addresses, segment(spec, protocol, addresses));
  return ethernetFrame(ipv6 ? etherTypes.ipv6 : etherTypes.ipv4, packet, spec);
}
