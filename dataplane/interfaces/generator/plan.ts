/** Validates a generator's settings, and works out the traffic that they describe. */
import type { TrafficSpec } from '../../../crds/traffic.ts';
import { MiB } from '../../../crds/units.ts';
import type { InterfaceKind, SettingsError } from '../../plan/kinds/interface-kind.ts';
import { CLIENT_PORTS, MARK_BYTES, RECORD_BITS, RECORD_BYTES } from './abi.ts';
import { profiles, type Content } from './profiles.ts';
import { parseRange, type AddressRange } from './ranges.ts';

/**
 * The default ranges are those that RFC 2544 and RFC 5180 reserve for benchmarks. `headerBytes` is the length of the
 * Ethernet, IP and UDP headers.
 */
const FAMILIES = {
  IPv4: { source: '198.18.0.0/16', destination: '198.19.0.0/16', headerBytes: 14 + 20 + 8 },
  IPv6: { source: '2001:2::/64', destination: '2001:2:0:1::/64', headerBytes: 14 + 40 + 8 },
};
const CHECKER_BYTES = 2 ** RECORD_BITS * RECORD_BYTES;
/** An allowance for the longest request and reply, of which both the agent and the library hold copies. */
const MESSAGE_BYTES = 6 * MiB;
/** An allowance for the state of a TCP conversation, and for its weight if the flows are skewed. */
const BYTES_PER_FLOW = 96;

type Family = keyof typeof FAMILIES;

export interface TrafficPlan {
  family: Family;
  source: AddressRange;
  destination: AddressRange;
  port: number;
  /** Builds the content on demand, because it can be megabytes and the operator never needs it. */
  content: () => Content;
}

const familyOf = (range: string): Family => (range.includes(':') ? 'IPv6' : 'IPv4');

function planRange(text: string, family: Family): AddressRange | string {
  if (familyOf(text) === family) return parseRange(text);
  return `${text} is not ${family}: source, destination and ipFamily must use the same IP family`;
}

export function planTraffic(spec: TrafficSpec): TrafficPlan | SettingsError {
  const refuse = (field: keyof TrafficSpec, message: string): SettingsError => ({ field: [field], message });
  const family = spec.ipFamily ?? familyOf(spec.source ?? spec.destination ?? '');
  const { headerBytes, ...defaults } = FAMILIES[family];
  const minFrameSize = headerBytes + MARK_BYTES;

  const source = planRange(spec.source ?? defaults.source, family);
  if (typeof source === 'string') return refuse('source', source);
  const destination = planRange(spec.destination ?? defaults.destination, family);
  if (typeof destination === 'string') return refuse('destination', destination);

  const maxFlows = source.count * destination.count * CLIENT_PORTS;
  if (spec.flows > maxFlows) {
    return refuse('flows', `these addresses allow at most ${maxFlows} flows: lower flows, or widen source`);
  }
  if (spec.size !== undefined && spec.size < minFrameSize) {
    return refuse(
      'size',
      `the frame is too small for the ${family} headers and the checker's mark: set size to ${minFrameSize} or more`,
    );
  }
  const { defaultPort, content } = profiles[spec.profile];
  const port = spec.port ?? defaultPort;
  return { family, source, destination, port, content: () => content(spec, minFrameSize) };
}

export default {
  traits: ({ rate, packets, conversations, flows }) => ({
    isFinite: (packets ?? conversations) !== undefined,
    onDemand: rate === undefined ? 'a generator with no rate' : undefined,
    pod: { memoryBytes: CHECKER_BYTES + MESSAGE_BYTES + flows * BYTES_PER_FLOW },
  }),

  check(spec) {
    const planned = planTraffic(spec);
    return 'message' in planned ? planned : undefined;
  },
} satisfies InterfaceKind<TrafficSpec>;
