/** Turns rounds into tables. Each ratio is computed within a round, and the tables give the median over the rounds. */
import type { Round, ScenarioName } from './scenarios.ts';

type Figure = (round: Round) => number;
type Row = [label: string, figure: Figure];

export interface Summary {
  median: number;
  min: number;
  max: number;
}

const figure =
  (name: ScenarioName, key: string): Figure =>
  (round) =>
    round[name]?.[key] ?? NaN;
const mpps =
  (...names: ScenarioName[]): Figure =>
  (round) =>
    Math.max(...names.map((name) => figure(name, 'rate')(round))) / 1e6;
const ratio =
  (one: ScenarioName, ...others: ScenarioName[]): Figure =>
  (round) =>
    mpps(one)(round) / mpps(...others)(round);
const share =
  (name: ScenarioName, key: string = name, base = 'bare'): Figure =>
  (round) =>
    figure(name, key)(round) / figure(name, base)(round);

const EXAMPLE_ON_TWO: ScenarioName[] = ['exampleTwoApart', 'exampleTwoWorkers', 'exampleTwoShared'];

export const oneCore: Record<string, Figure> = {
  'eventdev_pipeline, event_sw': mpps('exampleSw'),
  'evpipe, event_sw, no fusion or vectors': mpps('swPlain'),
  'evpipe, event_sw': mpps('sw'),
  'eventdev_pipeline, event_dsw': mpps('exampleDsw'),
  'evpipe, event_dsw, no fusion or vectors': mpps('dswPlain'),
  'evpipe, event_dsw': mpps('dsw'),
  'testpmd macswap, no scheduler': mpps('testpmd'),
};

const otherRates: Record<string, Figure> = {
  'evpipe, event_sw, no hugepages': mpps('ordinaryMemory'),
  'evpipe, event_sw, IMIX': mpps('imix'),
  'evpipe, event_sw, 1500 bytes': mpps('large'),
  'eventdev_pipeline, event_sw, two cores': mpps(...EXAMPLE_ON_TWO),
  'evpipe, event_sw, two cores': mpps('swTwoCores'),
  'evpipe, distributor in bursts, one stage, no vectors': mpps('distributorBurst'),
  'testpmd txonly': mpps('txonly'),
  'evpipe, event_sw, the udp generator': mpps('generator'),
};

const ratiosAndCosts: Row[] = [
  ['event_sw against eventdev_pipeline', ratio('sw', 'exampleSw')],
  ['event_dsw against eventdev_pipeline', ratio('dsw', 'exampleDsw')],
  ['event_dsw against testpmd', ratio('dsw', 'testpmd')],
  ['event_sw, no fusion or vectors, against eventdev_pipeline', ratio('swPlain', 'exampleSw')],
  ['event_dsw, no fusion or vectors, against eventdev_pipeline', ratio('dswPlain', 'exampleDsw')],
  ['event_sw against eventdev_pipeline, two cores each', ratio('swTwoCores', ...EXAMPLE_ON_TWO)],
  ['8 stages against 1', ratio('eightStages', 'oneStage')],
  ['A C plug-in against the same built-in stage', ratio('pluginInC', 'oneStage')],
  ['A TypeScript plug-in against eventdev_pipeline, one stage each', ratio('pluginInTypeScript', 'exampleOneStage')],
  ['`route` against l3fwd, 1000 routes', share('l3fwd', 'route', 'l3fwd')],
  ['One `esp` tunnel at 1424 bytes, two workers against one', share('tunnel', 'twoWorkers', 'oneWorker')],
  ['A million flows against 1024', ratio('millionFlows', 'sw')],
  ['A million flows against 1024, both in a million frames', ratio('millionFlows', 'millionFrames')],
  ['`acl` and `rewrite`, two workers against one: two Rx queues, event_sw', figure('twoQueuesSw', 'gain')],
  ['`acl` and `rewrite`, two workers against one: two Rx queues, event_dsw', figure('twoQueuesDsw', 'gain')],
  ['`acl` and `rewrite`, two workers against one: one Rx queue, event_sw', figure('oneQueueSw', 'gain')],
  ['`acl` and `rewrite`, two workers against one: one Rx queue, event_dsw', figure('oneQueueDsw', 'gain')],
  ['`flows`, two workers against one: two Rx queues with no RSS', figure('twoQueuesWithState', 'gain')],
  ['2000 cycles of work, two workers against one: atomic', ratio('workAtomic', 'workAlone')],
  ['2000 cycles of work, two workers against one: one flow, ordered', ratio('workOrdered', 'workAlone')],
  ['2000 cycles of work, two separate programs against one', ratio('workApart', 'workAlone')],
  ['Distributor, burst against single', ratio('distributorBurst', 'distributorSingle')],
  ['The udp generator against testpmd txonly', ratio('generator', 'txonly')],
  ['TCP over veth and `afPacket` against a Linux bridge', figure('tcpOverVeth', 'withTso')],
  ['The same with TSO off', figure('tcpOverVeth', 'withoutTso')],
  ['The same with TSO off and GRO on', figure('tcpOverVeth', 'withGro')],
  ['Scraping /metrics every second, % of the core', figure('scraping', 'costPercent')],
  ['Start to first packet, s', figure('sw', 'startSeconds')],
  ['Resident memory beside packet buffers, on ordinary memory, MB', figure('ordinaryMemory', 'residentMegabytes')],
  ['Resident memory beside packet buffers, hugepages included, MB', figure('sw', 'residentMegabytes')],
  ['Pause of a graph change, event_sw: median, ms', figure('changeSw', 'medianMs')],
  ['Pause of a graph change, event_sw: longest of 20, ms', figure('changeSw', 'longestMs')],
  ['Pause of a graph change, event_dsw: median, ms', figure('changeDsw', 'medianMs')],
  ['Pause of a graph change, event_dsw: longest of 20, ms', figure('changeDsw', 'longestMs')],
  ['Longest gap between packets with 10,000 rules, ms', figure('ruleSwap', 'steadyMs')],
  ['That gap while another program keeps the spare CPU busy, ms', figure('ruleSwap', 'busyMs')],
  ['Longest gap between packets while the rules are swapped, ms', figure('ruleSwap', 'editingMs')],
  ['What the swaps add to that gap, ms', figure('ruleSwap', 'addedMs')],
  ['Packets missed at half the top rate with 10,000 rules', figure('ruleSwap', 'steadyMissed')],
  ['Packets missed at that rate while another program keeps the spare CPU busy', figure('ruleSwap', 'busyMissed')],
  ['Packets missed at that rate while the rules are swapped', figure('ruleSwap', 'editingMissed')],
  ['From an edit of 10,000 rules in a file until they run, s', figure('ruleSwap', 'secondsEach')],
  ["Longest gap between packets while another Pipeline's graph changes, ms", figure('neighbourChange', 'editingMs')],
  ['What those changes add to the gap, ms', figure('neighbourChange', 'addedMs')],
  ['Packets missed at half the top rate with no change', figure('neighbourChange', 'steadyMissed')],
  ["Packets missed at that rate while another Pipeline's graph changes", figure('neighbourChange', 'editingMissed')],
  ['CPU of two idle workers and the agent, % of a core', figure('idle', 'cpuPercent')],
  ['Latency at 10% load: median, µs', figure('latency', 'median10')],
  ['Latency at 10% load: 99th percentile, µs', figure('latency', 'tail10')],
  ['Latency at 70% load: median, µs', figure('latency', 'median70')],
  ['Latency at 70% load: 99th percentile, µs', figure('latency', 'tail70')],
];

const stageShares: Row[] = [
  ['`filter`', share('smallStages', 'filter')],
  ['`classify`, the fourth rule matches', share('smallStages', 'classify')],
  ['`acl`, 1000 rules and 1000 flows', share('acl')],
  ['`acl`, 1000 rules and 100,000 flows', share('aclManyFlows')],
  ['`meter`', share('smallStages', 'meter')],
  ['`meter`, per flow', share('smallStages', 'meterPerFlow')],
  ['`flows`, 100,000 flows', share('flows')],
  ['`route`, 10,000 prefixes', share('route')],
  ['`balance`, two targets', share('smallStages', 'balance')],
  ['`mirror`, one in 100', share('smallStages', 'mirror')],
  ['`rewrite` of a MAC address, a VLAN tag and DSCP', share('smallStages', 'rewrite')],
  ['`decap` of VXLAN', share('decap')],
  ['`esp`, encrypting', share('smallStages', 'encrypt')],
  ['`esp`, decrypting', share('decrypt')],
];

const MEMIF_WORK: [label: string, name: ScenarioName][] = [
  ['No stage', 'memifBare'],
  ['`route`, 10,000 routes', 'memifRoute'],
  ['Those routes and 100 `acl` rules', 'memifAcl'],
  ['`esp`, encrypting 64 bytes', 'memifEspSmall'],
  ['`esp`, encrypting 1424 bytes', 'memifEspLarge'],
  ['`route`, the highest rate with no loss', 'memifNoLoss'],
];
const overMemif = MEMIF_WORK.flatMap(([label, name]): Row[] => [
  [`${label}: evpipe, Mpps`, (round) => figure(name, 'evpipe')(round) / 1e6],
  [`${label}: VPP, Mpps`, (round) => figure(name, 'vpp')(round) / 1e6],
  [`${label}: evpipe against VPP`, (round) => figure(name, 'evpipe')(round) / figure(name, 'vpp')(round)],
]);

export function summarize(read: Figure, rounds: Round[]): Summary {
  const values = rounds.map(read).toSorted((one, other) => one - other);
  const at = (index: number): number => values.at(index) ?? NaN;
  return { median: (at((values.length - 1) >> 1) + at(values.length >> 1)) / 2, min: at(0), max: at(-1) };
}

export function format(value: number): string {
  return value.toFixed(Math.abs(value) < 10 ? 2 : Math.abs(value) < 100 ? 1 : 0);
}

function table(title: string, rows: Row[], rounds: Round[]): string {
  const head = [title, 'Median', 'Range'];
  const body = rows.flatMap(([name, read]) => {
    const { median, min, max } = summarize(read, rounds);
    return Number.isNaN(median) ? [] : [[name, format(median), `${format(min)} to ${format(max)}`]];
  });
  return [head, head.map(() => '---'), ...body].map((cells) => `| ${cells.join(' | ')} |\n`).join('');
}

/** Returns the tables in Markdown. Rows whose scenarios did not run are left out. */
export function tables(rounds: Round[]): string {
  return [
    table('Million packets a second', Object.entries({ ...oneCore, ...otherRates }), rounds),
    table('One core over memif', overMemif, rounds),
    table('Ratios and costs', ratiosAndCosts, rounds),
    table('Rate with one stage, as a share of the rate with no stage', stageShares, rounds),
  ].join('\n');
}
