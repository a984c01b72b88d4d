/** All that one round measures. Each scenario gives named figures. */
import { execFileSync } from 'node:child_process';
import type { Plan } from '../../dataplane/plan/plan.ts';
import { eventdevPipeline, evpipe, measure, swaps, testpmd, writeManifest } from './contenders.ts';
import type { EvpipeSetup, Figures, Reading, Trial } from './contenders.ts';
import { pluginInC, pluginInTypeScript } from './plugins.ts';
import { decap, decrypt, flows, smallStages } from './stage-kinds.ts';
import { acl, aclManyFlows, route, ruleSwap } from './tables.ts';
import { graphChanges, idle, scraping } from './upkeep.ts';
import { LARGEST_MEMORY_MIB, type Workshop } from './workshop.ts';

type Scenario = (shop: Workshop, seconds: number) => Promise<Figures>;

const work = (schedule: string): object[] => [{ name: 'work', schedule, work: { cycles: 2000 } }];
const plain = { tuning: { fuse: false, vectors: false } };
const three = { stages: swaps(3) };

function run(shop: Workshop, setup: EvpipeSetup, cpus = 1): Trial {
  return { cpus, command: evpipe('run', '-f', writeManifest(shop, setup)) };
}

function rateOf(trial: (shop: Workshop) => Trial): Scenario {
  return async (shop, seconds) => ({ rate: (await measure(shop, trial(shop), seconds)).rate });
}

const evpipeRate = (setup: EvpipeSetup, cpus = 1): Scenario => rateOf((shop) => run(shop, setup, cpus));
const exampleRate = (driver: string, workers: number, services: number): Scenario =>
  rateOf((shop) => eventdevPipeline(shop, driver, { workers, services }));

function footprint(setup: EvpipeSetup): Scenario {
  return async (shop, seconds) => {
    const { rate, startSeconds, resident } = await measure(shop, run(shop, setup), seconds);
    const [node = '', main = ''] = evpipe();
    const planned = execFileSync(node, [main, 'plan', '-o', 'json', '-f', writeManifest(shop, setup)]);
    const buffers = (JSON.parse(String(planned)) as { plans: Plan[] }).plans[0]?.device.memory.parts[0]?.bytes ?? NaN;
    return { rate, startSeconds, residentMegabytes: (resident - buffers) / 1e6 };
  };
}

/** Two programs that share nothing, a core each: the most that this machine gives for a second core. */
async function twoApart(shop: Workshop, seconds: number): Promise<Figures> {
  const manifest = writeManifest(shop, { stages: work('atomic') });
  const readings = await Promise.all(
    [0, 1].map((cpu) => measure(shop, { cpus: 1, firstCpu: cpu, command: evpipe('run', '-f', manifest) }, seconds)),
  );
  return { rate: readings.reduce((sum, { rate }) => sum + rate, 0) };
}

async function latency(shop: Workshop, seconds: number): Promise<Figures> {
  const paced = (pace: number): Promise<Reading> => measure(shop, { ...run(shop, three), pace }, seconds);
  // Stamping costs a little, so full load is what it carries with the stamps on.
  const { rate } = await paced(1e10);
  const [light, heavy] = [await paced(0.1 * rate), await paced(0.7 * rate)];
  return { median10: light.median, tail10: light.p99, median70: heavy.median, tail70: heavy.p99 };
}

/** It frees what it is sent. */
const SINK = 'net_null0';
const generator = rateOf((shop) => ({
  cpus: 1,
  command: evpipe('run', '-f', writeManifest(shop, { stages: [], generator: { profile: 'udp' } }, SINK)),
}));

const distributor = (mode: string): Scenario =>
  evpipeRate({ stages: swaps(1), device: { driver: 'distributor', distributor: { mode }, ...plain } }, 2);
const million = { ...three, memory: `${LARGEST_MEMORY_MIB}Mi` };

export const scenarios = {
  testpmd: rateOf(testpmd),
  exampleSw: exampleRate('sw', 1, 1),
  sw: footprint(three),
  swPlain: evpipeRate({ ...three, device: plain }),
  exampleDsw: exampleRate('dsw', 1, 1),
  dsw: evpipeRate({ ...three, device: { driver: 'dsw' } }),
  dswPlain: evpipeRate({ ...three, device: { driver: 'dsw', ...plain } }),

  exampleTwoApart: exampleRate('sw', 2, 1),
  exampleTwoWorkers: exampleRate('sw', 3, 1),
  exampleTwoShared: exampleRate('sw', 3, 3),
  swTwoCores: evpipeRate({ ...three, device: { workers: 2 } }, 2),

  ordinaryMemory: footprint({ ...three, device: { hugepages: { enabled: false } } }),
  oneStage: evpipeRate({ stages: swaps(1) }),
  pluginInC: rateOf(pluginInC),
  pluginInTypeScript: rateOf(pluginInTypeScript),
  exampleOneStage: rateOf((shop) => eventdevPipeline(shop, 'sw', { workers: 1, services: 1 }, 1)),
  eightStages: evpipeRate({ stages: swaps(8) }),
  millionFlows: evpipeRate({ ...million, capture: 'millionFlows' }),
  millionFrames: evpipeRate({ ...million, capture: 'millionFrames' }),
  imix: evpipeRate({ ...three, capture: 'imix' }),
  large: evpipeRate({ ...three, capture: 'large' }),

  workAlone: evpipeRate({ stages: work('atomic') }),
  workApart: twoApart,
  workAtomic: evpipeRate({ stages: work('atomic'), device: { workers: 2 } }, 2),
  workOrdered: evpipeRate({ stages: work('ordered'), device: { workers: 2 }, capture: 'oneFlow' }, 2),

  smallStages,
  acl,
  aclManyFlows,
  route,
  flows,
  decap,
  decrypt,
  ruleSwap,

  txonly: rateOf((shop) => testpmd(shop, 'txonly', SINK)),
  generator,

  distributorBurst: distributor('burst'),
  distributorSingle: distributor('single'),
  scraping,
  latency,
  changeSw: (shop) => graphChanges(shop, 'sw'),
  changeDsw: (shop) => graphChanges(shop, 'dsw'),
  idle,
} satisfies Record<string, Scenario>;

export type ScenarioName = keyof typeof scenarios;
export type Round = Partial<Record<ScenarioName, Figures>>;
