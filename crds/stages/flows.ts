import { z } from 'zod';
import { nameFrom } from '../fields.ts';
import { duration } from '../units.ts';

export const flows = z
  .strictObject({
    maxFlows: z
      .int()
      .min(1)
      .max(2 ** 24)
      .default(131_072)
      .describe('The size of the table. Packets of further flows pass, and are counted as untracked.'),
    idleTimeout: duration.default('30s').describe('A flow ends when it has had no packet for this long.'),
    activeTimeout: duration.default('60s').describe('How often a flow that goes on is exported.'),
    topTalkers: z.int().min(0).max(100).default(10).describe('How many of the largest flows are reported.'),
    collector: nameFrom("the EventDevice's collectors")
      .optional()
      .describe("One of the EventDevice's collectors, to export IPFIX records to."),
  })
  .describe('Counts packets and bytes by flow. Every packet passes.');
