/** The scenarios that each round runs. Each scenario returns named figures. */
import { execFileSync } from 'node:child_process';
import type { Plan } from '../../dataplane/plan/plan.ts';
import { eventdevPipeline, evpipe, measure, swaps, testpmd, writeManifest } from './programs.ts';
import type { EvpipeSetup, Figures, Sample, Trial } from './programs.ts';
import { memifScenarios } from './memif.ts';
import * as scaling from './scaling.ts';
import { pluginInC, pluginInTypeScript } from './plugins.ts';
import { decap, decrypt, flows, smallStages } from './stage-kinds.ts';
import { acl, aclManyFlows, route } from './tables.ts';
import { neighbourChange, ruleSwap } from './edits.ts';
import { l3fwd } from './l3fwd.ts';
import { tunnel } from './tunnel.ts';
import { tcpOverVeth } from './veth.ts';
import { graphChanges, idle, scraping } from './overheads.ts';
import { MAX_MEMORY_MIB, type Fixture } from './fixture.ts';

type Scenario = (fixture: Fixture, seconds: number) => Promise<Figures>;

const work = (schedule: string): object[] => [{ name: 'work', schedule, work: { cycles: 2000 } }];
const plain = { tuning: { fuse: false, vectors: false } };
const three = { stages: swaps(3) };

function run(fixture: Fixture, setup: EvpipeSetup, cpus = 1): Trial {
  return { cpus, command: evpipe('run', '-f', writeManifest(fixture, setup)) };
}

function rateOf(trial: (fixture: Fixture) => Trial): Scenario {
  return async (fixture, seconds) => ({ rate: (await measure(fixture, trial(fixture), seconds)).rate });
}

const evpipeRate = (setup: EvpipeSetup, cpus = 1): Scenario => rateOf((fixture) => run(fixture, setup, cpus));
const exampleRate = (driver: string, workers: number, services: number): Scenario =>
  rateOf((fixture) => eventdevPipeline(fixture, driver, { workers, services }));

function rateAndMemory(setup: EvpipeSetup): Scenario {
  return async (fixture, seconds) => {
    const { rate, startSeconds, resident } = await measure(fixture, run(fixture, setup), seconds);
    const [node = '', main = ''] = evpipe();
    const planned = execFileSync(node, [main, 'plan', '-o', 'json', '-f', writeManifest(fixture, setup)]);
    const buffers = (JSON.parse(String(planned)) as { plans: Plan[] }).plans[0]?.device.memory.parts[0]?.bytes ?? NaN;
    return { rate, startSeconds, residentMegabytes: (resident - buffers) / 1e6 };
  };
}

/** Runs two independent processes on a core each, which shows the best scaling that this machine allows. */
async function twoProcesses(fixture: Fixture, seconds: number): Promise<Figures> {
  const manifest = writeManifest(fixture, { stages: work('atomic') });
  const samples = await Promise.all(
    [0, 1].map((cpu) => measure(fixture, { cpus: 1, firstCpu: cpu, command: evpipe('run', '-f', manifest) }, seconds)),
  );
  return { rate: samples.reduce((sum, { rate }) => sum + rate, 0) };
}

async function latency(fixture: Fixture, seconds: number): Promise<Figures> {
  const paced = (pace: number): Promise<Sample> => measure(fixture, { ...run(fixture, three), pace }, seconds);
  // Timestamping costs a little, so full load is measured with timestamping on.
  const { rate } = await paced(1e10);
  const [light, heavy] = [await paced(0.1 * rate), await paced(0.7 * rate)];
  return { median10: light.median, tail10: light.p99, median70: heavy.median, tail70: heavy.p99 };
}

/** A port that frees every packet transmitted to it. */
const SINK = 'net_null0';
const generator = rateOf((fixture) => ({
  cpus: 1,
  command: evpipe('run', '-f', writeManifest(fixture, { stages: [], generator: { profile: 'udp' } }, SINK)),
}));

const distributor = (mode: string): Scenario =>
  evpipeRate({ stages: swaps(1), device: { driver: 'distributor', distributor: { mode }, ...plain } }, 2);
const million = { ...three, memory: `${MAX_MEMORY_MIB}Mi` };

export const scenarios = {
  testpmd: rateOf(testpmd),
  exampleSw: exampleRate('sw', 1, 1),
  sw: rateAndMemory(three),
  swPlain: evpipeRate({ ...three, device: plain }),
  exampleDsw: exampleRate('dsw', 1, 1),
  dsw: evpipeRate({ ...three, device: { driver: 'dsw' } }),
  dswPlain: evpipeRate({ ...three, device: { driver: 'dsw', ...plain } }),

  exampleTwoApart: exampleRate('sw', 2, 1),
  exampleTwoWorkers: exampleRate('sw', 3, 1),
  exampleTwoShared: exampleRate('sw', 3, 3),
  swTwoCores: evpipeRate({ ...three, device: { workers: 2 } }, 2),

  ordinaryMemory: rateAndMemory({ ...three, device: { hugepages: { enabled: false } } }),
  oneStage: evpipeRate({ stages: swaps(1) }),
  pluginInC: rateOf(pluginInC),
  pluginInTypeScript: rateOf(pluginInTypeScript),
  exampleOneStage: rateOf((fixture) => eventdevPipeline(fixture, 'sw', { workers: 1, services: 1 }, 1)),
  eightStages: evpipeRate({ stages: swaps(8) }),
  millionFlows: evpipeRate({ ...million, capture: 'millionFlows' }),
  millionFrames: evpipeRate({ ...million, capture: 'millionFrames' }),
  imix: evpipeRate({ ...three, capture: 'imix' }),
  large: evpipeRate({ ...three, capture: 'large' }),

  ...scaling,
  workAlone: evpipeRate({ stages: work('atomic') }),
  workApart: twoProcesses,
  workAtomic: evpipeRate({ stages: work('atomic'), device: { workers: 2 } }, 2),
  workOrdered: evpipeRate({ stages: work('ordered'), device: { workers: 2 }, capture: 'oneFlow' }, 2),

  smallStages,
  acl,
  aclManyFlows,
  route,
  l3fwd,
  flows,
  decap,
  decrypt,
  tunnel,
  ruleSwap,
  neighbourChange,

  ...memifScenarios,

  txonly: rateOf((fixture) => testpmd(fixture, 'txonly', SINK)),
  generator,
  tcpOverVeth,

  distributorBurst: distributor('burst'),
  distributorSingle: distributor('single'),
  scraping,
  latency,
  changeSw: (fixture) => graphChanges(fixture, 'sw'),
  changeDsw: (fixture) => graphChanges(fixture, 'dsw'),
  idle,
} satisfies Record<string, Scenario>;

export type ScenarioName = keyof typeof scenarios;
export type Round = Partial<Record<ScenarioName, Figures>>;
