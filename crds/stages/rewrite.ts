import { z } from 'zod';

export const rewrite = z
  .strictObject({
    swapMacs: z.boolean().default(false).describe('Exchanges the source and destination MAC addresses.'),
  })
  .describe('Changes headers.');
