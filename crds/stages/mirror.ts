import { z } from 'zod';
import { localName } from '../fields.ts';

export const mirror = z
  .strictObject({
    interface: localName.describe('The name of the interface that transmits the copies.'),
    oneIn: z
      .int()
      .min(1)
      .max(1_000_000)
      .default(1)
      .describe('Copies one packet in this many. Defaults to 1, which copies every packet.'),
    snapLength: z
      .int()
      .min(14)
      .max(262_144)
      .optional()
      .describe('Truncates each copy to this many bytes. By default the whole frame is copied.'),
  })
  .describe(
    'Sends copies of packets to an interface. If that interface cannot keep up, copies are dropped and the ' +
      'original packets continue.',
  );
