/** Generates large, realistic rule sets and routing tables from a fixed seed, with a flow for each entry. */
import type { AclRule } from '../../crds/stages/acl.ts';
import { dotted, type Flow } from './frames.ts';

const SERVICES = [22, 25, 53, 80, 123, 389, 443, 443, 443, 3306, 5432, 8080];
/** Prefix lengths, distributed roughly as in the Internet's routing table, with some host routes. */
const ROUTE_LENGTHS = [16, 19, 20, 21, 22, 22, 23, 23, ...Array<number>(10).fill(24), 28, 32];

/** Returns a function that gives pseudo-random integers below a bound. */
export function seededRandom(seed: number): (bound: number) => number {
  let state = seed;
  return (bound) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}

const prefixOf = (address: number, length: number): string =>
  length === 32 ? dotted(address) : `${dotted(address & (-1 << (32 - length)))}/${length}`;

/** Generates three kinds of rule: a client may reach a service, anyone may reach a service, a network is blocked. */
export function firewall(count: number, seed = 1): { rules: AclRule[]; flows: Flow[] } {
  const random = seededRandom(seed);
  const pick = (values: number[]): number => values[random(values.length)] ?? 0;
  const flows: Flow[] = [];
  const rules = Array.from({ length: count }, (_, index): AclRule => {
    const isBlocked = index % 10 === 0;
    const client = isBlocked ? ((11 + random(89)) << 24) + random(2 ** 24) : (10 << 24) + random(2 ** 24);
    const server = (172 << 24) + (16 << 16) + random(2 ** 16);
    const [protocol, port] = [random(5) === 0 ? ('udp' as const) : ('tcp' as const), pick(SERVICES)];
    const [source, destination] = [prefixOf(client, pick([20, 24, 24, 32])), prefixOf(server, pick([24, 28, 32, 32]))];
    const sourcePort = 32_768 + random(28_000);
    flows.push({ source: dotted(client), destination: dotted(server), protocol, sourcePort, destinationPort: port });
    if (isBlocked) return { action: 'deny', source };
    const destinationPorts = random(8) === 0 ? [port, '8000-8999'] : [port];
    if (index % 10 < 3) return { action: 'allow', destination: dotted(server), protocol, destinationPorts };
    return { action: 'allow', source, destination, protocol, destinationPorts };
  });
  return { rules, flows };
}

/** Generates distinct prefixes across the whole unicast address space. */
export function internetRoutes(count: number): { prefixes: string[]; flows: Flow[] } {
  const random = seededRandom(1);
  const flows = new Map<string, Flow>();
  while (flows.size < count) {
    const address = ((1 + random(223)) << 24) + random(2 ** 24);
    const destination = dotted(address);
    if (/^(127|169\.254)\./.test(destination)) continue;
    const flow: Flow = { source: '10.0.0.1', destination, protocol: 'udp', sourcePort: 1024, destinationPort: 9 };
    flows.set(prefixOf(address, ROUTE_LENGTHS[random(ROUTE_LENGTHS.length)] ?? 24), flow);
  }
  return { prefixes: [...flows.keys()], flows: [...flows.values()] };
}
