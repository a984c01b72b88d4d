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
        'The rate limit, in bits of Ethernet frame or in packets per second, such as 100Mbps or 10kpps. k, M and ' +
          'G are powers of 1000.',
      ),
    burst: z
      .int()
      .min(1)
      .max(4_000_000_000)
      .optional()
      .describe(
        'The size of the token bucket: bytes for a rate in bps, or packets for a rate in pps. Defaults to 50 ms ' +
          'of traffic at the rate, and at least 10 packets or 15000 bytes.',
      ),
    per: z
      .enum(['all', 'flow'])
      .default('all')
      .describe(
        'Sets what the rate applies to. With all, all traffic shares the rate. With flow, each flow, by the ' +
          "stage's flowKey, gets the whole rate. Defaults to all.",
      ),
    maxFlows: z
      .int()
      .min(1)
      .max(16_000_000)
      .optional()
      .describe(
        'The maximum number of flows that are metered separately when per is flow. Further flows share a rate. ' +
          `Defaults to ${DEFAULT_MAX_FLOWS}.`,
      ),
    remarkDscp: dscp
      .optional()
      .describe(
        'If set, packets above the rate are re-marked with this DSCP and passed on. By default they are dropped.',
      ),
  })
  .describe('Polices traffic to a rate, by dropping or re-marking the packets that exceed it.');
