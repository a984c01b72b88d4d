/** Turns rules into what rte_acl matches: one range for each field. */
import { formatPrefix, parsePrefix, type IpVersion, type Prefix } from '../addresses.ts';
import { PROTOCOLS, type AclRule } from '../../../crds/stages/acl.ts';
import type { Field } from '../../plan/plan.ts';
import { IP_PROTOCOLS, LATER_FRAGMENT, PROTOCOLS_WITH_PORTS } from './abi.ts';

/** An inclusive range. */
export type Range = readonly [number, number];
export type Refuse = (field: Field, message: string) => void;

export interface Entry {
  /** The rule's number, counted from 1. */
  rule: number;
  classes: Range;
  source: Prefix;
  destination: Prefix;
  sourcePorts: Range;
  destinationPorts: Range;
}

export interface Rule extends Pick<AclRule, 'action' | 'laterFragments'> {
  protocol?: number;
  source?: Prefix;
  destination?: Prefix;
  sourcePorts?: Range[];
  destinationPorts?: Range[];
}

const IPV6_EXTENSIONS = [0, 43, 44, 51, 60];
/** The class of every protocol that no rule names. */
const OTHER_PROTOCOL = LATER_FRAGMENT - 1;
const ALL_PORTS: Range = [0, 65_535];
const ANY_ADDRESS: Record<IpVersion, Prefix> = {
  4: { version: 4, address: Array<number>(4).fill(0), length: 0 },
  6: { version: 6, address: Array<number>(16).fill(0), length: 0 },
};

const versionOf = ({ source, destination }: Rule): IpVersion | undefined => (source ?? destination)?.version;
const hasPorts = ({ sourcePorts, destinationPorts }: Rule): boolean => (sourcePorts ?? destinationPorts) !== undefined;

function checkFieldsAgree(rule: Rule, refuse: Refuse): void {
  const { source, destination, protocol } = rule;
  if (source && destination && source.version !== destination.version)
    refuse(['destination'], 'the source and the destination have different IP versions: write a rule for each');
  if (rule.laterFragments && hasPorts(rule))
    refuse(['laterFragments'], 'later fragments have no ports: match them in a rule without ports');
  if (protocol === undefined) return;
  if (hasPorts(rule) && !PROTOCOLS_WITH_PORTS.includes(protocol))
    refuse(['protocol'], 'this protocol has no ports: remove the ports, or use tcp, udp or sctp');
  if (IPV6_EXTENSIONS.includes(protocol) && versionOf(rule) !== 4)
    refuse(
      ['protocol'],
      'in IPv6 this protocol is an extension header, which rules skip: give an IPv4 source, such as 0.0.0.0/0',
    );
}

export function parseRule(spec: AclRule, refuse: Refuse): Rule {
  const prefix = (field: 'source' | 'destination'): Prefix | undefined =>
    spec[field] === undefined ? undefined : parsePrefix(spec[field], (message) => refuse([field], message));
  const ranges = (field: 'sourcePorts' | 'destinationPorts'): Range[] | undefined =>
    spec[field]?.map((text, index) => {
      const [low = 0, high = low] = String(text).split('-').map(Number);
      if (low > high || high > ALL_PORTS[1]) refuse([field, index], 'give ports from 0 to 65535, the lower one first');
      return [low, high];
    });
  const rule = {
    action: spec.action,
    laterFragments: spec.laterFragments,
    protocol: typeof spec.protocol === 'string' ? PROTOCOLS[spec.protocol] : spec.protocol,
    source: prefix('source'),
    destination: prefix('destination'),
    sourcePorts: ranges('sourcePorts'),
    destinationPorts: ranges('destinationPorts'),
  };
  checkFieldsAgree(rule, refuse);
  return rule;
}

const protocolNames = new Map(Object.entries(PROTOCOLS).map(([name, number]) => [number, name]));

function describeEndpoint(word: string, prefix?: Prefix, ports?: Range[]): string {
  const listed = ports?.map(([low, high]) => (low === high ? low : `${low}-${high}`)).join();
  return (prefix ?? ports)
    ? ` ${word}${prefix ? ` ${formatPrefix(prefix)}` : ''}${listed ? ` port ${listed}` : ''}`
    : '';
}

/** Returns text such as `allow tcp from 10.0.0.0/8 to port 80,443`. */
export function describeRule(rule: Rule): string {
  const { action, protocol, laterFragments } = rule;
  return [
    `${action} ${protocol === undefined ? 'ip' : (protocolNames.get(protocol) ?? `protocol ${protocol}`)}`,
    describeEndpoint('from', rule.source, rule.sourcePorts),
    describeEndpoint('to', rule.destination, rule.destinationPorts),
    laterFragments === undefined ? '' : ` ${laterFragments ? 'only' : 'except'} later fragments`,
  ].join('');
}

/**
 * Returns the protocol class of each IP protocol. A class is one byte that also has a bit for later fragments, and the
 * protocols with ports come first. So fragments need no field of their own, and a rule with ports needs one range.
 */
export function assignProtocolClasses(rules: Rule[], refuse: Refuse): Buffer {
  const named = [...new Set([...PROTOCOLS_WITH_PORTS, ...rules.flatMap(({ protocol }) => protocol ?? [])])];
  const maxWithoutPorts = OTHER_PROTOCOL - PROTOCOLS_WITH_PORTS.length;
  if (named.length > OTHER_PROTOCOL)
    refuse([], `the rules name more than ${maxWithoutPorts} protocols without ports: use two acl stages`);
  const classes = Buffer.alloc(IP_PROTOCOLS, OTHER_PROTOCOL);
  named.forEach((protocol, index) => (classes[protocol] = index));
  return classes;
}

function classRanges(rule: Rule, classes: Buffer): Range[] {
  const exact = rule.protocol === undefined ? undefined : classes.readUInt8(rule.protocol);
  const [low, high] =
    exact === undefined ? [0, hasPorts(rule) ? PROTOCOLS_WITH_PORTS.length - 1 : OTHER_PROTOCOL] : [exact, exact];
  const later: Range = [LATER_FRAGMENT + low, LATER_FRAGMENT + high];
  if (rule.laterFragments) return [later];
  if (rule.laterFragments === false || hasPorts(rule)) return [[low, high]];
  return exact === undefined ? [[low, later[1]]] : [[low, high], later];
}

/** Returns an entry for each IP version, range of protocol classes and pair of port ranges. */
export function entriesOf(rule: Rule, number: number, classByProtocol: Buffer): Entry[] {
  const version = versionOf(rule);
  const portPairs = (rule.sourcePorts ?? [ALL_PORTS]).flatMap((sourcePorts) =>
    (rule.destinationPorts ?? [ALL_PORTS]).map((destinationPorts) => ({ sourcePorts, destinationPorts })),
  );
  const entries: Entry[] = [];
  for (const anyAddress of version ? [ANY_ADDRESS[version]] : Object.values(ANY_ADDRESS)) {
    const { source = anyAddress, destination = anyAddress } = rule;
    for (const classes of classRanges(rule, classByProtocol))
      for (const ports of portPairs) entries.push({ rule: number, classes, source, destination, ...ports });
  }
  return entries;
}
