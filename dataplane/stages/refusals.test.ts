import { expect, test } from 'vitest';
import { dataplaneSettings } from '../../crds/event-device.ts';
import { pipelineSpec } from '../../crds/pipeline.ts';
import { stageSpec } from '../../crds/stages.ts';
import { describeRefusal, planDevice, planPipelines } from '../plan/index.ts';
import { MAX_TARGETS } from './balance/abi.ts';
import { MAX_UDP_PORTS } from './decap/abi.ts';
import { MAX_REPLAY_WINDOW } from './esp/abi.ts';
import { MAX_TOP_TALKERS } from './flows/abi.ts';
import { MAX_PUSHED_TAGS } from './rewrite/abi.ts';

function refusalsOf(stage: object) {
  const device = planDevice('edge', dataplaneSettings.parse({ interfaces: [{ name: 'wan', tap: { device: 'wan' } }] }));
  const route = { ingress: [{ interface: 'wan' }], egress: { interface: 'wan' } };
  const spec = pipelineSpec.parse({ device: 'edge', ...route, stages: [{ name: 'only', ...stage }] });
  const plan = device.ok ? planPipelines(device.value, [{ name: 'test', spec }]) : device;
  return plan.ok ? [] : plan.refusals.map(describeRefusal);
}

const rate = '1Mbps';

test.each([
  [{ meter: { rate: '0pps' } }, 'meter.rate: give a rate from 0.001pps'],
  [{ meter: { rate: '1001Gbps' } }, 'meter.rate: give a rate from 0.001bps to 1000Gbps'],
  [
    { meter: { rate: '10Gbps', burst: 100 } },
    'meter.burst: the burst is too small to sustain 10Gbps: give at least 1250',
  ],
  [{ meter: { rate, maxFlows: 5 } }, 'meter.maxFlows: a meter for all traffic keeps no flows'],
  [{ meter: { rate }, flowKey: 'source' }, 'meter: a meter for all traffic does not use flowKey source'],
  [{ meter: { rate, per: 'flow' }, flowKey: 'fixed' }, 'meter.per: flowKey fixed makes all traffic one flow'],
  [{ meter: { rate, per: 'flow' }, schedule: 'ordered' }, 'schedule: meter keeps state'],
  [{ meter: { rate, per: 'flow', maxFlows: 1_000_000 } }, 'needs a tableMemory of'],
  [{ decap: { tunnels: ['gre'], vxlanPorts: [8472] } }, 'decap.vxlanPorts: tunnels does not include vxlan'],
  [{ decap: { vxlanPorts: [4789, 6081] } }, "decap.vxlanPorts[1]: this is Geneve's port"],
  [{ balance: { targets: [{ interface: 'lan' }] } }, 'balance.targets[0].interface: EventDevice "edge" has no'],
  [{ balance: { targets: [{ interface: 'wan' }] }, next: 'wan' }, 'next: next is not allowed, because balance chooses'],
])('%j is refused', (stage, message) => {
  expect(refusalsOf(stage)).toEqual([expect.stringContaining(message)]);
});

const listOf = (length: number, item: (index: number) => unknown) =>
  Array.from({ length }, (_, index) => item(index + 1));
const associations = [{ spi: 256, secretKeyRef: { name: 'tunnel', key: 'key' } }];

test.each([
  ['balance', MAX_TARGETS, (count: number) => ({ targets: listOf(count, (id) => ({ interface: `out${id}` })) })],
  // Geneve and GTP-U take one port each.
  ['decap', MAX_UDP_PORTS - 2, (count: number) => ({ vxlanPorts: listOf(count, Number) })],
  ['esp', MAX_REPLAY_WINDOW, (replayWindow: number) => ({ decrypt: { associations, replayWindow } })],
  ['flows', MAX_TOP_TALKERS, (topTalkers: number) => ({ topTalkers })],
  ['rewrite', MAX_PUSHED_TAGS, (count: number) => ({ pushVlans: listOf(count, (id) => ({ id })) })],
])("the API has the same limit as the %s stage's C side", (kind, limit, settings) => {
  const isValid = (size: number) => stageSpec.safeParse({ name: 'only', [kind]: settings(size) }).success;
  expect([isValid(limit), isValid(limit + 1)]).toEqual([true, false]);
});
