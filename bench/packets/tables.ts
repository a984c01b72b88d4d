/** What large rule sets and routing tables cost. */
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { evpipe, measure, writeManifest, type Figures, type Reading } from './contenders.ts';
import { ipv4Frame, type Flow } from './frames.ts';
import { firewall, internetRoutes } from './rule-sets.ts';
import { ratesOn } from './stage-kinds.ts';
import type { Workshop } from './workshop.ts';

/** Room for the port to keep a frame for each of 10,000 prefixes. */
const MEMORY = '192Mi';
const SWAP = { count: 2, mostSeconds: 60, packetsPerSecond: 1e6 };

/** A port that receives one 64-byte frame of each flow, for ever. */
function portOf(shop: Workshop, flows: Flow[]): string {
  return shop.portOf(flows.map((flow) => ipv4Frame(flow)));
}

/** Only what is sent is measured, so every rule allows. A lookup costs the same either way. */
function allowing(rules: object[]): object {
  return { acl: { rules: rules.map((rule) => ({ ...rule, action: 'allow' })) } };
}

export function acl(shop: Workshop, seconds: number): Promise<Figures> {
  const { rules, flows } = firewall(1000);
  return ratesOn(shop, { port: portOf(shop, flows) }, { acl: { stage: allowing(rules) } }, seconds);
}

/** Too many flows for a worker to remember, so nearly every packet is looked up in the tables. */
export function aclManyFlows(shop: Workshop, seconds: number): Promise<Figures> {
  const { rules, flows } = firewall(1000);
  const many = Array.from({ length: 100 }, (_, port) => flows.map((flow) => ({ ...flow, sourcePort: 1024 + port })));
  const input = { port: portOf(shop, many.flat()), memory: '512Mi' };
  return ratesOn(shop, input, { aclManyFlows: { stage: allowing(rules) } }, seconds);
}

export function route(shop: Workshop, seconds: number): Promise<Figures> {
  const { prefixes, flows } = internetRoutes(10_000);
  const nextHops = Array.from({ length: 8 }, (_, digit) => ({
    name: `hop${digit}`,
    interface: 'port',
    mac: `02:00:00:00:01:0${digit}`,
  }));
  const routes = prefixes.map((prefix, index) => ({ prefix, via: `hop${index % nextHops.length}` }));
  const input = { port: portOf(shop, flows), memory: MEMORY };
  return ratesOn(shop, input, { route: { stage: { route: { nextHops, routes } } } }, seconds);
}

/** The worker gets CPU 1, and Node's threads CPU 0. */
function keepApart(pid: number): void {
  for (const thread of readdirSync(`/proc/${pid}/task`)) {
    const isWorker = readFileSync(`/proc/${pid}/task/${thread}/comm`, 'utf8').startsWith('worker-');
    execFileSync('taskset', ['--cpu-list', '--pid', isWorker ? '1' : '0', thread]);
  }
}

/** One worker, with a second CPU for the agent. The run with no swap shows the gaps that the machine itself makes. */
export async function ruleSwap(shop: Workshop): Promise<Figures> {
  const { rules, flows } = firewall(10_000);
  const port = portOf(shop, flows);
  function write(turn: number): string {
    const stage = { name: 'wall', ...allowing([...rules.slice(turn), ...rules.slice(0, turn)]) };
    return writeManifest(shop, { stages: [stage], memory: MEMORY }, port);
  }
  const command = evpipe('run', '-f', write(0), '--watch', '--log-level', 'debug');
  const trial = { cpus: 2, pace: SWAP.packetsPerSecond, command };

  async function whileSwapping(beforehand?: (pid: number) => void): Promise<Reading> {
    let swaps = 0;
    function onErrorLine(line: string, finish: () => void, pid: number): void {
      if (line.includes('"msg":"swapped settings"')) swaps++;
      else if (line.includes('"msg":"running"')) beforehand?.(pid);
      else return;
      if (swaps < SWAP.count) write(swaps + 1);
      else finish();
    }
    write(0);
    const reading = await measure(shop, { ...trial, onErrorLine }, SWAP.mostSeconds);
    if (swaps < SWAP.count) throw new Error(`${SWAP.count} swaps of 10,000 rules took over ${SWAP.mostSeconds} s`);
    return reading;
  }
  const swapping = await whileSwapping();
  const apart = await whileSwapping(keepApart);
  const steady = await measure(shop, trial, swapping.seconds);
  const [steadyMs, swappingMs, apartMs] = [steady.gap / 1000, swapping.gap / 1000, apart.gap / 1000];
  return { steadyMs, swappingMs, apartMs, addedMs: swappingMs - steadyMs, secondsEach: swapping.seconds / SWAP.count };
}
