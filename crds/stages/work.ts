import { z } from 'zod';

const cycles = z.int().min(0).max(100_000_000);

export const work = z
  .strictObject({
    cycles: cycles.default(0).describe('The number of CPU cycles to spend on each packet. Defaults to 0.'),
    jitter: cycles
      .default(0)
      .describe('Adds a random number of cycles to each packet, from 0 to this value. Defaults to 0.'),
  })
  .describe('Spends CPU time on each packet, for benchmarks.');
