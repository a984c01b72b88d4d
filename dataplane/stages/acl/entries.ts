/** Turns rules into what rte_acl matches: one range for each field. */
import { formatPrefix, parsePrefix, type IpVersion, type Prefix } from '../../../crds/addresses.ts';
import { PROTOCOLS, type AclRule } from '../../../crds/stages/acl.ts';
import type { Field } from '../../plan/plan.ts';

/** Both ends belong to it. */
export type Range = readonly [number, number];
export type Refuse = (field: Field, message: string) => void;

export interface Entry {
  /** Counted from 1. */
  rule: number;
  kinds: Range;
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

/** As in headers_have_ports. */
const WITH_PORTS = [6, 17, 132, 136, 33];
const IPV6_EXTENSIONS = [0, 43, 44, 51, 60];
/** LATER_FRAGMENT in acl.c. */
const LATER_FRAGMENT = 128;
const OTHER_PROTOCOL = LATER_FRAGMENT - 1;
const ALL_PORTS: Range = [0, 65_535];
const EVERYWHERE: Record<IpVersion, Prefix> = {
  4: { version: 4, address: Array<number>(4).fill(0), length: 0 },
  6: { version: 6, address: Array<number>(16).fill(0), length: 0 },
};

const versionOf = ({ source, destination }: Rule): IpVersion | undefined => (source ?? destination)?.version;
const hasPorts = ({ sourcePorts, destinationPorts }: Rule): boolean => (sourcePorts ?? destinationPorts) !== undefined;

function checkFieldsAgree(rule: Rule, refuse: Refuse): void {
  const { source, destination, protocol } = rule;
  if (source && destination && source.version !== destination.version)
    refuse(['destination'], 'no packet has an IPv4 and an IPv6 address: write a rule for each');
  if (rule.laterFragments && hasPorts(rule))
    refuse(['laterFragments'], 'later fragments have no ports: give them a rule without any');
  if (protocol === undefined) return;
  if (hasPorts(rule) && !WITH_PORTS.includes(protocol))
    refuse(['protocol'], 'this protocol has no ports: remove them, or use tcp, udp or sctp');
  if (IPV6_EXTENSIONS.includes(protocol) && versionOf(rule) !== 4)
    refuse(
      ['protocol'],
      'in IPv6 this is an extension header, which rules look past: give an IPv4 source, such as 0.0.0.0/0',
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

function describeEnd(word: string, prefix?: Prefix, ports?: Range[]): string {
  const listed = ports?.map(([low, high]) => (low === high ? low : `${low}-${high}`)).join();
  return (prefix ?? ports)
    ? ` ${word}${prefix ? ` ${formatPrefix(prefix)}` : ''}${listed ? ` port ${listed}` : ''}`
    : '';
}

/** Such as `allow tcp from 10.0.0.0/8 to port 80,443`. */
export function describeRule(rule: Rule): string {
  const { action, protocol, laterFragments } = rule;
  return [
    `${action} ${protocol === undefined ? 'ip' : (protocolNames.get(protocol) ?? `protocol ${protocol}`)}`,
    describeEnd('from', rule.source, rule.sourcePorts),
    describeEnd('to', rule.destination, rule.destinationPorts),
    laterFragments === undefined ? '' : ` ${laterFragments ? 'only' : 'except'} later fragments`,
  ].join('');
}

/**
 * A packet's kind, by its protocol. It is one byte that also tells whether the packet is a later fragment, and the
 * protocols with ports come first. So no rule needs a further field, and a rule with ports needs one range.
 */
export function numberKinds(rules: Rule[], refuse: Refuse): Buffer {
  const named = [...new Set([...WITH_PORTS, ...rules.flatMap(({ protocol }) => protocol ?? [])])];
  if (named.length > OTHER_PROTOCOL)
    refuse([], `these name over ${OTHER_PROTOCOL - WITH_PORTS.length} protocols without ports: use two acl stages`);
  const kinds = Buffer.alloc(256, OTHER_PROTOCOL);
  named.forEach((protocol, kind) => (kinds[protocol] = kind));
  return kinds;
}

function kindRanges(rule: Rule, kinds: Buffer): Range[] {
  const kind = rule.protocol === undefined ? undefined : kinds.readUInt8(rule.protocol);
  const [low, high] = kind === undefined ? [0, hasPorts(rule) ? WITH_PORTS.length - 1 : OTHER_PROTOCOL] : [kind, kind];
  const later: Range = [LATER_FRAGMENT + low, LATER_FRAGMENT + high];
  if (rule.laterFragments) return [later];
  if (rule.laterFragments === false || hasPorts(rule)) return [[low, high]];
  return kind === undefined ? [[low, later[1]]] : [[low, high], later];
}

/** One for each IP version, range of kinds and pair of port ranges. */
export function entriesOf(rule: Rule, number: number, kindsByProtocol: Buffer): Entry[] {
  const version = versionOf(rule);
  const portPairs = (rule.sourcePorts ?? [ALL_PORTS]).flatMap((sourcePorts) =>
    (rule.destinationPorts ?? [ALL_PORTS]).map((destinationPorts) => ({ sourcePorts, destinationPorts })),
  );
  const entries: Entry[] = [];
  for (const everywhere of version ? [EVERYWHERE[version]] : Object.values(EVERYWHERE)) {
    const { source = everywhere, destination = everywhere } = rule;
    for (const kinds of kindRanges(rule, kindsByProtocol))
      for (const ports of portPairs) entries.push({ rule: number, kinds, source, destination, ...ports });
  }
  return entries;
}
