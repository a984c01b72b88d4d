import { z } from 'zod';
import { macAddress } from '../addresses.ts';

export const MAX_PUSHED_TAGS = 2;

export const dscp = z.int().min(0).max(63);

const vlanTag = z
  .strictObject({
    id: z.int().min(0).max(4094).describe('The VLAN ID. 0 makes a tag that carries only a priority.'),
    priority: z.int().min(0).max(7).default(0).describe('The 802.1p priority. Defaults to 0.'),
    type: z
      .enum(['802.1Q', '802.1ad'])
      .default('802.1Q')
      .describe('The type of the tag. Use 802.1ad for the outer tag of QinQ. Defaults to 802.1Q.'),
  })
  .describe('Describes one VLAN tag to add.');

export const rewrite = z
  .strictObject({
    swapMacs: z
      .boolean()
      .default(false)
      .describe('If true, the source and destination MAC addresses are swapped. Defaults to false.'),
    sourceMac: macAddress.optional().describe('Sets the source MAC address, after any swap.'),
    destinationMac: macAddress.optional().describe('Sets the destination MAC address, after any swap.'),
    popVlans: z.int().min(1).max(8).optional().describe('Removes up to this many VLAN tags, outermost first.'),
    pushVlans: z
      .array(vlanTag)
      .min(1)
      .max(MAX_PUSHED_TAGS)
      .optional()
      .describe('Adds these VLAN tags, outermost first, outside any tags that remain after popVlans.'),
    dscp: dscp.optional().describe('Sets the DSCP of IPv4 and IPv6 packets, and keeps their ECN bits.'),
  })
  .describe('Rewrites MAC addresses, VLAN tags and the DSCP.');
