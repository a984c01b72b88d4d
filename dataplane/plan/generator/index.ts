/** Turns a generator's settings into what libevpipe sends, or refuses them. */
import type { TrafficSpec } from '../../../crds/traffic.ts';
import type { Outcome } from '../plan.ts';
import { refusal } from '../refusal.ts';
import { http } from './http.ts';
import { imix } from './imix.ts';
import type { Content, Profile } from './profile.ts';
import { parseRange, type AddressRange } from './ranges.ts';
import { tcp } from './tcp.ts';
import { udp } from './udp.ts';

const profiles: Record<TrafficSpec['profile'], Profile> = { udp, imix, tcp, http };

/** The ranges are those set aside for benchmarks, by RFC 2544 and RFC 5180. */
const FAMILIES = {
  IPv4: { source: '198.18.0.0/16', destination: '198.19.0.0/16', smallestFrame: 54 },
  IPv6: { source: '2001:2::/64', destination: '2001:2:0:1::/64', smallestFrame: 74 },
};
/** As in flows.c. */
const CLIENT_PORTS = 8192;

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

/** `path` leads to the settings, for a refusal. */
export function planTraffic(spec: TrafficSpec, path: (string | number)[] = []): Outcome<TrafficPlan> {
  const refuse = (field: keyof TrafficSpec, message: string): Outcome<TrafficPlan> => ({
    ok: false,
    refusals: [refusal('InvalidSpec', [...path, field], message)],
  });
  const family = spec.ipFamily ?? familyOf(spec.source ?? spec.destination ?? '');
  const { smallestFrame, ...defaults } = FAMILIES[family];

  const source = planRange(spec.source ?? defaults.source, family);
  if (typeof source === 'string') return refuse('source', source);
  const destination = planRange(spec.destination ?? defaults.destination, family);
  if (typeof destination === 'string') return refuse('destination', destination);

  const mostFlows = source.count * destination.count * CLIENT_PORTS;
  if (spec.flows > mostFlows) {
    return refuse('flows', `these addresses have ports for ${mostFlows} flows: give fewer, or a wider source`);
  }
  if (spec.size !== undefined && spec.size < smallestFrame) {
    return refuse('size', `${family} leaves no room for the checker's mark: give ${smallestFrame} or more`);
  }
  const { defaultPort, content } = profiles[spec.profile];
  const port = spec.port ?? defaultPort;
  return { ok: true, value: { family, source, destination, port, content: () => content(spec, smallestFrame) } };
}
