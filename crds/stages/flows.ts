import { z } from 'zod';
import { nameFrom } from '../fields.ts';
import { duration } from '../units.ts';

export const MAX_TOP_TALKERS = 100;

export const flows = z
  .strictObject({
    maxFlows: z
      .int()
      .min(1)
      .max(2 ** 24)
      .default(131_072)
      .describe(
        'The maximum number of flows in the table. Packets of further flows pass, and are counted as untracked. ' +
          'Defaults to 131072.',
      ),
    idleTimeout: duration
      .default('30s')
      .describe('A flow expires when it has had no packet for this long. Defaults to 30s.'),
    activeTimeout: duration
      .default('60s')
      .describe('Sets how often a record is exported for a flow that is still active. Defaults to 60s.'),
    topTalkers: z
      .int()
      .min(0)
      .max(MAX_TOP_TALKERS)
      .default(10)
      .describe('Sets how many of the largest flows are reported. Defaults to 10.'),
    collector: nameFrom("the EventDevice's collectors")
      .optional()
      .describe(
        'The name of the EventDevice collector to export IPFIX records to. By default no records are exported.',
      ),
  })
  .describe('Counts packets and bytes by flow. Every packet passes.');
