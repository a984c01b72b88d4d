import { isIP, SocketAddress } from 'node:net';
import { z } from 'zod';

export const macAddress = z
  .string()
  .max(17)
  .regex(/^[0-9a-fA-F]{2}(:[0-9a-fA-F]{2}){5}$/, 'give a MAC address, such as "02:00:00:00:00:01"');

const GIVE_A_PREFIX = 'give an address or a prefix, such as 192.0.2.7, 10.0.0.0/8 or 2001:db8::/32';

/** The pattern is loose, and `parsePrefix` has the last word: CEL over thousands of these would cost too much. */
export const ipPrefix = z
  .string()
  .max(49)
  .regex(/^[0-9a-fA-F:.]+(\/[0-9]{1,3})?$/, GIVE_A_PREFIX);

export type IpVersion = 4 | 6;

export interface Prefix {
  version: IpVersion;
  /** 4 or 16 bytes. */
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

/** The bits of an address's byte that a prefix of this length leaves open. */
export function hostBits(length: number, index: number): number {
  return 0xff >> Math.min(Math.max(length - 8 * index, 0), 8);
}

/** The one way to write it. A whole address has no length. */
export function formatPrefix({ version, address, length }: Prefix): string {
  const groups = (): string =>
    Buffer.from(address)
      .toString('hex')
      .replace(/....(?!$)/g, '$&:');
  const text = version === 4 ? address.join('.') : new SocketAddress({ address: groups(), family: 'ipv6' }).address;
  return length === 8 * address.length ? text : `${text}/${length}`;
}

/** Takes what `ipPrefix` has let through. Gives nothing after telling `refuse` why. */
export function parsePrefix(text: string, refuse: (message: string) => void): Prefix | undefined {
  const [start = '', bits] = text.split('/');
  const version = isIP(start);
  const most = version === 4 ? 32 : 128;
  const length = Number(bits ?? most);
  if ((version !== 4 && version !== 6) || length > most) {
    refuse(`"${text}" cannot be read: ${GIVE_A_PREFIX}`);
    return undefined;
  }
  const given = addressBytes(start);
  const prefix: Prefix = { version, address: given.map((byte, index) => byte & ~hostBits(length, index)), length };
  if (prefix.address.every((byte, index) => byte === given[index])) return prefix;
  refuse(`"${text}" has bits set past its length: write ${formatPrefix(prefix)}, or ${start} for the one address`);
  return undefined;
}

/** By address, and a prefix before those that it holds. Both are of one version. */
export function comparePrefixes(one: Prefix, other: Prefix): number {
  const at = one.address.findIndex((byte, index) => byte !== other.address[index]);
  return at < 0 ? one.length - other.length : (one.address[at] ?? 0) - (other.address[at] ?? 0);
}
