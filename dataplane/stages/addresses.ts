/** Parses and formats the addresses in stages' settings. */
import { isIP, SocketAddress } from 'node:net';
import { GIVE_A_PREFIX } from '../../crds/addresses.ts';

export type IpVersion = 4 | 6;

export interface Prefix {
  version: IpVersion;
  /** The address, as 4 or 16 bytes. */
  address: number[];
  length: number;
}

export function macBytes(mac: string): Buffer {
  return Buffer.from(mac.replaceAll(':', ''), 'hex');
}

function groupBytes(group: string): number[] {
  if (group.includes('.')) return group.split('.').map(Number);
  const value = parseInt(group, 16);
  return group ? [value >> 8, value & 0xff] : [];
}

function addressBytes(text: string): number[] {
  if (!text.includes(':')) return groupBytes(text);
  const [head = [], tail = []] = text.split('::').map((half) => half.split(':').flatMap(groupBytes));
  return [...head, ...Array<number>(16 - head.length - tail.length).fill(0), ...tail];
}

/** Returns the mask of the host bits in byte `index` of an address with this prefix length. */
export function hostBits(length: number, index: number): number {
  return 0xff >> Math.min(Math.max(length - 8 * index, 0), 8);
}

/** Formats a prefix in its canonical form. A single address is written without a length. */
export function formatPrefix({ version, address, length }: Prefix): string {
  const groups = (): string =>
    Buffer.from(address)
      .toString('hex')
      .replace(/....(?!$)/g, '$&:');
  const text = version === 4 ? address.join('.') : new SocketAddress({ address: groups(), family: 'ipv6' }).address;
  return length === 8 * address.length ? text : `${text}/${length}`;
}

/** Parses text that has passed `ipPrefix`. If the text is invalid, calls `refuse` and returns undefined. */
export function parsePrefix(text: string, refuse: (message: string) => void): Prefix | undefined {
  const [start = '', bits] = text.split('/');
  const version = isIP(start);
  const maxLength = version === 4 ? 32 : 128;
  const length = Number(bits ?? maxLength);
  if ((version !== 4 && version !== 6) || length > maxLength) {
    refuse(`"${text}" is not a valid prefix: ${GIVE_A_PREFIX}`);
    return undefined;
  }
  const given = addressBytes(start);
  const prefix: Prefix = { version, address: given.map((byte, index) => byte & ~hostBits(length, index)), length };
  if (prefix.address.every((byte, index) => byte === given[index])) return prefix;
  refuse(`"${text}" has host bits set: write ${formatPrefix(prefix)}, or ${start} for a single address`);
  return undefined;
}

/** Orders prefixes of one IP version by address, with a prefix before the longer prefixes that it contains. */
export function comparePrefixes(one: Prefix, other: Prefix): number {
  const at = one.address.findIndex((byte, index) => byte !== other.address[index]);
  return at < 0 ? one.length - other.length : (one.address[at] ?? 0) - (other.address[at] ?? 0);
}
