/** Measures the cost of large rule sets and routing tables. */
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { evpipe, measure, writeManifest, type Figures, type Sample } from './programs.ts';
import { ipv4Frame, type Flow } from './frames.ts';
import { firewall, internetRoutes } from './rule-sets.ts';
import { ratesOn } from './stage-kinds.ts';
import type { Fixture } from './fixture.ts';

/** Enough memory for the port to hold one mbuf for each of 10,000 prefixes. */
const MEMORY = '192Mi';
const SWAP = { count: 2, maxSeconds: 60, packetsPerSecond: 1e6 };

/** Returns a port that endlessly replays one 64-byte frame of each flow. */
function portOf(fixture: Fixture, flows: Flow[]): string {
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

/** Pins the worker to CPU 1, and Node's threads to CPU 0. */
function pinWorkerAlone(pid: number): void {
  for (const thread of readdirSync(`/proc/${pid}/task`)) {
    const isWorker = readFileSync(`/proc/${pid}/task/${thread}/comm`, 'utf8').startsWith('worker-');
    execFileSync('taskset', ['--cpu-list', '--pid', isWorker ? '1' : '0', thread]);
  }
}

/** Runs one worker, with a second CPU for the agent. A run with no swap gives the gaps that the machine causes. */
export async function ruleSwap(fixture: Fixture): Promise<Figures> {
  const { rules, flows } = firewall(10_000);
  const port = portOf(fixture, flows);
  function write(turn: number): string {
    const stage = { name: 'wall', ...allowing([...rules.slice(turn), ...rules.slice(0, turn)]) };
    return writeManifest(fixture, { stages: [stage], memory: MEMORY }, port);
  }
  const command = evpipe('run', '-f', write(0), '--watch', '--log-level', 'debug');
  const trial = { cpus: 2, pace: SWAP.packetsPerSecond, command };

  async function whileSwapping(beforehand?: (pid: number) => void): Promise<Sample> {
    let swaps = 0;
    function onErrorLine(line: string, finish: () => void, pid: number): void {
      if (line.includes('"msg":"swapped settings"')) swaps++;
      else if (line.includes('"msg":"running"')) beforehand?.(pid);
      else return;
      if (swaps < SWAP.count) write(swaps + 1);
      else finish();
    }
    write(0);
    const sample = await measure(fixture, { ...trial, onErrorLine }, SWAP.maxSeconds);
    if (swaps < SWAP.count) throw new Error(`${SWAP.count} swaps of 10,000 rules took over ${SWAP.maxSeconds} s`);
    return sample;
  }
  const swapping = await whileSwapping();
  const apart = await whileSwapping(pinWorkerAlone);
  const steady = await measure(fixture, trial, swapping.seconds);
  const [steadyMs, swappingMs, apartMs] = [steady.gap / 1000, swapping.gap / 1000, apart.gap / 1000];
  return { steadyMs, swappingMs, apartMs, addedMs: swappingMs - steadyMs, secondsEach: swapping.seconds / SWAP.count };
}
