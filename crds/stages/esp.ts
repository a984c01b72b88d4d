import { z } from 'zod';
import { exactlyOneOf } from '../fields.ts';
import { secretKeyRef } from '../secrets.ts';

export const MAX_REPLAY_WINDOW = 4096;

/** The most security associations in one stage. */
export const MAX_ASSOCIATIONS = 8;
export const MAX_SEQUENCE_NUMBER = 2 ** 32 - 1;

const association = {
  spi: z
    .int()
    .min(256)
    .max(2 ** 32 - 1)
    .describe('The security parameter index (SPI), which must be the same at both ends of the tunnel.'),
  secretKeyRef: secretKeyRef.describe(
    'Selects the Secret key that holds the AES key and 4 bytes of salt, as 40, 56 or 72 hexadecimal digits.',
  ),
};

const address = z
  .string()
  .max(45)
  .regex(/^[0-9a-fA-F:.]+$/, 'give an IPv4 or IPv6 address');

const encrypt = z.strictObject({
  ...association,
  source: address.describe('The IPv4 or IPv6 address of the local end of the tunnel.'),
  destination: address.describe('The address of the remote end of the tunnel, of the same IP version as source.'),
  firstSequenceNumber: z
    .int()
    .min(1)
    .max(MAX_SEQUENCE_NUMBER)
    .default(1)
    .describe(
      'The first ESP sequence number. If a running stage is still below it, the stage skips ahead. After a ' +
        'restart, raise it above the last number that the peer saw, or the peer drops packets as replays. ' +
        'Defaults to 1.',
    ),
});

const decrypt = z.strictObject({
  associations: z
    .array(z.strictObject(association).describe('A security association pairs an SPI with its key.'))
    .min(1)
    .max(MAX_ASSOCIATIONS)
    .describe(
      'Lists the security associations that peers may encrypt with. To rotate a key without loss, list both the ' +
        'old and the new association.',
    ),
  replayWindow: z
    .int()
    .min(0)
    .max(MAX_REPLAY_WINDOW)
    .default(1024)
    .describe(
      'The size of the anti-replay window, in packets. A packet is dropped if it is this far behind the newest ' +
        'one, or if it was seen before. 0 disables both checks. Defaults to 1024.',
    ),
});

export const esp = exactlyOneOf(
  z.strictObject({
    encrypt: encrypt.optional().describe('Encrypts and encapsulates IP packets. Other frames are dropped.'),
    decrypt: decrypt.optional().describe('Decrypts and decapsulates ESP packets. Other frames are dropped.'),
  }),
  ['encrypt', 'decrypt'],
).describe('Encrypts or decrypts IPsec ESP in tunnel mode, with AES-GCM and keys from a Secret.');
