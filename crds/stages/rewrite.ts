import { z } from 'zod';

export const dscp = z.int().min(0).max(63);

const mac = z
  .string()
  .max(17)
  .regex(/^[0-9a-fA-F]{2}(:[0-9a-fA-F]{2}){5}$/, 'give six pairs of hex digits, such as "02:00:00:00:00:01"');

const vlanTag = z
  .strictObject({
    id: z.int().min(0).max(4094).describe('The VLAN. 0 makes a tag that carries only a priority.'),
    priority: z.int().min(0).max(7).default(0).describe('The 802.1p priority.'),
    type: z.enum(['802.1Q', '802.1ad']).default('802.1Q').describe('802.1ad is for the outer tag of QinQ.'),
  })
  .describe('A VLAN tag.');

export const rewrite = z
  .strictObject({
    swapMacs: z.boolean().default(false).describe('Exchanges the source and destination MAC addresses.'),
    sourceMac: mac.optional().describe('Sets the source MAC address, after any swap.'),
    destinationMac: mac.optional().describe('Sets the destination MAC address, after any swap.'),
    popVlans: z.int().min(1).max(8).optional().describe('Removes up to this many VLAN tags, outermost first.'),
    pushVlans: z
      .array(vlanTag)
      .min(1)
      .max(2)
      .optional()
      .describe('Adds these tags, outermost first, outside any that popVlans leaves.'),
    dscp: dscp.optional().describe('Sets the DSCP of IPv4 and IPv6 packets, and keeps their ECN bits.'),
  })
  .describe('Changes headers.');
