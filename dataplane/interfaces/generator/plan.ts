/** Turns a generator's settings into what libevpipe sends, or refuses them. */
import type { TrafficSpec } from '../../../crds/traffic.ts';
import { MiB } from '../../../crds/units.ts';
import type { InterfaceKind, SettingsError } from '../../plan/kinds/interface-kind.ts';
import { CLIENT_PORTS } from './abi.ts';
import { http } from './profiles/http.ts';
import { imix } from './profiles/imix.ts';
import type { Content, Profile } from './profiles/profile.ts';
import { parseRange, type AddressRange } from './ranges.ts';
import { tcp } from './profiles/tcp.ts';
import { udp } from './profiles/udp.ts';

const profiles: Record<TrafficSpec['profile'], Profile> = { udp, imix, tcp, http };

/** The ranges are those set aside for benchmarks, by RFC 2544 and RFC 5180. */
const FAMILIES = {
  IPv4: { source: '198.18.0.0/16', destination: '198.19.0.0/16', smallestFrame: 54 },
  IPv6: { source: '2001:2::/64', destination: '2001:2:0:1::/64', smallestFrame: 74 },
};
/** The checker's records, and the longest request and reply, which both the agent and the library hold. */
const FIXED_BYTES = 22 * MiB;
/** The state of a TCP conversation, and its entry in a skewed mix. */
const BYTES_PER_FLOW = 96;

type Family = keyof typeof FAMILIES;

export interface TrafficPlan {
  family: Family;
  source: AddressRange;
  destination: AddressRange;
  port: number;
  /** Made on demand, since the operator has no use for megabytes of it. */
  content: () => Content;
}

const familyOf = (range: string): Family => (range.includes(':') ? 'IPv6' : 'IPv4');

function planRange(text: string, family: Family): AddressRange | string {
  if (familyOf(text) === family) return parseRange(text);
  return `${text} is not ${family}: give source, destination and ipFamily one family`;
}

export function planTraffic(spec: TrafficSpec): TrafficPlan | SettingsError {
  const refuse = (field: keyof TrafficSpec, message: string): SettingsError => ({ field: [field], message });
  const family = spec.ipFamily ?? familyOf(spec.source ?? spec.destination ?? '');
  const { smallestFrame, ...defaults } = FAMILIES[family];

  const source = planRange(spec.source ?? defaults.source, family);
  if (typeof source === 'string') return refuse('source', source);
  const destination = planRange(spec.destination ?? defaults.destination, family);
  if (typeof destination === 'string') return refuse('destination', destination);

  const maxFlows = source.count * destination.count * CLIENT_PORTS;
  if (spec.flows > maxFlows) {
    return refuse('flows', `these addresses have ports for ${maxFlows} flows: give fewer, or a wider source`);
  }
  if (spec.size !== undefined && spec.size < smallestFrame) {
    return refuse('size', `${family} leaves no room for the checker's mark: give ${smallestFrame} or more`);
  }
  const { defaultPort, content } = profiles[spec.profile];
  const port = spec.port ?? defaultPort;
  return { family, source, destination, port, content: () => content(spec, smallestFrame) };
}

export default {
  traits: ({ rate, packets, conversations, flows }) => ({
    isFinite: (packets ?? conversations) !== undefined,
    onDemand: rate === undefined ? 'a generator with no rate' : undefined,
    pod: { memoryBytes: FIXED_BYTES + flows * BYTES_PER_FLOW },
  }),

  check(spec) {
    const planned = planTraffic(spec);
    return 'message' in planned ? planned : undefined;
  },
} satisfies InterfaceKind<TrafficSpec>;
