import { expect, test } from 'vitest';
import { dataplaneSettings } from '../../crds/event-device.ts';
import { describeRefusal, planDevice } from './index.ts';

const plan = (...kinds: object[]) =>
  planDevice('edge', dataplaneSettings.parse({ interfaces: kinds.map((kind, at) => ({ name: `i${at}`, ...kind })) }));
const nic = (network?: string, resource = 'a.com/nic') => ({ pci: { resource, network } });

test.each([
  ['tap.device: interface "i0" already uses net1', { afPacket: { device: 'net1' } }, { tap: { device: 'net1' } }],
  ['afXdp.device: interface "i0" already uses net1', { tap: { device: 'net1' } }, { afXdp: { device: 'net1' } }],
  ['memif.id: interface "i0" already has id 0', { memif: {} }, { memif: {} }],
  ['memif.role: interface "i0" is the server', { memif: {} }, { memif: { role: 'client', id: 1 } }],
  ['pci.network: interface "i0" already uses network red', nic('red'), nic('red', 'b.com/nic')],
  ['pci.network: interface "i0" also takes a a.com/nic', nic(), nic('red')],
])('refuses %s', (words, ...kinds) => {
  expect(plan(...kinds).refusals.map(describeRefusal)).toEqual([expect.stringContaining(`interfaces[1].${words}`)]);
});

test('accepts interfaces that can be told apart', () => {
  const sockets = [{ memif: {} }, { memif: { id: 1 } }, { memif: { role: 'client', socket: '/run/a/b' } }];
  expect(plan(...sockets, nic('red'), nic('blue'), nic(undefined, 'b.com/nic')).ok).toBe(true);
});

test("a NIC adds its queues' buffers and its driver's memory", () => {
  const [without, withNic] = [{ discard: {} }, nic()].map((kind) => plan(kind).value.memory);
  expect(withNic.packetBuffers - without.packetBuffers).toBeGreaterThan(1024);
  expect(withNic.parts.map(({ name }) => name)).toContain('NIC drivers');
});
