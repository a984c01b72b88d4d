/** What large rule sets and routing tables cost. */
import { writeFrames } from './captures.ts';
import { evpipe, measure, writeManifest, type Figures } from './contenders.ts';
import { ipv4Frame, type Flow } from './frames.ts';
import { firewall, internetRoutes } from './rule-sets.ts';
import type { Workshop } from './workshop.ts';

/** Room for the port to keep a frame for each of 10,000 prefixes. */
const MEMORY = '128Mi';
const SWAP = { seconds: 8, packetsPerSecond: 1e6 };

/** A port that receives one 64-byte frame of each flow, for ever. */
function portOf(shop: Workshop, flows: Flow[]): string {
  const frames = flows.map((flow) => ipv4Frame(flow));
  return `net_pcap0,rx_pcap=${writeFrames(shop.folder, 'tables', frames)},infinite_rx=1`;
}

/** Only what is sent is measured, so every rule allows. A lookup costs the same either way. */
function allowing(rules: object[]): object {
  return { name: 'wall', acl: { rules: rules.map((rule) => ({ ...rule, action: 'allow' })) } };
}

async function againstNoStage(shop: Workshop, stage: object, flows: Flow[], seconds: number): Promise<Figures> {
  const port = portOf(shop, flows);
  const rateWith = async (stages: object[]): Promise<number> => {
    const command = evpipe('run', '-f', writeManifest(shop, { stages, memory: MEMORY }, port));
    return (await measure(shop, { cpus: 1, command }, seconds)).rate;
  };
  const [bare, rate] = [await rateWith([]), await rateWith([stage])];
  return { rate, share: rate / bare };
}

export function aclRate(shop: Workshop, seconds: number): Promise<Figures> {
  const { rules, flows } = firewall(1000);
  return againstNoStage(shop, allowing(rules), flows, seconds);
}

export function routeRate(shop: Workshop, seconds: number): Promise<Figures> {
  const { prefixes, flows } = internetRoutes(10_000);
  const nextHops = [...'01234567'].map((digit) => ({
    name: `hop${digit}`,
    interface: 'port',
    mac: `02:00:00:00:01:0${digit}`,
  }));
  const routes = prefixes.map((prefix, index) => ({ prefix, via: `hop${index % nextHops.length}` }));
  return againstNoStage(shop, { name: 'forward', route: { nextHops, routes } }, flows, seconds);
}

/** One worker, with a second CPU for the agent. The run with no swap shows the gaps that the machine itself makes. */
export async function ruleSwap(shop: Workshop): Promise<Figures> {
  const { rules, flows } = firewall(10_000);
  const port = portOf(shop, flows);
  const write = (turn: number): string =>
    writeManifest(shop, { stages: [allowing([...rules.slice(turn), ...rules.slice(0, turn)])], memory: MEMORY }, port);
  const command = evpipe('run', '-f', write(0), '--watch', '--log-level', 'debug');
  const trial = { cpus: 2, pace: SWAP.packetsPerSecond, command };
  const steady = await measure(shop, trial, SWAP.seconds);

  let edits = 0;
  const onErrorLine = (line: string): void => {
    if (/"msg":"(running|swapped settings)"/.test(line)) write(++edits);
  };
  const swapping = await measure(shop, { ...trial, onErrorLine }, SWAP.seconds);
  if (edits < 2) throw new Error(`no swap of 10,000 rules ended within ${SWAP.seconds} s`);
  return { steadyMs: steady.gap / 1000, swappingMs: swapping.gap / 1000, swaps: edits - 1 };
}
