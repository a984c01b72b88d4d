import { expect, test } from 'vitest';
import { dataplaneSettings } from '../../crds/event-device.ts';
import { pipelineSpec } from '../../crds/pipeline.ts';
import { describeRefusal, planDevice, planPipelines } from '../plan/index.ts';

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
