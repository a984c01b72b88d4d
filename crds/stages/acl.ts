import { z } from 'zod';
import { ipPrefix } from '../addresses.ts';
import { intOrString, localName } from '../fields.ts';

/** IP protocol numbers, by the names that tcpdump uses. */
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

function numberOrText(maximum: number, pattern: RegExp, message: string): z.ZodType<number | string> {
  const int = z.int().min(0, message).max(maximum, message);
  return intOrString(int, pattern, message, { minimum: 0, maximum, maxLength: 11 });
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
    name: localName.optional().describe("The name of the rule's counter. Defaults to a summary of the rule."),
    action: action.describe('Sets what happens to a matching packet: allow passes it on, and deny drops it.'),
    source: ipPrefix
      .optional()
      .describe('Matches the source address against this IPv4 or IPv6 address or prefix. Defaults to any address.'),
    destination: ipPrefix
      .optional()
      .describe(
        'Matches the destination address against this IPv4 or IPv6 address or prefix. Defaults to any address.',
      ),
    protocol: protocol
      .optional()
      .describe(`Matches the IP protocol, as a number or one of ${names.join(', ')}. Defaults to any.`),
    sourcePorts: ports
      .optional()
      .describe('Matches the source port against these ports and ranges, such as 8000-8999. Defaults to any port.'),
    destinationPorts: ports
      .optional()
      .describe(
        'Matches the destination port against these ports and ranges, such as 8000-8999. Defaults to any port.',
      ),
    laterFragments: z
      .boolean()
      .optional()
      .describe(
        'If true, the rule matches only IP fragments after the first, which carry no ports. If false, the rule ' +
          'never matches those fragments. By default this is not a condition of the rule.',
      ),
  })
  .describe('A rule matches a packet if every field that is set matches.');

export const acl = z
  .strictObject({
    default: action
      .default('deny')
      .describe('The action for packets that match no rule, and for frames that are not IP. Defaults to deny.'),
    rules: z
      .array(rule)
      .max(16_384)
      .default([])
      .describe('Lists the rules in order. The first rule that matches a packet decides. Defaults to no rules.'),
  })
  .describe(
    'Allows or denies packets by address, protocol and port. IP packets whose headers cannot be parsed are ' +
      'dropped.',
  );

export type AclRule = z.output<typeof rule>;
