/** Reads keys from the mounted Secrets. No message quotes what a file holds. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { SecretKeyRef } from '../../../crds/secrets.ts';
import { SECRETS_VARIABLE } from '../../../model/pod-files.ts';
import * as abi from './abi.ts';

/** An AES key of 16, 24 or 32 bytes and a salt of 4, as `ip xfrm` takes them. */
const KEY_TEXT = /^(?:0x)?([0-9a-f]{40}|[0-9a-f]{56}|[0-9a-f]{72})$/i;

function readText({ name, key }: SecretKeyRef): string {
  const folder = process.env[SECRETS_VARIABLE];
  if (!folder) throw new Error(`Secret "${name}" is needed: give --secrets a folder that holds ${name}/${key}`);
  const path = join(folder, name, key);
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    const { code = 'no code' } = error as NodeJS.ErrnoException;
    throw new Error(
      code === 'ENOENT'
        ? `Secret "${name}" is missing, or has no key "${key}" (${path}): add that key to the Secret`
        : `key "${key}" of Secret "${name}" cannot be read (${code}): make ${path} a readable file`,
      { cause: error },
    );
  }
}

/** Returns an encoded `abi.key`. */
export function readKey(reference: SecretKeyRef): Buffer {
  const digits = KEY_TEXT.exec(readText(reference).trim())?.[1];
  if (digits === undefined) {
    throw new Error(
      `key "${reference.key}" of Secret "${reference.name}" is not 40, 56 or 72 hexadecimal digits: ` +
        'make one with `openssl rand -hex 36`',
    );
  }
  const bytes = Buffer.from(digits, 'hex');
  return abi.key.encode({ length: bytes.length, bytes });
}
