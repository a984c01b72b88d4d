import { isIPv4, isIPv6 } from 'node:net';

/** The generator varies only the last 32 bits of an address. */
const MAX_HOST_BITS = 32;

export interface AddressRange {
  /** The first host address, in 4 or 16 bytes. */
  first: Buffer;
  count: number;
}

function bytesOf(address: string): Buffer | undefined {
  if (isIPv4(address)) return Buffer.from(address.split('.').map(Number));
  if (!isIPv6(address)) return undefined;
  // URL rewrites an embedded IPv4 address as two hexadecimal groups.
  const halves = new URL(`http://[${address}]`).hostname.slice(1, -1).split('::');
  const [head = '', tail = ''] = halves.map((half) => half.replaceAll(/[^:]+:?/g, (group) => hexOf(group)));
  return Buffer.from(head.padEnd(32 - tail.length, '0') + tail, 'hex');
}

const hexOf = (group: string): string => group.replace(':', '').padStart(4, '0');

/**
 * Returns a prefix's host addresses, or an error message. A prefix of more than two addresses excludes its first and
 * last.
 */
export function parseRange(text: string): AddressRange | string {
  const [address = '', length] = text.split('/');
  const first = bytesOf(address);
  if (!first) return `${address} is not an IP address: write it like 10.0.0.0 or 2001:db8::`;
  const bits = first.length * 8;
  const hostBits = bits - Number(length ?? bits);
  if (hostBits < 0) return `/${length ?? ''} is longer than the address: give /${bits} or less`;
  if (BigInt.asUintN(hostBits, BigInt(`0x${first.toString('hex')}`)) !== 0n) {
    return `${text} has bits set after its prefix: clear them, or give the address alone`;
  }
  const count = 2 ** Math.min(hostBits, MAX_HOST_BITS);
  if (count <= 2) return { first, count };
  first.writeUInt8(first.readUInt8(first.length - 1) + 1, first.length - 1);
  return { first, count: count - 2 };
}
