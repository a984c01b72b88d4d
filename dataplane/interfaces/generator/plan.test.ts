import { expect, test } from 'vitest';
import { dataplaneSettings } from '../../../crds/event-device.ts';
import { trafficSpec } from '../../../crds/traffic.ts';
import { describeRefusal, planDevice } from '../../plan/index.ts';
import { parseRange } from './ranges.ts';

test.each([
  ['10.0.0.7', '0a000007', 1],
  ['10.0.0.6/31', '0a000006', 2],
  ['0.0.0.0/0', '00000001', 2 ** 32 - 2],
  ['::/0', '00000000000000000000000000000001', 2 ** 32 - 2],
  ['2001:DB8:0:a::/112', '20010db80000000a0000000000000001', 65_534],
  ['1:2:3:4:5:6:7:8', '00010002000300040005000600070008', 1],
  ['::ffff:10.0.1.0/120', '00000000000000000000ffff0a000101', 254],
])('the hosts of %s start at %s, and there are %i', (text, first, count) => {
  expect(parseRange(text)).toEqual({ first: Buffer.from(first, 'hex'), count });
});

test.each([
  ['source: 10.0.0.256 is not an IP address', { source: '10.0.0.256' }],
  ['source: /33 is longer than the address', { source: '10.0.0.0/33' }],
  ['destination: 10.0.0.1/24 has bits set after its prefix', { destination: '10.0.0.1/24' }],
  ['destination: 10.0.0.1 is not IPv6', { source: '::1', destination: '10.0.0.1' }],
  ['source: ::1 is not IPv4', { source: '::1', ipFamily: 'IPv4' }],
  ['flows: these addresses allow at most 8192 flows', { source: '::1', destination: '::2', flows: 8193 }],
  [
    "size: the frame is too small for the IPv6 headers and the checker's mark: set size to 74",
    { ipFamily: 'IPv6', size: 73 },
  ],
])('refuses %s', (message, generator) => {
  const { refusals } = planDevice('edge', dataplaneSettings.parse({ interfaces: [{ name: 'load', generator }] }));
  expect(refusals.map(describeRefusal)).toEqual([expect.stringContaining(`interfaces[0].generator.${message}`)]);
});

test.each([
  ['packets needs profile udp or imix: give conversations instead', { profile: 'http', packets: 1 }],
  ['conversations needs profile tcp or http: give packets instead', { conversations: 1 }],
  ['size needs profile udp: remove it', { profile: 'imix', size: 100 }],
  ['replyBytes needs profile tcp or http: remove it', { replyBytes: 1 }],
  [
    'requestBytes and replyBytes cannot be 0 with profile tcp: give 1 byte or more',
    { profile: 'tcp', requestBytes: 0 },
  ],
])('the schema reports: %s', (message, settings) => {
  expect(trafficSpec.safeParse(settings).error?.issues).toMatchObject([{ message }]);
});
