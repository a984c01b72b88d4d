import { z } from 'zod';
import { localName } from '../fields.ts';

export const mirror = z
  .strictObject({
    interface: localName.describe('Where the copies go.'),
    oneIn: z.int().min(1).max(1_000_000).default(1).describe('Copies one packet in this many.'),
    snapLength: z.int().min(14).max(262_144).optional().describe('Cuts copies to this many bytes. Whole if absent.'),
  })
  .describe('Sends copies to an interface. When that cannot keep up, copies are dropped and the packets go on.');
