import { expect, test } from 'vitest';
import { MiB } from '../../../crds/units.ts';
import memif from './plan.ts';

test.each([
  ['client', { workers: 1 }, { count: 1, rxRingSize: 1024, txRingSize: 1024 }, 5],
  ['client', { workers: 3 }, { count: 3, rxRingSize: 256, txRingSize: 256 }, 5],
  ['client', { workers: 64 }, { count: 4, rxRingSize: 256, txRingSize: 256 }, 5],
  ['client', { workers: 8, queues: 8 }, { count: 8, rxRingSize: 1024, txRingSize: 1024 }, 34],
  ['client', { workers: 2, rxRingSize: 4096 }, { count: 2, rxRingSize: 4096, txRingSize: 1024 }, 21],
  ['server', { workers: 8 }, { count: 8 }, 5],
  ['server', { workers: 8, queues: 2 }, { count: 2 }, 9],
] as const)('a %s with %j plans %j in %i MiB', (role, request, queues, mebibytes) => {
  const traits = memif.traits({ role, socket: '@a', id: 0 }, request);
  expect([traits.queues, traits.pod.memoryBytes]).toEqual([queues, mebibytes * MiB]);
});
