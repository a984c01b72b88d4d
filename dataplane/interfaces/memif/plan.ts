import { posix } from 'node:path';
import type { InterfaceSettings } from '../../../crds/interfaces.ts';
import { MiB } from '../../../crds/units.ts';
import type { InterfaceKind } from '../../plan/kinds/interface-kind.ts';

/** The shared memory that a client allocates. A server maps its peer's. */
const RING_BYTES = 5 * MiB;

export default {
  traits: ({ socket }) => ({
    isLive: true,
    // An abstract socket needs no folder, because a pod's containers share their network namespace.
    pod: { memoryBytes: RING_BYTES, sharedFolder: socket.startsWith('/') ? posix.dirname(socket) : undefined },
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
