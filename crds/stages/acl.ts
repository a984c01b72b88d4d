import { z } from 'zod';
import { ipPrefix } from '../addresses.ts';
import { localName } from '../fields.ts';

/** Named as tcpdump names them. */
export const PROTOCOLS: Record<string, number> = {
  tcp: 6,
  udp: 17,
  sctp: 132,
  icmp: 1,
  icmp6: 58,
  igmp: 2,
  gre: 47,
  esp: 50,
  ah: 51,
  vrrp: 112,
};

function numberOrText(maximum: number, pattern: RegExp, mend: string): z.ZodType<number | string> {
  const maxLength = 11;
  return z
    .union([z.int().min(0, mend).max(maximum, mend), z.string().max(maxLength).regex(pattern, mend)], mend)
    .meta({ 'x-kubernetes-int-or-string': true, minimum: 0, maximum, maxLength, pattern: pattern.source });
}

const names = Object.keys(PROTOCOLS);
const protocol = numberOrText(255, RegExp(`^(${names.join('|')})$`), `give 0 to 255, or one of ${names.join(', ')}`);
const ports = z
  .array(numberOrText(65_535, /^[0-9]{1,5}(-[0-9]{1,5})?$/, 'give a port from 0 to 65535, or a range like 8000-8999'))
  .min(1)
  .max(64);
const action = z.enum(['allow', 'deny']);

const rule = z
  .strictObject({
    name: localName.optional().describe("Names the rule's counter. If absent, what the rule says names it."),
    action: action.describe('allow passes the packet on, and deny drops it.'),
    source: ipPrefix.optional().describe('An IPv4 or IPv6 address or prefix.'),
    destination: ipPrefix.optional().describe('An IPv4 or IPv6 address or prefix.'),
    protocol: protocol.optional().describe(`A number, or one of ${names.join(', ')}.`),
    sourcePorts: ports.optional().describe('Ports, and ranges such as 8000-8999.'),
    destinationPorts: ports.optional().describe('Ports, and ranges such as 8000-8999.'),
    laterFragments: z
      .boolean()
      .optional()
      .describe('true matches only the fragments after the first, which have no ports. false matches all but those.'),
  })
  .describe('A missing field matches anything.');

export const acl = z
  .strictObject({
    default: action.default('deny').describe('For packets that match no rule, and frames that are not IP.'),
    rules: z.array(rule).max(16_384).default([]).describe('The first that matches wins.'),
  })
  .describe('Allows and denies packets by address, protocol and port. Drops IP packets whose headers cannot be read.');

export type AclRule = z.output<typeof rule>;
