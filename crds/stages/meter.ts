import { z } from 'zod';
import { dscp } from './rewrite.ts';

export const DEFAULT_MAX_FLOWS = 65_536;

export const meter = z
  .strictObject({
    rate: z
      .string()
      .max(20)
      .regex(/^[0-9]+(\.[0-9]+)?[kMG]?(bps|pps)$/, 'give bits or packets a second, such as 100Mbps or 10kpps')
      .describe(
        'Bits of Ethernet frame or packets a second, such as 100Mbps or 10kpps. k, M and G are powers of 1000.',
      ),
    burst: z
      .int()
      .min(1)
      .max(4_000_000_000)
      .optional()
      .describe(
        'How much may pass at once after a pause: bytes for a rate in bps, packets for one in pps. ' +
          'If absent: 50 ms of the rate, and at least 10 packets or 15000 bytes.',
      ),
    per: z
      .enum(['all', 'flow'])
      .default('all')
      .describe("all: the traffic shares the rate. flow: each flow, by the stage's flowKey, has the rate to itself."),
    maxFlows: z
      .int()
      .min(1)
      .max(16_000_000)
      .optional()
      .describe(
        `With per: flow, how many are metered apart at once. Further flows share a rate. ${DEFAULT_MAX_FLOWS} if absent.`,
      ),
    remarkDscp: dscp.optional().describe('Packets above the rate go on with this DSCP. They are dropped if absent.'),
  })
  .describe('Holds traffic to a rate, by dropping or re-marking what exceeds it.');
