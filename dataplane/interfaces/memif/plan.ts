import { posix } from 'node:path';
import type { InterfaceSettings } from '../../../crds/interfaces.ts';
import { MiB } from '../../../crds/units.ts';
import type { InterfaceKind } from '../../plan/kinds/interface-kind.ts';
import { MEMIF_CLIENT_BUFFER_BYTES, MEMIF_CLIENT_LOG2_SLOTS } from './abi.ts';

/** The shared memory that a client allocates: two rings' buffers, and 1 MiB for the rings. A server maps its peer's. */
const SHARED_BYTES = 2 * 2 ** MEMIF_CLIENT_LOG2_SLOTS * MEMIF_CLIENT_BUFFER_BYTES + MiB;

export default {
  traits: ({ socket }) => ({
    isLive: true,
    // An abstract socket needs no folder, because a pod's containers share their network namespace.
    pod: { memoryBytes: SHARED_BYTES, sharedFolder: socket.startsWith('/') ? posix.dirname(socket) : undefined },
  }),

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
