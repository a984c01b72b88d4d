import { expect, test } from 'vitest';
import { dataplaneSettings } from '../../crds/event-device.ts';
import { formatBytes, MiB } from '../../crds/units.ts';
import { describeRefusal, planDevice } from './index.ts';

const plan = (...kinds: object[]) => planWith({}, ...kinds);
const planWith = (device: object, ...kinds: object[]) =>
  planDevice(
    'edge',
    dataplaneSettings.parse({ ...device, interfaces: kinds.map((kind, at) => ({ name: `i${at}`, ...kind })) }),
  );
const nic = (network?: string, resource = 'a.com/nic') => ({ pci: { resource, network } });

test.each([
  ['tap.device: interface "i0" already uses net1', { afPacket: { device: 'net1' } }, { tap: { device: 'net1' } }],
  ['afXdp.device: interface "i0" already uses net1', { tap: { device: 'net1' } }, { afXdp: { device: 'net1' } }],
  ['memif.id: interface "i0" already has id 0', { memif: {} }, { memif: {} }],
  ['memif.role: interface "i0" is the server', { memif: {} }, { memif: { role: 'client', id: 1 } }],
  ['queues: discard always has one queue: remove queues', { discard: {} }, { queues: 2, discard: {} }],
  ['txRingSize: tap has no txRingSize', { discard: {} }, { txRingSize: 64, tap: { device: 'a' } }],
  [
    'rxRingSize: a memif server uses the rings that its client allocates',
    { discard: {} },
    { rxRingSize: 64, memif: {} },
  ],
  ['rxRingSize: 1000 is not a power of two: use 1024', { discard: {} }, { rxRingSize: 1000, ...nic() }],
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

const [afPacket, afXdp] = [{ afPacket: { device: 'a' } }, { afXdp: { device: 'a' } }];
const vdev = (args: string, receiveQueues?: number) => ({ vdev: { args, receiveQueues } });
const ethdevRings = { rxRingSize: 512, txRingSize: 512 };

test.each([
  [3, afPacket, { count: 3, txCount: 3, rxRingSize: 1024 }, 8],
  [32, afPacket, { count: 16, txCount: 32, rxRingSize: 256 }, 8],
  [4, { ...afPacket, queues: 3 }, { count: 3, txCount: 3, rxRingSize: 4096 }, 24],
  [4, { ...afPacket, rxRingSize: 8192 }, { count: 4, txCount: 4, rxRingSize: 8192 }, 64],
  [32, afXdp, { count: 8, rxRingSize: 256, txRingSize: 128 }, 12],
  [2, { ...afXdp, txRingSize: 2048 }, { count: 2, rxRingSize: 1024, txRingSize: 2048 }, 24],
  [5, { tap: { device: 'a' } }, { count: 5, rxRingSize: 4096 }, 0],
  [5, nic(), { count: 5, ...ethdevRings }, 0],
  [5, vdev('net_null0', 2), { count: 2, txCount: 5, ...ethdevRings }, 0],
  [5, vdev('net_memif0', 2), { count: 2, txCount: 2, ...ethdevRings }, 0],
  [5, { ...vdev('net_null0', 2), queues: 3 }, { count: 3, txCount: 3, ...ethdevRings }, 0],
])('%i workers and %j get %j, in %i MiB of the pod', (workers, kind, queues, mebibytes) => {
  const traits = planWith({ workers }, kind).value.interfaceTraits.i0;
  expect([traits.queues, traits.pod?.memoryBytes ?? 0]).toEqual([queues, mebibytes * MiB]);
});

test('a NIC gets fewer queues if hugepages.size has no room for more, unless queues is set', () => {
  const sizeFor = (queues: number) => formatBytes(planWith({ workers: 8 }, { ...nic(), queues }).value.memory.bytes);
  const within = (queues: number, kind: object) =>
    planWith({ workers: 8, hugepages: { size: sizeFor(queues) } }, kind, { tap: { device: 'a' } });
  for (const queues of [1, 3, 8]) {
    const { i0, i1 } = within(queues, nic()).value.interfaceTraits;
    expect([i0.queues.count, i1.queues.count]).toEqual([queues, 8]);
  }
  expect(within(3, { ...nic(), queues: 4 }).refusals.map(describeRefusal)).toEqual([
    expect.stringContaining(`set it to ${sizeFor(4)} or more`),
  ]);
});
