import { expect, test } from 'vitest';
import { firewall, internetRoutes, seededRandom } from '../../bench/packets/rule-sets.ts';
import { dataplaneSettings } from '../../crds/event-device.ts';
import { pipelineSpec } from '../../crds/pipeline.ts';
import { checkPipeline, describeRefusal, planDevice } from './index.ts';
import { SEED } from '../../test/support/soak.ts';

const interfaces = [{ name: 'port', vdev: { args: 'net_null0' } }];
const device = planDevice('edge', dataplaneSettings.parse({ interfaces, tableMemory: '48Mi' })).value;

function refusalsOf(stage: object) {
  const ends = { ingress: [{ interface: 'port' }], egress: { interface: 'port' } };
  const spec = pipelineSpec.parse({ device: 'edge', stages: [{ name: 'it', ...stage }], ...ends });
  return checkPipeline(device, [], { name: 'p', spec }).map(describeRefusal);
}

const acl = (...rules: object[]) => ({ acl: { rules: rules.map((rule) => ({ action: 'deny', ...rule })) } });
const route = (prefixes: string[], via = 'next') => ({
  route: {
    nextHops: [{ name: 'next', interface: 'port', mac: '02:00:00:00:00:01' }],
    routes: prefixes.map((prefix) => ({ prefix, via })),
  },
});

const random = seededRandom(SEED);
const ranges = (count: number) => Array.from({ length: count }, () => `${random(30_000)}-${30_000 + random(30_000)}`);
const tangled = (count: number, each: number) =>
  acl(...Array.from({ length: count }, () => ({ sourcePorts: ranges(each), destinationPorts: ranges(each) })));

test.each([
  [/rules\[0\].source: .*write 10.0.0.0\/8/, acl({ source: '10.0.0.1/8' })],
  [/rules\[1\].source: .*is not a valid prefix/, acl({}, { source: '10.0.0.256' })],
  [/rules\[0\].destination: .*is not a valid prefix/, acl({ destination: '::/129' })],
  [/rules\[0\].destination: .*a rule for each/, acl({ source: '10.0.0.1', destination: '::1' })],
  [/destinationPorts\[1\]: .*lower one first/, acl({ destinationPorts: [1, '90-80'] })],
  [/sourcePorts\[0\]: give ports from 0 to 65535/, acl({ sourcePorts: ['70000'] })],
  [/protocol: this protocol has no ports/, acl({ protocol: 'icmp', destinationPorts: [8] })],
  [/protocol: .*extension header/, acl({ protocol: 'ah' })],
  [/laterFragments: .*no ports/, acl({ laterFragments: true, sourcePorts: [53] })],
  [/name: .*default's counter/, acl({ name: 'default' })],
  [/over 100000 pairs of ports/, tangled(13, 64)],
  [/to fit in 32 lookup tables/, tangled(3000, 1)],
  [/routes\[1\].prefix: routes\[0\] has this prefix too/, route(['2001:db8::/32', '2001:0db8:0::/32'])],
  [/routes\[0\].via: no next hop is named "other"/, route(['10.0.0.0/8'], 'other')],
  [/needs a tableMemory of/, route(internetRoutes(9).prefixes)],
])('a table is refused with %s', (words, stage) => {
  expect(refusalsOf(stage)).toEqual([expect.stringMatching(words)]);
});

test('ordinary rules, and a few routes, take little memory', () => {
  expect(refusalsOf(acl(...firewall(10_000).rules))).toEqual([]);
  expect(refusalsOf(route(internetRoutes(8).prefixes))).toEqual([]);
});
