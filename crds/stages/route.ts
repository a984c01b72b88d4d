import { z } from 'zod';
import { ipPrefix, macAddress } from '../addresses.ts';
import { listMap, localName, nameFrom } from '../fields.ts';

const nextHop = z
  .strictObject({
    name: localName.describe("The name by which routes refer to this next hop. It also names the next hop's counter."),
    interface: localName.describe('The name of the interface that transmits packets to this next hop.'),
    mac: macAddress.describe("The neighbour's MAC address, which becomes the frame's destination."),
    sourceMac: macAddress
      .optional()
      .describe(
        'The source MAC address of forwarded frames. Defaults to the destination MAC address that the frame ' +
          'arrived with.',
      ),
  })
  .describe('A next hop is a neighbour that packets are forwarded to.');

const entry = z
  .strictObject({
    prefix: ipPrefix.describe(
      'The destination, as an IPv4 or IPv6 prefix or address. 0.0.0.0/0 and ::/0 are the default routes.',
    ),
    via: nameFrom('nextHops').describe('The name of an entry in nextHops, or blackhole to drop the packets.'),
  })
  .describe('A route sends the packets for a prefix to a next hop.');

export const route = z
  .strictObject({
    nextHops: listMap(z.array(nextHop).min(1).max(1024), 'name').describe(
      'Lists the neighbours that routes can forward packets to.',
    ),
    routes: z
      .array(entry)
      .min(1)
      .max(16_384)
      .describe("Lists the routes. The longest prefix that matches a packet's destination decides."),
  })
  .describe(
    'Forwards IP packets by destination address. It sets their MAC addresses, and decrements their TTL or hop ' +
      'limit.',
  );
