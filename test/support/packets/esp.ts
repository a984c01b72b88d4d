/** A reference ESP peer (RFC 4106 and 4303) on Node's AES-GCM, and the Secrets that give evpipe the same keys. */
import { createCipheriv, createDecipheriv, type CipherGCMTypes } from 'node:crypto';
import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../scratch.ts';
import { seededBytes } from '../soak.ts';
import { frame, type Frame } from './frames.ts';
import { preloading } from './traffic.ts';

export const ESP = 50;
export const SECRET = 'tunnel';

/** Returns an environment in which DPDK lacks the crypto drivers whose names begin with this. */
export const withoutDrivers = (prefix: string) => ({
  ...preloading('missing_drivers'),
  MISSING_DRIVERS: `*/librte_${prefix}*`,
});

/** The environment in which evpipe chooses each crypto driver. */
export const cryptoDrivers = { crypto_aesni_gcm: {}, crypto_openssl: withoutDrivers('crypto_ipsec_mb') };
export type CryptoDriver = keyof typeof cryptoDrivers;

export interface Association {
  spi: number;
  /** The AES key followed by the salt. */
  key: Buffer;
}

export const newAssociation = (spi: number, aesBytes = 32): Association => ({ spi, key: seededBytes(aesBytes + 4) });

/** The fields by which a Pipeline refers to the association. */
export const named = ({ spi }: Association) => ({ spi, secretKeyRef: { name: SECRET, key: `key-${spi}` } });

/** Creates a folder for --secrets. `write` replaces a key atomically, as the kubelet does. */
export function secretsFolder(...associations: Association[]) {
  const path = scratchFolder();
  mkdirSync(join(path, SECRET));
  function write(association: Association, text = `${association.key.toString('hex')}\n`) {
    writeFileSync(join(path, 'new'), text);
    renameSync(join(path, 'new'), join(path, SECRET, named(association).secretKeyRef.key));
  }
  for (const association of associations) write(association);
  return { path, write };
}

function gcm({ key }: Association, header: Buffer) {
  const name = `aes-${(key.length - 4) * 8}-gcm` as CipherGCMTypes;
  return [name, key.subarray(0, -4), Buffer.concat([key.subarray(-4), header.subarray(8, 16)])] as const;
}

/** Appends the ESP trailer: padding, pad length and next header. */
export function withTrailer(packet: Buffer, nextHeader = packet[0] >> 4 === 6 ? 41 : 4, moreWords = 0) {
  const padding = Array.from({ length: (-(packet.length + 2) & 3) + 4 * moreWords }, (_, index) => index + 1);
  return Buffer.concat([packet, Buffer.from([...padding, padding.length, nextHeader])]);
}

/** Encrypts `plaintext`, which must end in an ESP trailer, and returns the ESP frame. */
export function seal(association: Association, number: number, plaintext: Buffer, outer: Frame = {}) {
  const header = seededBytes(16);
  header.writeUInt32BE(association.spi);
  header.writeUInt32BE(number, 4);
  const cipher = createCipheriv(...gcm(association, header)).setAAD(header.subarray(0, 8));
  const payload = Buffer.concat([header, cipher.update(plaintext), cipher.final(), cipher.getAuthTag()]);
  return frame({ ...outer, protocol: ESP, payload });
}

/** The length of the Ethernet header, including its VLAN tags. */
export function linkBytes(bytes: Buffer) {
  let at = 14;
  while ([0x8100, 0x88a8, 0x9100].includes(bytes.readUInt16BE(at - 2))) at += 4;
  return at;
}

export const ipPacketOf = (bytes: Buffer) => bytes.subarray(linkBytes(bytes));

/** Decrypts an ESP frame and returns the inner frame. Throws if authentication fails. */
export function unseal(association: Association, bytes: Buffer) {
  const outer = ipPacketOf(bytes);
  const esp = outer.subarray(outer[0] >> 4 === 6 ? 40 : 20);
  const cipher = createDecipheriv(...gcm(association, esp));
  cipher.setAAD(esp.subarray(0, 8)).setAuthTag(esp.subarray(-16));
  const plaintext = Buffer.concat([cipher.update(esp.subarray(16, -16)), cipher.final()]);
  const [padding, nextHeader] = plaintext.subarray(-2);
  const type = Buffer.from({ 4: '0800', 41: '86dd' }[nextHeader], 'hex');
  return {
    spi: esp.readUInt32BE(),
    number: esp.readUInt32BE(4),
    iv: esp.readBigUInt64BE(8),
    inner: Buffer.concat([bytes.subarray(0, linkBytes(bytes) - 2), type, plaintext.subarray(0, -2 - padding)]),
  };
}

/** tshark's options to decrypt an association's packets and check their ICVs. */
export function tsharkEspOptions({ spi, key }: Association, version: 'IPv4' | 'IPv6') {
  const algorithm = 'AES-GCM with 16 octet ICV [RFC4106]';
  const row = [version, '*', '*', `0x${spi.toString(16).padStart(8, '0')}`, algorithm, `0x${key.toString('hex')}`];
  return [
    'esp.enable_encryption_decode:TRUE',
    'esp.enable_authentication_check:TRUE',
    `uat:esp_sa:${[...row, 'NULL', ''].map((field) => `"${field}"`).join()}`,
  ].flatMap((preference) => ['-o', preference]);
}
