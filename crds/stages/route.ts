import { z } from 'zod';
import { ipPrefix, macAddress } from '../addresses.ts';
import { listMap, localName, nameFrom } from '../fields.ts';

const nextHop = z
  .strictObject({
    name: localName.describe('What routes call it. Names its counter too.'),
    interface: localName.describe('Where its packets leave.'),
    mac: macAddress.describe("The neighbour's MAC address, which becomes the frame's destination."),
    sourceMac: macAddress
      .optional()
      .describe("Becomes the frame's source. If absent, the address that the frame was sent to does."),
  })
  .describe('A neighbour that packets are handed to.');

const entry = z
  .strictObject({
    prefix: ipPrefix.describe('An IPv4 or IPv6 prefix or address. 0.0.0.0/0 and ::/0 are the default routes.'),
    via: nameFrom('nextHops').describe('One of nextHops, or blackhole to drop the packets.'),
  })
  .describe('Where the packets for a prefix go.');

export const route = z
  .strictObject({
    nextHops: listMap(z.array(nextHop).min(1).max(1024), 'name').describe('The neighbours.'),
    routes: z.array(entry).min(1).max(16_384).describe('The longest prefix that holds the destination wins.'),
  })
  .describe('Forwards IP packets by destination: sets their MAC addresses, and lowers their TTL or hop limit.');
