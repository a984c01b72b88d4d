/** Measures the cost of large rule sets and routing tables. */
import type { Figures } from './programs.ts';
import { ipv4Frame, type Flow } from './frames.ts';
import { firewall, internetRoutes } from './rule-sets.ts';
import { ratesOn } from './stage-kinds.ts';
import type { Fixture } from './fixture.ts';

/** Enough memory for the port to hold one mbuf for each of 10,000 prefixes. */
export const MEMORY = '192Mi';

/** Returns a port that endlessly replays one 64-byte frame of each flow. */
export function portOf(fixture: Fixture, flows: Flow[]): string {
  return fixture.portOf(flows.map((flow) => ipv4Frame(flow)));
}

/** Only Tx is counted, so every rule is changed to allow. A lookup costs the same for allow and deny. */
export function allowing(rules: object[]): { acl: object } {
  return { acl: { rules: rules.map((rule) => ({ ...rule, action: 'allow' })) } };
}

export function acl(fixture: Fixture, seconds: number): Promise<Figures> {
  const { rules, flows } = firewall(1000);
  return ratesOn(fixture, { port: portOf(fixture, flows) }, { acl: { stage: allowing(rules) } }, seconds);
}

/** Uses more flows than a worker's flow cache holds, so nearly every packet is looked up in the tables. */
export function aclManyFlows(fixture: Fixture, seconds: number): Promise<Figures> {
  const { rules, flows } = firewall(1000);
  const many = Array.from({ length: 100 }, (_, port) => flows.map((flow) => ({ ...flow, sourcePort: 1024 + port })));
  const input = { port: portOf(fixture, many.flat()), memory: '512Mi' };
  return ratesOn(fixture, input, { aclManyFlows: { stage: allowing(rules) } }, seconds);
}

export function route(fixture: Fixture, seconds: number): Promise<Figures> {
  const { prefixes, flows } = internetRoutes(10_000);
  const nextHops = Array.from({ length: 8 }, (_, digit) => ({
    name: `hop${digit}`,
    interface: 'port',
    mac: `02:00:00:00:01:0${digit}`,
  }));
  const routes = prefixes.map((prefix, index) => ({ prefix, via: `hop${index % nextHops.length}` }));
  const input = { port: portOf(fixture, flows), memory: MEMORY };
  return ratesOn(fixture, input, { route: { stage: { route: { nextHops, routes } } } }, seconds);
}
