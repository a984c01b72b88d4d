import { z } from 'zod';

const cycles = z.int().min(0).max(100_000_000);

export const work = z
  .strictObject({
    cycles: cycles.default(0).describe('CPU cycles to spend on each packet.'),
    jitter: cycles.default(0).describe('Each packet takes a random 0 to this many cycles more.'),
  })
  .describe('Spends CPU time on each packet, for benchmarks.');
