import { posix } from 'node:path';
import type { InterfaceSettings } from '../../../crds/interfaces.ts';
import { MiB } from '../../../crds/units.ts';
import type { QueuePlan, QueueRequest } from '../../plan/interface-traits.ts';
import type { InterfaceKind } from '../../plan/kinds/interface-kind.ts';
import { MEMIF_CLIENT_BUFFER_STRIDE, MEMIF_CLIENT_SLOTS } from './abi.ts';

/** A client's rings share their slots by default, and with more queues than this each would hold too few bursts. */
const MAX_AUTOMATIC_CLIENT_QUEUES = 4;
const DESCRIPTOR_BYTES = 16;
/** A ring's head and tail, and the spare buffer that follows its others. */
const BYTES_PER_RING = 128 + MEMIF_CLIENT_BUFFER_STRIDE;
const SERVER_RINGS = 'a memif server uses the rings that its client allocates: set the size there, or set role: client';

function planClientQueues({ workers, queues, rxRingSize, txRingSize }: QueueRequest): QueuePlan {
  const count = queues ?? Math.min(workers, MAX_AUTOMATIC_CLIENT_QUEUES);
  if ((queues ?? rxRingSize ?? txRingSize) !== undefined)
    return { count, rxRingSize: rxRingSize ?? MEMIF_CLIENT_SLOTS, txRingSize: txRingSize ?? MEMIF_CLIENT_SLOTS };
  const share = MEMIF_CLIENT_SLOTS / 2 ** Math.ceil(Math.log2(count));
  return { count, rxRingSize: share, txRingSize: share };
}

/** The size of the shared memory. A server cannot know what its client will allocate, so it assumes the usual rings. */
function sharedBytes({ queues = 1, rxRingSize, txRingSize }: QueueRequest, { count }: QueuePlan): number {
  const pairs = (rxRingSize ?? txRingSize) === undefined ? queues : count;
  const slots = (rxRingSize ?? MEMIF_CLIENT_SLOTS) + (txRingSize ?? MEMIF_CLIENT_SLOTS);
  const pairBytes = slots * (MEMIF_CLIENT_BUFFER_STRIDE + DESCRIPTOR_BYTES) + 2 * BYTES_PER_RING;
  return Math.ceil((pairs * pairBytes) / MiB) * MiB;
}

export default {
  traits({ socket, role }, request) {
    const queues = role === 'client' ? planClientQueues(request) : { count: request.queues ?? request.workers };
    // An abstract socket needs no folder, because a pod's containers share their network namespace.
    const sharedFolder = socket.startsWith('/') ? posix.dirname(socket) : undefined;
    return {
      isLive: true,
      queues,
      ...(role === 'server' && { cannotSizeRings: SERVER_RINGS }),
      pod: { memoryBytes: sharedBytes(request, queues), sharedFolder },
    };
  },

  checkAgainst({ socket, role, id }, { name, settings: earlier }) {
    if (socket !== earlier.socket) return undefined;
    if (role !== earlier.role) {
      const message = `interface "${name}" is the ${earlier.role} on ${socket}: use the same role, or another socket`;
      return { field: ['role'], message };
    }
    const message = `interface "${name}" already has id ${id} on ${socket}: give each interface its own id`;
    return id === earlier.id ? { field: ['id'], message } : undefined;
  },
} satisfies InterfaceKind<InterfaceSettings<'memif'>>;
