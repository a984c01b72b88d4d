import { z } from 'zod';
import { exactlyOneOf } from '../fields.ts';
import { secretKeyRef } from '../secrets.ts';

/** MAX_ASSOCIATIONS in esp.h. */
export const MAX_ASSOCIATIONS = 8;
export const LAST_SEQUENCE_NUMBER = 2 ** 32 - 1;

const association = {
  spi: z
    .int()
    .min(256)
    .max(2 ** 32 - 1)
    .describe('The security parameter index, the same at both ends.'),
  secretKeyRef: secretKeyRef.describe('Holds an AES key and 4 bytes of salt, as 40, 56 or 72 hexadecimal digits.'),
};

const address = z
  .string()
  .max(45)
  .regex(/^[0-9a-fA-F:.]+$/, 'give an IPv4 or IPv6 address');

const encrypt = z.strictObject({
  ...association,
  source: address.describe('This end of the tunnel: an IPv4 or IPv6 address.'),
  destination: address.describe('The other end, of the same IP version.'),
  firstSequenceNumber: z
    .int()
    .min(1)
    .max(LAST_SEQUENCE_NUMBER)
    .default(1)
    .describe("Numbering starts here, or skips ahead to here. Raise it to pass the peer's window after a restart."),
});

const decrypt = z.strictObject({
  associations: z
    .array(z.strictObject(association).describe('An SPI and its key.'))
    .min(1)
    .max(MAX_ASSOCIATIONS)
    .describe('What peers may encrypt with. List the old and the new to change keys without loss.'),
  replayWindow: z
    .int()
    .min(0)
    .max(4096)
    .default(1024)
    .describe('A packet this far behind the newest is dropped, as is one that was seen before. 0 lets both in.'),
});

export const esp = exactlyOneOf(
  z.strictObject({
    encrypt: encrypt.optional().describe('Puts IP packets into the tunnel, and drops other frames.'),
    decrypt: decrypt.optional().describe('Takes IP packets out of the tunnel, and drops other frames.'),
  }),
  ['encrypt', 'decrypt'],
).describe('IPsec ESP in tunnel mode, with AES-GCM and keys from a Secret.');
